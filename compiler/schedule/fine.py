"""Ticks so fine that rounding cannot be seen, for where a solver's few would lose an exact fit."""

from __future__ import annotations

from fractions import Fraction

from ...checker import check
from ...ir.answer import Answer
from ...ir.plant import Plant
from ...ir.shop import Shop, Timetable
from ...search import general
from .clock import Clock, round_tick
from .horizon import enough_time
from .primitives import with_clock
from .timetable import to_answer

_MOST_TICKS = 2**58
_UNNOTICED = Fraction(1, 10**7)  # of the unit of time, and of the shortest operation


def finely(plant: Plant, shop: Shop) -> Shop:
    """Rounded down, so that lots that just fill a shift still do. It is the shop itself if that
    is exact, or if 64 bits cannot hold its times finely enough."""
    if shop.exact:
        return shop
    dates = (date for job in shop.jobs for date in (job.due, job.deadline) if date is not None)
    span = shop.tick * max(enough_time(shop), *(abs(date) for date in dates), 1)
    tick = round_tick(plant, span / _MOST_TICKS)
    times = (mode.ticks * shop.tick for modes in shop.mode_sets.values() for mode in modes)
    if tick > _UNNOTICED * min([Fraction(1), *filter(None, times)]):
        return shop
    return with_clock(plant, shop, Clock(tick, "down"))


def retimed(plant: Plant, shop: Shop, timetable: Timetable) -> Answer | None:
    """A relaxed solution's machines and sequences with the true times, if that is valid."""
    fine = finely(plant, shop)
    if (timed := general.retime(fine, timetable)) is None:
        return None
    answer = to_answer(plant, fine, timed)
    return None if check(plant, plant.question("schedule"), answer).broken else answer
