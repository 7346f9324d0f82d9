"""Lower bounds on the cycle time that take no search."""

from __future__ import annotations

import numpy as np

from ...ir.shop import FORBIDDEN
from ...search.flow.line import Line, Whole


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


def _least_setups(line: Line, matrix: Whole) -> int:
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
