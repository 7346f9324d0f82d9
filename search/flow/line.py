"""A shop as a flow line: one machine a stage, and every order at every stage."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...ir.shop import FORBIDDEN, Setups, Shop

Whole = NDArray[np.int64]
UNLIMITED = -1
NEVER = -(2**61)  # earlier than any event
FEW_IN_CYCLE = 8  # jobs, of which the search tries every order
_MOST_PLACES = 2**40  # a larger buffer is no different


@dataclass(frozen=True, eq=False)
class Changes:
    """A machine's setups between two orders, by their kinds. It is indexed as a matrix is."""

    setups: Setups
    classes: Whole  # by kind
    groups: Whole

    def __getitem__(self, kinds: tuple[Any, ...]) -> Any:
        (a, b), table = kinds, self.setups
        ticks = table.ticks[table.rows[self.classes[a]], table.columns[self.classes[b]]]
        return ticks * ((self.groups[a] != self.groups[b]) | (self.groups[a] < 0))


@dataclass(frozen=True, eq=False)
class Line:
    """Tables have a row for each job and a column for each stage that is used."""

    machines: tuple[int, ...]  # positions in the shop
    times: Whole  # of each visit
    transport: Whole  # into each stage; 0 into the first
    places: Whole  # in the buffer before each stage, or UNLIMITED
    kinds: Whole  # by job: its product
    setups: tuple[Changes | None, ...]  # by stage
    last: tuple[int | None, ...]  # by stage, the kind that it starts with
    no_blocking: bool = False

    @property
    def jobs(self) -> int:
        return len(self.times)

    @property
    def stages(self) -> int:
        return len(self.machines)

    @property
    def has_setups(self) -> bool:
        return any(matrix is not None for matrix in self.setups)

    @property
    def no_wait(self) -> bool:
        return self.no_blocking and not self.places[1:].any()

    @property
    def overtaking(self) -> NDArray[np.bool_]:
        """The limited buffers at which orders may arrive out of turn, as their transport differs.

        There the recurrences ask for more than the plant does.
        """
        differs: NDArray[np.bool_] = (self.places > 0) & (np.ptp(self.transport, axis=0) > 0)
        return differs

    def relaxed(self) -> Line:
        """The line without those limits. Its recurrences give bounds for this one."""
        return replace(self, places=np.where(self.overtaking, UNLIMITED, self.places))

    @cached_property
    def horizon(self) -> int:
        """A time in which any allowed order passes the line, even one job at a time."""
        setups = sum(max(0, int(each.setups.ticks.max())) for each in self.setups if each)
        return int(self.times.sum() + self.transport.sum()) + setups * self.jobs

    @cached_property
    def twins(self) -> list[list[int]]:
        """The jobs, gathered where the line cannot tell them apart."""
        rows = np.column_stack([self.times, self.transport, self.kinds * self.has_setups])
        alike: dict[bytes, list[int]] = {}
        for job, row in enumerate(rows):
            alike.setdefault(row.tobytes(), []).append(job)
        return list(alike.values())

    def setups_along(self, order: Whole, cyclic: bool) -> Whole:
        """The setup before each position, by stage. Some may be FORBIDDEN."""
        kinds = self.kinds[order]
        table = np.zeros((len(order), self.stages), np.int64)
        for stage, (matrix, last) in enumerate(zip(self.setups, self.last, strict=True)):
            if matrix is not None:
                table[:, stage] = matrix[np.roll(kinds, 1), kinds]
                if not cyclic:
                    table[0, stage] = 0 if last is None else matrix[last, kinds[0]]
        return table

    def allows(self, order: Whole, cyclic: bool) -> bool:
        return not (self.setups_along(order, cyclic) == FORBIDDEN).any()


def to_line(shop: Shop) -> Line | None:
    """None unless there are orders, and all take the same machines, one a stage."""
    if not shop.stages or not shop.operations or any(len(op.modes) != 1 for op in shop.operations):
        return None
    used = {op.modes[0].machine for op in shop.operations}
    stops = [(at, m) for at, stage_ in enumerate(shop.stages) for m in stage_.machines if m in used]
    stages, machines = [at for at, _ in stops], tuple(machine for _, machine in stops)
    if len(set(stages)) != len(used):
        return None
    column = {machine: at for at, machine in enumerate(machines)}
    cells = tuple(np.array([(t.job, column[t.modes[0].machine]) for t in shop.operations]).T)
    times, visited = np.zeros((2, len(shop.jobs), len(machines)), np.int64)
    np.add.at(times, cells, [op.modes[0].ticks for op in shop.operations])
    visited[cells] = 1
    if not visited.all():
        return None
    transport = np.array([job.transport or (0,) * len(shop.stages) for job in shop.jobs], np.int64)
    transport[:, stages[0]] = 0
    buffers = [None, *(shop.stages[at].buffer for at in stages[1:])]
    stations = [shop.machines[machine] for machine in machines]
    states = {job.product: shop.operations[job.operations[0]].state for job in shop.jobs}
    by_kind = [states[product] for product in range(len(states))]
    by_kind += [station.last or by_kind[0] for station in stations]
    classes, groups = np.array(by_kind, np.int64).T
    return Line(
        machines,
        times,
        transport[:, stages],
        np.array([UNLIMITED if b is None else min(b, _MOST_PLACES) for b in buffers], np.int64),
        np.array([job.product for job in shop.jobs], np.int64),
        tuple(Changes(s.setups, classes, groups) if s.setups else None for s in stations),
        tuple(len(states) + at if station.last else None for at, station in enumerate(stations)),
        shop.no_blocking,
    )
