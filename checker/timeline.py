"""The rows of a schedule or a cycle, sorted by order and by machine."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

from ..ir.answer import Answer, Stop, TimedStep
from ..ir.plant import SECONDS, Plant
from .clock import clock
from .findings import Findings, shown
from .loading import Loading
from .work import lots, routed

STEP, SETUP, MAINTENANCE = "step", "setup", "maintenance"
_new = tuple.__new__  # twice as fast as a named tuple's own constructor


class Event(NamedTuple):
    """Something that takes up a machine. Events that do not overlap sort by their middle."""

    middle: float
    row: int
    kind: str
    start: float
    end: float
    leave: float
    order: str  # empty, as the step is, for a setup or a maintenance
    step: str


class Timeline:
    """Rows that make no sense are reported, and left out."""

    def __init__(
        self, plant: Plant, answer: Answer, loading: Loading | None, found: Findings
    ) -> None:
        self.plant, self.found = plant, found
        self.clock, self.lots = clock(plant), lots(plant)
        self.steps = routed(plant, answer.steps, loading, found)
        self.events: dict[str, list[Event]] = {machine.name: [] for machine in plant.machines}
        self.lengths: dict[str, list[float]] = {name: [] for name in self.events}
        self._add_steps(answer.steps)

    def at(self, moment: float, end: bool = False) -> str:
        """A moment as a result has it, and as a date if the plant has a start."""
        date = self._date(moment, end)
        return f"{shown(moment)} ({date})" if date else shown(moment)

    def during(self, start: float, end: float) -> str:
        first, last = self._date(start, False), self._date(end, True)
        return f"{shown(start)}..{shown(end)}" + (f", {first} to {last}" if first and last else "")

    def told(self, event: Event) -> str:
        kind = event.kind
        what = f"step `{event.step}` of `{event.order}`" if kind == STEP else f"a {kind}"
        return f"{what} ({self.during(event.start, event.end)})"

    def _date(self, moment: float, end: bool) -> str:
        """As an `end`, midnight is 24:00 of the day before."""
        if self.plant.start is None:
            return ""
        try:
            date = self.plant.start + timedelta(seconds=round(moment * SECONDS[self.plant.unit]))
            if end and not (date.hour or date.minute or date.second):
                return f"{date.date() - timedelta(days=1)} 24:00"
        except (OverflowError, ValueError):
            return ""
        return date.isoformat(" ", "seconds" if date.second else "minutes")

    def _add_steps(self, rows: Sequence[TimedStep]) -> None:
        if len(rows) > sum(map(len, self.steps.values())):  # some were refused
            taken = {row[:2]: row for row in rows if self.steps.get(row[0], {}).get(row[1]) is row}
            rows = list(taken.values())
        latest, events, lengths, lots = self.clock.latest, self.events, self.lengths, self.lots
        for number, (order, step, machine, start, end, leave) in enumerate(rows):
            if -latest < start < latest and -latest < end < latest and -latest < leave < latest:
                fields = (start + leave) / 2, number, STEP, start, end, leave, order, step
                events[machine].append(_new(Event, fields))
                lot = lots[order]
                lengths[machine].append(lot.quantity * lot.tasks[step].on[machine][0])
            else:
                self._refuse(f"step `{step}` of `{order}`", (start, end, leave))
                del self.steps[order][step]

    def add_stops(self, kind: str, rows: Iterable[Stop]) -> None:
        latest = self.clock.latest
        for machine, start, end in rows:
            if machine not in self.events:
                self.found.add("unknown name", f"a {kind} is on `{machine}`, which is no machine")
            elif not (-latest < start < latest and -latest < end < latest):
                self._refuse(f"a {kind} on `{machine}`", (start, end))
            elif kind != SETUP or self.clock.differ(start, end, end):
                fields = (start + end) / 2, -1, kind, start, end, end, "", ""
                self.events[machine].append(_new(Event, fields))
                self.lengths[machine].append(end - start)

    def _refuse(self, what: str, times: Iterable[float]) -> None:
        listed = ", ".join(map(shown, times))
        self.found.add("number", f"{what} has times that cannot be checked: {listed}")
