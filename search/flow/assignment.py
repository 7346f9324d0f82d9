"""Bounds from giving each job a successor of its own, whether or not they form one tour."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from ..jit import lean
from .chain import REAL, TIGHT, Chain
from .line import Whole

_BARRED = 2**60
_SECONDS_PER_CELL = 2e-9
_SECONDS_PER_CALL = 4e-6


def assign(costs: Whole) -> Generator[float, None, tuple[int, Whole]]:
    """The least cost of an assignment that avoids the diagonal, and the reduced costs.

    Any tour costs that much plus its reduced costs, of which none is negative.
    """
    size = len(costs)
    costs = np.where(np.eye(size, dtype=np.bool_), _BARRED, costs)
    rows, columns, *scratch = np.zeros((5, size + 1), np.int64)
    owner = np.full(size + 1, -1, np.int64)
    for row in range(size):
        steps = _augment(costs, row, rows, columns, owner, *scratch)
        yield steps * size * _SECONDS_PER_CELL + _SECONDS_PER_CALL
    least = int(costs[owner[:size], np.arange(size)].sum())
    return least, costs - rows[:size, None] - columns[:size]


@lean
def _augment(
    costs: Whole,
    row: int,
    rows: Whole,
    columns: Whole,
    owner: Whole,
    slack: Whole,
    came_from: Whole,
    reached: Whole,
) -> int:
    """Assign one more row along a shortest path, and keep the prices of `rows` and `columns`."""
    size, steps = len(costs), 0
    for column in range(size + 1):
        slack[column], reached[column] = 4 * _BARRED, 0
    at, owner[size] = size, row
    while owner[at] >= 0:
        reached[at], tail, least, nearest = 1, owner[at], 4 * _BARRED, 0
        for column in range(size):
            if not reached[column]:
                reduced = costs[tail, column] - rows[tail] - columns[column]
                if reduced < slack[column]:
                    slack[column], came_from[column] = reduced, at
                if slack[column] < least + (owner[column] < 0):  # a free one ends the path
                    least, nearest = slack[column], column
        for column in range(size + 1):
            if reached[column]:
                rows[owner[column]] += least
                columns[column] -= least
            else:
                slack[column] -= least
        at, steps = nearest, steps + 1
    while at != size:
        owner[at] = owner[came_from[at]]
        at = came_from[at]
    return steps


def departure_costs(chain: Chain) -> Iterator[Whole]:
    """For each machine with gaps or with no room behind it, the least time between two departures.

    Unless the chain is cyclic, a last row and column stand for the start and the end.
    """
    times, kinds = chain.times.astype(np.int64), chain.kinds
    ends = np.cumsum(times, axis=1)
    for machine in np.flatnonzero(chain.traits & REAL):
        blocked = chain.traits[machine + 1] & (REAL | TIGHT) == REAL | TIGHT
        gaps = chain.gaps[kinds[:, None], kinds, machine].astype(np.int64)
        if not (blocked or gaps.any()):
            continue
        costs = gaps + np.append(times[:, machine], 0)
        if blocked:
            ahead = chain.gaps[kinds[:-1, None], kinds[:-1], machine + 1] + times[:, [machine + 1]]
            costs[:-1, :-1] = np.maximum(costs[:-1, :-1], ahead)
        costs[-1, :-1] = np.maximum(costs[-1, :-1], ends[:, machine])
        costs[:-1, -1] += ends[:, -1] - ends[:, machine]
        yield costs[:-1, :-1] if chain.cyclic else costs
