"""Wagner and Whitin's inequalities, for products whose start-up rows could leak.

A solver takes a start-up of 0.00001 for none, yet that lets a hundred-thousandth of the big-M
through, which may be a whole demand. These rows remove no plan, and let through only that part of
each demand itself.
"""

from __future__ import annotations

import numpy as np

from ...ir.linear import Floats, Key, LinearBuilder
from .materials import ABSENT, Materials
from .problem import Problem

_LEAKY = 1e4  # a big-M, in its product's least amounts
_LONGEST = 12  # periods in one row
_MOST_TERMS = 200_000  # about; with more, the rows span fewer periods


def add_covers(
    builder: LinearBuilder, problem: Problem, materials: Materials, big_m: Floats
) -> None:
    """For a span of periods: what is due before its first start-up comes from elsewhere."""
    started = (materials.start != ABSENT).any(axis=1)
    leaky = started & (big_m.max(axis=1) > _LEAKY * problem.magnitudes.least)
    if not leaky.any():
        return
    demand = _net_demand(problem) * leaky[:, None]
    longest = int(np.clip(np.sqrt(_MOST_TERMS / (1 + np.count_nonzero(demand))), 1, _LONGEST))
    product, last = (np.repeat(each, longest) for each in np.nonzero(demand))
    first = last - np.resize(np.arange(longest), len(last))
    product, first, last = product[first >= 0], first[first >= 0], last[first >= 0]
    # By row and by the distance back from its last period.
    period = last[:, None] - np.arange(longest)
    inside = period >= first[:, None]
    cell = product[:, None], period.clip(0)
    due = np.cumsum(demand[cell] * inside, axis=1)
    names = problem.period_names
    rows = builder.rows(
        "cover",
        "Until a start-up, what is due from one period to another is in stock, bought or owed.",
        (Key(problem.names, product), Key(names, first), Key(names, last)),
        lower=due[:, -1],
    )
    for columns, values in ((materials.start, due), (materials.buy, 1), (materials.owed, 1)):
        at, back = np.nonzero(inside & (columns[cell] != ABSENT))
        builder.terms(rows[at], columns[cell][at, back], (values * inside)[at, back])
    builder.terms(rows[first > 0], materials.stock[product, first - 1][first > 0])


def _net_demand(problem: Problem) -> Floats:
    """What the opening stock leaves open, and never more than that by rounding."""
    due, stock = np.cumsum(problem.demand, axis=1), problem.each(lambda p: p.stock)[:, None]
    left = np.clip(due - stock, 0, problem.demand)
    return np.where(left > 1e-9 * stock, left, 0)
