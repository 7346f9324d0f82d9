"""Beam search from the front of the sequence, with sixteen children of a node at a time."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..flow.lanes import LANES, filled, higher, item, less, load, lowest_bit, spread, store, total
from ..jit import inner, lean
from .guide import Guide
from .instance import Floats, Instance, Ints, Singles
from .schedule import append, setup_time

_MOST_BYTES = 150_000_000
_DEPTH_STEPS = 20_000
_TIMES, _LAGS, _SETUPS = range(3)
_DUE, _COMPLETION, _TARDINESS, _DEFERRAL, _SCORE = range(5)


class _Nodes(NamedTuple):
    """Partial sequences. Even depths take the first half of each array, odd ones the second."""

    free: Ints
    work: Ints  # done so far, by machine
    cost: Floats
    key: Ints  # a hash of the set of jobs
    waiting: Singles  # by slot: 1 if the job is still to come


class _Slots(NamedTuple):
    """The jobs that some node has yet to place, side by side for the lanes.

    Single precision only ranks children; the nodes' own times are exact.
    """

    jobs: Ints
    tables: Singles  # by machine
    columns: Singles


class _Children(NamedTuple):
    """The best children so far, as a heap with the worst on top."""

    scores: Floats
    codes: Ints  # parent * slots + slot


def widest(instance: Instance, steps: float) -> tuple[int, int]:
    """The largest width that fits in memory and in so many steps of work, and its steps."""
    n, m = instance.times.shape
    fixed, each = n * (_DEPTH_STEPS + 2 * n), n * _node_steps(instance, n // 2)
    width = max(0, min(int(steps - fixed) // each, _MOST_BYTES // (16 * n + 32 * m + 200)))
    return width, fixed + width * each


def _node_steps(instance: Instance, children: int) -> int:
    m: int = instance.times.shape[1]
    return children * (m + 8 + (0 if instance.plain else 12 * m)) // 6 + 8 * m + 400


def beam(instance: Instance, guide: Guide, width: int) -> Generator[int, None, Ints]:
    """Yields the steps of work that each depth took, and returns the best sequence."""
    n, m = instance.times.shape
    room = -(-n // LANES) * LANES
    free, work = np.zeros((2, 2 * width, m), np.int64)
    waiting = np.zeros((2 * width, room), np.float32)
    waiting[0, :n] = 1
    nodes = _Nodes(free, work, np.zeros(2 * width), np.zeros(2 * width, np.int64), waiting)
    slots = _Slots(
        np.arange(n), np.zeros((3, m, room), np.float32), np.zeros((5, room), np.float32)
    )
    slots.tables[:_SETUPS, :, :n] = instance.times.T, instance.lags.T
    slots.columns[:_DEFERRAL, :n] = instance.due, instance.completion_cost, instance.tardiness_cost
    children = _Children(np.empty(width), np.empty(width, np.int64))
    keys = np.random.default_rng(0).integers(np.full(n, 2**62))
    seen = np.empty(4 * width, np.int64)
    # For each depth and node, its last job and its parent.
    last, parent = np.full((2, n + 1, width), n, np.int32)
    count, used = 1, n
    for depth in range(n):
        row, base = depth * len(guide.idle) // n, depth % 2 * width
        slots.columns[_DEFERRAL, :used] = guide.deferral[row, slots.jobs[:used]]
        steps = count * _node_steps(instance, used) + _DEPTH_STEPS + 4 * used
        _expand(instance, nodes, slots, children, guide.idle[row], last[depth], base, count, used)
        count = _branch(instance, nodes, slots, children, last, parent, depth, used, keys, seen)
        used = _retire(nodes.waiting[width - base :][:count], slots, used)
        yield steps
    node, sequence = np.argmin(nodes.cost[n % 2 * width :][:count]), np.empty(n, np.int64)
    for depth in range(n, 0, -1):
        sequence[depth - 1], node = last[depth, node], parent[depth, node]
    return sequence


@lean
def _expand(
    instance: Instance,
    nodes: _Nodes,
    slots: _Slots,
    children: _Children,
    idle_price: Singles,
    last: NDArray[np.int32],
    base: int,
    count: int,
    used: int,
) -> None:
    """Score every child of every node by the guide, and keep the best."""
    tables, columns, m = slots.tables, slots.columns, len(idle_price)
    zero = filled(columns, 0)
    for at in range(len(children.scores)):
        children.scores[at] = np.inf
    for node in range(base, base + count):
        deferred, shared = zero, nodes.cost[node]
        for slot in range(0, used, LANES):
            deferred = deferred + load(nodes.waiting, (node, slot)) * load(
                columns, (_DEFERRAL, slot)
            )
        shared += total(deferred)
        for k in range(m):
            shared += idle_price[k] * (nodes.free[node, k] - nodes.work[node, k])
            for slot in range(0 if instance.plain else used):
                setup = setup_time(instance, last[node - base], slots.jobs[slot], k)
                tables[_SETUPS, k, slot] = setup
        for slot in range(0, used, LANES):
            end, score = load(tables, (_LAGS, 0, slot)), zero
            for k in range(m):
                ready = free = filled(zero, item(nodes.free, (node, k)))
                if not instance.plain:
                    setups = load(tables, (_SETUPS, k, slot))
                    ready = ready + setups
                    score = score + setups * filled(zero, instance.setup_cost)
                    end = end + load(tables, (_LAGS, k, slot)) if k else end
                start = higher(end, ready)
                score = score + (start - free) * spread(idle_price, (k,))
                end = start + load(tables, (_TIMES, k, slot))
            late = higher(end - load(columns, (_DUE, slot)), zero)
            score = score + late * load(columns, (_TARDINESS, slot))
            score = score + end * load(columns, (_COMPLETION, slot))
            score = score - load(columns, (_DEFERRAL, slot))
            store(columns, (_SCORE, 0), score)
            lanes = less(score, filled(zero, children.scores[0] - shared))
            lanes &= less(zero, load(nodes.waiting, (node, slot)))
            while lanes:
                lane = lowest_bit(lanes)
                lanes &= lanes - 1
                _keep(children, shared + columns[_SCORE, lane], (node - base) * used + slot + lane)


@inner
def _keep(children: _Children, score: float, code: int) -> None:
    """Put a child in the place of the worst, if it is better."""
    scores, codes = children
    if score >= scores[0]:
        return
    at = 0
    while 2 * at + 1 < len(scores):
        down = 2 * at + 1
        down += scores[min(down + 1, len(scores) - 1)] > scores[down]
        if scores[down] <= score:
            break
        scores[at], codes[at], at = scores[down], codes[down], down
    scores[at], codes[at] = score, code


@lean
def _branch(
    instance: Instance,
    nodes: _Nodes,
    slots: _Slots,
    children: _Children,
    last: NDArray[np.int32],
    parent: NDArray[np.int32],
    depth: int,
    used: int,
    keys: Ints,
    seen: Ints,
) -> int:
    """Make the kept children the next depth's nodes, and return their number.

    Of children with the same set of jobs, or just the same bucket, only the best is taken.
    """
    width = len(children.scores)
    base, count = depth % 2 * width, 0
    for at in range(len(seen)):
        seen[at] = -1
    for rank in range(2 * width):  # a first pass finds the best child for each set of jobs
        at = width - 1 - rank % width
        if children.scores[at] == np.inf:
            continue
        origin, slot = divmod(children.codes[at], used)
        source, target, job = base + origin, width - base + count, slots.jobs[slot]
        bucket = (nodes.key[source] ^ keys[job]) % len(seen)
        if rank < width:
            if seen[bucket] < 0 or children.scores[at] < children.scores[seen[bucket]]:
                seen[bucket] = at
        elif seen[bucket] == at:
            cost = append(instance, nodes.free, source, target, last[depth, origin], job)
            nodes.cost[target] = nodes.cost[source] + cost
            nodes.key[target] = nodes.key[source] ^ keys[job]
            for k in range(nodes.work.shape[1]):
                nodes.work[target, k] = nodes.work[source, k] + instance.times[job, k]
            for other in range(0, used, LANES):
                store(nodes.waiting, (target, other), load(nodes.waiting, (source, other)))
            nodes.waiting[target, slot] = 0
            last[depth + 1, count], parent[depth + 1, count] = job, origin
            count += 1
    return count


@lean
def _retire(waiting: Singles, slots: _Slots, used: int) -> int:
    """Free the slots of jobs that every node has placed. Returns the number still in use."""
    for slot in range(used - 1, -1, -1):
        node = 0
        while node < len(waiting) and not waiting[node, slot]:
            node += 1
        if node == len(waiting):
            used -= 1
            slots.jobs[slot] = slots.jobs[used]
            for node in range(len(waiting)):
                waiting[node, slot], waiting[node, used] = waiting[node, used], 0
            for row in range(_DEFERRAL):
                slots.columns[row, slot] = slots.columns[row, used]
            for k in range(slots.tables.shape[1]):
                for row in range(_SETUPS):
                    slots.tables[row, k, slot] = slots.tables[row, k, used]
    return used
