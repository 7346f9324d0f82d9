"""The two ways to put routes into a model: order by order, or counted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, expr, total
from .line import Line, Lot, Routes
from .network import Visit


class Use(NamedTuple):
    """So many orders do these tasks on this machine."""

    machine: int
    tasks: tuple[int, ...]
    orders: Expr


class SingleRoute:
    """The paper's variables for one order: a machine for each step, and the machines visited."""

    def __init__(self, builder: ConstraintBuilder, line: Line, lot: Lot, order: str) -> None:
        self.lot, self.orders = lot, (order,)
        names = [station.name for station in line.stations]
        self._does = [
            {at: builder.boolean("route", (order, task.name, names[at])) for at in task.times}
            for task in lot.tasks
        ]
        machines = sorted({at for task in lot.tasks for at in task.times})
        self._visited = {at: builder.boolean("visit", (order, names[at])) for at in machines}
        self.visits = total(self._visited.values())
        self.uses = [
            Use(machine, (task,), expr(chosen))
            for task, options in enumerate(self._does)
            for machine, chosen in options.items()
        ]
        self._each_step_once(builder, line)
        self._one_machine_in_a_stage(builder, line)
        self._flow_one_way(builder, line)

    def _each_step_once(self, builder: ConstraintBuilder, line: Line) -> None:
        once = builder.rule("one_machine", "Each step of an order is done on one machine.")
        visited = builder.rule("visited", "An order visits the machines that do its steps.")
        for task, options in zip(self.lot.tasks, self._does, strict=True):
            once.row((*self.orders, task.name), total(options.values()).equals(1))
            for machine, chosen in options.items():
                labels = (*self.orders, task.name, line.stations[machine].name)
                visited.row(labels, expr(chosen) <= self._visited[machine])

    def _one_machine_in_a_stage(self, builder: ConstraintBuilder, line: Line) -> None:
        rule = builder.rule("one_visit", "An order uses at most one machine of a stage.")
        for number, stage in enumerate(line.plant.stages):
            visits = [lit for at, lit in self._visited.items() if line.stations[at].stage == number]
            if len(visits) > 1:
                rule.row((*self.orders, stage.name), total(visits) <= 1)

    def _flow_one_way(self, builder: ConstraintBuilder, line: Line) -> None:
        rule = builder.rule("one_way", "No step is in an earlier stage than one that precedes it.")
        tasks = self.lot.tasks
        stage = [
            total(chosen * line.stations[at].stage for at, chosen in options.items())
            for options in self._does
        ]
        for at, task in enumerate(tasks):
            for other in task.after:
                if line.stages(tasks[other])[-1] > line.stages(task)[0]:
                    labels = (*self.orders, tasks[other].name, task.name)
                    rule.row(labels, stage[other] <= stage[at])

    def decode(self, values: Sequence[int]) -> Routes:
        route = [next(at for at, lit in on.items() if lit.value(values)) for on in self._does]
        return {self.orders[0]: route}

    def encode(self, routes: Routes) -> Iterator[tuple[int, int]]:
        route = routes[self.orders[0]]
        for options, machine in zip(self._does, route, strict=True):
            yield from ((lit.variable, int(at == machine)) for at, lit in options.items())
        yield from ((lit.variable, int(at in route)) for at, lit in self._visited.items())


class CountedRoutes:
    """Equal orders as a whole-number flow through the network of visits.

    Such a flow always falls apart into one path for each order, so nothing is lost.
    """

    def __init__(
        self, builder: ConstraintBuilder, line: Line, lot: Lot, visits: Sequence[Visit]
    ) -> None:
        self.lot, self.orders, self._line = lot, lot.orders, line
        self._counts = {visit: self._count(builder, visit) for visit in visits}
        self.uses = [
            Use(visit.machine, visit.tasks, count)
            for visit, count in self._counts.items()
            if visit.machine is not None
        ]
        self.visits = total(use.orders for use in self.uses)
        self._leaving: dict[tuple[int, int], list[Visit]] = defaultdict(list, {(0, 0): []})
        arriving: dict[tuple[int, int], list[Expr]] = defaultdict(list)
        arriving[0, 0].append(expr(len(lot.orders)))
        for visit, count in self._counts.items():
            self._leaving[visit.stage, visit.before].append(visit)
            arriving[visit.stage + 1, visit.after].append(count)
        rule = builder.rule("flow", "The orders that reach a stage visit it or skip it.")
        for (stage, done), leaving in self._leaving.items():
            labels = (lot.name, line.plant.stages[stage].name, str(done.bit_count()))
            rule.row(
                labels,
                total(map(self._counts.__getitem__, leaving)).equals(total(arriving[stage, done])),
            )

    def _count(self, builder: ConstraintBuilder, visit: Visit) -> Expr:
        line, lot = self._line, self.lot
        if visit.machine is None:
            labels = (lot.name, line.plant.stages[visit.stage].name, str(visit.before.bit_count()))
            return builder.integer("skip", labels, 0, len(lot.orders))
        steps = (lot.tasks[at].name for at in visit.tasks)
        machine = line.stations[visit.machine].name
        return builder.integer("visit", (lot.name, machine, *steps), 0, len(lot.orders))

    def decode(self, values: Sequence[int]) -> Routes:
        left = {visit: count.value(values) for visit, count in self._counts.items()}
        routes = {order: [0] * len(self.lot.tasks) for order in self.orders}
        for route in routes.values():
            done = 0
            for stage in range(len(self._line.plant.stages)):
                visit = next(visit for visit in self._leaving[stage, done] if left[visit])
                left[visit] -= 1
                done = visit.after
                if visit.machine is not None:
                    for task in visit.tasks:
                        route[task] = visit.machine
        return routes

    def encode(self, routes: Routes) -> Iterator[tuple[int, int]]:
        taken = Counter(visit for order in self.orders for visit in self._path(routes[order]))
        for visit, count in self._counts.items():
            yield next(iter(count.terms)), taken[visit]

    def _path(self, route: Sequence[int]) -> Iterator[Visit]:
        done = 0
        for stage in range(len(self._line.plant.stages)):
            tasks = [at for at, on in enumerate(route) if self._line.stations[on].stage == stage]
            after = done | sum(1 << at for at in tasks)
            yield Visit(stage, route[tasks[0]] if tasks else None, done, after)
            done = after


Routing = SingleRoute | CountedRoutes
