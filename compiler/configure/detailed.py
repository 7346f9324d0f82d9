"""The model of Sitek, Wikarek and Zaborowski: numbered configurations on each line."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, Lit, expr, total
from ...ir.linear import Floats
from ...search.configure.presses import Batch, Layout
from .frame import Frame


class _Slot(NamedTuple):
    """A configuration that a line may run."""

    labels: tuple[str, str]
    used: Lit
    duration: Expr
    makes: Mapping[int, Lit]  # by part
    quantities: Mapping[int, Expr]


def detailed_size(frame: Frame) -> int:
    """About the number of variables."""
    parts = frame.presses.parts
    return sum(
        2 * depth * (1 + sum(part.stations <= line.stations for part in parts))
        for line, depth in zip(frame.presses.lines, frame.depths, strict=True)
    )


class DetailedModel:
    """If `ordered`, it also breaks the symmetry of configurations and of equal lines."""

    def __init__(self, frame: Frame, ordered: bool) -> None:
        self._frame = frame
        self._builder = builder = ConstraintBuilder(frame.shop.plant.name)
        self._slots = [
            [self._slot(line, number) for number in range(depth)]
            for line, depth in enumerate(frame.depths)
        ]
        self._times = [
            total(slot.duration + slot.used * line.changeover for slot in slots)
            for line, slots in zip(frame.presses.lines, self._slots, strict=True)
        ]
        makespan = frame.makespan(builder)
        self._end_in_time(makespan)
        self._meet_demand()
        self._number_from_one()
        if ordered:
            self._order()
        count = total(slot.used for slots in self._slots for slot in slots)
        self.model = frame.close(builder, makespan, count)

    def _slot(self, line: int, number: int) -> _Slot:
        frame, builder = self._frame, self._builder
        stations, changeover = frame.presses.lines[line]
        labels = (frame.shop.plant.lines[line].name, str(number + 1))
        parts = {at: p for at, p in enumerate(frame.presses.parts) if p.stations <= stations}
        longest = max(part.takt * part.demand for part in parts.values())
        longest = max(0, min(longest, frame.most.makespan - changeover))
        used, duration = (
            builder.boolean("used", labels),
            builder.integer("time", labels, 0, longest),
        )
        makes, quantities = {}, {}
        lasts = builder.rule("slowest", "A configuration lasts as long as its slowest section.")
        section = builder.rule("section", "A product is made just where it has a section.")
        for at, part in parts.items():
            names = (*labels, frame.shop.products[at].name)
            most = min(part.demand, longest // part.takt) if part.takt else part.demand
            makes[at] = builder.boolean("makes", names)
            quantities[at] = builder.integer("quantity", names, 0, most)
            lasts.row(names, quantities[at] * part.takt <= duration)
            section.row(names, quantities[at] <= makes[at] * most)
            section.row(names, quantities[at] >= makes[at])
        rule = builder.rule("stations", "The sections of a configuration fit its line.")
        rule.row(
            labels, total(makes[at] * p.stations for at, p in parts.items()) <= used * stations
        )
        rule = builder.rule("unused", "A configuration that is not run takes no time.")
        rule.row(labels, duration <= used * longest)
        rule = builder.rule("not_empty", "A configuration that is run has a section.")
        rule.row(labels, expr(used) <= total(makes.values()))
        return _Slot(labels, used, duration, makes, quantities)

    def _end_in_time(self, makespan: Expr) -> None:
        rule = self._builder.rule("line_time", "Each line ends by the makespan.")
        for line, time in zip(self._frame.shop.plant.lines, self._times, strict=True):
            rule.row((line.name,), time <= makespan)

    def _meet_demand(self) -> None:
        rule = self._builder.rule("demand", "The quantities of a product add up to its demand.")
        slots = [slot for slots in self._slots for slot in slots]
        for at, part in enumerate(self._frame.presses.parts):
            made = total(slot.quantities.get(at, 0) for slot in slots)
            rule.row((self._frame.shop.products[at].name,), made.equals(part.demand))

    def _number_from_one(self) -> None:
        rule = self._builder.rule("numbering", "The configurations that are run come first.")
        for slots in self._slots:
            for first, second in pairwise(slots):
                rule.row(second.labels, expr(second.used) <= first.used)

    def _order(self) -> None:
        frame, builder = self._frame, self._builder
        longest = builder.rule("longest_first", "A line runs its longest configurations first.")
        area = builder.rule("area", "The sections' work fits the stations' time.")
        parts = frame.presses.parts
        for line, slots in zip(frame.presses.lines, self._slots, strict=True):
            for first, second in pairwise(slots):
                longest.row(second.labels, second.duration <= first.duration)
            for slot in slots:
                work = (
                    n * (parts[at].stations * parts[at].takt) for at, n in slot.quantities.items()
                )
                area.row(slot.labels, total(work) <= slot.duration * line.stations)
        rule = builder.rule("twins", "Of equal lines, the earlier works no shorter.")
        for twins in frame.twins:
            for one, other in pairwise(twins):
                labels = (frame.shop.plant.lines[other].name,)
                rule.row(labels, self._times[other] <= self._times[one])

    def decode(self, solution: Floats) -> Layout:
        values = [round(value) for value in solution.tolist()]
        layout = []
        for line, slots in enumerate(self._slots):
            for slot in slots:
                made = {
                    at: n for at, units in slot.quantities.items() if (n := units.value(values))
                }
                if made:
                    layout.append(self._frame.shop.presses.batch(line, made))
        return layout

    def encode(self, layout: Layout) -> Mapping[int, float]:
        """The lines and their configurations are put in the model's order."""
        presses = self._frame.presses
        batches = [presses.batch(batch.line, batch.quantities) for batch in layout]
        batches.sort(key=lambda batch: -batch.duration)
        totals = presses.totals(batches)
        hint: dict[int, float] = {}
        for twins in self._frame.twins:
            for line, source in zip(twins, sorted(twins, key=lambda at: -totals[at]), strict=True):
                own = (batch for batch in batches if batch.line == source)
                for slot in self._slots[line]:
                    hint |= _values(slot, next(own, Batch(line, 0, 0, {})))
        return hint


def _values(slot: _Slot, batch: Batch) -> dict[int, float]:
    values: dict[int, float] = {slot.used.variable: bool(batch.quantities)}
    values |= dict.fromkeys(slot.duration.terms, batch.duration)
    for at, makes in slot.makes.items():
        values[makes.variable] = at in batch.quantities
        values |= dict.fromkeys(slot.quantities[at].terms, batch.quantities.get(at, 0))
    return values
