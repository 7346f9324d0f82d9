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
_SPAN, _WORK = range(2)
_FREE, _GAPS, _REST, _LEAVES, SPARE_ROWS = range(1, 6)  # then a row for each block of columns
_TIE = 1 / 16  # of two ends with as many children, the one with the higher bounds is better


class Level(NamedTuple):
    """The nodes of one depth."""

    times: Times  # by node, side, _SPAN or _WORK, and machine
    ends: Whole  # by node and side, the job placed last there, or -1
    left: NDArray[np.int32]  # by node and column, the jobs not yet placed
    credit: Guides  # by node


class Pricing(NamedTuple):
    columns: Whole  # a job of each column
    loads: Times  # by machine
    weights: Guides  # of idle time, by machine
    credits: Guides  # by column
    guides: Guides  # of one node's children, by side and column
    trust: float  # the weight of the bound
    relative: bool  # idle time counts as a share of its end's length
    first_side: int
    last_side: int
    limit: int


class Brood(NamedTuple):
    """The children that may yet be kept."""

    guides: Guides
    moves: NDArray[np.int32]  # parent, column and side


@inlined
def _price(
    chain: Chain, rows: Times, level: Level, pricing: Pricing, node: int, side: int
) -> float:
    """Price the children at one end. The lower the result, the better that end is to branch on."""
    times, weights, other = level.times, pricing.weights, 1 - side
    base = -item(level.credit, (node,))
    for machine in range(rows.shape[1]):
        span = item(times, (node, other, _SPAN, machine))
        idle = span - item(times, (node, other, _WORK, machine))
        base += (
            item(weights, (machine,))
            * np.float32(idle + 1)
            / np.float32(span + 1)
            * pricing.relative
        )
        store(rows, (_FREE, machine), spread(times, (node, side, _SPAN, machine)))
        store(rows, (_REST, machine), filled(rows, idle + item(pricing.loads, (machine,))))
    end = chain.kinds[item(level.ends, (node, side))]
    one, limit, breadth = filled(rows, 1), filled(rows, pricing.limit), filled(weights, 0)
    for first in range(0, len(pricing.columns), LANES):
        block = SPARE_ROWS + first // LANES
        for lane in range(LANES * chain.has_gaps):
            kind = item(chain.kinds, (item(pricing.columns, (first + lane,)),))
            lay(rows, _GAPS, lane, chain.gaps[kind if side else end, end if side else kind])
        advance(chain.traits, rows, _FREE, _GAPS * chain.has_gaps, block, _LEAVES, side)
        bound = if_less(load(level.left, (node, first)), filled(level.left, 1), limit, one - one)
        waste = filled(weights, base) - load(pricing.credits, (first,))
        for machine in range(rows.shape[1]):
            if item(chain.traits, (machine,)) & REAL:
                leave = load(rows, (_LEAVES, machine))
                lost = (
                    leave
                    - load(rows, (block, machine))
                    - spread(times, (node, side, _WORK, machine))
                )
                bound = higher(bound, lost + load(rows, (_REST, machine)))
                share = real(lost + one) * spread(weights, (machine,))
                waste = waste + (share / real(leave + one) if pricing.relative else share)
        guide = real(bound) * filled(weights, pricing.trust)
        guide = guide + (waste * real(bound) if pricing.relative else waste)
        store(pricing.guides, (side, first), if_less(bound, limit, guide, filled(guide, np.inf)))
        slack = filled(guide, 1) - real(bound) / real(limit) * filled(guide, _TIE)
        breadth = if_less(bound, limit, breadth + slack, breadth)
    return total(breadth)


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
            store(rows, (_FREE, machine), spread(times, (node, side, _SPAN, machine)))
            store(rows, (_GAPS, machine), spread(chain.gaps, (before, after, machine)))
            store(rows, (_REST, machine), spread(chain.times, (job, machine)))
        advance(chain.traits, rows, _FREE, _GAPS, _REST, _LEAVES, side)
        for machine in range(rows.shape[1]):
            work = item(times, (node, side, _WORK, machine)) + item(rows, (_REST, machine))
            put(times, (node, side, _SPAN, machine), item(rows, (_LEAVES, machine)))
            put(times, (node, side, _WORK, machine), work)
        put(level.ends, (node, side), job)
