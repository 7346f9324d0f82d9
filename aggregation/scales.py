"""Scale factors: exact ones where times are proportional, and tight ones where they are not."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ..ir.linear import Floats, Indexes
from ..ir.plant import ONE
from .network import totals


class Scales:
    """Factors under which each admitted step takes one scaled time, wherever it runs."""

    def __init__(self, count: int) -> None:
        self.factor = [ONE] * count
        self._linked = [[at] for at in range(count)]  # those whose factors are tied share a list

    def admit(self, times: Iterable[tuple[int, Fraction]]) -> tuple[int, int] | None:
        """Take in a step's times, or else change nothing and return two places that disagree."""
        (first, first_time), *others = times
        scaled = {self._linked[first][0]: (first, self.factor[first] * first_time)}
        for at, time in others:
            if bool(time) != bool(first_time):
                return first, at
            mine = self.factor[at] * time
            other, theirs = scaled.setdefault(self._linked[at][0], (at, mine))
            if mine != theirs:
                return other, at
        if first_time:
            by_size = sorted(scaled.values(), key=lambda each: -len(self._linked[each[0]]))
            (largest, target), *rest = by_size
            for at, time in rest:
                self._join(at, largest, target / time)
        return None

    def _join(self, at: int, to: int, ratio: Fraction) -> None:
        moved = self._linked[at]
        self._linked[to].extend(moved)
        for member in moved:
            self.factor[member] *= ratio
            self._linked[member] = self._linked[to]


def fitted(step: Indexes, machine: Indexes, time: Floats, weight: Floats, down: bool) -> Floats:
    """For each pair of step and machine, the machine's factor that loses least by rounding.

    Each step's scaled times will be rounded down to their least, or up to their greatest. The
    weighted sum of the logarithms of these errors is the dual of a transportation problem, which
    Sinkhorn's iteration solves to any sharpness without a solver.
    """
    step, machine = (np.unique(each, return_inverse=True)[1] for each in (step, machine))
    steps, machines = int(step.max()) + 1, int(machine.max()) + 1
    sign = 1 if down else -1
    logs, shift = sign * np.log(time), np.zeros(machines)
    given, taken = totals(step, weight, steps), totals(machine, weight, machines)
    for softness in np.geomspace(1, 1e-3, 300):
        scaled = logs + shift[machine]
        least = np.full(steps, np.inf)
        np.minimum.at(least, step, scaled)
        pull = np.exp(np.maximum((least[step] - scaled) / softness, -30))
        sent = pull * (given / totals(step, pull, steps))[step]
        shift += softness * np.log(totals(machine, sent, machines) / taken)
    factors: Floats = np.exp(sign * shift)[machine]
    return factors
