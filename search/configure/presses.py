"""A press shop in whole ticks, its layouts, and what a layout should achieve."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Press(NamedTuple):
    """A line."""

    stations: int
    changeover: int


class Part(NamedTuple):
    """A product. Its demand is positive."""

    stations: int
    takt: int
    demand: int


class Batch(NamedTuple):
    """A configuration. `Presses.batch` makes one."""

    line: int
    duration: int
    stations: int  # in use
    quantities: Mapping[int, int]  # by part, each positive


Layout = Sequence[Batch]


class Presses(NamedTuple):
    lines: tuple[Press, ...]
    parts: tuple[Part, ...]

    def batch(self, line: int, quantities: Mapping[int, int]) -> Batch:
        duration = stations = 0
        for at, quantity in quantities.items():
            width, takt, _ = self.parts[at]
            stations += width
            if takt * quantity > duration:
                duration = takt * quantity
        return Batch(line, duration, stations, quantities)

    def totals(self, layout: Layout) -> list[int]:
        totals = [0] * len(self.lines)
        for batch in layout:
            totals[batch.line] += batch.duration + self.lines[batch.line].changeover
        return totals

    def measures(self, layout: Layout) -> Measures:
        return Measures(max(self.totals(layout), default=0), len(layout))


class Measures(NamedTuple):
    makespan: int
    configurations: int


class Sum(NamedTuple):
    """A weighted sum of the measures, and the most that it may be."""

    per_tick: float
    per_configuration: float
    most: float = math.inf

    def of(self, measures: Measures) -> float:
        return self.per_tick * measures.makespan + self.per_configuration * measures.configurations


class Aim(NamedTuple):
    objective: Sum
    caps: tuple[Sum, ...]
    least: Measures  # proved

    def score(self, measures: Measures) -> tuple[float, float]:
        """By how much the caps are broken, and the objective."""
        excess = sum(max(0.0, cap.of(measures) - cap.most) for cap in self.caps)
        return excess, self.objective.of(measures)
