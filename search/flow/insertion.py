"""Take a job out of an order and put it back at its best place, for sixteen jobs at once.

All places are priced in O(n m) from the heads and tails of the other jobs (Taillard, 1990). A cycle
time is the longest way from a machine at the seam back to the same machine, so there the same is
done for each such source that turns out to matter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Random, below, inner, lean
from .chain import Chain, Times
from .lanes import LANES, filled, higher, if_less, item, less, load, lowest_bit, put, spread, store
from .line import Whole
from .rows import advance, inlined, lay, new_rows

# Four single rows, then by position: the times, the tails, and three kinds of gap.
_HEAD, _TRIAL, _MOVED, _GAP, _TIMES = range(1, 6)
_BETWEEN, _INTO, _OUT_OF = range(3)
SOURCE, PASSES = range(2)


class Desk(NamedTuple):
    """What one thread works on."""

    rows: Times
    taken: Times  # by lane, the position whose job is taken out
    values: Times  # by position and lane
    notes: Whole  # the SOURCE that last set a cycle time, and the PASSES of one job so far


def new_desk(chain: Chain) -> Desk:
    positions, dtype = len(chain.times) + 1, chain.times.dtype
    rows = new_rows(chain, _TIMES + positions * (5 if chain.has_gaps else 2))
    values = np.zeros((positions, LANES), dtype)
    return Desk(rows, np.zeros(LANES, dtype), values, np.zeros(2, np.int64))


@lean
def evaluate(chain: Chain, rows: Times, order: Whole) -> tuple[int, int]:
    """The makespan, or the cycle time and its source. Each lane follows one source."""
    machines, kinds = rows.shape[1], chain.kinds
    longest, critical = -1, 0
    for first in range(0, machines if chain.cyclic else 1, LANES):
        sources = range(first, min(first + LANES, machines))
        for machine in range(machines):
            store(rows, (_HEAD, machine), filled(rows, -chain.far * chain.cyclic))
        for source in sources:
            put(rows, (_HEAD, source, source - first), 0)
        kind = kinds[order[-1] if chain.cyclic else -1]
        for job in order:
            before, kind = kind, item(kinds, (job,))
            for machine in range(machines):
                store(rows, (_TRIAL, machine), spread(chain.times, (job, machine)))
                store(rows, (_GAP, machine), spread(chain.gaps, (before, kind, machine)))
            advance(chain.traits, rows, _HEAD, _GAP, _TRIAL, _HEAD, 0)
        if not chain.cyclic:
            return rows[_HEAD, -1, 0] + chain.gaps[kind, -1, -1], 0
        for source in sources:
            if item(rows, (_HEAD, source, source - first)) > longest:
                longest, critical = item(rows, (_HEAD, source, source - first)), source
    return longest, critical


@inner
def _lay_times(times: Times, rows: Times, taken: Times, order: Whole) -> None:
    """In each lane, the times of the order without that lane's job, and those of the job."""
    skipped = load(taken, (0,))
    for at in range(len(order) - 1):
        here, job, following = filled(rows, at), item(order, (at,)), item(order, (at + 1,))
        for machine in range(rows.shape[1]):
            own, next_one = spread(times, (job, machine)), spread(times, (following, machine))
            store(rows, (_TIMES + at, machine), if_less(here, skipped, own, next_one))
    for lane in range(len(taken)):
        lay(rows, _MOVED, lane, times[order[taken[lane]]])


@inner
def _lay_gaps(chain: Chain, rows: Times, taken: Times, order: Whole) -> None:
    """In each lane, the gaps at each position: without that lane's job, and on each side of it."""
    gaps, kinds, others = chain.gaps, chain.kinds, len(order) - 1
    for at in range(len(order) - chain.cyclic):
        row, last = (
            _TIMES + 2 * len(kinds) + 3 * at,
            others - 1 if chain.cyclic and at == 0 else at - 1,
        )
        for lane in range(len(taken)):
            skipped = taken[lane]
            moved = kinds[order[skipped]]
            before = kinds[order[last + (last >= skipped)] if last >= 0 else -1]
            after = kinds[order[at + (at >= skipped)] if at < others else -1]
            for machine in range(rows.shape[1]):
                put(rows, (row + _BETWEEN, machine, lane), item(gaps, (before, after, machine)))
                put(rows, (row + _INTO, machine, lane), item(gaps, (before, moved, machine)))
                put(rows, (row + _OUT_OF, machine, lane), item(gaps, (moved, after, machine)))


@inner
def _price(chain: Chain, rows: Times, values: Times, count: int, source: int) -> None:
    """Raise each place's value to the longest way through it, from one source if cyclic."""
    traits, others, used = chain.traits, count - 1, chain.has_gaps  # else all gaps are in row 0
    tails, gaps = _TIMES + len(values), _TIMES + 2 * len(values)
    for machine in range(rows.shape[1]):
        begin = filled(rows, -chain.far * (chain.cyclic and machine != source))
        store(rows, (_HEAD, machine), begin)
        store(rows, (tails + others, machine), begin)
    between = (gaps + 3 * others + _BETWEEN) * (used and not chain.cyclic)
    for at in range(others - 1, -1, -1):
        advance(traits, rows, tails + at + 1, between, _TIMES + at, tails + at, 1)
        between = (gaps + 3 * at + _BETWEEN) * used
    for at in range(count - chain.cyclic):
        advance(traits, rows, _HEAD, (gaps + 3 * at + _INTO) * used, _MOVED, _TRIAL, 0)
        value, out_of = load(values, (at,)), (gaps + 3 * at + _OUT_OF) * used
        for machine in range(rows.shape[1]):
            ready = load(rows, (_TRIAL, machine)) + load(rows, (out_of, machine))
            value = higher(value, ready + load(rows, (tails + at, machine)))
        store(values, (at,), value)
        if at < others:
            advance(traits, rows, _HEAD, (gaps + 3 * at + _BETWEEN) * used, _TIMES + at, _HEAD, 0)


@inner
def _choose(values: Times, places: int, limit: int, random: Random) -> tuple[int, int]:
    """The position and lane of a least value up to the limit, by lot; (-1, -1) if there is none."""
    chosen, ties = (-1, -1), 0
    for at in range(places):
        lanes = less(load(values, (at,)), filled(values, limit + 1))
        while lanes:
            lane = lowest_bit(lanes)
            lanes &= lanes - 1
            value = item(values, (at, lane))
            if value <= limit:
                ties, limit = 1 + ties * (value == limit), value
                if below(random, ties) == 0:
                    chosen = at, lane
    return chosen


@inner
def move(order: Whole, source: int, target: int) -> None:
    job, step = order[source], 1 if source < target else -1
    for at in range(source, target, step):
        put(order, (at,), item(order, (at + step,)))
    order[target] = job


@inlined
def reinsert(chain: Chain, desk: Desk, order: Whole, limit: int, random: Random) -> int:
    """Make the best move of a taken job that gives at most `limit`, and return the new value.

    With a limit of `chain.far`, the job may stay where it is. If no move will do, return -1.
    """
    rows, taken, values, notes = desk
    places = len(order) - chain.cyclic
    _lay_times(chain.times, rows, taken, order)
    if chain.has_gaps:
        _lay_gaps(chain, rows, taken, order)
        notes[PASSES] += LANES * len(order)
    for at in range(places):
        store(values, (at,), filled(values, 0))
    for lane in range(len(taken) * (limit < chain.far)):
        put(values, (taken[lane] * (taken[lane] < places), lane), chain.far)
    value = -1
    while value < 0:
        _price(chain, rows, values, len(order), notes[SOURCE])
        notes[PASSES] += 4 * len(order)
        at, lane = _choose(values, places, limit, random)
        if at < 0:
            break
        value = item(values, (at, lane))
        move(order, taken[lane], at)
        if chain.cyclic:
            true, notes[SOURCE] = evaluate(chain, rows, order)
            notes[PASSES] += 2 * (1 + rows.shape[1] // LANES) * len(order)
            if true > value:  # another source sets the cycle time: price that one too
                move(order, at, taken[lane])
                value = -1
    return value
