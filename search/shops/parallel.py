"""Annealing for unrelated parallel machines with setups: move a run of jobs, or swap two jobs.

A move is priced from its neighbours alone. The cost is the sum of the loads, in which each tick
past the best makespan so far counts several times.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..drive import Best
from ..jit import Random, below, inner, lean, uniform
from .cooling import rounds
from .graph import setup
from .network import Indexes, Network, Records, Solution, Times, quickest

_MOST_CELLS = 20_000_000
_MOVES = 50_000  # at each temperature
_MOVES_PER_SECOND = 1e7
_CELLS_IN_CACHE = 50_000  # past so many pairs of a machine and a job, moves are slower
_LONGEST_RUN = 32
_HOT, _COLD = 0.4, 0.05  # of a job's mean time, with its setup
_FROZEN = 0.3  # ticks
_WEIGHTS = (1.5, 4.0)  # of a tick past the best makespan, in alternate rounds
_IMPOSSIBLE = 2**62


class _Machines(NamedTuple):
    rows: Indexes  # each machine's anchor, its jobs, and its anchor again
    counts: Times
    loads: Times
    option_of: NDArray[np.int32]  # by machine and job; -1 if it has none
    operations: Records
    options: Records
    setups: Times
    sheets: Indexes


def fits(network: Network) -> bool:
    """Has each job one operation, and no release?"""
    operations = network.operations
    single = (operations["job_after"] == network.size).all() and not operations["lag"].any()
    return bool(single) and network.size * len(network.sheets) <= _MOST_CELLS


def search(
    network: Network, best: Best[Solution], start: Solution | None, random: Random
) -> Iterator[float]:
    size = network.size
    quick = Solution(np.arange(size, dtype=np.uint32), network.operations["first_option"][:size])
    machines = _to_machines(network, start or quick)
    found = Solution(quick.order.copy(), quick.options.copy())
    seconds = _MOVES / _MOVES_PER_SECOND * min(1 + machines.option_of.size / _CELLS_IN_CACHE, 4)
    for weight, temperatures in zip(cycle(_WEIGHTS), _rounds(network)):
        for temperature in temperatures:
            goal = int(best.value)
            value = _anneal(machines, found, goal, temperature, weight, random)
            if value < goal:
                best.offer(value, found.copy())
            yield seconds


def _rounds(network: Network) -> Iterator[list[float]]:
    """Each gets cold enough to see setups that are short beside the jobs, and then single ticks."""
    scale = fine = float(quickest(network).mean()) or 1.0
    allowed = network.setups[(network.setups > 0) & (network.setups < network.never)]
    if allowed.size:
        scale += allowed.mean()
        fine = min(scale, 3 * allowed.mean())
    cold = _COLD * fine
    for temperatures in rounds(_HOT * scale, cold):
        yield temperatures + np.geomspace(cold, min(cold, _FROZEN), len(temperatures) // 4).tolist()


def _to_machines(network: Network, solution: Solution) -> _Machines:
    size, count = network.size, len(network.sheets)
    operations, options = network.operations, network.options
    option_of = np.full((count, size), -1, np.int32)
    owners = np.repeat(
        np.arange(len(operations)), operations["options_end"] - operations["first_option"]
    )
    option_of[options["machine"], owners] = np.arange(len(options))
    rows = np.repeat(np.arange(size, size + count, dtype=np.uint32)[:, None], size + 2, axis=1)
    counts, loads = np.zeros((2, count), np.int64)
    chosen = options[solution.options[solution.order]]
    for machine, row in enumerate(rows):
        here = chosen["machine"] == machine
        counts[machine], loads[machine] = here.sum(), chosen["time"][here].sum()
        row[1 : counts[machine] + 1] = solution.order[here]
        if network.setups.size:
            kinds, groups = (
                operations[key][row[: counts[machine] + 1]] for key in ("kind", "group")
            )
            setups = network.setups[network.sheets[machine], kinds[:-1], kinds[1:]]
            loads[machine] += setups[groups[:-1] != groups[1:]].sum()
    return _Machines(
        rows, counts, loads, option_of, operations, options, network.setups, network.sheets
    )


@lean
def _anneal(
    machines: _Machines,
    found: Solution,
    best: int,
    temperature: float,
    weight: float,
    random: Random,
) -> int:
    """Write any solution that ends before `best` to `found`, and return the new best.

    Of 16 moves, 4 shift a job, 4 a run of jobs, and 8 swap. Most favour the job's quick machines.
    """
    rows, counts, loads = machines.rows, machines.counts, machines.loads
    changed = True
    for _ in range(_MOVES):
        if changed:
            best, changed = _keep(machines, found, best), False
        source = below(random, len(counts))
        if counts[source] == 0:
            continue
        first = 1 + below(random, counts[source])
        job = machines.operations[rows[source, first]]
        choices, style = job.options_end - job.first_option, below(random, 16)
        rank = below(random, choices if style & 3 == 0 else 1 + below(random, choices))
        goal = machines.options[job.first_option + rank].machine
        swap = style >= 8 and counts[goal] > 0
        last, place = first, 1 + below(random, counts[goal] + 1 - swap)
        if 4 <= style < 8:
            last = min(first + int(1 / uniform(random)), first + _LONGEST_RUN, counts[source])
        if source == goal and first - swap <= place <= last + 1:
            continue
        one, two = _changes(machines, source, first, last, goal, place, swap)
        if source == goal:
            one, two = one + two, 0
        if one >= _IMPOSSIBLE:
            continue
        excess = max(loads[source] + one, best - 1) - max(loads[source], best - 1)
        excess += max(loads[goal] + two, best - 1) - max(loads[goal], best - 1)
        rise = (one + two + weight * excess) / temperature
        if rise > 0 and (rise > 12 or uniform(random) > math.exp(-rise)):
            continue
        if swap:
            rows[source, first], rows[goal, place] = rows[goal, place], rows[source, first]
        else:
            _shift(rows, counts, source, first, last, goal, place)
        loads[source] += one
        loads[goal] += two
        changed = loads[source] < best and loads[goal] < best and excess < 0
    return _keep(machines, found, best)


@inner
def _changes(
    machines: _Machines, source: int, first: int, last: int, goal: int, place: int, swap: bool
) -> tuple[int, int]:
    """What both loads gain if the jobs `first..last` go before `place`, or swap with it."""
    rows, end = machines.rows, place + swap - 1
    before, after = rows[source, first - 1], rows[source, last + 1]
    left, right = rows[goal, place - 1], rows[goal, end + 1]
    leaving = _span(machines, source, source, first, last, before, after)
    filling = _span(machines, source, goal, place, end, before, after)
    replaced = _span(machines, goal, goal, place, end, left, right)
    arriving = _span(machines, goal, source, first, last, left, right)
    if arriving < 0 or filling < 0:
        return _IMPOSSIBLE, 0
    return filling - leaving, arriving - replaced


@inner
def _span(
    machines: _Machines, machine: int, row: int, first: int, last: int, left: int, right: int
) -> int:
    """The time between two neighbours on a machine, for jobs of a row; -1 if it cannot do one."""
    operations, sheet = machines.operations, machines.sheets[machine]
    total, before = 0, operations[left]
    for place in range(first, last + 1):
        job = machines.rows[row, place]
        option = machines.option_of[machine, job]
        if option < 0:
            return -1
        total += setup(machines.setups, sheet, before, operations[job])
        total += machines.options[option].time
        before = operations[job]
    return total + setup(machines.setups, sheet, before, operations[right])


@inner
def _shift(
    rows: Indexes, counts: Times, source: int, first: int, last: int, goal: int, place: int
) -> None:
    for _ in range(first, last + 1):
        job = rows[source, first]
        for index in range(first, counts[source] + 1):
            rows[source, index] = rows[source, index + 1]
        counts[source] -= 1
        if source == goal:
            place, first = (place - 1, first) if place > first else (place, first + 1)
        counts[goal] += 1
        for index in range(counts[goal], place - 1, -1):
            rows[goal, index + 1] = rows[goal, index]
        rows[goal, place] = job
        place += 1


@inner
def _keep(machines: _Machines, found: Solution, best: int) -> int:
    makespan = 0
    for load in machines.loads:
        makespan = max(makespan, load)
    if makespan >= best:
        return best
    rank = 0
    for machine in range(len(machines.counts)):
        for place in range(machines.counts[machine]):
            job = found.order[rank] = machines.rows[machine, place + 1]
            found.options[job] = machines.option_of[machine, job]
            rank += 1
    return makespan
