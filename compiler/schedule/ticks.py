"""A plant to a `Shop`: names become positions, lots become durations, and times become ticks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...ir.plant import ZERO, Machine, Order, Plant, Product, Step
from ...ir.questions import Cycle, Schedule
from ...ir.shop import (
    FORBIDDEN,
    NO_CREW,
    Bay,
    Choice,
    Job,
    Setups,
    Shop,
    Station,
    Task,
    Team,
    Upkeep,
)
from ..facts.tools import whole_sizes
from .changes import ChangeTable, change_tables, kinds_of, names_for
from .clock import FINE, Clock, choose_clock


def to_shop(plant: Plant, question: Schedule | Cycle, most_ticks: int = FINE) -> Shop:
    if isinstance(question, Cycle):
        plant = _as_cycle_sees(plant)
    shop = _Translation(plant, lambda facts: facts.fitting_clock(question, most_ticks)).shop()
    if question.sequence is not None:
        position = {order.name: at for at, order in enumerate(plant.orders)}
        shop = replace(shop, sequence=tuple(position[name] for name in question.sequence))
    if isinstance(question, Cycle):
        return replace(shop, same_order=True)
    return replace(
        shop,
        same_order=question.same_order or question.sequence is not None,
        no_blocking=question.no_blocking,
        no_idle=question.no_idle,
        from_zero=question.from_zero,
    )


def with_clock(plant: Plant, clock: Clock) -> Shop:
    """The plant's facts in these ticks, without any question's rules."""
    return _Translation(plant, lambda translation: clock).shop()


def _as_cycle_sees(plant: Plant) -> Plant:
    """Without the facts that `cycle` does not use, of which the reader has warned."""

    def plain(step: Step) -> Step:
        return replace(step, tools=(), crews=(), pausable=False)

    return replace(
        plant,
        machines=tuple(Machine(machine.name, machine.speed) for machine in plant.machines),
        products=tuple(replace(p, steps=tuple(map(plain, p.steps))) for p in plant.products),
        orders=tuple(Order(order.name, order.product, order.quantity) for order in plant.orders),
        setups=tuple(replace(block, crew=None) for block in plant.setups),
        tools=(),
        crews=(),
        calendars=(),
        maintenance=(),
    )


def in_step_order(product: Product) -> list[Step]:
    """The steps as written, except that each stands after those that it follows."""
    ordered: dict[str, Step] = {}
    waiting = list(product.steps)
    while waiting:
        ready = next(
            at
            for at, step in enumerate(waiting)
            if all(name in ordered for name in product.predecessors[step.name])
        )
        step = waiting.pop(ready)
        ordered[step.name] = step
    return list(ordered.values())


class _Routed(NamedTuple):
    """One step of one lot. Its choices hold positions in the list of distinct times."""

    step: Step
    after: list[int]
    choices: list[tuple[int, int, Fraction]]


class _Translation:
    def __init__(self, plant: Plant, choose: Callable[[_Translation], Clock]) -> None:
        self.plant = plant
        self.machine_at = {machine.name: at for at, machine in enumerate(plant.machines)}
        self.crew_at = {crew.name: at for at, crew in enumerate(plant.crews)}
        self.tool_at = {tool.name: at for at, tool in enumerate(plant.tools)}
        self.kind_at = {kind: at for at, kind in enumerate(kinds_of(plant))}
        self.tables = change_tables(plant, list(self.kind_at))
        # Exact arithmetic is slow, so it is done once for each distinct lot, option and rate.
        rates: dict[tuple[Fraction, Fraction], int] = {}
        self._rate = [rates.setdefault((m.speed, m.cost), len(rates)) for m in plant.machines]
        self._priced: dict[tuple[int, ...], dict[int, tuple[int, Fraction]]] = {}
        self.times: list[Fraction] = []
        route = cache(self._route)
        self.routes = [route(order.product, order.quantity) for order in plant.orders]
        self.clock = choose(self)

    def _route(self, product_name: str, quantity: Fraction) -> list[_Routed]:
        product = self.plant.product[product_name]
        steps = in_step_order(product)
        position = {step.name: at for at, step in enumerate(steps)}
        return [
            _Routed(
                step,
                [position[name] for name in product.predecessors[step.name]],
                self._choices(step, quantity),
            )
            for step in steps
        ]

    def _choices(self, step: Step, quantity: Fraction) -> list[tuple[int, int, Fraction]]:
        choices = {}
        for option in step.options:
            key = quantity.as_integer_ratio() + option.takes.as_integer_ratio()
            priced = self._priced.setdefault(key + option.cost.as_integer_ratio(), {})
            for name in option.machines:
                at = self.machine_at[name]
                if (rate := self._rate[at]) not in priced:
                    machine = self.plant.machines[at]
                    time = quantity * option.takes / machine.speed
                    priced[rate] = len(self.times), quantity * option.cost + machine.cost * time
                    self.times.append(time)
                choices[at] = at, *priced[rate]
        return [choices[at] for at in sorted(choices)]

    def fitting_clock(self, question: Schedule | Cycle, most_ticks: int) -> Clock:
        tables = dict.fromkeys(table for table in self.tables if table)
        setups = {id(takes): takes for table in tables for takes in table.takes if takes}.values()
        between = max(setups, default=ZERO)
        between += max((block.takes for block in self.plant.maintenance), default=0)
        lengths = [float(time) for time in self.times]
        work = sum(
            max(lengths[time] for _, time, _ in routed.choices) + float(between)
            for route in self.routes
            for routed in route
        )
        return choose_clock(self.plant, question, [*self.times, *setups], work, most_ticks)

    def shop(self) -> Shop:
        plant, clock = self.plant, self.clock
        kits, magazines = whole_sizes(plant)
        jobs, tasks = self._jobs()
        stages = tuple(
            Bay(stage.name, tuple(self.machine_at[name] for name in stage.machines), stage.buffer)
            for stage in plant.stages
        )
        stage_of = {machine: at for at, bay in enumerate(stages) for machine in bay.machines}
        setups, upkeep = cache(self._setups), self._upkeep()
        machines = tuple(
            Station(
                machine.name,
                stage_of.get(at),
                clock.closure(plant, machine.calendar, machine.down),
                setups(self.tables[at]),
                self.kind_at[machine.last] if machine.last else None,
                upkeep.get(machine.name),
                magazines[at],
            )
            for at, machine in enumerate(plant.machines)
        )
        crews = tuple(Team(c.name, c.size, clock.closure(plant, c.calendar)) for c in plant.crews)
        return Shop(plant.name, clock.tick, clock.exact, machines, jobs, tasks, stages, crews, kits)

    def _jobs(self) -> tuple[tuple[Job, ...], tuple[Task, ...]]:
        clock = self.clock
        ticks = [clock.up(time) for time in self.times]
        transport = cache(self._transport)
        shared: dict[int, tuple[Choice, ...]] = {}
        jobs: list[Job] = []
        tasks: list[Task] = []
        for order, route in zip(self.plant.orders, self.routes, strict=True):
            first = len(tasks)
            for routed in route:
                if id(routed) not in shared:
                    shared[id(routed)] = tuple(Choice(m, ticks[t], c) for m, t, c in routed.choices)
                step = routed.step
                task = Task(
                    len(jobs),
                    step.name,
                    shared[id(routed)],
                    tuple(first + at for at in routed.after),
                    tuple(self.crew_at[name] for name in dict.fromkeys(step.crews)),
                    tuple(self.tool_at[name] for name in dict.fromkeys(step.tools)),
                    step.pausable,
                )
                tasks.append(self._pinned(task, order) if order.fixes else task)
            jobs.append(
                Job(
                    order.name,
                    self.kind_at[order.product],
                    range(first, len(tasks)),
                    clock.up(order.release),
                    None if order.due is None else clock.down(order.due),
                    None if order.deadline is None or not route else clock.down(order.deadline),
                    order.weight,
                    transport(order.product),
                )
            )
        return tuple(jobs), tuple(tasks)

    def _pinned(self, task: Task, order: Order) -> Task:
        for fix in order.fixes:
            if fix.step == task.step:
                start = self.clock.whole(fix.at, upwards=False)
                slack = self.clock.up(fix.at) - start
                choice = next(c for c in task.choices if c.machine == self.machine_at[fix.machine])
                choice = choice._replace(ticks=choice.ticks + slack)
                return task._replace(choices=(choice,), fixed=start)
        return task

    def _transport(self, product: str) -> tuple[int, ...]:
        names = names_for(self.plant, product)
        return tuple(
            self.clock.up(
                next((s.transport_for[n] for n in names if n in s.transport_for), s.transport)
            )
            for s in self.plant.stages
        )

    def _setups(self, table: ChangeTable | None) -> Setups | None:
        if table is None:
            return None
        ticks = [FORBIDDEN if takes is None else self.clock.up(takes) for takes in table.takes]
        crews = [
            self.crew_at[crew] if crew and time > 0 else NO_CREW
            for crew, time in zip(table.crews, ticks, strict=True)
        ]
        matrix = np.array(ticks, np.int64)[table.line]
        return Setups(matrix, np.array(crews, np.int16)[table.line]) if matrix.any() else None

    def _upkeep(self) -> dict[str, Upkeep]:
        clock = self.clock
        upkeep: dict[str, Upkeep] = {}
        for block in self.plant.maintenance:
            ticks = clock.up(block.takes)
            # `every` counts from the true end, which rounding puts before the end in ticks.
            every = clock.down(block.takes + block.every) - ticks
            first_by = clock.down(block.every if block.first_by is None else block.first_by)
            crew = self.crew_at[block.crew] if block.crew else None
            upkeep |= dict.fromkeys(block.machines, Upkeep(ticks, every, first_by, crew))
        return upkeep
