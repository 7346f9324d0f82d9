"""Enforced rows to linear ones, each with the least big-M that the ranges allow."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...backends.families import family_of, variable_families
from ...ir.constraint import ConstraintModel, Labels, Variable, bounds
from ...ir.expression import Expr, Lit, Relation, total
from ...ir.linear import LinearBuilder, LinearModel
from .ranges import truth


class Rows:
    """The linear model in the making."""

    def __init__(self, model: ConstraintModel, variables: list[Variable]) -> None:
        self.model, self.variables = model, variables
        self._families: dict[str, RowFamily] = {}

    def family(self, name: str, comment: str) -> RowFamily:
        if name not in self._families:
            self._families[name] = RowFamily(name, comment, self.variables)
        return self._families[name]

    def integer(self, family: str, labels: Labels, lower: int, upper: int) -> Expr:
        self.variables.append(Variable(family, labels, lower, upper))
        return Expr({len(self.variables) - 1: 1})

    def boolean(self, family: str, labels: Labels) -> Lit:
        self.integer(family, labels, 0, 1)
        return Lit(len(self.variables) - 1)

    def least(self, term: Expr) -> int:
        return bounds(term, self.variables)[0]

    def most(self, term: Expr) -> int:
        return bounds(term, self.variables)[1]

    def build(self) -> LinearModel:
        model, builder = self.model, LinearBuilder(self.model.name)
        builder.constant = float(model.scale * model.objective.constant)
        cost = np.zeros(len(self.variables))
        for at, factor in model.objective.terms.items():
            cost[at] = float(model.scale * factor)
        first = 0
        for family in variable_families(self.variables):
            span = slice(first, first := first + family.size)
            lower, upper = np.array([each[2:] for each in self.variables[span]], float).T
            builder.columns(
                family.name,
                "",
                family.keys,
                lower=lower,
                upper=upper,
                cost=cost[span],
                integer=True,
            )
        for rows in self._families.values():
            rows.add_to(builder)
        return builder.build()


@dataclass(eq=False)
class RowFamily:
    name: str
    comment: str
    variables: list[Variable]
    _rows: list[tuple[Labels, Relation]] = field(default_factory=list)

    def add(self, labels: Labels, relation: Relation, when: tuple[Lit, ...] = ()) -> None:
        """Add a relation that holds if all of `when` are true, unless the ranges imply it."""
        if any(truth(lit, self.variables) is False or ~lit in when for lit in when):
            return
        unmet = [~lit for lit in dict.fromkeys(when) if truth(lit, self.variables) is None]
        left, equal = relation
        least, most = bounds(left, self.variables)
        if not unmet:
            if most > 0 or (equal and least < 0):
                self._rows.append((labels, relation))
        elif least > 0 or (equal and most < 0):
            self._rows.append((labels, total(unmet) >= 1))
        else:
            if most > 0:
                self._rows.append((labels, left <= total(unmet) * most))
            if equal and least < 0:
                self._rows.append((labels, left >= total(unmet) * least))

    def add_to(self, builder: LinearBuilder) -> None:
        if not self._rows:
            return
        labels, relations = zip(*self._rows, strict=True)
        sums = [relation.left for relation in relations]
        upper = np.array([-left.constant for left in sums], float)
        lower = np.where([relation.equal for relation in relations], upper, -math.inf)
        keys = family_of(self.name, self.comment, labels).keys
        rows = builder.rows(self.name, self.comment, keys, lower=lower, upper=upper)
        builder.terms(
            np.repeat(rows, [len(left.terms) for left in sums]),
            [at for left in sums for at in left.terms],
            [float(factor) for left in sums for factor in left.terms.values()],
        )
