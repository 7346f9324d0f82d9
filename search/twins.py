"""Compiled twins of plain functions that work on tables of records. Annotations give the types.

Numba optimises a function's callees again with each caller. So a function that is marked
`out_of_line` is compiled and cached once, and called by its address; the others are inlined.
"""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, cast, get_type_hints

import llvmlite.binding
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from .jit import callback, inner
from .pointers import Pointer, numba_type, pointer
from .records import Function, Row, copy_row

_C_TYPES: dict[Any, Any] = {
    types.int64: ctypes.c_int64,
    types.float64: ctypes.c_double,
    types.boolean: ctypes.c_bool,
    types.none: None,
}


@functools.cache
def _twin_of(function: Callable[..., Any]) -> Callable[..., Any]:
    signature = _signature(function)
    kinds = [_C_TYPES.get(kind, ctypes.c_void_p) for kind in signature.args]
    # A call by ctypes releases the GIL.
    call = ctypes.CFUNCTYPE(_C_TYPES[signature.return_type], *kinds)(_compiled(function).address)

    def run(*arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        passed = [each if kind in _C_TYPES else pointer(each, kind) for each, kind in pairs]
        return call(*(each.address if isinstance(each, Pointer) else each for each in passed))

    return run


def twin(function: Function) -> Function:
    """Compile it, or load it from the cache. The twin takes tables that were made `compiled`."""
    return cast(Function, _twin_of(function))


def prepared(tables: Row) -> Row:
    """A stand-in for a named tuple that twins are given again and again, as that is quicker."""
    kind: Any = type(tables)
    return cast(Row, Pointer(tables, numba_type(kind)))


def _signature(function: Callable[..., Any]) -> Any:
    *arguments, result = map(numba_type, get_type_hints(function).values())
    return result(*arguments)


@functools.cache
def _compiled(function: Callable[..., Any]) -> Any:
    return callback(_rebound(function), _signature(function))


def _rebound(function: Callable[..., Any]) -> Callable[..., Any]:
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if isinstance(names.get(name), FunctionType):
            names[name] = _callee(names[name])
    return FunctionType(function.__code__, names)


@functools.cache
def _callee(function: Callable[..., Any]) -> Any:
    if not getattr(function, "out_of_line", False):
        return inner(_copy_row if function is copy_row else _rebound(function))
    symbol = f"{function.__module__}.{function.__name__}"
    llvmlite.binding.add_symbol(symbol, _compiled(function).address)
    signature = _signature(function)

    def call(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        result, *kinds = map(context.get_value_type, (signature.return_type, *signature.args))
        callee = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(result, kinds), symbol
        )
        return builder.call(callee, arguments)

    extending.type_callable(function)(lambda _: functools.wraps(function)(lambda *_: signature))
    extending.lower_builtin(function, *signature.args)(call)
    return function


def _copy_row(rows: Any, at: int, source: Any) -> None:
    rows[at] = source
