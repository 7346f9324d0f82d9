"""A plant as `schedule` and `cycle` see it: positions for names, and whole ticks for times.

The formulations and the searches read a `Shop`, and both answer with a `Timetable`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Ticks = tuple[int, int]  # includes its first tick, not its last
Time = TypeVar("Time", int, Fraction)
FORBIDDEN = -1
NO_CREW = -1


@dataclass(frozen=True)
class Closure:
    """When a machine or crew is closed: in the spans `once`, and `weekly` in every week."""

    once: tuple[Ticks, ...] = ()
    weekly: tuple[Ticks, ...] = ()  # within 0..week
    week: int = 0

    def __bool__(self) -> bool:
        return bool(self.once or self.weekly)

    def __or__(self, other: Closure) -> Closure:
        return Closure(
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


class Choice(NamedTuple):
    """The whole lot's time and cost on one machine."""

    machine: int
    ticks: int
    cost: Fraction


class Task(NamedTuple):
    """One step of one order."""

    job: int
    step: str
    choices: tuple[Choice, ...]  # only the pinned machine, if `fixed`
    after: tuple[int, ...]  # tasks; each stands before this one in `Shop.tasks`
    crews: tuple[int, ...] = ()
    tools: tuple[int, ...] = ()
    pausable: bool = False
    fixed: int | None = None  # its start


class Job(NamedTuple):
    """One order. One without tasks is complete at its release."""

    name: str
    kind: int  # its product, as a position in the setup matrices
    tasks: range
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    weight: Fraction = Fraction(1)
    transport: tuple[int, ...] = ()  # into each stage


@dataclass(frozen=True, eq=False)
class Setups:
    """Matrices from kind to kind. Machines with the same setups share one object."""

    ticks: NDArray[np.int64]  # or FORBIDDEN
    crew: NDArray[np.int16]  # or NO_CREW


class Upkeep(NamedTuple):
    """A machine's maintenance."""

    ticks: int
    every: int
    first_by: int
    crew: int | None = None


class Station(NamedTuple):
    """One machine."""

    name: str
    stage: int | None = None
    closed: Closure = Closure()
    setups: Setups | None = None
    last: int | None = None  # a kind
    upkeep: Upkeep | None = None
    magazine: int | None = None  # on the scale of `Kit.sizes`


class Bay(NamedTuple):
    """One stage."""

    name: str
    machines: tuple[int, ...]
    buffer: int | None = None


class Team(NamedTuple):
    """One crew."""

    name: str
    size: int
    closed: Closure = Closure()


class Kit(NamedTuple):
    """One tool."""

    name: str
    sizes: tuple[int, ...]  # by machine
    copies: int | None = None


@dataclass(frozen=True, eq=False)
class Shop:
    name: str
    tick: Fraction  # in the plant's unit
    exact: bool  # False: times were rounded to the safe side, so nothing can be proved here
    machines: tuple[Station, ...]
    jobs: tuple[Job, ...]
    tasks: tuple[Task, ...]
    stages: tuple[Bay, ...] = ()
    crews: tuple[Team, ...] = ()
    tools: tuple[Kit, ...] = ()
    same_order: bool = False
    sequence: tuple[int, ...] | None = None  # jobs; `same_order` is then set too
    no_blocking: bool = False
    no_idle: bool = False
    from_zero: bool = False

    @property
    def closures(self) -> list[Closure]:
        return [machine.closed for machine in self.machines] + [crew.closed for crew in self.crews]

    @property
    def week(self) -> int:
        """Its length, or 0 if nothing works in shifts."""
        return max((closure.week for closure in self.closures), default=0)

    def closure(self, machine: int, crews: Iterable[int]) -> Closure:
        """When the machine or one of the crews is closed."""
        closure = self.machines[machine].closed
        for crew in crews:
            if self.crews[crew].closed:
                closure |= self.crews[crew].closed
        return closure

    def on_machines(self, machines: Mapping[int, int]) -> Shop:
        """The shop in which each of these tasks may use only the machine given."""
        tasks = list(self.tasks)
        for at, machine in machines.items():
            choices = tuple(choice for choice in tasks[at].choices if choice.machine == machine)
            tasks[at] = tasks[at]._replace(choices=choices)
        return replace(self, tasks=tuple(tasks))


class Placed(NamedTuple):
    task: int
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
    """A schedule in ticks. The loading is the tools that the placed tasks need."""

    tasks: Sequence[Placed]  # tasks at one moment on one machine stand in running order
    setups: Sequence[Busy] = ()
    maintenance: Sequence[Busy] = ()
    sequence: Sequence[int] | None = None  # jobs, where all machines share one order
    cycle_time: Fraction | None = None
    dispatched: bool = False  # placing the tasks as listed gives this very schedule again


Prices = Mapping[str, Fraction]  # the objective: a weight for each measure, in the plant's unit
