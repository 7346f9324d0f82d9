"""Iterated local search on one machine without releases, pricing sixteen moves at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..flow.lanes import LANES, filled, higher, if_less, item, less, load, put, spread, store
from ..jit import Random, below, called, inner, lean, uniform
from .instance import Instance, Ints, Singles
from .schedule import Move, Schedule, attempt, setup_time, update

_POSITION, _START, _END, _PRICE, _SLACK, _WEIGHT, _CHANGE = range(7)
_KICK = 10  # jobs in a block, at most
_LONGEST = 200_000_000  # steps of work, after which a descent is cut short


class Tables(NamedTuple):
    """The schedule by position. Single precision only selects a move; `attempt` decides."""

    rows: Singles
    setup_to: Singles  # from a job to the one at a position
    setup_from: Singles  # to a job from the one before a position
    kept: Ints  # the sequence before the kick


def make_tables(n: int) -> Tables:
    rows = np.zeros((_CHANGE + 1, n + 2 + LANES), np.float32)
    rows[_POSITION] = np.arange(rows.shape[1])
    setup_to, setup_from = np.zeros((2, n + 1, rows.shape[1]), np.float32)
    return Tables(rows, setup_to, setup_from, np.zeros(n + 1, np.int64))


@lean
def iterate(
    instance: Instance, schedule: Schedule, tables: Tables, temperature: float, random: Random
) -> tuple[float, int]:
    """Swap two random blocks, descend, and keep the result by the Metropolis rule.

    Returns its cost and the steps of work. A better schedule is always kept.
    """
    n, jobs = len(instance.times), schedule.jobs
    limit = schedule.cost[n] - temperature * math.log(uniform(random))
    for i in range(n + 1):
        tables.kept[i] = jobs[i]
    left, right = 1 + below(random, min(n // 2, _KICK)), 1 + below(random, min(n // 2, _KICK))
    span = left + right + below(random, n - left - right + 1)
    a = 1 + below(random, n - span + 1)
    attempt(instance, schedule, (a, a + left, a + span - right, a + span), math.inf)
    _tabulate(instance, schedule, tables, 1, n + 1)
    a, quiet, steps = below(random, n), 0, 10_000
    while quiet < n - 1 and steps < _LONGEST:
        a, quiet = a % (n - 1) + 1, quiet + 1
        noise = -1e-12 * schedule.cost[n]
        best = noise, (0, 0, 0, 0)
        for c in range(a + 1, n + 1):
            for d in range(c + 1, n + 2, LANES):
                best = _price(instance, jobs, tables, (a, c, c, d), best)
            best = _price(instance, jobs, tables, (a, a + 1, c, c + 1), best)
        steps += 2 * (n - a) * (n - a + 10)
        if best[0] < noise and attempt(instance, schedule, best[1], noise)[0]:
            _tabulate(instance, schedule, tables, a, best[1][3])
            quiet = 0
    if schedule.cost[n] > limit:
        for i in range(n + 1):
            jobs[i] = tables.kept[i]
        update(instance, schedule, 1)
    return schedule.cost[n], steps


@called
def _tabulate(
    instance: Instance, schedule: Schedule, tables: Tables, first: int, stop: int
) -> None:
    """Refresh the tables after the jobs from `first` up to `stop` have changed."""
    n, rows = len(instance.times), tables.rows
    for i in range(1, n + 1):
        job, end = schedule.jobs[i], schedule.free[i, 0]
        rows[_START, i], rows[_END, i] = end - instance.times[job, 0], end
        rows[_PRICE, i], rows[_SLACK, i] = schedule.prices[i - 1, 0], instance.due[job] - end
        rows[_WEIGHT, i] = instance.tardiness_cost[job] * (-1 if end > instance.due[job] else 1)
    rows[_START, n + 1] = rows[_END, n]
    for i in range(first, stop):
        placed = schedule.jobs[i]
        tables.setup_to[n, i] = setup_time(instance, n, placed, 0)
        for job in range(n):
            put(tables.setup_to, (job, i), setup_time(instance, job, placed, 0))
            put(tables.setup_from, (job, i + 1), setup_time(instance, placed, job, 0))


@inner
def _price(
    instance: Instance, jobs: Ints, tables: Tables, move: Move, best: tuple[float, Move]
) -> tuple[float, Move]:
    """The lowest change in cost and its move, among `best` and this one for sixteen values of d.

    Each block shifts as a whole, which the prices turn into a lower bound. Jobs that cross their
    due date are then added one by one, for as long as some lane can still win.
    """
    rows, setup_to, setup_from, _ = tables
    a, b, c, d = move
    n, zero, stops = len(instance.times), filled(rows, 0), load(rows, (_POSITION, d))
    ahead = spread(rows, (_END, a - 1)) + spread(setup_to, (item(jobs, (a - 1,)), c))
    ahead = ahead - spread(rows, (_START, c))
    now = (
        load(rows, (_END, d - 1)) + ahead + load(setup_from, (item(jobs, (b if b < c else a,)), d))
    )
    middle = now - spread(rows, (_START, b))
    if b < c:
        now = middle + spread(rows, (_END, c - 1)) + spread(setup_from, (item(jobs, (a,)), c))
    behind = now - spread(rows, (_START, a))
    rest = behind + spread(rows, (_END, b - 1)) + load(setup_to, (item(jobs, (b - 1,)), d))
    rest = rest - load(rows, (_START, d))
    change = behind * spread(rows, (_PRICE, a)) + (middle - behind) * spread(rows, (_PRICE, b))
    change = change + (ahead - middle) * spread(rows, (_PRICE, c))
    change = change + (rest - ahead) * load(rows, (_PRICE, d))
    change = change + rest * filled(rows, instance.setup_cost)
    change = if_less(stops, filled(rows, n + 2), change, zero)
    for i in range(a, n + 1):
        if not less(change, filled(rows, best[0])):
            return best
        later = if_less(spread(rows, (_POSITION, i)), stops, ahead, rest)
        over = (behind if i < b else middle if i < c else later) - spread(rows, (_SLACK, i))
        change = change + higher(over * spread(rows, (_WEIGHT, i)), zero)
    store(rows, (_CHANGE, 0), change)
    for lane in range(LANES):
        if rows[_CHANGE, lane] < best[0]:
            best = np.float64(rows[_CHANGE, lane]), (a, b, c, d + lane)
    return best
