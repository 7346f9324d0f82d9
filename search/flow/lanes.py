"""Sixteen numbers at once, for kernels: a Numba type that is an LLVM vector.

The recurrences of a flow line are serial, so a compiler cannot vectorise them. The kernels run
them for sixteen candidates side by side instead. LLVM fits the vectors to any processor.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

LANES = 16
_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Aligned so that no vector straddles two cache lines."""
    memory = np.zeros(math.prod(shape) + _CACHE_LINE, dtype)
    skip = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skip : skip + math.prod(shape)].reshape(shape)


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Lanes) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, LANES))


def _instruction(typer: Callable[..., Any]) -> Callable[..., Any]:
    """`typer` takes the arguments' types, and returns a signature and a code generator."""
    function: Callable[..., Any] = intrinsic(typer)
    return function


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the element that the first two arguments name. Negative indexes do not wrap."""
    kind, index_kinds = signature.args[:2]
    indexes = [
        context.cast(builder, index, index_kind, types.intp)
        for index, index_kind in zip(
            cgutils.unpack_tuple(builder, values[1]), index_kinds, strict=True
        )
    ]
    indexes += [context.get_constant(types.intp, 0)] * (kind.ndim - len(indexes))
    array = context.make_array(kind)(context, builder, values[0])
    return cgutils.get_item_pointer(context, builder, kind, array, indexes)


def _repeated(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, blank, ir.VectorType(ir.IntType(32), LANES)(None))


def _is_less(builder: Any, kind: Lanes, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if isinstance(kind.dtype, types.Float) else builder.icmp_signed
    return compare("<", left, right)


@_instruction
def load(_: Any, array: Any, index: Any) -> Any:
    """The sixteen elements from `array[index]` on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = _address(context, builder, signature, values)
        return builder.load(builder.bitcast(address, vector.as_pointer()), align=4)

    return Lanes(array.dtype)(array, index), generate


@_instruction
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values)
        builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=4)

    return types.none(array, index, Lanes(array.dtype)), generate


@_instruction
def item(_: Any, array: Any, index: Any) -> Any:
    """`array[index]`, without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values))

    return array.dtype(array, index), generate


@_instruction
def put(_: Any, array: Any, index: Any, number: Any) -> Any:
    """`array[index] = number`, likewise."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values))

    return types.none(array, index, array.dtype), generate


@_instruction
def spread(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeated(builder, builder.load(_address(context, builder, signature, values)))

    return Lanes(array.dtype)(array, index), generate


@_instruction
def filled(_: Any, like: Any, number: Any) -> Any:
    """The number in every lane, in the type of `like`: an array, or other lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _repeated(builder, context.cast(builder, values[1], number, like.dtype))

    return Lanes(like.dtype)(like, number), generate


@_instruction
def real(_: Any, lanes: Any) -> Any:
    """Whole numbers as 32-bit floats."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sitofp(values[0], context.get_value_type(signature.return_type))

    return Lanes(types.float32)(lanes), generate


@_instruction
def higher(_: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(_is_less(builder, left, *values), values[1], values[0])

    return left(left, left), generate


@_instruction
def if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(_is_less(builder, left, *values[:2]), *values[2:])

    return then(left, left, then, then), generate


@_instruction
def less(_: Any, left: Any, right: Any) -> Any:
    """A number with one bit set for each lane in which `left < right`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(_is_less(builder, left, *values), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(left, left), generate


@_instruction
def lowest_bit(_: Any, bits: Any) -> Any:
    """The first lane in a result of `less`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return bits(bits), generate


@_instruction
def total(_: Any, lanes: Any) -> Any:
    """The sum of lanes of floats."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, index = values[0], ir.IntType(32)
        for half in (8, 4, 2, 1):
            others = ir.Constant(ir.VectorType(index, LANES), [at ^ half for at in range(LANES)])
            sums = builder.fadd(sums, builder.shuffle_vector(sums, sums, others))
        return builder.extract_element(sums, index(0))

    return lanes.dtype(lanes), generate


def _define(function: Callable[..., Any], whole: str, floating: str) -> None:
    def typer(left: Any, right: Any) -> Lanes | None:
        return left if isinstance(left, Lanes) and left == right else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_float = isinstance(signature.return_type.dtype, types.Float)
        return getattr(builder, floating if is_float else whole)(*values)

    type_callable(function)(lambda context: typer)
    lower_builtin(function, Lanes, Lanes)(generate)


_define(operator.add, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.mul, "mul", "fmul")
_define(operator.truediv, "sdiv", "fdiv")
