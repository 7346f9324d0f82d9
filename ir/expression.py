"""Whole-number linear expressions and literals, for the constraint model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, slots=True, eq=False)
class Expr:
    """`constant` plus a coefficient times each variable, which is known by its position."""

    terms: Mapping[int, int]
    constant: int = 0

    def __add__(self, other: Term) -> Expr:
        if isinstance(other, int):
            return Expr(self.terms, self.constant + other)
        return total((self, other))

    __radd__ = __add__

    def __mul__(self, factor: int) -> Expr:
        terms = {at: factor * value for at, value in self.terms.items()} if factor else {}
        return Expr(terms, factor * self.constant)

    __rmul__ = __mul__

    def __neg__(self) -> Expr:
        return self * -1

    def __sub__(self, other: Term) -> Expr:
        return self + (-other if isinstance(other, int) else expr(other) * -1)

    def __rsub__(self, other: Term) -> Expr:
        return -self + other

    def __le__(self, other: Term) -> Relation:
        return Relation(self - other, False)

    def __ge__(self, other: Term) -> Relation:
        return Relation(expr(other) - self, False)

    def equals(self, other: Term) -> Relation:
        return Relation(self - other, True)

    def value(self, values: Sequence[int]) -> int:
        return self.constant + sum(factor * values[at] for at, factor in self.terms.items())


class Relation(NamedTuple):
    """`left <= 0`, or `left == 0` if `equal`."""

    left: Expr
    equal: bool


@dataclass(frozen=True, slots=True)
class Lit:
    """A 0-1 variable, or its negation."""

    variable: int
    positive: bool = True

    def __invert__(self) -> Lit:
        return Lit(self.variable, not self.positive)

    def __mul__(self, factor: int) -> Expr:
        return expr(self) * factor

    __rmul__ = __mul__

    def value(self, values: Sequence[int]) -> bool:
        return bool(values[self.variable]) == self.positive


Term = Expr | Lit | int


def expr(term: Term) -> Expr:
    if isinstance(term, Expr):
        return term
    if isinstance(term, Lit):
        return Expr({term.variable: 1}) if term.positive else Expr({term.variable: -1}, 1)
    return Expr({}, int(term))


def total(parts: Iterable[Term]) -> Expr:
    """The sum, in time that is linear in its length."""
    terms: dict[int, int] = {}
    constant = 0
    for part in map(expr, parts):
        constant += part.constant
        for at, factor in part.terms.items():
            terms[at] = terms.get(at, 0) + factor
    return Expr({at: factor for at, factor in terms.items() if factor}, constant)
