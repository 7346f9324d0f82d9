"""A no-wait line as an asymmetric travelling salesman: iterated Or-3opt on reduced costs.

Without waiting, the time between two starts depends on those two jobs alone. One more node stands
for the start and the end of the schedule.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit import Random, below, inner, lean, uniform
from .chain import Chain
from .line import Whole

_NEIGHBOURS = 8
_KICKS = 3
_ROUNDS = 2000
_SECONDS_PER_LOOK = 2e-7
_TOUR, _PLACE, _SPARE, _QUEUE, _QUEUED, _CURRENT, _BEST = range(7)  # rows of `Tour.lists`
_TRIAL_COST, _CURRENT_COST, _BEST_COST, _WAITING = range(4)


def distances(chain: Chain) -> Whole:
    ends = np.cumsum(np.vstack([chain.times, 0 * chain.times[0]]), axis=1, dtype=np.int64)
    starts = np.column_stack([0 * ends[:, 0], ends[:, :-1]])
    table = np.full((len(ends), len(ends)), -chain.far, np.int64)
    for machine in range(ends.shape[1]):
        delays = ends[:, [machine]] - starts[:, machine]
        if chain.has_gaps:
            delays += chain.gaps[chain.kinds[:, None], chain.kinds, machine]
        np.maximum(table, delays, out=table)
    return table


def _neighbours(costs: Whole, twins: Sequence[Sequence[int]]) -> Whole:
    """Each node's cheapest successors. Of many equal jobs, each node sees two of its own."""
    nodes = np.arange(len(costs))
    hidden = np.zeros(costs.shape, np.int8)
    for jobs in twins:
        if len(jobs) > 2:
            hidden[:, jobs] = (nodes[:, None] + np.arange(len(jobs))) % len(jobs) >= 2
    hidden[nodes, nodes] = 2
    near = np.lexsort((costs, hidden))[:, : min(_NEIGHBOURS, len(costs) - 1)]
    return np.take_along_axis(near, np.take_along_axis(costs, near, 1).argsort(kind="stable"), 1)


class _State(NamedTuple):
    costs: Whole
    near: Whole  # by node, its cheapest successors
    lists: Whole
    totals: Whole


class Tour:
    """One thread's way through the tours. It stands in for `greedy.Walk`."""

    def __init__(
        self, least: int, reduced: Whole, twins: Sequence[Sequence[int]], random: Random
    ) -> None:
        near = _neighbours(reduced, twins)
        lists = np.zeros((7, len(near)), np.int64)
        self._state = _State(reduced, near, lists, np.full(4, 2**61))
        self._least, self._random = least, random
        self._heat = (
            0.15 * float(np.median(np.take_along_axis(reduced, near[:, :3], 1)[:, -1])) + 1e-9
        )

    @property
    def best(self) -> tuple[int, Whole]:
        tour = self._state.lists[_BEST]
        order = np.roll(tour, -int(tour.argmax()))[1:]
        return self._least + int(self._state.totals[_BEST_COST]), order

    def value(self, order: Whole) -> int:
        tour = np.append(order, len(order))
        return self._least + int(self._state.costs[tour, np.roll(tour, -1)].sum())

    def restart(self, order: Whole) -> None:
        _, _, lists, totals = self._state
        lists[:], totals[:] = np.append(order, len(order)), self.value(order) - self._least
        lists[_QUEUED], totals[_WAITING] = 1, len(order) + 1

    def proceed(self) -> float:
        """Search for a moment, and return the work."""
        return _iterate(self._state, self._heat, self._random) * _SECONDS_PER_LOOK


@inner
def _ahead(places: Whole, origin: int, node: int) -> int:
    """How many steps along the tour lead from the origin to the node: all, if they are one."""
    steps: int = places[node] - places[origin]
    return steps if steps > 0 else steps + len(places)


@inner
def _exchange(state: _State, first: int, second: int, third: int) -> None:
    """Swap the stretch from after `first` up to `second` with that from there up to `third`.

    `second` and `third` are the first nodes past their stretches.
    """
    costs, _, lists, totals = state
    tour, places, size = lists[_TOUR], lists[_PLACE], len(costs)
    begin = places[first] + 1 - size  # negative positions wrap around
    one, both = _ahead(places, first, second) - 1, _ahead(places, first, third) - 1
    old = first, tour[begin], tour[begin + one - 1], second, tour[begin + both - 1], third
    for at in range(0, 6, 2):
        totals[_TRIAL_COST] += costs[old[at], old[(at + 3) % 6]] - costs[old[at], old[at + 1]]
        if not lists[_QUEUED, old[at]]:
            lists[_QUEUED, old[at]], lists[_QUEUE, totals[_WAITING]] = 1, old[at]
            totals[_WAITING] += 1
    for at in range(both):
        lists[_SPARE, at] = tour[begin + (at + one if at + one < both else at + one - both)]
    for at in range(both):
        node = tour[begin + at] = lists[_SPARE, at]
        places[node] = begin + at if begin + at >= 0 else begin + at + size


@inner
def _gainful(state: _State, first: int) -> tuple[int, int]:
    """The other two nodes of the best exchange at this one, or (-1, -1) if none gains."""
    costs, near, lists, _ = state
    tour, places = lists[_TOUR], lists[_PLACE]
    after = tour[places[first] + 1 - len(tour)]
    most, found = 0, (-1, -1)
    for second in near[first]:
        gain = costs[first, after] - costs[first, second]
        if gain <= 0:
            break
        before, steps = tour[places[second] - 1], _ahead(places, first, second)
        for third in near[before]:
            further = gain + costs[before, second] - costs[before, third]
            if further <= 0:
                break
            if _ahead(places, first, third) > steps:
                last = tour[places[third] - 1]
                if further + costs[last, third] - costs[last, after] > most:
                    most, found = further + costs[last, third] - costs[last, after], (second, third)
    return found


@lean
def _iterate(state: _State, heat: float, random: Random) -> int:
    """Kick the tour by exchanges of near nodes, repair it, and keep it if it is not much worse."""
    _, near, lists, totals = state
    tour, places, size = lists[_TOUR], lists[_PLACE], len(near)
    looks = 0
    for _ in range(_ROUNDS):
        for at in range(size):
            tour[at] = lists[_CURRENT, at]
            places[tour[at]] = at
        totals[_TRIAL_COST] = totals[_CURRENT_COST]
        first, kicks, tries = below(random, size), 0, 0
        while totals[_WAITING] or tries < 20:
            if tries < 20:
                second = near[first, below(random, near.shape[1])]
                third = near[tour[places[second] - 1], below(random, near.shape[1])]
                if not 1 < _ahead(places, first, second) < _ahead(places, first, third):
                    second = -1
                kicks += second >= 0
                tries = 20 if kicks == _KICKS else tries + 1
            else:
                totals[_WAITING] -= 1
                first = lists[_QUEUE, totals[_WAITING]]
                lists[_QUEUED, first] = 0
                second, third = _gainful(state, first)
            if second >= 0:
                _exchange(state, first, second, third)
                first = third
                looks += size // 128
            looks += 1
        tolerance = -heat * math.log(uniform(random))
        for row, total, allowed in ((_CURRENT, _CURRENT_COST, tolerance), (_BEST, _BEST_COST, 0.0)):
            if totals[_TRIAL_COST] - totals[total] < allowed:
                totals[total] = totals[_TRIAL_COST]
                for at in range(size):
                    lists[row, at] = tour[at]
    return looks
