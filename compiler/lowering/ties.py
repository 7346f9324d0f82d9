"""Rows that remove no solution, but carry one decision about an order over to the others."""

from __future__ import annotations

from itertools import combinations, permutations

from ...ir.constraint import Circuit, Interval, NoOverlap
from ...ir.expression import expr, total
from .orders import Orders
from .rows import Rows

_MOST = 16  # intervals; these rows grow with the cube of their number
_CHAINS = "What comes before an interval also comes before all that follows that one."
_NEIGHBOURS = "Neighbours on a tour are in order, with no other stop between them."


def tie_orders(rows: Rows, orders: Orders) -> None:
    for rule in rows.model.rules:
        for each in rule.constraints:
            if isinstance(each, NoOverlap) and len(each.intervals) <= 2 * _MOST:
                _chain(rows, orders, rule.name, each)
            elif isinstance(each, Circuit) and 0 < len(each.work) <= _MOST:
                _follow_tour(rows, orders, rule.name, each)


def _chain(rows: Rows, orders: Orders, name: str, resource: NoOverlap) -> None:
    family = rows.family(f"{name}_chain", _CHAINS)
    for a, b in permutations(resource.intervals, 2):
        if not orders.always(a, b):
            continue
        for c in resource.intervals:
            labels = (*resource.labels, *a.labels, *b.labels, *c.labels)
            for given, implied, other in (((b, c), (a, c), a), ((c, a), (c, b), b)):
                cause, effect = orders.first(*given), orders.first(*implied)
                if cause and effect:
                    when = (cause, other.present) if other.present else (cause,)
                    family.add(labels, expr(effect) >= 1, when)


def _follow_tour(rows: Rows, orders: Orders, name: str, circuit: Circuit) -> None:
    """After Sarin, Sherali and Bhootra's model of the travelling salesman."""
    family = rows.family(f"{name}_neighbours", _NEIGHBOURS)
    arcs = {(tail, head): chosen for tail, head, chosen in circuit.arcs}
    work: dict[int, Interval] = dict(enumerate(circuit.work, 1))
    first = {(i, j): orders.first(work[i], work[j]) for i, j in permutations(work, 2)}

    def labels(*nodes: int) -> tuple[str, ...]:
        return *circuit.labels, *map(str, nodes)

    for (i, j), before in first.items():
        if before:
            family.add(labels(i, j), expr(arcs.get((i, j), 0)) <= before)
            for end, node in (((0, j), j), ((i, 0), i)):
                if end in arcs:
                    family.add(
                        labels(*end), total((arcs[end], before)) <= (work[node].present or 1)
                    )
    for i, j in combinations(work, 2):
        adjacent = total(arcs[pair] for pair in ((i, j), (j, i)) if pair in arcs)
        for k in work if adjacent.terms else ():
            one, other = first.get((i, k)), first.get((j, k))
            if one and other:
                family.add(labels(i, j, k), adjacent + one - other <= 1)
                family.add(labels(j, i, k), adjacent + other - one <= 1)
