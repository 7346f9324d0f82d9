"""What is made, bought, kept and owed: the part of the model that aggregation leaves alone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...aggregation.network import Flags
from ...ir.linear import Floats, Indexes, Key, LinearBuilder, Magnitudes, grid
from .big_m import Ceilings, unbounded
from .problem import Problem

ABSENT = -1


class Materials(NamedTuple):
    """Columns by product and period, or `ABSENT`."""

    make: Indexes
    buy: Indexes
    start: Indexes
    stock: Indexes
    owed: Indexes

    def magnitudes(self, problem: Problem, columns: int) -> Magnitudes:
        """Of the model's columns: each amount of a product has the product's."""
        ends = np.full((2, columns + 1), np.nan)  # the last takes what is `ABSENT`
        for table in (self.make, self.buy, self.stock, self.owed):
            ends[:, table] = np.array(problem.magnitudes)[:, :, None]
        return Magnitudes(*ends[:, :-1])


def add_materials(
    builder: LinearBuilder, problem: Problem, unit_cost: Floats, most: Ceilings | None
) -> Materials:
    """`unit_cost` is what the capacity model does not charge itself."""
    tables = _Tables(builder, problem)
    made = np.isin(np.arange(len(unit_cost)), problem.product_of)
    upper = most.each if most else np.inf
    make = tables.columns("make", "Units made.", made, unit_cost, upper, problem.whole)
    buy = tables.columns(
        "buy", "Units bought.", problem.having(lambda p: p.buy), problem.each(lambda p: p.buy)
    )
    stock, owed = _add_balances(tables, make, buy)
    startup = problem.each(lambda p: p.startup)
    started = made & (startup > 0)
    start = tables.columns("start", "Is the product made in the period?", started, startup, 1, True)
    if started.any():
        assert most
        if (endless := started & np.isinf(most.each).any(axis=1)).any():
            raise unbounded(problem, int(endless.argmax()))
        rows = tables.rows("startup", "To make a product takes a start-up.", started, upper=0)
        tables.terms(rows, make)
        tables.terms(rows, start, -most.each)
    return Materials(make, buy, start, stock, owed)


def _add_balances(tables: _Tables, make: Indexes, buy: Indexes) -> tuple[Indexes, Indexes]:
    """Returns the columns of stock and of what is owed."""
    problem = tables.problem
    every, late = np.ones(len(make), bool), problem.having(lambda p: p.backlog)
    holding, backlog = problem.each(lambda p: p.holding), problem.each(lambda p: p.backlog)
    stock = tables.columns("stock", "Units in stock at the period's end.", every, holding)
    owed = tables.columns("owed", "Units owed at the period's end.", late, backlog)
    net = problem.demand.copy()
    net[:, 0] -= problem.each(lambda p: p.stock)
    comment = "What is made, bought, taken from stock or newly owed covers demand and consumption."
    rows = tables.rows("balance", comment, every, lower=net, upper=net)
    for columns, sign in ((make, 1), (buy, 1), (stock, -1), (owed, 1)):
        tables.terms(rows, columns, sign)
    tables.terms(rows[:, 1:], stock[:, :-1])
    tables.terms(rows[:, 1:], owed[:, :-1], -1)
    product, part, amount = np.array(problem.uses, float).reshape(-1, 3).T
    tables.terms(rows[part.astype(int)], make[product.astype(int)], -amount[:, None])

    # Only a component could gain by owing more than was ordered.
    borrowed = late & np.isin(np.arange(len(make)), part)
    comment = "No more is owed than was due: a component cannot be borrowed from its backlog."
    rows = tables.rows("shipped", comment, borrowed, upper=problem.demand)
    tables.terms(rows, owed)
    tables.terms(rows[:, 1:], owed[:, :-1], -1)
    return stock, owed


class _Tables:
    """Families with a member for each chosen product and each period."""

    def __init__(self, builder: LinearBuilder, problem: Problem) -> None:
        self.builder, self.problem = builder, problem

    def columns(
        self,
        name: str,
        comment: str,
        chosen: Flags,
        cost: Floats,
        upper: ArrayLike = np.inf,
        integer: bool = False,
    ) -> Indexes:
        cost, upper = self._of(chosen, cost[:, None]), self._of(chosen, upper)
        keys = self._keys(chosen)
        added = self.builder.columns(name, comment, keys, cost=cost, upper=upper, integer=integer)
        return self._table(chosen, added)

    def rows(
        self,
        name: str,
        comment: str,
        chosen: Flags,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike,
    ) -> Indexes:
        lower, upper = self._of(chosen, lower), self._of(chosen, upper)
        added = self.builder.rows(name, comment, self._keys(chosen), lower=lower, upper=upper)
        return self._table(chosen, added)

    def terms(self, rows: Indexes, columns: Indexes, values: ArrayLike = 1.0) -> None:
        both = (rows != ABSENT) & (columns != ABSENT)
        self.builder.terms(rows[both], columns[both], np.broadcast_to(values, both.shape)[both])

    def _keys(self, chosen: Flags) -> tuple[Key, ...]:
        names = [self.problem.names[at] for at in np.flatnonzero(chosen).tolist()]
        return grid(names, self.problem.period_names)

    def _of(self, chosen: Flags, values: ArrayLike) -> Floats:
        return np.broadcast_to(np.asarray(values, float), self.problem.demand.shape)[chosen]

    def _table(self, chosen: Flags, added: Indexes) -> Indexes:
        table = np.full(self.problem.demand.shape, ABSENT)
        table[chosen] = added.reshape(-1, self.problem.periods)
        return table
