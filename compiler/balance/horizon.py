"""Magiera's horizon, and the downtime and reliability that follow from it."""

from __future__ import annotations

import math
from fractions import Fraction

from ...ir.diagnostics import PlantError
from ...ir.plant import ONE, ZERO, Machine, Plant
from ..facts.calendars import closed_once, closed_weekly, week

_MOST_FAILURES = 200  # expected before the horizon; beyond this, loads outgrow floating point


class Uptime:
    """A machine's open time. Whole weeks are counted, not walked through."""

    def __init__(self, plant: Plant, machine: Machine) -> None:
        self._week = week(plant)
        self._once = closed_once(plant, machine.calendar, machine.down)
        self._weekly = closed_weekly(plant, machine.calendar)
        self._per_week = self._week - sum(end - begin for begin, end in self._weekly)

    def before(self, moment: Fraction) -> Fraction:
        shifts = self._shifts_before
        lost = (shifts(min(end, moment)) - shifts(min(begin, moment)) for begin, end in self._once)
        return shifts(moment) - sum(lost)

    def reaches(self, length: Fraction) -> Fraction:
        """The first moment by which the machine has been up for this long."""
        if not length:
            return ZERO
        for begin, end in self._once:
            if self._shifts_before(begin) >= length:
                break
            length += self._shifts_before(end) - self._shifts_before(begin)
        weeks = math.ceil(length / self._per_week) - 1
        moment = length - weeks * self._per_week
        for begin, end in self._weekly:
            if begin < moment:
                moment += end - begin
        return weeks * self._week + moment

    def _shifts_before(self, moment: Fraction) -> Fraction:
        weeks, rest = divmod(moment, self._week)
        closed = sum(min(end, rest) - min(begin, rest) for begin, end in self._weekly)
        return weeks * self._per_week + rest - closed


def estimate_horizon(uptimes: list[Uptime], work: Fraction) -> Fraction:
    """The moment by which every machine has been up for its share of the work, made whole."""
    if not uptimes:
        return ZERO
    share = Fraction(math.floor(work / len(uptimes) + Fraction(1, 2)))
    return max(uptime.reaches(share) for uptime in uptimes)


def reliability(machine: Machine, horizon: Fraction) -> Fraction:
    """With `mtbf`, the floating-point number nearest to an irrational one."""
    if machine.mtbf is None:
        return machine.reliability or ONE
    if horizon > _MOST_FAILURES * machine.mtbf:
        raise PlantError.at(
            machine.origin.of("mtbf"),
            f"`{machine.name}` has next to no chance of lasting the horizon of {float(horizon):g}",
            "check the unit of `mtbf`, or give `reliability` instead",
        )
    return Fraction(math.exp(-horizon / machine.mtbf))
