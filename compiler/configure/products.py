"""Equal products as a flow through the slots. A node is what a product still owes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, expr, total
from .bounds import ceiling
from .durations import Slot, output
from .frame import Frame

FLOW = "owing"  # the family of variables that a relaxation may make fractional


class _Arc(NamedTuple):
    sections: int  # that each product takes in the slot; at most one in each configuration
    left: int  # what it owes afterwards
    products: Expr


class ProductFlow:
    """Each path meets one product's demand, so a whole flow falls apart into the products."""

    def __init__(
        self, builder: ConstraintBuilder, frame: Frame, kind: Sequence[int], slots: Sequence[Slot]
    ) -> None:
        self.kind, self.part = kind, frame.presses.parts[kind[0]]
        self.name = frame.shop.products[kind[0]].name
        self._arcs: list[dict[int, list[_Arc]]] = []  # by slot, and by what is owed before it
        rule = builder.rule("flow", "A product takes sections in a slot, or passes it by.")
        arriving = {self.part.demand: [expr(len(kind))]}
        for number, slot in enumerate(slots, 1):
            self._arcs.append({})
            if not (units := output(self.part, slot.duration)):
                continue
            following = defaultdict(list)
            for owed, counts in sorted(arriving.items()):
                labels = (self.name, str(owed), str(number))
                arcs = self._arcs[-1][owed] = [
                    _Arc(
                        sections,
                        max(0, owed - sections * units),
                        builder.integer(FLOW, (*labels, str(sections)), 0, len(kind)),
                    )
                    for sections in range(min(slot.copies, ceiling(owed, units)) + 1)
                ]
                rule.row(labels, total(arc.products for arc in arcs).equals(total(counts)))
                for arc in arcs:
                    following[arc.left].append(arc.products)
            arriving = {owed: counts for owed, counts in following.items() if owed}
        unmet = total(count for counts in arriving.values() for count in counts)
        builder.rule("demand", "In the end no product owes anything.").row((self.name,), unmet <= 0)

    def sections(self, slot: int) -> Expr:
        return total(
            arc.products * arc.sections for arcs in self._arcs[slot].values() for arc in arcs
        )

    def taking(self, slot: int, sections: int) -> Expr:
        """The number of products that take at least so many sections in the slot."""
        arcs = (arc for arcs in self._arcs[slot].values() for arc in arcs)
        return total(arc.products for arc in arcs if arc.sections >= sections)

    def decode(self, values: Sequence[int]) -> Iterator[tuple[int, int, int]]:
        """(slot, part, quantity) for each slot in which a product has a section."""
        left = list(values)
        for part in self.kind:
            owed = self.part.demand
            for slot, leaving in enumerate(self._arcs):
                if arcs := leaving.get(owed):
                    arc = next(arc for arc in arcs if arc.products.value(left))
                    left[next(iter(arc.products.terms))] -= 1
                    if arc.sections:
                        yield slot, part, owed - arc.left
                    owed = arc.left
