"""A plant lowered to primitives, as `schedule` and `cycle` see it.

Operations have modes, lags tie them together, machines and resources hold them, and a job has a
cost on its end. Names have become positions, and times whole ticks. The models, the bounds and
the searches read a `Shop`, and answer with a `Timetable`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .features import Feature, Features

Ticks = tuple[int, int]  # includes its first tick, not its last
Time = TypeVar("Time", int, Fraction)
FORBIDDEN = -1
NO_CREW = -1
# Of times that are no whole ticks. "up" keeps every rule and proves nothing; "down" is the reverse.
Rounding = Literal["none", "up", "down"]


class Downtime(NamedTuple):
    """When a machine or crew is closed: in the spans `once`, and `weekly` in every week."""

    once: tuple[Ticks, ...] = ()
    weekly: tuple[Ticks, ...] = ()  # within 0..week
    week: int = 0

    def __bool__(self) -> bool:
        return bool(self.once or self.weekly)

    def __or__(self, other: Downtime) -> Downtime:
        return Downtime(
            merged(self.once + other.once),
            merged(self.weekly + other.weekly),
            self.week or other.week,
        )

    def until(self, horizon: int) -> tuple[Ticks, ...]:
        """The closed spans that begin by the horizon: in order, apart, and of positive length."""
        weeks = range(0, horizon + self.week + 1, self.week) if self.weekly else ()
        repeats = ((week + begin, week + end) for week in weeks for begin, end in self.weekly)
        return tuple(span for span in merged((*self.once, *repeats)) if span[0] <= horizon)


def merged(spans: Iterable[tuple[Time, Time]]) -> tuple[tuple[Time, Time], ...]:
    """The same moments as ordered spans that neither touch nor are empty."""
    result: list[tuple[Time, Time]] = []
    for begin, end in sorted(spans):
        if result and begin <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        elif begin < end:
            result.append((begin, end))
    return tuple(result)


class Mode(NamedTuple):
    """An operation's time and cost on one machine."""

    machine: int
    ticks: int
    cost: Fraction


class Lag(NamedTuple):
    """An operation starts at least so long after the source ends."""

    source: int  # it stands earlier in `Shop.operations`
    least: int = 0


class SetupState(NamedTuple):
    """What setups know of an operation. Two of one group need none between them."""

    setup_class: int  # no setup line tells two products of a class apart
    group: int  # a product with its variants; or, if negative, one order alone


class Operation(NamedTuple):
    """One step of one order."""

    job: int
    step: str
    modes: tuple[Mode, ...]  # equal ones are often one object; only one if `fixed`
    lags: tuple[Lag, ...]
    state: SetupState
    resources: tuple[int, ...] = ()  # it holds one unit of each
    tools: tuple[int, ...] = ()
    pausable: bool = False
    fixed: int | None = None  # its start

    @property
    def predecessors(self) -> list[int]:
        return [lag.source for lag in self.lags]


class Job(NamedTuple):
    """One order. One without operations is complete at its release."""

    name: str
    product: int
    operations: range
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    weight: Fraction = Fraction(1)
    transport: tuple[int, ...] = ()  # into each stage


@dataclass(frozen=True, eq=False)
class Setups:
    """A table from class to class. Classes that its lines treat alike share a row or a column.

    Machines with the same setups share one object.
    """

    rows: NDArray[np.intp]  # by the class that is left
    columns: NDArray[np.intp]  # by the class that follows
    ticks: NDArray[np.int64]  # or FORBIDDEN
    crew: NDArray[np.int16]  # or NO_CREW

    def between(self, first: SetupState, second: SetupState) -> tuple[int, int]:
        """The ticks and the crew."""
        if first.group == second.group:
            return 0, NO_CREW
        cell = self.rows[first.setup_class], self.columns[second.setup_class]
        return int(self.ticks[cell]), int(self.crew[cell])


class Maintenance(NamedTuple):
    ticks: int
    every: int
    first_by: int
    crew: int | None = None


class Machine(NamedTuple):
    name: str
    stage: int | None = None
    downtime: Downtime = Downtime()
    setups: Setups | None = None
    last: SetupState | None = None
    maintenance: Maintenance | None = None
    magazine: int | None = None  # on the scale of `Tool.sizes`


class Stage(NamedTuple):
    name: str
    machines: tuple[int, ...]
    buffer: int | None = None  # None if it can never be full


class Resource(NamedTuple):
    """A crew; or an order, whose operations it keeps to one at a time."""

    name: str
    capacity: int
    downtime: Downtime = Downtime()
    job: int | None = None


class Tool(NamedTuple):
    name: str
    sizes: tuple[int, ...]  # by machine
    copies: int | None = None


@dataclass(frozen=True, eq=False)
class Shop:
    name: str
    tick: Fraction  # in the plant's unit
    rounding: Rounding
    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...]
    operations: tuple[Operation, ...]
    stages: tuple[Stage, ...] = ()
    resources: tuple[Resource, ...] = ()
    tools: tuple[Tool, ...] = ()
    same_order: bool = False
    sequence: tuple[int, ...] | None = None  # jobs; `same_order` is then set too
    no_blocking: bool = False
    no_idle: bool = False
    from_zero: bool = False

    @property
    def exact(self) -> bool:
        return self.rounding == "none"

    @property
    def downtimes(self) -> list[Downtime]:
        return [m.downtime for m in self.machines] + [r.downtime for r in self.resources]

    @property
    def week(self) -> int:
        """Its length, or 0 if nothing works in shifts."""
        return max((downtime.week for downtime in self.downtimes), default=0)

    @cached_property
    def mode_sets(self) -> dict[int, tuple[Mode, ...]]:
        """The operations' tuples of modes, each once, by its `id`."""
        return {id(op.modes): op.modes for op in self.operations}

    @cached_property
    def features(self) -> Features:
        return frozenset(feature for feature, present in _features(self) if present)

    def __getstate__(self) -> dict[str, object]:
        """An `id` means nothing in another process."""
        return {name: value for name, value in vars(self).items() if name != "mode_sets"}

    def downtime(self, machine: int, resources: Iterable[int]) -> Downtime:
        """When the machine or one of the resources is closed."""
        downtime = self.machines[machine].downtime
        for resource in resources:
            if self.resources[resource].downtime:
                downtime |= self.resources[resource].downtime
        return downtime

    def scarce_tools(self, op: Operation, machine: int) -> list[int]:
        """Those of its tools that cannot be taken for granted on the machine."""
        limited = self.machines[machine].magazine is not None
        return [tool for tool in op.tools if limited or self.tools[tool].copies is not None]

    def on_machines(self, machines: Mapping[int, int]) -> Shop:
        """The shop in which each of these operations may use only the machine given."""
        operations = list(self.operations)
        for at, machine in machines.items():
            modes = tuple(mode for mode in operations[at].modes if mode.machine == machine)
            operations[at] = operations[at]._replace(modes=modes)
        return replace(self, operations=tuple(operations))


def _features(shop: Shop) -> Iterator[tuple[Feature, bool]]:
    operations, mode_sets = shop.operations, shop.mode_sets.values()
    held = {shop.resources[at] for op in operations for at in op.resources}
    tables = {machine.setups for machine in shop.machines if machine.setups}
    pausable = {(id(op.modes), op.resources): op for op in operations if op.pausable}.values()
    tooled = (op for op in operations if op.tools)
    stages = ({shop.machines[mode.machine].stage for mode in modes} for modes in mode_sets)
    yield "alternative modes", any(len(modes) > 1 for modes in mode_sets)
    yield "releases", any(job.release for job in shop.jobs)
    yield "deadlines", any(job.deadline is not None for job in shop.jobs)
    yield "pins", any(op.fixed is not None for op in operations)
    yield "lags", any(lag.least for op in operations for lag in op.lags)
    yield "free order", any(resource.job is not None for resource in held)
    yield "crews", any(resource.job is None for resource in held)
    yield "downtime", any(shop.downtimes)
    yield "pauses", any(shop.downtime(m.machine, op.resources) for op in pausable for m in op.modes)
    yield "setups", bool(tables)
    yield "setup crews", any((table.crew != NO_CREW).any() for table in tables)
    yield "maintenance", any(machine.maintenance for machine in shop.machines)
    yield "scarce tools", any(shop.scarce_tools(op, m.machine) for op in tooled for m in op.modes)
    yield "stages", bool(shop.stages)
    yield "alternative stages", bool(shop.stages) and any(len(each) > 1 for each in stages)
    yield "limited buffers", any(stage.buffer is not None for stage in shop.stages)
    yield "same order", shop.same_order
    yield "sequence", shop.sequence is not None
    yield "no idle", shop.no_idle


class Placed(NamedTuple):
    operation: int
    machine: int
    start: int
    end: int
    leave: int


class Busy(NamedTuple):
    """A setup that takes time, or a maintenance."""

    machine: int
    start: int
    end: int


@dataclass(frozen=True)
class Timetable:
    """A schedule in ticks. The loading is the tools that the placed operations need."""

    operations: Sequence[Placed]  # those at one moment on one machine stand in running order
    setups: Sequence[Busy] = ()
    maintenance: Sequence[Busy] = ()
    sequence: Sequence[int] | None = None  # jobs, where all machines share one order
    cycle_time: Fraction | None = None
    listed: bool = False  # serial generation in the order listed gives this very schedule
    active: bool = False  # the general search has shifted it left
