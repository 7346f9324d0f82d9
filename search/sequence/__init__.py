"""Search for one sequence of the orders, on a single machine or in a permutation flow shop,
under an objective that is a sum over the orders."""

from __future__ import annotations

from functools import partial

from ...ir.questions import Weights
from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from .shop import accepts, to_instance, to_sequence, to_timetable

__all__ = ["accepts", "improve", "warm"]


def improve(
    shop: Shop, weights: Weights, start: Timetable | None, effort: Effort, link: Link
) -> Timetable | None:
    """The best timetable found for a shop that `accepts` takes. It is no worse than `start`."""
    from .portfolio import run

    instance = to_instance(shop, weights)
    first = to_sequence(shop, start) if start else None
    return run(instance, first, partial(to_timetable, shop, instance), effort, link) or start


def warm() -> None:
    """Compile and cache the kernels. One compilation serves every shop."""
    from .portfolio import compile_kernels

    compile_kernels()
