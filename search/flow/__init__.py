"""Search on flow lines, for the makespan and for the cycle time.

Nothing here loads Numba until a first answer has been sent.
"""

from __future__ import annotations

from ...ir.shop import Prices, Shop, Timetable
from ...ir.solving import Effort, Link
from .chain import fits
from .line import to_line
from .sequencing import sequence


def accepts(shop: Shop, prices: Prices) -> bool:
    """Is it the makespan of a line with no rules but buffers, transport and setups?"""
    if [measure for measure, price in prices.items() if price] != ["makespan"] or shop.no_idle:
        return False
    if any(job.release or job.deadline is not None for job in shop.jobs):
        return False
    if any(task.crews or task.tools or task.fixed is not None for task in shop.tasks):
        return False
    for machine in shop.machines:
        if machine.closed or machine.upkeep or (machine.setups and machine.setups.crew.max() >= 0):
            return False
    line = to_line(shop)
    return line is not None and (shop.sequence is not None or fits(line))


def improve(
    shop: Shop, prices: Prices, start: Timetable | None, effort: Effort, link: Link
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
    return max(placed.end for placed in timetable.tasks)
