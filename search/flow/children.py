"""The kernels of the beam search: price a node's children, sixteen at once, and make them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import lean
from .chain import REAL, Chain, Times
from .lanes import (
    LANES,
    filled,
    higher,
    if_less,
    item,
    less,
    load,
    lowest_bit,
    put,
    real,
    spread,
    store,
    total,
)
from .line import Whole
from .rows import advance, inlined, lay

Guides = NDArray[np.float32]
FRONT, BACK = range(2)
SPAN, _WORK = range(2)
_FREE, _GAPS, _REST, _LEAVES, SPARE_ROWS = range(1, 6)  # then a row for each block of columns
_TIE = 1 / 16  # of two ends with as many children, the one with the higher bounds is better


class Level(NamedTuple):
    """The nodes of one depth."""

    times: Times  # by node, side, SPAN or _WORK, and machine
    ends: Whole  # by node and side, the job placed last there, or -1
    left: NDArray[np.int32]  # by node and column, the jobs not yet placed
    credit: Guides  # by node


class Pricing(NamedTuple):
    """What a child's guide is made of. The lowest guides are kept."""

    columns: Whole  # a job of each column
    loads: Times  # by machine
    limit: int
    first_side: int
    last_side: int
    trust: float  # the weight of the bound
    # With `both_ends`, a machine counts by the shares of its two ends that are idle, times
    # 1 + urgency / (near + its slack under the limit).
    both_ends: bool
    urgency: float
    near: int
    # Otherwise it counts by its idle time, and the jobs placed count against that.
    weights: Guides  # by machine
    credits: Guides  # by column
    shares: Guides  # scratch, by machine
    guides: Guides  # of one node's children, by side and column


class Brood(NamedTuple):
    """The children that may yet be kept."""

    guides: Guides
    moves: NDArray[np.int32]  # parent, column and side


@inlined
def _price(
    chain: Chain, rows: Times, level: Level, pricing: Pricing, node: int, side: int
) -> float:
    """Set the guides of the children at one end. Branch at the end with the lower result."""
    times, weights, shares = level.times, pricing.weights, pricing.shares
    for machine in range(rows.shape[1]):
        span = item(times, (node, 1 - side, SPAN, machine))
        idle = span - item(times, (node, 1 - side, _WORK, machine))
        put(shares, (machine,), np.float32(idle + 1) / np.float32(span + 1))
        store(rows, (_FREE, machine), spread(times, (node, side, SPAN, machine)))
        store(rows, (_REST, machine), filled(rows, idle + item(pricing.loads, (machine,))))
    end = chain.kinds[item(level.ends, (node, side))]
    zero, one, limit = filled(rows, 0), filled(rows, 1), filled(rows, pricing.limit)
    urgency, breadth = filled(weights, pricing.urgency), filled(weights, 0)
    near = filled(rows, pricing.near)
    for first in range(0, len(pricing.columns), LANES):
        block = SPARE_ROWS + first // LANES
        for lane in range(LANES * chain.has_gaps):
            kind = item(chain.kinds, (item(pricing.columns, (first + lane,)),))
            lay(rows, _GAPS, lane, chain.gaps[kind if side else end, end if side else kind])
        advance(chain.traits, rows, _FREE, _GAPS * chain.has_gaps, block, _LEAVES, side)
        bound = if_less(load(level.left, (node, first)), filled(level.left, 1), limit, zero)
        guide = filled(weights, -item(level.credit, (node,))) - load(pricing.credits, (first,))
        for machine in range(rows.shape[1]):
            if item(chain.traits, (machine,)) & REAL:
                leave = load(rows, (_LEAVES, machine))
                work = spread(times, (node, side, _WORK, machine)) + load(rows, (block, machine))
                needs = leave - work + load(rows, (_REST, machine))
                bound, waste = higher(bound, needs), real(leave - work + one)
                if pricing.both_ends:
                    span, slack = real(leave + one), real(limit - needs + near)
                    waste = waste + span * spread(shares, (machine,))
                    guide = guide + waste * (slack + urgency) / (span * slack)
                else:
                    guide = guide + waste * spread(weights, (machine,))
        guide = guide + real(bound) * filled(weights, pricing.trust)
        store(pricing.guides, (side, first), if_less(bound, limit, guide, filled(guide, np.inf)))
        vote = filled(guide, 1) - real(bound) * filled(guide, _TIE / pricing.limit)
        breadth = if_less(bound, limit, breadth + vote, breadth)
    return float(total(breadth))


@lean
def expand(
    chain: Chain,
    rows: Times,
    level: Level,
    pricing: Pricing,
    brood: Brood,
    nodes: tuple[int, int],
    count: int,
    cutoff: float,
) -> tuple[int, int]:
    """Add the nodes' children whose guide is below the cutoff, while there is room.

    Return the next node and the number of children.
    """
    for node in range(nodes[0], nodes[1]):
        if count + len(pricing.columns) > len(brood.guides):
            return node, count
        side, least = FRONT, np.inf
        for tried in range(pricing.first_side, pricing.last_side + 1):
            breadth = _price(chain, rows, level, pricing, node, tried)
            if breadth < least:
                side, least = tried, breadth
        for first in range(0, len(pricing.columns), LANES):
            kept = less(load(pricing.guides, (side, first)), filled(pricing.guides, cutoff))
            while kept:
                column = first + lowest_bit(kept)
                kept &= kept - 1
                put(brood.guides, (count,), item(pricing.guides, (side, column)))
                put(brood.moves, (count, 0), node)
                put(brood.moves, (count, 1), column)
                put(brood.moves, (count, 2), side)
                count += 1
    return nodes[1], count


@lean
def place(chain: Chain, rows: Times, level: Level, jobs: Whole, sides: Whole) -> None:
    """Add a job at one end of each node."""
    times = level.times
    for node in range(len(jobs)):
        job, side = item(jobs, (node,)), item(sides, (node,))
        kind, end = item(chain.kinds, (job,)), chain.kinds[item(level.ends, (node, side))]
        before, after = (kind, end) if side else (end, kind)
        for machine in range(rows.shape[1]):
            store(rows, (_FREE, machine), spread(times, (node, side, SPAN, machine)))
            store(rows, (_GAPS, machine), spread(chain.gaps, (before, after, machine)))
            store(rows, (_REST, machine), spread(chain.times, (job, machine)))
        advance(chain.traits, rows, _FREE, _GAPS, _REST, _LEAVES, side)
        for machine in range(rows.shape[1]):
            work = item(times, (node, side, _WORK, machine)) + item(rows, (_REST, machine))
            put(times, (node, side, SPAN, machine), item(rows, (_LEAVES, machine)))
            put(times, (node, side, _WORK, machine), work)
        put(level.ends, (node, side), job)
