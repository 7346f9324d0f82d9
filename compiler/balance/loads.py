"""Loads in whole numbers: the objective, and the caps on it.

Reliabilities can be irrational, so one whole scale for all machines may not exist. The objective
then rounds down, and is a relaxation. A cap needs no common scale: it becomes a limit on each
machine's work, which is whole in that machine's own ticks.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, expr, total
from ...ir.plant import ONE, ZERO
from ..goal import Cap, Goal, Scaled, common_unit, noise
from .bounds import least_measures, most_visits
from .line import Line

OBJECTIVE_STEPS = 10**6  # values of the objective that every solver can tell apart


class Work(NamedTuple):
    """The terms of one machine's work, each a time and a count, and the most it can come to."""

    terms: Sequence[tuple[Fraction, Expr]]
    most: Fraction

    def whole(self, unit: Fraction) -> Expr:
        return total(count * (time // unit) for time, count in self.terms)


class Loads:
    """`work_steps` limits the whole numbers in a cap. `exact` is False once one was rounded."""

    def __init__(
        self,
        builder: ConstraintBuilder,
        line: Line,
        works: Sequence[Work],
        visits: Expr,
        work_steps: int,
    ) -> None:
        self._builder, self._line, self._works = builder, line, works
        self._work_steps = work_steps
        self._least = least_measures(line)
        self._most_visits = most_visits(line)
        self._visits = builder.integer("visits", (), int(self._least["visits"]), self._most_visits)
        builder.rule("count", "Count the visits.").row((), self._visits.equals(visits))
        self.exact = True

    def objective(self, goal: Goal) -> Scaled:
        weight, per_visit = _weights(goal.weights)
        if not weight:
            return Scaled(self._visits, per_visit) if per_visit else Scaled(expr(0))
        per_visit /= weight
        pairs = list(zip(self._line.stations, self._works, strict=True))
        most = max(((work.most + s.down) / s.reliability for s, work in pairs), default=ZERO)
        parts = [per_visit]
        for station, work in pairs:
            times = {station.down, *(time for time, _ in work.terms)}
            parts += (time / station.reliability for time in times)
        unit = self._unit(parts, most + per_visit * self._most_visits, OBJECTIVE_STEPS)
        least = self._least["bottleneck"] / unit
        lower = math.ceil(least) if self.exact else math.floor(least)
        bottleneck = self._builder.integer("bottleneck", (), lower, max(lower, most // unit))
        rule = self._builder.rule("load", "No machine's load is above the bottleneck.")
        for station, work in pairs:
            own = unit * station.reliability
            rule.row((station.name,), work.whole(own) + station.down // own <= bottleneck)
        return Scaled(bottleneck + self._visits * (per_visit // unit), weight * unit)

    def keep(self, caps: Sequence[Cap]) -> None:
        """Each number of visits allows some bottleneck, and so some work on each machine."""
        if not caps:
            return
        fewest = int(self._least["visits"])
        allowed: list[Fraction | None] = []
        for visits in range(fewest, self._most_visits + 1):
            room = _room(caps, visits)
            if room is not None and room < self._least["bottleneck"]:
                break
            allowed.append(room)
        rule = self._builder.rule("keep_visits", "Keep the visits within what has been reached.")
        rule.row((), self._visits <= fewest + len(allowed) - 1)
        if rooms := [room for room in allowed if room is not None]:
            self._limit_work(rooms, self._stairs(fewest, len(rooms)) if len(set(rooms)) > 1 else [])

    def order_twins(self) -> None:
        rule = self._builder.rule("twins", "Of equal machines, the earlier has no less work.")
        for twins in self._line.twins:
            for pair in pairwise(twins):
                first, second = (self._works[at] for at in pair)
                unit = _fitting(_tick(first), first.most, OBJECTIVE_STEPS)
                labels = tuple(self._line.stations[at].name for at in pair)
                if first.terms:
                    rule.row(labels, first.whole(unit) >= second.whole(unit))

    def _stairs(self, fewest: int, count: int) -> list[Expr]:
        """For each number of visits above the fewest, 1 if the answer has as many."""
        builder = self._builder
        stairs = [expr(builder.boolean("reach", (str(fewest + at),))) for at in range(1, count)]
        rule = builder.rule("stairs", "Count the visits one by one.")
        rule.row((), self._visits <= total(stairs) + fewest)
        for at, (lower, higher) in enumerate(pairwise(stairs), 1):
            rule.row((str(fewest + at),), higher <= lower)
        return stairs

    def _limit_work(self, rooms: Sequence[Fraction], stairs: Sequence[Expr]) -> None:
        rule = self._builder.rule("keep_load", "Keep the loads within what has been reached.")
        for station, work in zip(self._line.stations, self._works, strict=True):
            unit = self._unit([_tick(work)], work.most, self._work_steps)
            limits = [min(r * station.reliability - station.down, work.most) // unit for r in rooms]
            drops = (
                stair * (a - b) for stair, (a, b) in zip(stairs, pairwise(limits), strict=False)
            )
            if work.terms:
                rule.row((station.name,), work.whole(unit) + total(drops) <= limits[0])

    def _unit(self, parts: Sequence[Fraction], most: Fraction, steps: int) -> Fraction:
        exact = common_unit(parts)
        unit = _fitting(exact, most, steps)
        self.exact &= unit == exact
        return unit


def _tick(work: Work) -> Fraction:
    return common_unit(time for time, _ in work.terms)


def _fitting(unit: Fraction, most: Fraction, steps: int) -> Fraction:
    """The unit, or a power of ten if `most` would be more than `steps` of it."""
    if most <= steps * unit:
        return unit
    return Fraction(10) ** math.ceil(math.log10(most / steps))


def _weights(weights: Mapping[str, Fraction]) -> tuple[Fraction, Fraction]:
    return weights.get("bottleneck", ZERO), weights.get("visits", ZERO)


def _room(caps: Sequence[Cap], visits: int) -> Fraction | None:
    """The largest bottleneck that the caps admit with so many visits. None: any."""
    rooms = []
    for cap in caps:
        weight, per_visit = _weights(cap.weights)
        slack = noise(cap.limit)
        left = Fraction(cap.limit + (-slack if cap.strict else slack)) - per_visit * visits
        if weight or left < 0:
            rooms.append(left / (weight or ONE))
    return min(rooms, default=None)
