"""A linear model whose columns are all integer, as a constraint model with the same solutions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..ir.constraint import ConstraintBuilder, ConstraintModel, Labels
from ..ir.expression import Expr
from ..ir.linear import Family, Floats, LinearModel
from .matrix import term_rows, with_whole_bounds

_ROUNDS = 50
_DENOMINATOR = 10**9
_EXACT = 2**53


class NotWhole(Exception):
    """Why the model cannot be stated in whole numbers."""


def whole_model(model: LinearModel) -> ConstraintModel:
    if not (
        model.integer | (model.lower == model.upper) & (model.lower == np.floor(model.lower))
    ).all():
        raise NotWhole("it has quantities that need not be whole")
    model = with_whole_bounds(model)
    builder = ConstraintBuilder(model.name)
    members = _members(model.column_families)
    for (family, labels), lower, upper in zip(members, *_finite_bounds(model), strict=True):
        builder.integer(family.name, labels, int(lower), int(upper))
    for row, (family, labels) in enumerate(_members(model.row_families)):
        span = slice(*model.starts[row : row + 2])
        left, unit = _whole_sum(model.columns[span].tolist(), model.values[span].tolist())
        lower, upper = model.row_lower[row], model.row_upper[row]
        least = -_floor(-lower, unit) if lower > -math.inf else None
        most = _floor(upper, unit) if upper < math.inf else None
        rule = builder.rule(family.name, family.comment)
        if least is not None:
            rule.row(labels, left.equals(least) if least == most else left >= least)
        if most is not None and least != most:
            rule.row(labels, left <= most)
    priced = np.flatnonzero(model.cost)
    objective, unit = _whole_sum([*priced.tolist(), -1], [*model.cost[priced], model.constant])
    terms = dict(objective.terms)
    constant = terms.pop(-1)
    return builder.build(Expr(terms, constant), unit)


def _members(families: Sequence[Family]) -> Iterator[tuple[Family, Labels]]:
    for family in families:
        for at in range(family.size):
            yield family, tuple(key.labels[key.index[at]] for key in family.keys)


@lru_cache(4096)
def _fraction(value: float) -> Fraction:
    """The fraction that this float was rounded from."""
    exact = Fraction(value)
    near = exact.limit_denominator(_DENOMINATOR)
    return near if abs(near - exact) <= abs(exact) / 10**15 else Fraction(repr(float(value)))


def _whole_sum(columns: list[int], values: list[float]) -> tuple[Expr, Fraction]:
    """The sum as a multiple of a unit."""
    fractions = [_fraction(value) for value in values]
    numerator = math.gcd(*(fraction.numerator for fraction in fractions)) or 1
    unit = Fraction(numerator, math.lcm(*(fraction.denominator for fraction in fractions)))
    factors = [int(fraction / unit) for fraction in fractions]
    if max(map(abs, factors), default=0) > _EXACT:
        raise NotWhole("its coefficients have no common unit that is large enough")
    return Expr(dict(zip(columns, factors, strict=True))), unit


def _floor(side: float, unit: Fraction) -> int:
    """The side in units. One that is just below a whole number was meant to be that number."""
    units = _fraction(side) / unit
    return round(units) if abs(units - round(units)) <= abs(units) / 10**14 else math.floor(units)


def _finite_bounds(model: LinearModel) -> tuple[Floats, Floats]:
    """The columns' bounds, with those that are missing taken from the rows."""
    lower, upper = model.lower.copy(), model.upper.copy()
    rows, columns = term_rows(model), model.columns
    for _ in range(_ROUNDS):
        missing = np.isinf(lower).sum() + np.isinf(upper).sum()
        if not missing:
            return lower, upper
        for values, sides in ((model.values, model.row_upper), (-model.values, -model.row_lower)):
            least = values * np.where(values > 0, lower[columns], upper[columns])
            endless = np.isinf(least)
            least[endless] = 0
            others = np.bincount(rows, least)[rows] - least
            known = np.bincount(rows, endless)[rows] == endless
            limit = np.where(known, sides[rows] - others, np.inf) / values
            np.minimum.at(upper, columns[values > 0], np.ceil(limit[values > 0]))
            np.maximum.at(lower, columns[values < 0], np.floor(limit[values < 0]))
        if np.isinf(lower).sum() + np.isinf(upper).sum() == missing:
            break
    raise NotWhole("it has a whole number without a bound")
