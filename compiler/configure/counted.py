"""The aggregated model: configurations by duration, with equal products and equal lines counted.

With one configuration in each slot it is exact: a product passes a slot once, so it never has
two sections of one configuration. A slot with several pools their stations, which is a relaxation.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, total
from ...ir.linear import Floats
from ...search.configure.presses import Layout
from .durations import Slot
from .frame import Frame
from .lines import Share, share_out
from .products import ProductFlow


class CountedModel:
    def __init__(self, frame: Frame, slots: Sequence[Slot]) -> None:
        self._frame, self._slots = frame, slots
        self._builder = builder = ConstraintBuilder(frame.shop.plant.name)
        makespan = frame.makespan(builder)
        self._names = [frame.shop.plant.lines[twins[0]].name for twins in frame.twins]
        # By slot and by class of lines: the configurations that are run.
        self._runs = [
            [builder.integer("runs", (*self._labels(at), n), 0, slot.copies) for n in self._names]
            for at, slot in enumerate(slots)
        ]
        durations = list(dict.fromkeys(slot.duration for slot in slots))
        self._lines = [
            share_out(builder, frame, Share(each, durations, makespan)) for each in frame.twins
        ]
        self._products = [ProductFlow(builder, frame, kind, slots) for kind in frame.kinds]
        self._run_on_lines(durations)
        self._use_slots_in_order()
        for slot in range(len(slots)):
            self._fit_stations(slot)
            self._one_section_each(slot)
        count = total(count for runs in self._runs for count in runs)
        self.model = frame.close(builder, makespan, count)

    def _labels(self, slot: int) -> tuple[str, ...]:
        return (str(slot + 1),)

    def _run_on_lines(self, durations: Sequence[int]) -> None:
        rule = self._builder.rule("on_lines", "Each configuration runs on a line.")
        for at, lines in enumerate(self._lines):
            runs: dict[int, list[Expr]] = defaultdict(list)
            for slot, counts in zip(self._slots, self._runs, strict=True):
                runs[slot.duration].append(counts[at])
            for duration in durations:
                labels = (self._names[at], str(duration))
                rule.row(labels, total(runs[duration]).equals(lines.runs(duration)))

    def _use_slots_in_order(self) -> None:
        builder, slots, runs = self._builder, self._slots, self._runs
        rule = builder.rule("slot", "A slot holds no more configurations than it has room for.")
        for at, slot in enumerate(slots if len(self._lines) > 1 else ()):
            rule.row(self._labels(at), total(runs[at]) <= slot.copies)
        rule = builder.rule("numbering", "Of equal slots, those that are used come first.")
        for first, second in pairwise(range(len(slots))):
            if slots[first] == slots[second]:
                rule.row(self._labels(second), total(runs[second]) <= total(runs[first]))

    def _fit_stations(self, slot: int) -> None:
        """Counting in whole multiples of each width is implied by the stations, but is tighter."""
        rule = self._builder.rule("stations", "The sections of a configuration fit its line.")
        lines = [self._frame.presses.lines[twins[0]] for twins in self._frame.twins]
        sections = [(flow.part.stations, flow.sections(slot)) for flow in self._products]
        for width in sorted({1} | {stations for stations, count in sections if count.terms}):
            needed = total(count * (stations // width) for stations, count in sections)
            pairs = zip(self._runs[slot], lines, strict=True)
            room = total(count * (line.stations // width) for count, line in pairs)
            rule.row((*self._labels(slot), str(width)), needed <= room)

    def _one_section_each(self, slot: int) -> None:
        builder, labels, runs = self._builder, self._labels(slot), total(self._runs[slot])
        rule = builder.rule("one_section", "A product has at most one section of a configuration.")
        for flow in self._products:
            if (sections := flow.sections(slot)).terms:
                rule.row((*labels, flow.name), sections <= runs * len(flow.kind))
        for number in range(2, self._slots[slot].copies + 1):
            takers = [(flow, flow.taking(slot, number)) for flow in self._products]
            if not any(count.terms for _, count in takers):
                break
            enough = builder.boolean("at_least", (*labels, str(number)))
            rule.row((*labels, str(number)), enough * number <= runs)
            for flow, count in takers:
                if count.terms:
                    rule.row((*labels, str(number), flow.name), count <= enough * len(flow.kind))

    def durations(self, solution: Floats) -> Mapping[int, int]:
        """How many configurations of each duration a solution runs."""
        values = [round(value) for value in solution.tolist()]
        counts: Counter[int] = Counter()
        for slot, runs in zip(self._slots, self._runs, strict=True):
            counts[slot.duration] += total(runs).value(values)
        return +counts

    def decode(self, solution: Floats) -> Layout:
        """For slots of one configuration each. Sections make all they can until demand is met."""
        values = [round(value) for value in solution.tolist()]
        made: list[dict[int, int]] = [{} for _ in self._slots]
        for flow in self._products:
            for slot, part, quantity in flow.decode(values):
                made[slot][part] = quantity
        places = defaultdict(list)
        for at, lines in enumerate(self._lines):
            for line, duration in lines.decode(values):
                places[at, duration].append(line)
        return [
            self._frame.shop.presses.batch(places[at, slot.duration].pop(), quantities)
            for slot, runs, quantities in zip(self._slots, self._runs, made, strict=True)
            for at, count in enumerate(runs)
            if quantities and count.value(values)
        ]
