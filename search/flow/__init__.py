"""Search on flow lines, for the makespan and for the cycle time.

Nothing here loads Numba until a first answer has been sent.
"""

from __future__ import annotations

from ...ir.features import valid_for
from ...ir.questions import Weights
from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from .chain import fits
from .line import to_line
from .sequencing import sequence

FEATURES = valid_for(
    "stages", "lags", "free order", "limited buffers", "setups", "same order", "sequence"
)


def accepts(shop: Shop, weights: Weights) -> bool:
    """Is it the makespan of a line with no rules but buffers, transport and setups?"""
    if [measure for measure, price in weights.items() if price] != ["makespan"]:
        return False
    line = to_line(shop) if shop.features <= FEATURES else None
    return line is not None and (shop.sequence is not None or fits(line))


def improve(
    shop: Shop, weights: Weights, start: Timetable | None, effort: Effort, link: Link
) -> Timetable | None:
    """Shorten the makespan. It returns early once no common order can do better.

    Bounds are sent only with `same order`.
    """
    found = sequence(shop, False, start, effort, link)
    return min(filter(None, (found, start)), key=_makespan, default=None)


def allows_no_order(shop: Shop, bound: int) -> bool:
    """A bound above any order's makespan says that the forbidden setups leave none."""
    line = to_line(shop)
    return line is not None and bound > line.horizon


def improve_cycle(
    shop: Shop, start: Timetable | None, effort: Effort, link: Link
) -> Timetable | None:
    """Like `improve`, for the cycle time of a shop that is a line."""
    return sequence(shop, True, start, effort, link)


def warm() -> None:
    """Compile and cache the kernels that lines with 32-bit times use."""
    from .portfolio import compile_kernels

    compile_kernels()


def _makespan(timetable: Timetable) -> int:
    return max(placed.end for placed in timetable.operations)
