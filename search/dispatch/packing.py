"""A shop and its routes into the dispatcher's memory."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby

from ...ir.shop import NO_CREW, Choice, Closure, Job, Setups, Shop, Station, Task
from . import layout as at
from .layout import NEVER
from .planning import book_parts, run_from
from .routing import scarce_tools
from .scoring import Aim, make_sheet

_MOST_UNITS = 1 << 30  # in a weight or a cost
_MOST_BIAS = 1 << 50


def _unit(values: Iterable[Fraction]) -> Fraction:
    """One in which the values are whole, or else fine enough."""
    ratios = {value.as_integer_ratio() for value in values}
    unit = Fraction(1, math.lcm(*(denominator for _, denominator in ratios)))
    return max(unit, Fraction(max((n // d + 1 for n, d in ratios), default=1), _MOST_UNITS))


class Packed:
    """The memory with no turn placed, and what is needed to read a schedule from it.

    `routes` gives a machine for each task, which fixes its stage and the loading. `starts` orders
    the steps of an order that has a choice.
    """

    def __init__(
        self, shop: Shop, aim: Aim, routes: Sequence[int], starts: Sequence[int] | None = None
    ) -> None:
        self.shop = shop
        self.memory: list[int] = [0] * at.HEADER
        self.lot_tasks: dict[int, list[int]] = {}
        self._loaded = {
            (machine, tool)
            for task, machine in zip(shop.tasks, routes, strict=True)
            for tool in task.tools
        }
        distinct = {id(task.choices): task.choices for task in shop.tasks}.values()
        costs = {id(choice.cost): choice.cost for each in distinct for choice in each}
        self._cost_unit = _unit(costs.values())
        self._whole_cost = {key: int(cost / self._cost_unit) for key, cost in costs.items()}
        self._weight_unit = _unit(job.weight for job in shop.jobs)
        self.sheet = make_sheet(shop, aim, self._weight_unit, self._cost_unit)
        self._options: dict[Hashable, tuple[int, int]] = {}
        self._need, self._closure = cache(self._add_need), cache(self._add_closure)
        # A crew with a member for each machine is never short.
        self._crews = [
            self._add([crew.size, *[0] * crew.size]) if crew.size < len(shop.machines) else 0
            for crew in shop.crews
        ]
        self._set_biases(aim)
        self._add_machines()
        self._add_jobs([self._lots_of(job, routes, starts) for job in shop.jobs])
        self._add_workspace()
        self._pin()

    def _add(self, values: Iterable[int]) -> int:
        address = len(self.memory)
        self.memory.extend(values)
        return address

    def _reserve(self, first: int, end: int, size: int) -> range:
        """Room for records, whose range the header keeps."""
        self.memory[first] = self._add([0] * size)
        self.memory[end] = len(self.memory)
        return range(self.memory[first], self.memory[end])

    def _set_biases(self, aim: Aim) -> None:
        """What a unit of cost or of setup is worth in ticks of an earlier end."""
        prices = {name: float(price) for name, price in aim.prices.items()}
        cost, setup = prices.pop("cost", 0.0), prices.pop("setup_time", 0.0)
        time = max(sum(prices.values()), 1e-3 * (cost + setup)) or 1.0
        self._cost_bias = cost * float(self._cost_unit / self.shop.tick) / time
        self.memory[at.SETUP_BIAS] = 1 + round(setup / time)

    def _add_closure(self, closure: Closure) -> int:
        if not closure:
            return 0
        once, weekly = closure.once, closure.weekly
        shut = weekly == ((0, closure.week),)
        header = closure.week * bool(weekly), len(once), len(weekly), once[-1][1] if once else 0
        return self._add([*header, shut, *(edge for span in once + weekly for edge in span)])

    def _add_need(self, machine: int, crews: tuple[int, ...]) -> tuple[int, int]:
        scarce = [self._crews[crew] for crew in crews if self._crews[crew]]
        closure = self._closure(self.shop.closure(machine, crews))
        return closure, self._add([*scarce, 0]) if scarce else 0

    def _add_machines(self) -> None:
        m, shop = self.memory, self.shop
        room = self._reserve(at.MACHINES, at.MACHINES_END, at.MACHINE_SIZE * len(shop.machines))
        self.machines = room[:: at.MACHINE_SIZE]
        matrices = cache(self._add_matrices)
        for number, (machine, station) in enumerate(zip(self.machines, shop.machines, strict=True)):
            m[machine + at.LAST_KIND] = -1 if station.last is None else station.last
            m[machine + at.GOOD_UNTIL] = station.upkeep.first_by if station.upkeep else NEVER
            if station.setups:
                m[machine + at.SETUPS], m[machine + at.SETUP_CREWS] = matrices(station.setups)
                m[machine + at.KINDS] = len(station.setups.ticks)
                crews = [(), *((crew,) for crew in range(len(shop.crews)))]
                needs = [word for each in crews for word in self._need(number, each)]
                m[machine + at.SETUP_NEEDS] = self._add(needs) + at.NEED_SIZE
            if upkeep := station.upkeep:
                need = self._need(number, () if upkeep.crew is None else (upkeep.crew,))
                m[machine + at.UPKEEP] = self._add(need)
                m[machine + at.UPKEEP_TICKS], m[machine + at.EVERY] = upkeep.ticks, upkeep.every

    def _add_matrices(self, setups: Setups) -> tuple[int, int]:
        ticks = self._add(setups.ticks.ravel().tolist())
        crewed = (setups.crew != NO_CREW).any()
        return ticks, self._add(setups.crew.ravel().tolist()) if crewed else 0

    def _lots_of(
        self, job: Job, routes: Sequence[int], starts: Sequence[int] | None
    ) -> list[tuple[Station, list[int]]]:
        stations = {task: self.shop.machines[routes[task]] for task in job.tasks}
        tasks = sorted(
            job.tasks, key=lambda t: (stations[t].stage or 0, starts[t] if starts else 0)
        )
        if not self.shop.stages:
            return [(stations[task], [task]) for task in tasks]
        visits = (list(visit) for _, visit in groupby(tasks, routes.__getitem__))
        return [(stations[visit[0]], visit) for visit in visits]

    def _add_jobs(self, lots: Sequence[Sequence[tuple[Station, list[int]]]]) -> None:
        m, shop = self.memory, self.shop
        self.jobs = self._reserve(at.JOBS, at.JOBS_END, at.JOB_SIZE * len(lots))[:: at.JOB_SIZE]
        lot = self._reserve(at.LOTS, at.LOTS_END, at.LOT_SIZE * sum(map(len, lots))).start
        buffers = [
            0
            if bay.buffer is None or bay.buffer >= len(shop.jobs)
            else self._add([bay.buffer, *[0] * bay.buffer])
            for bay in shop.stages
        ]
        for address, job, own in zip(self.jobs, shop.jobs, lots, strict=True):
            m[address : address + at.JOB_SIZE] = (
                lot,
                lot + at.LOT_SIZE * len(own),
                job.kind,
                job.release,
                NEVER if job.due is None else job.due,
                NEVER if job.deadline is None else job.deadline,
                int(job.weight / self._weight_unit),
            )
            for number, (station, tasks) in enumerate(own):
                self.lot_tasks[lot] = tasks
                m[lot + at.JOB], m[lot + at.PIN], m[lot + at.SERVICE] = address, -1, -1
                m[lot + at.OPTIONS], m[lot + at.OPTIONS_END] = self._lot_options(station, tasks)
                if number and station.stage is not None:
                    m[lot + at.TRAVEL] = job.transport[station.stage]
                    m[lot + at.BUFFER] = buffers[station.stage]
                lot += at.LOT_SIZE
        lengths = [m[m[lot + at.OPTIONS] + at.WORK] for lot in self.lot_tasks]
        m[at.TYPICAL] = max(sum(lengths) // max(len(lengths), 1), 1)
        m[at.WHOLE_JOBS] = shop.same_order or any(m[lot + at.BUFFER] for lot in self.lot_tasks)
        m[at.GIVEN_ORDER], m[at.NO_BLOCKING] = shop.sequence is not None, shop.no_blocking
        m[at.NO_IDLE], m[at.FROM_ZERO] = shop.no_idle, shop.from_zero

    def _lot_options(self, station: Station, numbers: Sequence[int]) -> tuple[int, int]:
        """The stage's machines that can do all of these steps. Equal lots share the records."""
        tasks = [self.shop.tasks[number] for number in numbers]
        key = (
            station.stage,
            *((id(t.choices), t.crews, t.tools, t.pausable, t.fixed) for t in tasks),
        )
        if key not in self._options:
            offers = [self._offers(task, station.stage) for task in tasks]
            options = [
                self._option(tasks, [offer[machine] for offer in offers])
                for machine in offers[0]
                if all(machine in offer for offer in offers)
            ]
            first = self._add(word for option in options for word in option)
            self._options[key] = first, len(self.memory)
        return self._options[key]

    def _offers(self, task: Task, stage: int | None) -> dict[int, Choice]:
        shop = self.shop
        offers = {c.machine: c for c in task.choices if shop.machines[c.machine].stage == stage}
        for machine in list(offers) if task.tools else ():
            if any((machine, t) not in self._loaded for t in scarce_tools(shop, task, machine)):
                del offers[machine]
        return offers

    def _option(self, tasks: Sequence[Task], choices: Sequence[Choice]) -> tuple[int, ...]:
        machine = choices[0].machine
        parts: list[int] = []
        work = cost = 0
        plain = True
        for task, (_, ticks, price) in zip(tasks, choices, strict=True):
            need = self._need(machine, task.crews)
            # A pausable step that is free to wait does not start just as its machine closes.
            free = not (parts or task.fixed is not None or self.shop.no_idle)
            lead = min(ticks, int(free)) if task.pausable else ticks
            parts += (*need, ticks, lead, -1 if task.fixed is None else task.fixed)
            work, cost = work + ticks, cost + self._whole_cost[id(price)]
            plain = plain and not any(need) and task.fixed is None
        # A slow machine costs more than its later end: others will miss its time.
        bias = min(work // 2 + int(cost * self._cost_bias), _MOST_BIAS)
        first = self._add(parts)
        return self.machines[machine], work, cost, bias, plain, first, len(self.memory)

    def _add_workspace(self) -> None:
        m, shop = self.memory, self.shop
        firsts = [m[j + at.FIRST_LOT] for j in self.jobs if m[j + at.FIRST_LOT] < m[j + at.END_LOT]]
        order = firsts if m[at.WHOLE_JOBS] else list(self.lot_tasks)
        m[at.TURNS], m[at.ORDER] = len(order), self._add(order)
        m[at.MARKS] = self._add([0] * (len(order) + 1))
        m[at.CHANGES] = self._add([0] * (24 * len(self.lot_tasks) + 200))
        bookings = len(self.lot_tasks) + sum(len(task.crews) for task in shop.tasks) + 1
        m[at.HEAP] = self._add([0] * (at.BOOKING_SIZE * bookings))
        writes = 14 * len(self.lot_tasks) + 2 * bookings + len(shop.tasks) + 10
        m[at.TRAIL] = self._add([0] * (2 * writes))

    def _pin(self) -> None:
        """Pinned lots hold their crews from the outset, and wait in a list on their machine."""
        m, tasks = self.memory, self.shop.tasks
        pinned = [
            lot
            for lot, own in self.lot_tasks.items()
            if any(tasks[t].fixed is not None for t in own)
        ]
        for lot in pinned:
            option, lead = m[lot + at.OPTIONS], 0
            part = m[option + at.PARTS]
            while m[part + at.FIXED] < 0:
                lead, part = lead + m[part + at.TICKS], part + at.PART_SIZE
            pin = m[lot + at.PIN] = max(m[part + at.FIXED] - lead, 0)
            start, end = run_from(m, option, pin)
            m[at.FAULT] += m[at.TYPICAL] * (start != pin)
            m[lot + at.PIN_END] = end if start == pin else pin + m[option + at.WORK]
            book_parts(m, option, pin)
        if not m[at.WHOLE_JOBS]:
            for lot in sorted(pinned, key=lambda lot: (m[lot + at.PIN], m[lot + at.PIN_END]))[::-1]:
                machine = m[m[lot + at.OPTIONS] + at.MACHINE]
                m[lot + at.NEXT_PIN], m[machine + at.PENDING] = m[machine + at.PENDING], lot
        m[m[at.MARKS]] = m[at.TRAIL]
