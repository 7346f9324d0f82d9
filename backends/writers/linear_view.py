"""What a template sees of a linear model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ...ir.linear import Family, Indexes, LinearModel
from ..matrix import term_rows
from .names import remark, word
from .portable import portable
from .tables import Field, Sums, Table

_LINE = 100  # characters, about


class Section(NamedTuple):
    name: str
    comment: str
    members: Table


class Run(NamedTuple):
    """Consecutive columns of one kind, with their coefficients column by column."""

    integer: bool
    entries: Table


class LinearView:
    kind = "linear"

    def __init__(self, model: LinearModel) -> None:
        self.name, self.title = word(model.name), remark(model.name)
        self._model, self._column_names, self._row_names = portable(model)
        self._per_line = min(max(_LINE // (self._column_names.itemsize + 4), 1), 6)

    @cached_property
    def objective(self) -> Sums:
        """It holds every column that no row does, since some readers would not know that one."""
        columns, cost = self._priced, self._model.cost
        terms: Mapping[str, Field] = {
            "column": lambda at: self._column_names[columns[at]],
            "value": lambda at: cost[columns[at]],
        }
        return Sums({}, range(1), terms, np.array([0, len(columns)]), self._per_line)

    @property
    def column_families(self) -> Iterator[Section]:
        for name, comment, members in _spans(self._model.column_families):
            yield Section(name, comment, Table(self._column_fields(), members))

    @property
    def row_families(self) -> Iterator[Section]:
        for name, comment, members in _spans(self._model.row_families):
            yield Section(name, comment, self._rows(members))

    def columns(self, *kinds: str) -> Table:
        """The columns that are of all these kinds; `not_` before a kind turns it round."""
        model = self._model
        tests = {
            "integer": model.integer,
            "fixed": model.lower == model.upper,
            "from_zero": model.lower == 0,
            "bounded_below": np.isfinite(model.lower),
            "bounded_above": np.isfinite(model.upper),
        }
        chosen = np.ones(model.size[0], bool)
        for kind in kinds:
            if (plain := kind.removeprefix("not_")) not in tests:
                raise ValueError(f"there is no kind of column `{kind}`, only {', '.join(tests)}")
            chosen &= tests[plain] == (plain == kind)
        return Table(self._column_fields(), np.flatnonzero(chosen))

    @property
    def sides(self) -> Table:
        """The rows whose right-hand side is not 0."""
        model = self._model
        given = (model.row_lower != 0) & (model.row_upper != 0)
        return Table(self._row_fields(), np.flatnonzero(given))

    @property
    def runs(self) -> Iterator[Run]:
        model, priced = self._model, self._priced
        columns = np.concatenate([priced, model.columns], dtype=np.int32)
        rows = np.concatenate([np.full(len(priced), -1), term_rows(model)], dtype=np.int32)
        values = np.append(model.cost[priced], model.values)
        # Sorting keys that carry their own position is faster than a stable `argsort`.
        order = columns.astype(np.int64) << 32
        order |= np.arange(len(order))
        order.sort()
        changes = np.flatnonzero(model.integer[1:] != model.integer[:-1]) + 1
        firsts = np.append(0, changes)
        edges = np.append(np.searchsorted(order, firsts << 32), len(order)).tolist()
        order &= 0xFFFFFFFF
        row_names = np.append(self._row_names, b"objective")
        fields: Mapping[str, Field] = {
            "column": lambda at: self._column_names[columns[order[at]]],
            "row": lambda at: row_names[rows[order[at]]],
            "value": lambda at: values[order[at]],
        }
        for first, span in zip(firsts, pairwise(edges), strict=True):
            yield Run(bool(model.integer[first]), Table(fields, range(*span)))

    @cached_property
    def _priced(self) -> Indexes:
        unused = np.ones(self._model.size[0], bool)
        unused[self._model.columns[self._model.values != 0]] = False
        priced = np.flatnonzero(unused | (self._model.cost != 0))
        return priced if len(priced) else np.zeros(1, np.int64)

    def _column_fields(self) -> Mapping[str, Field]:
        model = self._model
        return {
            "column": self._column_names.take,
            "lower": model.lower.take,
            "upper": model.upper.take,
            "cost": model.cost.take,
            "type": lambda at: np.where(model.integer[at], b"integer", b"continuous"),
        }

    def _row_fields(self) -> Mapping[str, Field]:
        lower, upper = self._model.row_lower, self._model.row_upper

        def spelled(*senses: str) -> Field:
            texts = np.array(senses, "S")
            return lambda at: texts[np.isfinite(lower[at]) * (1 + np.isfinite(upper[at]))]

        return {
            "row": self._row_names.take,
            "sense": spelled("<=", ">=", "="),
            "comparison": spelled("<=", ">=", "=="),
            "letter": spelled("L", "G", "E"),
            "side": lambda at: np.where(np.isfinite(lower[at]), lower[at], upper[at]),
        }

    def _rows(self, members: range) -> Sums:
        model = self._model
        terms: Mapping[str, Field] = {
            "column": lambda at: self._column_names.take(model.columns[at]),
            "value": model.values.take,
        }
        return Sums(self._row_fields(), members, terms, model.starts, self._per_line)


def _spans(families: Sequence[Family]) -> Iterator[tuple[str, str, range]]:
    """Neighbours without a comment share a span: a lowering has very many short families."""
    first = 0
    for (comment, _), neighbours in groupby(families, lambda f: (f.comment, f.comment and f.name)):
        members = list(neighbours)
        span = range(first, first := first + sum(family.size for family in members))
        yield word(members[0].name), remark(comment), span
