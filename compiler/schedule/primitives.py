"""Lowers a plant to the primitives of a `Shop`. Each rule of the language is lowered here, once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...ir import shop as ir
from ...ir.plant import ZERO, Machine, Order, Plant, Product, Step
from ...ir.questions import Cycle, Schedule
from ...ir.shop import FORBIDDEN, NO_CREW, Job, Lag, Mode, Operation, Resource, Setups, Shop
from ..facts.tools import whole_sizes
from .clock import FINE, Clock, choose_clock
from .setups import SetupClasses, SetupLines, names_for


def to_shop(plant: Plant, question: Schedule | Cycle, most_ticks: int = FINE) -> Shop:
    """Times are rounded up, if the schedule could else pass `most_ticks`."""
    lowering = _Lowering(_as_cycle_sees(plant) if isinstance(question, Cycle) else plant)
    shop = lowering.shop(lowering.clock(question, most_ticks))
    if question.sequence is not None:
        position = {order.name: at for at, order in enumerate(plant.orders)}
        shop = replace(shop, sequence=tuple(position[name] for name in question.sequence))
    if isinstance(question, Cycle):  # orders of the next set wait too, so every buffer counts
        stages = zip(shop.stages, plant.stages, strict=True)
        limited = tuple(stage._replace(buffer=written.buffer) for stage, written in stages)
        return replace(shop, stages=limited, same_order=True)
    return replace(
        shop,
        same_order=question.same_order or question.sequence is not None,
        no_blocking=question.no_blocking,
        no_idle=question.no_idle,
        from_zero=question.from_zero,
    )


def with_clock(plant: Plant, shop: Shop, clock: Clock) -> Shop:
    """The same shop, on the same routes, in other ticks."""
    other = _Lowering(plant).shop(clock)
    operations = list(other.operations)
    for at, (op, routed) in enumerate(zip(operations, shop.operations, strict=True)):
        if len(routed.modes) < len(op.modes):
            machines = {mode.machine for mode in routed.modes}
            operations[at] = op._replace(modes=tuple(m for m in op.modes if m.machine in machines))
    return replace(
        shop,
        tick=other.tick,
        rounding=other.rounding,
        machines=other.machines,
        jobs=other.jobs,
        operations=tuple(operations),
        resources=other.resources,
    )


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
    waiting = list(reversed(product.steps))
    while waiting:
        ready = next(
            at
            for at in reversed(range(len(waiting)))
            if all(name in ordered for name in product.predecessors[waiting[at].name])
        )
        step = waiting.pop(ready)
        ordered[step.name] = step
    return list(ordered.values())


class _Step(NamedTuple):
    """What a step is for every order of its product."""

    name: str
    options: int  # a position in the list of distinct options
    after: list[int]  # positions in the route
    crews: tuple[int, ...]
    tools: tuple[int, ...]
    pausable: bool


class _Lowering:
    """Exact arithmetic is slow, so it is done once for each distinct quantity and option."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.machine_at = {machine.name: at for at, machine in enumerate(plant.machines)}
        self.crew_at = {crew.name: at for at, crew in enumerate(plant.crews)}
        self.tool_at = {tool.name: at for at, tool in enumerate(plant.tools)}
        self.classes = SetupClasses(plant)
        self.tables = self.classes.tables()
        rates: dict[tuple[Fraction, Fraction], int] = {}
        self._rate = [rates.setdefault((m.speed, m.cost), len(rates)) for m in plant.machines]
        self._options: dict[tuple[object, ...], int] = {}
        self._examples: list[Step] = []  # one step for each distinct options
        self._priced: dict[tuple[int, ...], tuple[int, Fraction]] = {}
        self.times: list[Fraction] = []
        # Modes, with a position in `times` for the ticks.
        self.mode_sets: list[list[Mode]] = []
        route, modes = cache(self._route), cache(self._modes)
        self.routes = [route(order.product) for order in plant.orders]
        self.modes = [
            [modes(step.options, *order.quantity.as_integer_ratio()) for step in steps]
            for order, steps in zip(plant.orders, self.routes, strict=True)
        ]

    def _route(self, name: str) -> list[_Step]:
        product = self.plant.product[name]
        steps = in_step_order(product)
        position = {step.name: at for at, step in enumerate(steps)}
        return [
            _Step(
                step.name,
                self._options_of(step),
                [position[name] for name in product.predecessors[step.name]],
                tuple(map(self.crew_at.__getitem__, dict.fromkeys(step.crews))),
                tuple(map(self.tool_at.__getitem__, dict.fromkeys(step.tools))),
                step.pausable,
            )
            for step in steps
        ]

    def _options_of(self, step: Step) -> int:
        key = tuple(
            (option.machines, option.takes.as_integer_ratio(), option.cost.as_integer_ratio())
            for option in step.options
        )
        if (number := self._options.setdefault(key, len(self._examples))) == len(self._examples):
            self._examples.append(step)
        return number

    def _modes(self, options: int, *quantity: int) -> int:
        modes = {}
        for option in self._examples[options].options:
            lot = quantity + option.takes.as_integer_ratio() + option.cost.as_integer_ratio()
            for name in option.machines:
                at = self.machine_at[name]
                if (key := (*lot, self._rate[at])) not in self._priced:
                    machine, units = self.plant.machines[at], Fraction(*quantity)
                    time = units * option.takes / machine.speed
                    self._priced[key] = len(self.times), units * option.cost + machine.cost * time
                    self.times.append(time)
                modes[at] = Mode(at, *self._priced[key])
        self.mode_sets.append([modes[at] for at in sorted(modes)])
        return len(self.mode_sets) - 1

    def clock(self, question: Schedule | Cycle, most_ticks: int) -> Clock:
        tables = dict.fromkeys(table for table in self.tables if table)
        setups = {id(takes): takes for table in tables for takes in table.takes if takes}.values()
        between = max(setups, default=ZERO)
        between += max((block.takes for block in self.plant.maintenance), default=0)
        lengths = [float(time) for time in self.times]
        longest = [max(lengths[m.ticks] for m in each) + float(between) for each in self.mode_sets]
        work = sum(longest[at] for modes in self.modes for at in modes)
        return choose_clock(self.plant, question, [*self.times, *setups], work, most_ticks)

    def shop(self, clock: Clock) -> Shop:
        plant = self.plant
        tools, magazines = whole_sizes(plant)
        stages = tuple(
            # No order waits before its first stage.
            ir.Stage(
                stage.name,
                tuple(self.machine_at[name] for name in stage.machines),
                stage.buffer if at and (stage.buffer or 0) < len(plant.orders) else None,
            )
            for at, stage in enumerate(plant.stages)
        )
        stage_of = {machine: at for at, stage in enumerate(stages) for machine in stage.machines}
        setups = {table: self._setups(table, clock) for table in set(self.tables) if table}
        maintenance = dict(self._maintenance(clock))
        machines = tuple(
            ir.Machine(
                machine.name,
                stage_of.get(at),
                clock.downtime(plant, machine.calendar, machine.down),
                setups[table] if table else None,
                self.classes.state(machine.last, len(plant.orders)) if machine.last else None,
                maintenance.get(machine.name),
                magazines[at],
            )
            for at, (machine, table) in enumerate(zip(plant.machines, self.tables, strict=True))
        )
        resources = [
            Resource(c.name, c.size, clock.downtime(plant, c.calendar)) for c in plant.crews
        ]
        jobs, operations = self._jobs(clock, stage_of, resources)
        facts = machines, jobs, operations, stages, tuple(resources), tools
        return Shop(plant.name, clock.tick, clock.rounding, *facts)

    def _jobs(
        self, clock: Clock, stage_of: dict[int, int], resources: list[Resource]
    ) -> tuple[tuple[Job, ...], tuple[Operation, ...]]:
        """An order whose steps are not a chain adds a resource."""
        ticks = [clock.up(time) for time in self.times]
        mode_sets = [tuple(Mode(m, ticks[t], c) for m, t, c in each) for each in self.mode_sets]
        stages = [{stage_of.get(mode.machine) for mode in modes} for modes in mode_sets]
        only_stage = [each.pop() if len(each) == 1 else None for each in stages]
        transports = cache(lambda product: self._transport(product, clock))
        jobs: list[Job] = []
        operations: list[Operation] = []
        for order, route, modes in zip(self.plant.orders, self.routes, self.modes, strict=True):
            job, first, transport = len(jobs), len(operations), transports(order.product)
            state, one_place = self.classes.state(order.product, job), tuple[int, ...]()
            if not all(a in route[b].after for a, b in pairwise(range(len(route)))):
                one_place = (len(resources),)
                resources.append(Resource(order.name, 1, job=job))
            for step, at in zip(route, modes, strict=True):
                lags = tuple(
                    Lag(first + a, _travel(transport, only_stage[modes[a]], only_stage[at]))
                    for a in step.after
                )
                facts = step.crews + one_place, step.tools, step.pausable
                op = Operation(job, step.name, mode_sets[at], lags, state, *facts)
                operations.append(self._pinned(op, order, clock) if order.fixes else op)
            jobs.append(
                Job(
                    order.name,
                    self.classes.products[order.product],
                    range(first, len(operations)),
                    clock.up(order.release),
                    None if order.due is None else clock.down(order.due),
                    None if order.deadline is None or not route else clock.down(order.deadline),
                    order.weight,
                    transport,
                )
            )
        return tuple(jobs), tuple(operations)

    def _pinned(self, op: Operation, order: Order, clock: Clock) -> Operation:
        for fix in order.fixes:
            if fix.step == op.step:
                start = clock.whole(fix.at, upwards=False)
                mode = next(m for m in op.modes if m.machine == self.machine_at[fix.machine])
                mode = mode._replace(ticks=mode.ticks + clock.up(fix.at) - start)
                return op._replace(modes=(mode,), fixed=start)
        return op

    def _transport(self, product: str, clock: Clock) -> tuple[int, ...]:
        names = names_for(self.plant, product)
        return tuple(
            clock.up(next((s.transport_for[n] for n in names if n in s.transport_for), s.transport))
            for s in self.plant.stages
        )

    def _setups(self, table: SetupLines, clock: Clock) -> Setups | None:
        ticks = [FORBIDDEN if takes is None else clock.up(takes) for takes in table.takes]
        crews = [
            self.crew_at[crew] if crew and time > 0 else NO_CREW
            for crew, time in zip(table.crews, ticks, strict=True)
        ]
        cells = np.array(ticks, np.int64)[table.line], np.array(crews, np.int16)[table.line]
        return Setups(table.rows, table.columns, *cells) if cells[0].any() else None

    def _maintenance(self, clock: Clock) -> Iterator[tuple[str, ir.Maintenance]]:
        for block in self.plant.maintenance:
            ticks = clock.up(block.takes)
            # `every` counts from the true end, which rounding puts before the end in ticks.
            every = clock.down(block.takes + block.every) - ticks
            first_by = clock.down(block.every if block.first_by is None else block.first_by)
            crew = self.crew_at[block.crew] if block.crew else None
            yield from ((m, ir.Maintenance(ticks, every, first_by, crew)) for m in block.machines)


def _travel(transport: Sequence[int], source: int | None, target: int | None) -> int:
    """The transport that is certain between two operations, by their only stages."""
    return 0 if source is None or target is None or source == target else transport[target]
