"""Heads and tails: how soon each operation can run if its order is alone in the plant."""

from __future__ import annotations

from collections.abc import Sequence

from ...ir.features import CHOICES, RESTRICTIONS
from ...ir.shop import Downtime, Job, Shop
from ...search.calendars import NEVER, Calendar, Span, calendar_tables, earliest_run
from ...search.records import Table

FEATURES = RESTRICTIONS | CHOICES  # those in which a lag runs from an end to a start
_MOST_SUBSETS = 200_000  # of steps, in all the orders whose best sequence is looked for

_Way = tuple[Calendar, Table[Span], int]  # a calendar, and the least ticks on a machine with it


class Heads:
    """In ticks. For each operation: its least `length`, its earliest start (`head`) and the least
    time that must follow it (`tail`). For each job, its earliest `completion`."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        shortest = {key: min(m.ticks for m in modes) for key, modes in shop.mode_sets.items()}
        self.length = [shortest[id(op.modes)] for op in shop.operations]
        self._calendars: dict[Downtime, tuple[Table[Calendar], Table[Span]]] = {}
        self._ways: dict[tuple[int, tuple[int, ...]], list[_Way]] = {}
        self._closes, self._subsets = "downtime" in shop.features, _MOST_SUBSETS
        valid = shop.features <= FEATURES
        self.head: list[int] = []
        ends: list[int] = []
        for at, op in enumerate(shop.operations):
            ready = max(shop.jobs[op.job].release, op.fixed or 0)
            for source, least in op.lags if valid else ():
                ready = max(ready, ends[source] + least)
            start, end = self._earliest(at, ready)
            self.head.append(start)
            ends.append(end)
        self.tail = [0] * len(ends)
        for at in reversed(range(len(ends) if valid else 0)):
            for source, least in shop.operations[at].lags:
                self.tail[source] = max(self.tail[source], least + self.length[at] + self.tail[at])
        self.completion = [max([j.release, *(ends[at] for at in j.operations)]) for j in shop.jobs]
        for job in (each.job for each in shop.resources if valid and each.job is not None):
            self.completion[job] = max(self.completion[job], self._one_at_a_time(shop.jobs[job]))

    def _earliest(self, at: int, ready: int) -> tuple[int, int]:
        """The earliest start in any mode, and the earliest end. Closed time only delays them."""
        if self._closes:
            pausable, start, end = self.shop.operations[at].pausable, NEVER, NEVER
            for calendar, spans, ticks in self._ways_of(at):
                run = earliest_run(calendar, spans, ready, ticks, 0 if pausable else ticks)
                start, end = min(start, run[0]), min(end, run[1])
            if end < NEVER:  # else it fits nowhere, which `has_no_room` finds
                return start, end
        return ready, ready + self.length[at]

    def _ways_of(self, at: int) -> Sequence[_Way]:
        op = self.shop.operations[at]
        if (key := (id(op.modes), op.resources)) not in self._ways:
            least: dict[Downtime, int] = {}
            for machine, ticks, _ in op.modes:
                downtime = self.shop.downtime(machine, op.resources)
                least[downtime] = min(ticks, least.get(downtime, ticks))
                if downtime not in self._calendars:
                    self._calendars[downtime] = calendar_tables([downtime])
            tables = ((self._calendars[downtime], ticks) for downtime, ticks in least.items())
            self._ways[key] = [(calendars[0], spans, ticks) for (calendars, spans), ticks in tables]
        return self._ways[key]

    def _one_at_a_time(self, job: Job) -> int:
        """The end of its steps in their best sequence, by Held and Karp's recursion on subsets."""
        ends: dict[frozenset[int], int] = {frozenset(): job.release}
        for _ in job.operations:
            self._subsets -= len(ends) * len(job.operations)
            if not self._closes or self._subsets < 0:
                return job.release + sum(self.length[at] for at in job.operations)
            ends, before = {}, ends
            for done, free in before.items():
                for at in job.operations:
                    if at not in done and done.issuperset(self.shop.operations[at].predecessors):
                        end = self._earliest(at, max(free, self.head[at]))[1]
                        ends[done | {at}] = min(end, ends.get(done | {at}, end))
        return min(ends.values())
