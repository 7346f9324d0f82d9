"""The times of a sequence, its cost, and the marginal cost of a delay at each point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..flow.lanes import item, put
from ..jit import inner, lean
from .instance import Floats, Instance, Ints

# The positions a < b <= c < d. The blocks [a, b) and [c, d) change places.
Move = tuple[int, int, int, int]


class Schedule(NamedTuple):
    """Entry i describes the state after i jobs.

    The cost of the jobs from there on is convex in `free[i]`, and `prices[i]` is a subgradient.
    """

    jobs: Ints  # the i-th job; entry 0 is the machines' initial state
    free: Ints  # by machine. A last row is scratch space
    cost: Floats  # so far
    prices: Floats  # by machine
    trial: Ints  # scratch space for the jobs


def to_schedule(instance: Instance, sequence: Ints) -> Schedule:
    n, m = instance.times.shape
    jobs, free = np.append(n, sequence), np.zeros((n + 2, m), np.int64)
    schedule = Schedule(jobs, free, np.zeros(n + 1), np.zeros((n + 1, m)), jobs.copy())
    update(instance, schedule, 1)
    return schedule


@inner
def setup_time(instance: Instance, before: int, job: int, k: int) -> int:
    if item(instance.group, (before,)) == item(instance.group, (job,)):
        return 0
    classes = item(instance.row, (before, k)), item(instance.column, (job, k))
    ticks: int = item(instance.setups, classes)
    return ticks


@inner
def append(
    instance: Instance, free: Ints, source: int, target: int, before: int, job: int
) -> float:
    """Run the job after the state `free[source]`, write `free[target]`, and return its cost."""
    end = setups = 0
    if instance.plain:
        end = item(instance.lags, (job, 0))
        for k in range(free.shape[1]):
            end = max(end, item(free, (source, k))) + item(instance.times, (job, k))
            put(free, (target, k), end)
    else:
        for k in range(free.shape[1]):
            setup = setup_time(instance, before, job, k)
            end = max(end + item(instance.lags, (job, k)), item(free, (source, k)) + setup)
            end += item(instance.times, (job, k))
            put(free, (target, k), end)
            setups += setup
    cost: float = item(instance.completion_cost, (job,)) * end + instance.setup_cost * setups
    late: float = item(instance.tardiness_cost, (job,)) * max(end - item(instance.due, (job,)), 0)
    return cost + late


@lean
def update(instance: Instance, schedule: Schedule, first: int) -> None:
    """Time the jobs from `first` on, then push their marginal costs back along the binding arcs."""
    jobs, free, cost, prices, _ = schedule
    n, m = instance.times.shape
    for i in range(first, n + 1):
        cost[i] = cost[i - 1] + append(instance, free, i - 1, i, jobs[i - 1], jobs[i])
    for i in range(n, 0, -1):
        job = jobs[i]
        late = free[i, m - 1] > instance.due[job]
        price = instance.completion_cost[job] + late * instance.tardiness_cost[job]
        for k in range(m - 1, -1, -1):
            price += item(prices, (i, k))
            ready = item(free, (i - 1, k)) + item(instance.times, (job, k))
            if not instance.plain:
                ready += setup_time(instance, jobs[i - 1], job, k)
            binding = price * (ready == item(free, (i, k)))
            put(prices, (i - 1, k), binding)
            price -= binding


@lean
def attempt(
    instance: Instance, schedule: Schedule, move: Move, allowance: float
) -> tuple[bool, int]:
    """Make the move if it adds less than the allowance. Returns whether, and the jobs timed.

    Past the change, the prices bound the cost of the rest from below. The timing stops as soon
    as that bound is too high.
    """
    jobs, free, cost, prices, trial = schedule
    n, m = instance.times.shape
    a, b, c, d = move
    total, before, source = cost[a - 1] - allowance, jobs[a - 1], a - 1
    check = d - 1 if instance.plain else d  # the next job's setup changes too
    at = a
    for begin, end in ((c, d), (b, c), (a, b)):
        for i in range(begin, end):
            put(trial, (at,), item(jobs, (i,)))
            at += 1
    for i in range(a, n + 1):
        job = item(trial, (i,)) if i < d else item(jobs, (i,))
        total += append(instance, free, source, n + 1, before, job)
        before, source = job, n + 1
        if i == check:
            bound = total - cost[i]
            for k in range(m):
                bound += item(prices, (i, k)) * (item(free, (source, k)) - item(free, (i, k)))
            if bound >= 0:
                return False, i - a + 2
            check += 2 + (i - d + 1) // 2
    if total >= cost[n]:
        return False, n - a + 1
    for i in range(a, d):
        jobs[i] = trial[i]
    update(instance, schedule, a)
    return True, 4 * n - 2 * a
