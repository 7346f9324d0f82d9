"""All routes of a product as paths: a node is a stage and the set of tasks done before it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .line import Line, Task


class Visit(NamedTuple):
    """An arc. Sets of tasks are bit masks."""

    stage: int
    machine: int | None  # None: the stage is skipped
    before: int
    after: int

    @property
    def tasks(self) -> tuple[int, ...]:
        done = self.after & ~self.before
        return tuple(at for at in range(done.bit_length()) if done >> at & 1)


def possible_visits(line: Line, tasks: Sequence[Task], most: int) -> list[Visit] | None:
    """The arcs of all whole routes, by stage. None if there may be more than `most`."""
    latest = [line.stages(task)[-1] for task in tasks]
    visits: list[Visit] = []
    reached = [0]
    for stage in range(len(line.plant.stages)):
        due = sum(1 << at for at, last in enumerate(latest) if last <= stage)
        machines = [at for at, station in enumerate(line.stations) if station.stage == stage]
        first = len(visits)
        for before in reached:
            if not due & ~before:
                visits.append(Visit(stage, None, before, before))
            for machine in machines:
                grown = _grown(line, tasks, machine, before, due, most)
                if grown is None or len(visits) > most:
                    return None
                visits += (Visit(stage, machine, before, done) for done in grown if done != before)
        reached = sorted({visit.after for visit in visits[first:]})
    return _completed(visits, (len(line.plant.stages), (1 << len(tasks)) - 1))


def _grown(
    line: Line, tasks: Sequence[Task], machine: int, before: int, due: int, most: int
) -> list[int] | None:
    """What may be done after a visit to this machine. It includes all that is due."""
    states: list[tuple[int, frozenset[int]]] = [(before, frozenset())]
    for at, task in enumerate(tasks):
        if before >> at & 1:
            continue
        taken = [
            (done | 1 << at, needed)
            for done, tools in (states if machine in task.times else ())
            if all(done >> other & 1 for other in task.after)
            and line.holds(machine, needed := tools.union(task.tools))
        ]
        states = taken if due >> at & 1 else states + taken
        if len(states) > most:
            return None
    return [done for done, _ in states]


def _completed(visits: list[Visit], end: tuple[int, int]) -> list[Visit]:
    """Without the arcs that lead nowhere."""
    alive, kept = {end}, []
    for visit in reversed(visits):
        if (visit.stage + 1, visit.after) in alive:
            alive.add((visit.stage, visit.before))
            kept.append(visit)
    return kept[::-1]
