"""Literals that say which of two intervals comes first, tied to those that the model has."""

from __future__ import annotations

from collections import defaultdict

from ...ir.constraint import Interval, Labels
from ...ir.expression import Expr, Lit, expr, total
from .ranges import inequalities
from .rows import RowFamily, Rows

When = tuple[Lit, ...]
Order = tuple[Lit | None, Lit | None]

_CHOICE = "Two intervals have an order if both are present, and none otherwise."
_FOLLOWS = "What puts one interval before another also decides their order."


class Orders:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._known: dict[tuple[Interval, Interval, frozenset[Lit]], Order] = {}
        self._stated: dict[frozenset[tuple[int, int]], list[tuple[int, When]]] = defaultdict(list)
        for left, when in inequalities(rows.model):
            if len(left.terms) == 2:
                self._stated[frozenset(left.terms.items())].append((left.constant, when))

    def of(self, family: RowFamily, labels: Labels, a: Interval, b: Interval, when: When) -> Order:
        """Keep the two apart if `when` holds.

        The first literal implies `when` and that `a` ends before `b` starts; the second, the
        reverse. None: the model decides it without one.
        """
        key = frozenset(when)
        if (a, b, key) not in self._known:
            order = self._separate(family, labels, a, b, tuple(dict.fromkeys(when)))
            self._known[a, b, key], self._known[b, a, key] = order, order[::-1]
        return self._known[a, b, key]

    def first(self, a: Interval, b: Interval) -> Lit | None:
        """The literal, if there is one, that is true just if both are present and `a` is first."""
        if min(self._rows.least(a.size), self._rows.least(b.size)) <= 0:
            return None
        return self._known.get((a, b, _presence(a, b)), (None, None))[0]

    def always(self, a: Interval, b: Interval) -> bool:
        """Does the model put `a` first whenever both are present?"""
        return any(_presence(a, b).issuperset(c) for c in self._causes((a.end <= b.start).left))

    def _causes(self, left: Expr) -> list[When]:
        """Conditions under which the model says that this sum is at most 0."""
        stated = self._stated.get(frozenset(left.terms.items()), ())
        return [when for constant, when in stated if constant >= left.constant]

    def _separate(
        self, family: RowFamily, labels: Labels, a: Interval, b: Interval, when: When
    ) -> Order:
        rows = self._rows
        names = (*labels, *a.labels, *b.labels), (*labels, *b.labels, *a.labels)
        relations = a.end <= b.start, b.end <= a.start
        causes = [self._causes(relation.left) for relation in relations]
        if () in causes[0] or () in causes[1]:
            return None, None
        for way in (0, 1):
            if rows.least(relations[1 - way].left) > 0:
                family.add(names[way], relations[way], when)
                return None, None
        for cause in causes[0]:
            if len(cause) == 1 and (~cause[0],) in causes[1]:
                return (None, None) if when else (cause[0], ~cause[0])
        order = self._choice(f"{family.name}_before", names, when)
        # With both sizes 0, each could come before the other.
        exclusive = max(rows.least(a.size), rows.least(b.size)) > 0
        for name, relation, first, reasons in zip(names, relations, order, causes, strict=True):
            family.add(name, relation, (first,))
            for cause in reasons if exclusive else ():
                follows = rows.family(f"{family.name}_follows", _FOLLOWS)
                follows.add(name, expr(first) >= 1, (*when, *cause))
        return order

    def _choice(self, name: str, names: tuple[Labels, Labels], when: When) -> tuple[Lit, Lit]:
        rows = self._rows
        first = rows.boolean(name, names[0])
        if not when:
            return first, ~first
        order = first, rows.boolean(name, names[1])
        choice = rows.family(f"{name}_or_after", _CHOICE)
        choice.add(names[0], total(order) >= 1, when)
        for lit in when:
            choice.add(names[0], total(order) <= lit)
        return order


def _presence(a: Interval, b: Interval) -> frozenset[Lit]:
    return frozenset(filter(None, (a.present, b.present)))
