"""Turn divisible shares into whole ones, where the machines have the room."""

from __future__ import annotations

import numpy as np

from ..ir.linear import Floats
from .workload import Shares, Workload

_NOISE = 1e-6  # of a unit
_SLACK = 1 + 1e-12  # a unit that fills its machine exactly fits, whatever the rounding


def whole_shares(workload: Workload, shares: Shares, made: Floats) -> Shares:
    """Round down, then place each unit that is left where it costs least, the longest first.

    A unit that fits nowhere overloads a machine.
    """
    shares = shares._replace(quantity=np.floor(shares.quantity + _NOISE))
    loads, left = workload.loads(shares), made.copy()
    np.subtract.at(left, (shares.task, shares.period), shares.quantity)
    pairs, available = workload.pairs, workload.available * _SLACK
    first = np.searchsorted(pairs.task, np.arange(len(made) + 1))
    price = np.array([float(m.overtime.cost) if m.overtime else 0.0 for m in workload.machines])
    units = [
        (task, period)
        for task, period in np.argwhere(left > 0).tolist()
        for _ in range(int(left[task, period]))
    ]
    shortest = np.full(len(made), np.inf)
    np.minimum.at(shortest, pairs.task, pairs.time)
    units.sort(key=lambda unit: (first[unit[0] + 1] - first[unit[0]], -shortest[unit[0]]))
    placed = []
    for task, period in units:
        ways = slice(first[task], first[task + 1])
        machine, time = pairs.machine[ways], pairs.time[ways]
        after = loads[machine, period] + time
        room = available[machine, period] - after
        overtime = np.clip(after - workload.regular[machine, period], 0, time)
        cost = pairs.cost[ways] + price[machine] * overtime
        best = np.lexsort((np.abs(room), cost, room < 0))[0]
        loads[machine[best], period] = after[best]
        placed.append((task, machine[best], period))
    tasks, machines, periods = np.array(placed, np.int64).reshape(-1, 3).T
    added = Shares(tasks, machines, periods, np.ones(len(placed)))
    return _summed(workload, Shares.joined([shares, added]))


def _summed(workload: Workload, shares: Shares) -> Shares:
    place = workload.pair_of(shares) * workload.periods + shares.period
    _, first, owner = np.unique(place, return_index=True, return_inverse=True)
    summed = shares.where(first)._replace(
        quantity=np.bincount(owner, shares.quantity).astype(float)
    )
    return summed.where(summed.quantity > 0)
