"""Turn divisible shares into whole ones, where the machines have the room.

Shares are rounded down. Each unit that is left goes where it costs least, and a machine that this
overloads trades units with others until it fits.
"""

from __future__ import annotations

import numpy as np

from ..ir.linear import Floats, Indexes
from .network import spans, totals
from .workload import Shares, Workload

_NOISE = 1e-6  # of a unit
_SLACK = 1 + 1e-12  # a unit that fills its machine exactly fits, whatever the rounding
_MOST_STUCK = 8  # machines that trading cannot relieve, before we stop trying on the others
_MOST_TRADES = 50  # for one machine
_LARGEST_LOT = 5  # units given away in one trade
_MOST_OFFERS = 500  # on either side of one trade


def whole_shares(workload: Workload, shares: Shares, made: Floats) -> Shares:
    """`made` is whole, by task and period. What fits nowhere is left overloading a machine."""
    packing, pair = _Packing(workload), workload.pair_of(shares)
    found, stuck = [], 0
    for period in range(workload.periods):
        now = shares.period == period
        packing.begin(period, pair[now], np.floor(shares.quantity[now] + _NOISE))
        packing.place(made[:, period])
        for machine in np.flatnonzero(packing.room < 0).tolist():
            stuck += stuck < _MOST_STUCK and not packing.relieve(machine)
        found.append(packing.shares(period))
    return Shares.joined(found)


class _Packing:
    """One period's units, counted by pair of task and machine."""

    def __init__(self, workload: Workload) -> None:
        self._workload = workload
        self._task, self._machine, self._time, self._cost = workload.pairs
        self._first = np.searchsorted(self._task, np.arange(len(workload.tasks) + 1))
        self._price = np.array(
            [float(m.overtime.cost) if m.overtime else 0.0 for m in workload.machines]
        )
        shortest = np.full(len(workload.tasks), np.inf)
        np.minimum.at(shortest, self._task, self._time)
        self._hardest_first = np.lexsort((-shortest, np.diff(self._first)))

    def begin(self, period: int, pairs: Indexes, units: Floats) -> None:
        workload = self._workload
        self._units = totals(pairs, units, len(self._task))
        load = totals(self._machine, self._units * self._time, len(workload.machines))
        self._overtime = workload.overtime[:, period]
        self.room = workload.available[:, period] * _SLACK - load

    def shares(self, period: int) -> Shares:
        used = np.flatnonzero(self._units)
        periods = np.full(len(used), period)
        return Shares(self._task[used], self._machine[used], periods, self._units[used])

    def place(self, made: Floats) -> None:
        left = (made - totals(self._task, self._units, len(made))).astype(np.int64)
        for task in np.repeat(self._hardest_first, np.maximum(left, 0)[self._hardest_first]):
            ways = slice(self._first[task], self._first[task + 1])
            machine, time = self._machine[ways], self._time[ways]
            room = self.room[machine] - time
            overtime = np.clip(self._overtime[machine] - room, 0, time)
            cost = self._cost[ways] + self._price[machine] * overtime
            self._add(ways.start + np.lexsort((np.abs(room), cost, room < 0))[0], 1)

    def relieve(self, machine: int) -> bool:
        """Trade until the machine fits, or no trade is left that helps."""
        own = np.flatnonzero(self._machine == machine)
        for _ in range(_MOST_TRADES):
            if not any(self._trade(machine, own, count) for count in range(1, _LARGEST_LOT + 1)):
                return False
            if self.room[machine] >= 0:
                return True
        return False

    def _trade(self, machine: int, own: Indexes, count: int) -> bool:
        """Give `count` units of a task away, and take back as few of another as make them fit."""
        time, cost = self._time, self._cost
        give, to = self._elsewhere(own[self._units[own] >= count], holding=False)
        take, source = self._elsewhere(own, holding=True)
        # Each offer goes with each return from the same machine, and with itself: no return.
        out, back = np.nonzero(self._machine[to, None] == self._machine[source])
        give, to, take, source = (
            np.concatenate(each)
            for each in ((give[out], give), (to[out], to), (take[back], give), (source[back], to))
        )
        excess = count * time[to] - self.room[self._machine[to]]
        returned = np.ceil(np.maximum(excess, 0) / np.maximum(time[source], 1e-30))
        gain = count * time[give] - returned * time[take]
        helps = np.flatnonzero((gain > 1e-9 * time[give]) & (returned <= self._units[source]))
        if not len(helps):
            return False
        dearer = count * (cost[to] - cost[give]) + returned * (cost[take] - cost[source])
        best = helps[np.lexsort((np.abs(self.room[machine] + gain)[helps], dearer[helps]))[0]]
        self._move(give[best], to[best], count)
        self._move(source[best], take[best], returned[best])
        return True

    def _elsewhere(self, pairs: Indexes, holding: bool) -> tuple[Indexes, Indexes]:
        """Each pair with those of its task on machines that have room, and units if `holding`."""
        task = self._task[pairs]
        owner, other = spans(self._first[task], self._first[task + 1] - self._first[task])
        useful = (self.room[self._machine[other]] > 0) & (self._units[other] >= holding)
        return pairs[owner[useful]][:_MOST_OFFERS], other[useful][:_MOST_OFFERS]

    def _move(self, source: int, target: int, units: float) -> None:
        self._add(source, -units)
        self._add(target, units)

    def _add(self, pair: int, units: float) -> None:
        self._units[pair] += units
        self.room[self._machine[pair]] -= units * self._time[pair]
