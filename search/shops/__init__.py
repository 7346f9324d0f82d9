"""Local search for the makespan of job shops, hybrid flow shops and parallel machines."""

from __future__ import annotations

from ...ir.questions import Weights
from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from .rules import accepts

__all__ = ["accepts", "improve"]


def improve(
    shop: Shop, weights: Weights, start: Timetable | None, effort: Effort, link: Link
) -> Timetable | None:
    """The best timetable found for a shop that `accepts` takes. It is no worse than `start`."""
    from .run import run

    return run(shop, start, effort, link)
