"""Tabu search for sums over the orders of a job shop, after González, Vela, Varela et al.

Each operation has a tail for every job: its longest path to that job's end. So a move within a
block is estimated for sixteen jobs at once. Single precision only chooses the moves.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...flow.lanes import (
    LANES,
    aligned_zeros,
    filled,
    higher,
    if_less,
    item,
    load,
    put,
    store,
    total,
)
from ...jit import Random, below, inner, lean, uniform
from ..packing import Packed
from ..tables import Measures

Singles = NDArray[np.float32]
Indexes = NDArray[np.uint32]
_END, _DUE, _COMPLETION, _TARDINESS = range(4)
_TENURE = 5  # a move stays tabu for a random one of so many lengths
_NO_PATH = -1e30


class Graph(NamedTuple):
    """After the operations stand a node for "none", and one for each job's release and end."""

    ticks: Singles
    job: Indexes
    machine: Indexes
    job_before: Indexes
    job_after: Indexes
    before: Indexes  # on its machine
    after: Indexes
    order: Indexes  # topological
    rank: Indexes
    end: Singles
    tails: Singles  # by node and job, from the node's start
    jobs: Singles  # a column for each
    last: Indexes  # each job's last operation
    tabu: NDArray[np.int32]  # until which move one operation may not go behind another
    marked: NDArray[np.int32]
    scratch: Indexes  # by operation or by machine
    block: Indexes


def to_graph(packed: Packed, weights: Measures) -> Graph:
    size, jobs = packed.size, packed.jobs
    nodes, width = size + 1 + len(jobs), LANES * math.ceil(len(jobs) / LANES)
    modes = [packed.modes[op.first_mode] for op in packed.operations]
    first, last = np.array([(job.first, job.last - 1) for job in jobs], np.uint32).T.copy()
    job_before, job_after = np.arange(-1, size - 1), np.arange(1, size + 1)
    job_before[first] = job_after[last] = own = np.arange(size + 1, nodes)
    end, tails = np.zeros(nodes, np.float32), aligned_zeros((nodes, width), np.float32)
    tails.fill(_NO_PATH)
    end[own], tails[own, own - size - 1] = [packed.operations[op].release for op in first], 0
    columns = aligned_zeros((4, width), np.float32)
    prices = np.array([weights.completion, weights.tardiness]) / max(
        weights.completion, weights.tardiness
    )
    columns[_DUE:, : len(jobs)] = np.array([(job.due, *job.weight * prices) for job in jobs]).T
    before, after, order, rank, block = np.zeros((5, nodes), np.uint32)
    scratch = np.zeros(max(size, len(packed.machines)), np.uint32)
    return Graph(
        np.array([mode.ticks for mode in modes], np.float32),
        np.array([op.job for op in packed.operations], np.uint32),
        np.array([mode.machine for mode in modes], np.uint32),
        job_before.astype(np.uint32),
        job_after.astype(np.uint32),
        *(before, after, order, rank, end, tails, columns, last),
        np.zeros((size, size), np.int32),
        np.zeros(nodes, np.int32),
        *(scratch, block),
    )


@inner
def _cost(g: Graph, ends: Singles, lane: int) -> float:
    late = higher(ends - load(g.jobs, (_DUE, lane)), filled(g.jobs, 0))
    cost: float = total(
        ends * load(g.jobs, (_COMPLETION, lane)) + late * load(g.jobs, (_TARDINESS, lane))
    )
    return cost


@inner
def _time(g: Graph, low: int, high: int) -> float:
    """The cost, after the order has changed between these ranks."""
    for rank in range(low, len(g.ticks)):
        op = item(g.order, (rank,))
        g.end[op] = max(g.end[g.job_before[op]], g.end[g.before[op]]) + g.ticks[op]
    for job in range(len(g.last)):
        g.jobs[_END, job] = g.end[g.last[job]]
    cost = 0.0
    for lane in range(0, g.jobs.shape[1], LANES):
        for rank in range(high, -1, -1):
            op = item(g.order, (rank,))
            tail = higher(
                load(g.tails, (g.job_after[op], lane)), load(g.tails, (g.after[op], lane))
            )
            store(g.tails, (op, lane), tail + filled(tail, g.ticks[op]))
        cost += _cost(g, load(g.jobs, (_END, lane)), lane)
    return cost


@inner
def _estimate(g: Graph, first: int, last: int, back: bool) -> float:
    """The cost if `block[first]` goes behind `block[last]`, or with `back` that one before it.

    A job whose longest path does not pass through them ends no earlier than it does now.
    """
    head, foot, cost = item(g.block, (first,)), item(g.block, (last,)), 0.0
    for lane in range(0, g.jobs.shape[1], LANES):
        end, new = g.end[g.before[head]], filled(g.jobs, _NO_PATH)
        old = new
        for at in range(first, last + 1):
            if back:
                op = item(g.block, (at - 1 if at > first else last,))
            else:
                op = item(g.block, (at + 1 if at < last else first,))
            end, tail = max(end, g.end[g.job_before[op]]), load(g.tails, (g.job_after[op], lane))
            end += g.ticks[op]
            new = higher(new, tail + filled(tail, end))
            old = higher(old, tail + filled(tail, g.end[op]))
        tail, now = load(g.tails, (g.after[foot], lane)), load(g.jobs, (_END, lane))
        new = higher(new, tail + filled(tail, end))
        old = higher(old, tail + filled(tail, g.end[foot]))
        cost += _cost(g, if_less(old, now * filled(now, 1 - 4e-6), higher(new, now), new), lane)
    return cost


@inner
def _may_reach(g: Graph, op: int, other: int) -> bool:
    """False only if there is no path from one to the other."""
    if max(op, other) >= len(g.ticks) or op == other:
        return op == other
    start, job = max(g.end[g.job_before[other]], g.end[g.before[other]]), g.job[other]
    if item(g.rank, (op,)) > g.rank[other] or item(g.end, (op,)) > start:
        return False
    return bool(g.tails[op, job] >= g.ticks[op] + g.tails[other, job])


@inner
def _is_tabu(g: Graph, first: int, last: int, back: bool, move: int) -> bool:
    for at in range(first, last):
        op, other = (at, last) if back else (first, at + 1)
        if g.tabu[item(g.block, (op,)), item(g.block, (other,))] > move:
            return True
    return False


@inner
def _choose(g: Graph, move: int, random: Random) -> tuple[int, int, bool]:
    """The best move of the neighbourhood N7 that is not tabu, on the path of one costly job."""
    op, weights = len(g.ticks), 0.0
    for job in range(len(g.last)):
        late = g.jobs[_END, job] > g.jobs[_DUE, job]
        weight = g.jobs[_COMPLETION, job] + late * g.jobs[_TARDINESS, job]
        weights += weight
        if weight and uniform(random) * weights < weight:
            op = np.int64(g.last[job])  # type: ignore[assignment]
    chosen, least, ties = (0, 0, False), math.inf, 0
    while op < len(g.ticks):
        low = top = len(g.ticks)
        put(g.block, (top,), op)
        while g.before[op] < len(g.ticks) and g.end[g.before[op]] >= g.end[g.job_before[op]]:
            op, low = np.int64(g.before[op]), low - 1  # type: ignore[assignment]
            put(g.block, (low,), op)
        for first in range(low, top):
            for last in range(first + 1 if first == low else top, top + 1):
                head, foot = item(g.block, (first,)), item(g.block, (last,))
                for turn in range(1 + (last > first + 1)):
                    back = turn > 0
                    if (
                        _may_reach(g, head, g.job_before[foot])
                        if back
                        else _may_reach(g, g.job_after[head], foot)
                    ):
                        continue
                    tabu = _is_tabu(g, first, last, back, move)
                    cost = -_NO_PATH if tabu else _estimate(g, first, last, back)
                    ties = 1 if cost < least else ties + (cost == least)
                    if cost < least or (cost == least and not below(random, ties)):
                        chosen, least = (np.int64(head), np.int64(foot), back), cost  # type: ignore[assignment]
        op = np.int64(g.job_before[op])  # type: ignore[assignment]
    return chosen


@inner
def _shift(g: Graph, op: int, other: int, back: bool, move: int, random: Random) -> None:
    """Take an operation past those up to the other. In the order, what depends on it goes along."""
    near, far, by_job = (
        (g.after, g.before, g.job_after) if back else (g.before, g.after, g.job_before)
    )
    passed = op
    while passed != other:
        passed = np.int64(far[passed])  # type: ignore[assignment]
        put(g.tabu, (op, passed) if back else (passed, op), move + 2 + below(random, _TENURE))
    far[near[op]], near[far[op]] = far[op], near[op]
    near[far[other]], far[op] = op, far[other]
    far[other], near[op] = op, other
    step, free, count = -1 if back else 1, np.int64(g.rank[op]), 0
    for rank in range(free, np.int64(g.rank[other]) + step, step):
        each = item(g.order, (rank,))
        if each == op or g.marked[by_job[each]] == move or g.marked[near[each]] == move:
            g.marked[each] = move
            put(g.scratch, (count,), each)
            count += 1
        else:
            put(g.order, (free,), each)
            g.rank[each], free = free, free + step
    for at in range(count):
        put(g.order, (free,), g.scratch[at])
        g.rank[g.scratch[at]], free = free, free + step


@lean
def descend(g: Graph, order: NDArray[np.int32], first: int, stop: int, random: Random) -> None:
    """Make the moves with these numbers from an operation list, and leave the best list there."""
    size = len(g.ticks)
    for machine in g.machine:
        g.scratch[machine] = size
    for rank in range(size):
        op = order[rank]
        g.order[rank], g.rank[op], g.after[op] = op, rank, size
        g.before[op], g.scratch[g.machine[op]] = g.scratch[g.machine[op]], op
        g.after[g.before[op]] = op
    least, low, high = math.inf, 0, size - 1
    for move in range(first, stop):
        cost = _time(g, low, high)
        if cost < least:
            least = cost
            for rank in range(size):
                order[rank] = g.order[rank]
        head, foot, back = _choose(g, move, random)
        low, high = np.int64(g.rank[head]), np.int64(g.rank[foot])  # type: ignore[assignment]
        if head != foot:
            _shift(g, foot if back else head, head if back else foot, back, move, random)
