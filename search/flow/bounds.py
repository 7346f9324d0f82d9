"""Lower bounds that hold when all machines take the jobs in one order. They need no kernel."""

from __future__ import annotations

import itertools

import numpy as np

from ...ir.shop import FORBIDDEN
from .line import Changes, Line, Whole

_CELLS = 1_000_000  # pairs of machines times jobs


def johnson_bound(line: Line) -> int:
    """The longest makespan that any two machines need, if the others only delay the jobs.

    Johnson's rule, with Mitten's delays, solves each pair (Lageweg, Lenstra and Rinnooy Kan, 1978).
    """
    ends = np.cumsum(line.times + line.transport, axis=1)
    heads, tails = (ends - line.times).min(axis=0), (ends[:, -1:] - ends).min(axis=0)
    loads = line.times.sum(axis=0)
    bound = max(int((heads + loads + tails).max()), int(ends[:, -1].max()))
    pairs = itertools.combinations(np.argsort(-loads, kind="stable"), 2)
    for pair in itertools.islice(pairs, _CELLS // line.jobs):
        first, second = sorted(pair)
        early, late = line.times[:, first], line.times[:, second]
        delay = ends[:, second] - late - ends[:, first]
        rising = early <= late
        order = np.lexsort((np.where(rising, early + delay, -late - delay), ~rising))
        ways = np.cumsum(early[order]) + delay[order] + np.cumsum(late[order][::-1])[::-1]
        bound = max(bound, int(heads[first] + ways.max() + tails[second]))
    return bound


def least_cycle_time(line: Line) -> int:
    """In ticks. A bound above `line.horizon` says that forbidden setups allow no order."""
    busy = line.times.sum(axis=0).tolist()
    for stage, matrix in enumerate(line.setups):
        if matrix is not None:
            busy[stage] += _least_setups(line, matrix)
    direct = np.flatnonzero(line.places == 0).tolist()
    return max([*map(int, busy), *(_handover(line, stage) for stage in direct)])


def _handover(line: Line, stage: int) -> int:
    """With no buffer before a stage, two handovers are apart by the longer of two visits.

    One order works in this stage while the next works in the stage before. Pairing them by
    length gives the least sum. Each order's transport is left out, as it cancels over a cycle.
    """
    before, here = line.times[:, stage - 1], line.times[:, stage]
    travel = line.transport[:, stage]
    return int(np.maximum(np.sort(before + travel), np.sort(here + travel)).sum() - travel.sum())


def _least_setups(line: Line, matrix: Changes) -> int:
    """Kinds that free changes link form a family, which is entered and left at least once."""
    kinds, counts = np.unique(line.kinds, return_counts=True)
    costs = matrix[np.ix_(kinds, kinds)]
    costs = np.where(costs == FORBIDDEN, line.horizon + 1, costs)
    if len(kinds) == 1:
        return int(costs[0, 0]) * line.jobs
    others = np.where(np.diag(counts == 1), line.horizon + 1, costs)
    each = max(_sum(others.min(axis=side), counts) for side in (0, 1))
    family = _families((costs == 0) | (costs.T == 0))
    if not family.any():
        return each
    between = np.where(family[:, None] == family, line.horizon + 1, costs)
    cheapest = np.full((2, family.max() + 1), line.horizon + 1)
    for side in (0, 1):
        np.minimum.at(cheapest[side], family, between.min(axis=side))
    return max(each, *(sum(side.tolist()) for side in cheapest))


def _sum(costs: Whole, counts: Whole) -> int:
    return sum(int(cost) * int(count) for cost, count in zip(costs, counts, strict=True))


def _families(linked: Whole) -> Whole:
    """Each kind's connected component, numbered from 0."""
    family = np.full(len(linked), -1)
    while (family < 0).any():
        number, found = family.max() + 1, np.flatnonzero(family < 0)[:1]
        while found.size:
            family[found] = number
            found = np.flatnonzero(linked[found].any(axis=0) & (family < 0))
    return family
