"""A circuit as rows: one arc into and out of each node, and ranks that forbid a second tour."""

from __future__ import annotations

from collections import defaultdict

from ...ir.constraint import Circuit
from ...ir.expression import Lit, total
from .rows import RowFamily, Rows

_RANKS = "Ranks rise along the tour, so that no tour leaves out its first node."


def lower_circuit(rows: Rows, family: RowFamily, circuit: Circuit) -> None:
    leaving: dict[int, list[Lit]] = defaultdict(list)
    entering: dict[int, list[Lit]] = defaultdict(list)
    for tail, head, chosen in circuit.arcs:
        leaving[tail].append(chosen)
        entering[head].append(chosen)
    for node in sorted({*leaving, *entering}):
        family.add((*circuit.labels, "from", str(node)), total(leaving[node]).equals(1))
        family.add((*circuit.labels, "to", str(node)), total(entering[node]).equals(1))
    _rank(rows, family.name, circuit)


def _rank(rows: Rows, name: str, circuit: Circuit) -> None:
    """Miller, Tucker and Zemlin's rows, as lifted by Desrochers and Laporte."""
    inner = {(tail, head): lit for tail, head, lit in circuit.arcs if 0 != tail != head != 0}
    nodes = sorted({node for pair in inner for node in pair})
    count = len(nodes)
    rank = {n: rows.integer(f"{name}_rank", (*circuit.labels, str(n)), 1, count) for n in nodes}
    for (tail, head), chosen in inner.items():
        left = rank[tail] - rank[head] + chosen * count
        if back := inner.get((head, tail)):
            left += back * (count - 2)
        labels = (*circuit.labels, str(tail), str(head))
        rows.family(f"{name}_tour", _RANKS).add(labels, left <= count - 1)
