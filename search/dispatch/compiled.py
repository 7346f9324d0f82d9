"""Compiled twins of the dispatcher's plain functions. Each is cached on its own."""

from __future__ import annotations

import inspect
from types import FunctionType, ModuleType
from typing import Any

from numba import types
from numba.extending import intrinsic

from ..jit import called
from . import placing, planning, scoring, timeline


def _twins(*modules: ModuleType) -> dict[Any, Any]:
    """Each module must stand after those that it imports from."""
    twins: dict[Any, Any] = {}
    for module in modules:
        names = dict(vars(module))
        for name, plain in inspect.getmembers(module, inspect.isfunction):
            if plain not in twins:
                twins[plain] = called(FunctionType(plain.__code__, names))
            names[name] = twins[plain]
    return twins


_TWINS = _twins(timeline, planning, placing, scoring)
decode, measure, weigh = (_TWINS[f] for f in (placing.decode, scoring.measure, scoring.weigh))


@intrinsic  # type: ignore[untyped-decorator]
def pointer(typing: Any, array: Any) -> Any:
    """An array's first address: one word to pass, and no test for negative indexes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), generate
