"""The constraint model of a cycle: who takes each position, and when each position runs.

Times belong to positions, not to orders. So a buffer of b places is one row for each position,
and no row needs a big-M.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, Lit, expr, total
from ...ir.shop import FORBIDDEN, Shop
from ...search.flow.bounds import least_cycle_time
from ...search.flow.line import Line, Whole
from ...search.flow.timing import Timing

Lots = Sequence[Sequence[int]]  # the jobs, gathered where the model does not tell them apart


def model_size(shop: Shop, line: Line, lots: Lots) -> int:
    """About the number of terms, over ten; or of rows, if that is more."""
    rows = 4 * line.times.size
    if shop.sequence is not None:
        return rows
    changes = len(np.unique(line.kinds)) ** 2 * line.has_setups
    return rows + (len(lots) + changes) * line.jobs * (10 + line.stages) // 10


class CycleModel:
    def __init__(self, shop: Shop, line: Line, lots: Lots) -> None:
        self.shop, self.line, self.lots = shop, line, lots
        self.builder = ConstraintBuilder(shop.name)
        self.positions = [str(at + 1) for at in range(line.jobs)]
        self.machines = [shop.machines[machine].name for machine in line.machines]
        self.least = min(least_cycle_time(line), line.horizon)
        self.takes: list[list[Lit]] = []  # by position and lot
        self.changes: list[dict[tuple[int, int], Lit]] = []  # by position, from kind to kind
        if shop.sequence is None:
            self._choose_order()
            if line.has_setups:
                self._follow_changes()
        self.cycle_time = self.builder.integer("cycle_time", (), self.least, line.horizon)
        self.starts, self.leaves = self._moments("start"), self._moments("leave")
        self._visits()
        self._travel()
        self._turns()
        self._buffers()

    def _moments(self, family: str) -> list[list[Expr]]:
        """The earliest schedule of any order lies within the horizon."""
        integer, horizon = self.builder.integer, self.line.horizon
        return [
            [integer(family, (at, m), 0, horizon) for m in self.machines] for at in self.positions
        ]

    def _choose_order(self) -> None:
        builder = self.builder
        names = [self.shop.jobs[lot[0]].name for lot in self.lots]
        self.takes = [[builder.boolean("takes", (n, at)) for n in names] for at in self.positions]
        rule = builder.rule("one_order", "Each position holds one order.")
        for at, takers in zip(self.positions, self.takes, strict=True):
            rule.row((at,), total(takers).equals(1))
        rule = builder.rule("every_order", "An order, with those equal to it, has its positions.")
        for name, lot, taken in zip(names, self.lots, zip(*self.takes, strict=True), strict=True):
            rule.row((name,), total(taken).equals(len(lot)))
        rule = builder.rule("first_order", "A cycle may begin anywhere: here, at the first order.")
        rule.row((names[0],), expr(self.takes[0][0]).equals(1))

    def _follow_changes(self) -> None:
        """Which change of product comes before each position. A forbidden one has no variable."""
        line, builder = self.line, self.builder
        members: dict[int, list[int]] = {}
        for at, lot in enumerate(self.lots):
            members.setdefault(int(line.kinds[lot[0]]), []).append(at)
        name = {kind: self.shop.jobs[self.lots[lots[0]][0]].name for kind, lots in members.items()}
        matrices = [matrix for matrix in line.setups if matrix is not None]
        counts = np.bincount(line.kinds)
        pairs = [
            (old, new)
            for old, new in itertools.product(members, repeat=2)
            if (old != new or counts[old] > 1 or line.jobs == 1)
            and all(matrix[old, new] != FORBIDDEN for matrix in matrices)
        ]
        rules = (
            builder.rule("change_from", "A change starts from the product of the position before."),
            builder.rule("change_to", "A change ends at the product of its position."),
        )
        for at, label in enumerate(self.positions):
            chosen = {
                (a, b): builder.boolean("change", (name[a], name[b], label)) for a, b in pairs
            }
            self.changes.append(chosen)
            for side, (rule, takers) in enumerate(
                zip(rules, (self.takes[at - 1], self.takes[at]), strict=True)
            ):
                changes: dict[int, list[Lit]] = {kind: [] for kind in members}
                for pair, change in chosen.items():
                    changes[pair[side]].append(change)
                for kind, lots in members.items():
                    present = total(takers[lot] for lot in lots)
                    rule.row((name[kind], label), total(changes[kind]).equals(present))

    def _by_position(self, table: Whole, stage: int) -> list[Expr]:
        """A job's entry in the table, for whichever job takes each position."""
        if self.shop.sequence is not None:
            return [expr(int(table[job, stage])) for job in self.shop.sequence]
        entries = [int(table[lot[0], stage]) for lot in self.lots]
        least = min(entries)
        extra = [(lot, entry - least) for lot, entry in enumerate(entries) if entry > least]
        return [Expr({row[lot].variable: more for lot, more in extra}, least) for row in self.takes]

    def _visits(self) -> None:
        rule = self.builder.rule("visit", "An order leaves when done; later only if it is blocked.")
        may_block = [*(self.line.places[1:] >= 0), False]
        for stage, machine in enumerate(self.machines):
            for at, time in enumerate(self._by_position(self.line.times, stage)):
                end, leave = self.starts[at][stage] + time, self.leaves[at][stage]
                relation = end <= leave if may_block[stage] else end.equals(leave)
                rule.row((self.positions[at], machine), relation)
        rule = self.builder.rule("begin", "The set begins at 0.")
        rule.row((), self.starts[0][0].equals(0))

    def _arrivals(self, stage: int) -> list[Expr]:
        travel = self._by_position(self.line.transport, stage)
        return [leaves[stage - 1] + time for leaves, time in zip(self.leaves, travel, strict=True)]

    def _travel(self) -> None:
        rule = self.builder.rule(
            "arrive", "An order starts once it is there; at once, if it cannot wait."
        )
        for stage in range(1, self.line.stages):
            for at, arrival in enumerate(self._arrivals(stage)):
                start = self.starts[at][stage]
                relation = arrival <= start if self.line.places[stage] else arrival.equals(start)
                rule.row((self.positions[at], self.machines[stage]), relation)

    def _turns(self) -> None:
        rule = self.builder.rule(
            "turn", "A machine is left and set up before its next order starts."
        )
        for stage, machine in enumerate(self.machines):
            for at, setup in enumerate(self._setups(stage)):
                free = self.leaves[at - 1][stage] - self.cycle_time * int(at == 0)
                rule.row((self.positions[at], machine), free + setup <= self.starts[at][stage])

    def _setups(self, stage: int) -> list[Expr]:
        """By position. In a given sequence, a forbidden one is longer than any cycle."""
        line, matrix = self.line, self.line.setups[stage]
        if matrix is None:
            return [expr(0)] * line.jobs
        if self.shop.sequence is not None:
            kinds = line.kinds[list(self.shop.sequence)]
            ticks = matrix[np.roll(kinds, 1), kinds].tolist()
            return [expr(line.horizon + 1 if time == FORBIDDEN else time) for time in ticks]
        return [
            Expr({lit.variable: int(matrix[pair]) for pair, lit in chosen.items() if matrix[pair]})
            for chosen in self.changes
        ]

    def _buffers(self) -> None:
        line = self.line
        rule = self.builder.rule(
            "room", "An order arrives when the one that had its place has started."
        )
        most_sets = line.horizon // max(self.least, 1) + 1  # so many span all of a set's times
        for stage in np.flatnonzero(line.places > 0).tolist():
            for at, arrival in enumerate(self._arrivals(stage)):
                sets, ahead = divmod(at - int(line.places[stage]), line.jobs)
                start = self.starts[ahead][stage] + self.cycle_time * max(sets, -most_sets)
                rule.row((self.positions[at], self.machines[stage]), start <= arrival)

    def decode(self, values: Sequence[int]) -> Timing | None:
        """None if the values put no order together."""
        order = self.shop.sequence
        if order is None:
            unused = [list(reversed(lot)) for lot in self.lots]
            taken = (lot for row in self.takes for lot, lit in enumerate(row) if lit.value(values))
            order = tuple(unused[lot].pop() for lot in taken if unused[lot])
        if len(order) < self.line.jobs:
            return None
        starts, leaves = (
            np.array([[moment.value(values) for moment in row] for row in table], np.int64)
            for table in (self.starts, self.leaves)
        )
        return Timing(np.array(order), starts, leaves, self.cycle_time.value(values))

    def encode(self, timing: Timing) -> Mapping[int, float]:
        """The values of a timing whose order begins as the model's does."""
        moments = [self.cycle_time, *itertools.chain(*self.starts, *self.leaves)]
        ticks = [timing.cycle_time or 0, *timing.starts.flat, *timing.leaves.flat]
        values = {next(iter(m.terms)): float(t) for m, t in zip(moments, ticks, strict=True)}
        for job, takers in zip(timing.order.tolist(), self.takes, strict=False):
            values |= {t.variable: job in lot for t, lot in zip(takers, self.lots, strict=True)}
        kinds = self.line.kinds[timing.order].tolist()
        for at, chosen in enumerate(self.changes):
            values |= {c.variable: pair == (kinds[at - 1], kinds[at]) for pair, c in chosen.items()}
        return values
