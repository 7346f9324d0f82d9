"""A `Shop` as the search's tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np

from ...ir import shop as ir
from ...ir.shop import NO_CREW, Downtime, Setups, Shop
from ..calendars import NEVER, calendar_tables
from ..records import blank, dtype_of, fill, record, table
from . import tables as t


class _Visit(NamedTuple):
    """One of the search's operations. One without steps only ends its job."""

    steps: list[int]  # the shop's operations
    stage: int | None
    lags: list[t.Lag]


class Packed:
    """`routes` gives a machine for each of the shop's operations, which fixes its stage and the
    loading. `starts` orders an order's steps where the search cannot: in a plant with stages,
    and if some take no time.
    """

    def __init__(
        self, shop: Shop, routes: Sequence[int], starts: Sequence[int] | None, compiled: bool
    ) -> None:
        self.shop, self.compiled, self._routes, self._starts = shop, compiled, routes, starts
        self.steps_of: list[list[int]] = []  # by operation
        self.operations: list[t.Operation] = []
        self.modes: list[t.Mode] = []
        self.machines: list[t.Machine] = []
        self.jobs: list[t.Job] = []
        self.lags: list[t.Lag] = []
        self._steps: list[t.Step] = []
        self._needs: list[t.Need] = []
        self._successors: list[int] = []
        self._demands: list[int] = []
        self._classes: list[int] = []
        self._cells = [np.array([[0], [NO_CREW]])]  # of setup tables: the ticks, then the crews
        self._downtimes = {Downtime(): 0}
        self._capacities = [0]
        self._bookings: Counter[int] = Counter()  # the most that each resource can have
        self._mode_ranges: dict[Hashable, range] = {}
        uses = zip(shop.operations, routes, strict=True)
        self._loaded = {(machine, tool) for op, machine in uses for tool in op.tools}
        self._need, self._setups = cache(self._add_need), cache(self._add_setups)
        # A resource with a unit for each machine is never short.
        self._resources = [
            self._add_resource(each.capacity if each.capacity < len(shop.machines) else None)
            for each in shop.resources
        ]
        self._buffers = [self._add_resource(stage.buffer) for stage in shop.stages]
        for machine in range(len(shop.machines)):
            self._add_machine(machine)
        for job in shop.jobs:
            self._add_job(job)
        self.size = len(self.operations)
        least = {
            modes.start: min(self.modes[at].ticks for at in modes)
            for modes in self._mode_ranges.values()
        }
        self.shortest = [least.get(op.first_mode, 0) for op in self.operations]
        self.typical = max(sum(self.shortest) // max(sum(map(bool, self.shortest)), 1), 1)
        self.instance = self._instance()

    def _add_resource(self, capacity: int | None) -> int:
        if capacity is None:
            return 0
        self._capacities.append(capacity)
        return len(self._capacities) - 1

    def calendar(self, downtime: Downtime) -> int:
        return self._downtimes.setdefault(downtime, len(self._downtimes))

    def _add_need(self, downtime: Downtime, held: tuple[int, ...]) -> int:
        first = len(self._demands)
        self._demands += filter(None, (self._resources[at] for at in held))
        self._needs.append(t.Need(self.calendar(downtime), first, len(self._demands)))
        return len(self._needs) - 1

    def _demanded(self, needs: Sequence[int]) -> set[int]:
        spans = ((self._needs[at].first_demand, self._needs[at].last_demand) for at in needs)
        return {resource for first, last in spans for resource in self._demands[first:last]}

    def _add_setups(self, setups: Setups) -> tuple[int, int]:
        """A row of zeros is added, for a machine that is set up for nothing."""
        height, width = setups.ticks.shape
        first, rows = sum(cells.shape[1] for cells in self._cells), len(self._classes)
        self._classes += (first + width * np.append(setups.rows, height)).tolist()
        self._classes += setups.columns.tolist()
        self._cells.append(np.stack([setups.ticks.ravel(), setups.crew.ravel()]))
        self._cells.append(self._cells[0].repeat(width, axis=1))
        return rows, rows + len(setups.rows) + 1

    def _add_machine(self, number: int) -> None:
        shop, facts = self.shop, self.shop.machines[number]
        machine = t.Machine(calendar=self.calendar(facts.downtime), no_idle=shop.no_idle)
        crews = range(int(facts.setups.crew.max()) + 1 if facts.setups else 0)
        helds = [(), *((crew,) for crew in crews)]
        needs = [self._add_need(shop.downtime(number, held), held) for held in helds]
        machine.setup_needs, machine.solo = needs[0], not (crews or shop.no_idle)
        if facts.setups:
            machine.has_setups, (machine.rows, machine.columns) = True, self._setups(facts.setups)
        if maintenance := facts.maintenance:
            held = () if maintenance.crew is None else (maintenance.crew,)
            needs.append(self._need(shop.downtime(number, held), held))
            machine.maintenance, machine.maintenance_need = maintenance.ticks, needs[-1]
            machine.every = min(maintenance.every, NEVER)
        machine.plain = machine.solo and not (facts.downtime or maintenance)
        machine.shares = bool(self._demanded(needs))
        for resource in self._demanded(needs):
            self._bookings[resource] = len(shop.operations)
        self.machines.append(machine)

    def _visits(self, job: ir.Job, chain: bool) -> list[_Visit]:
        shop, routes, first = self.shop, self._routes, len(self.operations)
        if not chain:
            shift = first - job.operations.start
            return [
                _Visit([at], None, [t.Lag(lag.least, lag.source + shift) for lag in op.lags])
                for at, op in zip(
                    job.operations,
                    shop.operations[job.operations.start : job.operations.stop],
                    strict=True,
                )
            ]
        stage = {at: shop.machines[routes[at]].stage for at in job.operations}
        turns = sorted(
            stage, key=lambda at: (stage[at] or 0, self._starts[at] if self._starts else 0)
        )
        visits: list[_Visit] = []
        for _, group in groupby(turns, stage.get if shop.stages else None):
            where = stage[(steps := list(group))[0]]
            travel = 0 if where is None else job.transport[where]
            lags = [t.Lag(travel, first + len(visits) - 1)] if visits else []
            visits.append(_Visit(steps, where, lags))
        return visits

    def _add_job(self, job: ir.Job) -> None:
        shop, first = self.shop, len(self.operations)
        holders = (op for at in job.operations if (op := shop.operations[at]).resources)
        chain = bool(shop.stages) or any(not mode.ticks for op in holders for mode in op.modes)
        visits = self._visits(job, chain)
        followed = {lag.source for visit in visits for lag in visit.lags}
        if len(visits) - len(followed) != 1:
            ends = (at for at in range(first, first + len(visits)) if at not in followed)
            visits.append(_Visit([], None, [t.Lag(0, at) for at in ends]))
        successors: list[list[int]] = [[] for _ in visits]
        for at, visit in enumerate(visits, first):
            for lag in visit.lags:
                successors[lag.source - first].append(at)
        for (steps, stage, lags), following in zip(visits, successors, strict=True):
            ops = [shop.operations[at] for at in steps]
            modes = self._modes_of(ops, stage, chain) if ops else self._add_end()
            setup_class, group = ops[0].state if ops else (0, 0)
            buffer = self._buffers[stage] if lags and stage is not None else 0
            self.operations.append(
                t.Operation(
                    *(_release(job, ops), group, setup_class, len(self.jobs)),
                    *(modes.start, modes.stop, len(self.lags), len(self.lags) + len(lags)),
                    *(len(self._successors), len(self._successors) + len(following)),
                    *(buffer, not following),
                )
            )
            self.steps_of.append(steps)
            self.lags += lags
            self._successors += following
            for resource in (buffer, *(self._resources[r] for op in ops for r in op.resources)):
                self._bookings[resource] += 1
        due = NEVER if job.due is None else min(job.due, NEVER - 1)
        deadline = NEVER if job.deadline is None else min(job.deadline, NEVER)
        self.jobs.append(t.Job(due, deadline, float(job.weight), first, len(self.operations)))

    def _add_end(self) -> range:
        """An operation without a machine has one of its own."""
        self.modes.append(t.Mode(0, 0.0, len(self.machines), 0, 0, 0, True, True, False))
        self.machines.append(t.Machine())
        return range(len(self.modes) - 1, len(self.modes))

    def _modes_of(self, ops: Sequence[ir.Operation], stage: int | None, chain: bool) -> range:
        """Those on the stage's machines that can do all the steps with the tools that they have."""
        shop = self.shop
        key = stage, chain, *((id(o.modes), o.resources, o.tools, o.pausable, o.fixed) for o in ops)
        if key not in self._mode_ranges:
            first, offers = len(self.modes), [{m.machine: m for m in op.modes} for op in ops]
            for machine in offers[0]:
                tools = (tool for op in ops if op.tools for tool in shop.scarce_tools(op, machine))
                if (
                    shop.machines[machine].stage == stage
                    and all(machine in offer for offer in offers)
                    and all((machine, tool) in self._loaded for tool in tools)
                ):
                    self._add_mode(ops, [offer[machine] for offer in offers], chain)
            self._mode_ranges[key] = range(first, len(self.modes))
        return self._mode_ranges[key]

    def _add_mode(self, ops: Sequence[ir.Operation], modes: Sequence[ir.Mode], chain: bool) -> None:
        shop, machine, first = self.shop, modes[0].machine, len(self._steps)
        for op, mode in zip(ops, modes, strict=True):
            held = tuple(r for r in op.resources if not chain or shop.resources[r].job is None)
            need = self._need(shop.downtime(machine, held), held if mode.ticks else ())
            # A step that can pause starts with work, unless it has to touch what is before it.
            touches = op.fixed is not None or op is not ops[0] or shop.no_idle
            unbroken = min(mode.ticks, int(not touches)) if op.pausable else mode.ticks
            self._steps.append(
                t.Step(mode.ticks, unbroken, -1 if op.fixed is None else op.fixed, need)
            )
        needs = [step.need for step in self._steps[first:]]
        calendars, shares = [self._needs[at].calendar for at in needs], bool(self._demanded(needs))
        stage = shop.machines[machine].stage
        shares |= stage is not None and self._buffers[stage] > 0
        solo = not shares and all(op.fixed is None for op in ops)
        solo = solo and set(calendars) == {self.machines[machine].calendar}
        ticks, cost = sum(mode.ticks for mode in modes), sum(float(mode.cost) for mode in modes)
        flags = solo and not calendars[0], solo, shares
        self.modes.append(
            t.Mode(ticks, cost, machine, first, len(self._steps), calendars[0], *flags)
        )

    def _instance(self) -> t.Instance:
        shop, compiled = self.shop, self.compiled
        unset = max((len(m.setups.rows) for m in shop.machines if m.setups), default=0), NEVER
        states = [machine.last or unset for machine in shop.machines]
        states += [unset] * (len(self.machines) - len(states))
        sentinels = [t.Operation(0, group, kind) for kind, group in states for _ in range(2)]
        whole_orders = shop.same_order or "limited buffers" in shop.features
        flags = whole_orders, shop.no_blocking, shop.no_idle, shop.from_zero
        ticks, crews = np.concatenate(self._cells, axis=1)
        cells = np.rec.fromarrays([ticks, crews], dtype_of(t.Setup)).view(np.ndarray)
        return t.Instance(
            record(t.Facts(self.size, self.typical, float(1 / shop.tick), *flags), compiled),
            table(t.Operation, [*self.operations, *sentinels], compiled),
            table(t.Lag, self.lags, compiled),
            table(int, self._successors, compiled),
            table(t.Mode, self.modes, compiled),
            table(t.Step, self._steps, compiled),
            table(t.Need, self._needs, compiled),
            table(int, self._demands, compiled),
            table(t.Machine, self.machines, compiled),
            table(t.Job, self.jobs, compiled),
            table(int, self._classes, compiled),
            cells if compiled else list(map(cache(t.Setup), ticks.tolist(), crews.tolist())),
            *calendar_tables(list(self._downtimes), compiled),
        )

    def new_schedule(self) -> t.Schedule:
        """An empty one, with no weights."""
        size, compiled, nodes = self.size, self.compiled, self.size + 2 * len(self.machines)
        placed = blank(t.Placement, nodes, compiled)
        fill(placed, "good_until", [NEVER] * nodes)
        for head in range(size, nodes, 2):
            placed[head].after, placed[head + 1].before = head + 1, head
            placed[head + 1].hold = NEVER
        for at, machine in enumerate(self.shop.machines):
            if machine.maintenance:
                placed[size + 2 * at].good_until = min(machine.maintenance.first_by, NEVER)
        room = [self._bookings[at] if at else 0 for at in range(len(self._capacities))]
        *firsts, end = accumulate((2 * count + 1 for count in room), initial=0)
        levels = blank(t.Level, end, compiled)
        for first in firsts:
            levels[first].bookings, levels[first].freed_by = 1, -1
        return t.Schedule(
            trial=record(t.Trial(low=size, mixed_low=size), compiled),
            costs=record(t.Costs(), compiled),
            placed=placed,
            order=table(int, range(size), compiled),
            rank=table(int, [*range(size), *[-1, size] * len(self.machines)], compiled),
            accepted=table(int, range(size), compiled),
            log=blank(t.Placement, nodes + 1, compiled),
            logged=blank(int, nodes + 1, compiled),
            stale=blank(int, size, compiled),
            suspect=blank(int, nodes, compiled),
            stack=blank(int, size, compiled),
            prices=blank(t.Price, nodes, compiled),
            resources=table(
                t.Resource, map(t.Resource, self._capacities, firsts, firsts), compiled
            ),
            levels=levels,
            bookings=blank(t.Booking, sum(room), compiled),
        )

    def new_solution(self) -> t.Solution:
        return t.Solution(*(blank(int, self.size, self.compiled) for _ in t.Solution._fields))


def _release(job: ir.Job, visit: Sequence[ir.Operation]) -> int:
    """A pin holds its visit back."""
    for at, op in enumerate(visit):
        if op.fixed is not None:
            earlier = (mode for each in visit[:at] for mode in each.modes)
            ticks = sum(mode.ticks for mode in earlier if mode.machine == op.modes[0].machine)
            return max(job.release, op.fixed - ticks)
    return job.release
