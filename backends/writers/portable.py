"""Restate a linear model in what all readers understand alike.

They disagree on objective constants, ranges, free and empty rows, and fractional bounds of
integers, and some need at least one row and one column. The result has none of these.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...ir.linear import Family, Floats, Indexes, LinearModel
from ..matrix import with_whole_bounds
from .names import Namer, Texts

CONSTANT = "objective_constant"  # a column that is fixed at 1


class Named(NamedTuple):
    model: LinearModel
    columns: Texts
    rows: Texts


def portable(model: LinearModel) -> Named:
    namer = Namer()
    columns = namer.names(model.column_families)
    named = Named(with_whole_bounds(model), columns, namer.names(model.row_families))
    for step in (_with_constant_column, _with_ordered_bounds, _one_sided, _with_a_row, _filled):
        named = step(named)
    return named


def _with_constant_column(named: Named) -> Named:
    model = named.model
    if not model.constant and model.size[0]:
        return named
    family = Family(CONSTANT, "Always 1: it carries the constant part of the objective.", 1)
    model = replace(
        model,
        column_families=(*model.column_families, family),
        lower=np.append(model.lower, 1.0),
        upper=np.append(model.upper, 1.0),
        cost=np.append(model.cost, model.constant),
        integer=np.append(model.integer, False),
        constant=0.0,
    )
    return Named(model, np.append(named.columns, CONSTANT.encode()), named.rows)


def _with_ordered_bounds(named: Named) -> Named:
    """Readers reject a column without values, where they should call the model infeasible."""
    model = named.model
    crossed = np.flatnonzero(model.lower > model.upper)
    if not len(crossed):
        return named
    family = Family("upper", "Upper bounds that lie below the lower ones.", len(crossed))
    names = np.strings.add(named.columns[crossed], b"__upper")
    named = _with_rows(named, family, names, crossed, model.upper[crossed])
    return named._replace(model=replace(named.model, upper=np.maximum(model.lower, model.upper)))


def _with_a_row(named: Named) -> Named:
    if named.model.size[1]:
        return named
    family = Family("no_rows", "The model has no rows; this one always holds.", 1)
    return _with_rows(named, family, np.array([b"no_rows"]), np.empty(0, int), np.zeros(1))


def _with_rows(named: Named, family: Family, names: Texts, at: Indexes, upper: Floats) -> Named:
    """Add rows `column <= upper`; a row beyond the columns given is empty."""
    model = named.model
    ends = np.minimum(np.arange(family.size) + 1, len(at))
    model = replace(
        model,
        row_families=(*model.row_families, family),
        row_lower=np.append(model.row_lower, np.full(family.size, -np.inf)),
        row_upper=np.append(model.row_upper, upper),
        starts=np.append(model.starts, model.starts[-1] + ends),
        columns=np.append(model.columns, at).astype(np.int32),
        values=np.append(model.values, np.ones(len(at))),
    )
    return Named(model, named.columns, np.append(named.rows, names))


def _one_sided(named: Named) -> Named:
    """A range becomes two rows, and a free row none."""
    model = named.model
    lower, upper = model.row_lower, model.row_upper
    copies = np.where(lower == upper, 1, np.isfinite(lower).astype(int) + np.isfinite(upper))
    if (copies == 1).all():
        return named
    source = np.repeat(np.arange(len(copies)), copies)
    second = np.diff(source, prepend=-1) == 0
    first = (copies[source] == 2) & ~second
    lengths = np.diff(model.starts)[source]
    starts = np.append(0, np.cumsum(lengths))
    terms = np.arange(starts[-1]) + np.repeat(model.starts[source] - starts[:-1], lengths)
    edges = np.cumsum([0, *(family.size for family in model.row_families)])
    sizes = np.diff(np.searchsorted(source, edges)).tolist()
    families = zip(model.row_families, sizes, strict=True)
    model = replace(
        model,
        row_families=tuple(Family(old.name, old.comment, size) for old, size in families if size),
        row_lower=np.where(second, -np.inf, lower[source]),
        row_upper=np.where(first, np.inf, upper[source]),
        starts=starts,
        columns=model.columns[terms],
        values=model.values[terms],
    )
    suffixes = np.array([b"", b"__min", b"__max"])[first + 2 * second]
    return Named(model, named.columns, np.strings.add(named.rows[source], suffixes))


def _filled(named: Named) -> Named:
    """An empty row gets the first column, times 0."""
    model = named.model
    empty = np.diff(model.starts) == 0
    if not empty.any():
        return named
    places = model.starts[:-1][empty]
    model = replace(
        model,
        starts=model.starts + np.append(0, np.cumsum(empty)),
        columns=np.insert(model.columns, places, 0),
        values=np.insert(model.values, places, 0.0),
    )
    return named._replace(model=model)
