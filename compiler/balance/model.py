"""Magiera's model M1, with equal orders counted and equal machines put in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ...ir.answer import Answer
from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, Lit, total
from ...ir.limits import check_model
from ...ir.linear import Floats
from ...ir.plant import ZERO
from ..facts.tools import choose_loading
from ..formulation import Fidelity, Formulation
from ..goal import Goal
from .explain import describe
from .line import Line, Lot, Routes, Task
from .loads import Loads, Work
from .network import possible_visits
from .routing import CountedRoutes, Routing, SingleRoute

PORTABLE = 10**7  # the largest sum in a row that every back end handles soundly
_ROUNDED = (
    "the loads have no common scale that solvers can hold, so the model rounds them down; "
    "`solve` closes the difference with limits on each machine's work"
)


def choices(lot: Lot) -> int:
    """The number of the paper's variables that choose a machine for a step."""
    return len(lot.orders) * sum(len(task.times) for task in lot.tasks)


class BalanceModel:
    def __init__(self, line: Line, goal: Goal, aggregate: bool, work_steps: int = PORTABLE) -> None:
        self._line, self._aggregate = line, aggregate
        self._builder = builder = ConstraintBuilder(line.plant.name)
        self._routings = self._route_orders()
        self._loaded = self._load_tools()
        visits = total(routing.visits for routing in self._routings)
        loads = Loads(builder, line, self._works(), visits, work_steps)
        objective = loads.objective(goal)
        loads.keep(goal.caps)
        if aggregate:
            loads.order_twins()
        model = builder.build(*objective)
        self.scale = model.scale
        self.formulation = Formulation(
            "counts of visits, with equal machines in order"
            if aggregate
            else "Magiera's M1: a machine for every step of every order",
            model,
            Fidelity.EXACT if loads.exact else Fidelity.RELAXATION,
            self._decode,
            lambda: describe(
                line, self._routings, aggregate, model.size, self._detailed_size(goal)
            ),
            "cpsat",
            self._encode,
            notes=() if loads.exact else (_ROUNDED,),
        )

    def _detailed_size(self, goal: Goal) -> tuple[int, int]:
        return (
            BalanceModel(self._line, goal, False) if self._aggregate else self
        ).formulation.model.size

    def _route_orders(self) -> list[Routing]:
        """Count a lot's routes, unless loose step graphs give it too many kinds of visit."""
        line, builder = self._line, self._builder
        room: dict[int, int] = defaultdict(int)
        for lot in line.lots:
            room[lot.recipe] = max(room[lot.recipe], _affordable(lot))
        networks = {
            lot.recipe: possible_visits(line, lot.tasks, room[lot.recipe])
            for lot in (line.recipes if self._aggregate else ())
        }
        counted = [
            (lot, visits if visits is None or len(visits) <= _affordable(lot) else None)
            for lot in line.lots
            if lot.tasks
            for visits in (networks.get(lot.recipe),)
        ]
        size = sum(2 * choices(lot) if visits is None else len(visits) for lot, visits in counted)
        check_model(size, line.plant.question().origin.place)
        routings: list[Routing] = []
        for lot, visits in counted:
            if visits is not None:
                routings.append(CountedRoutes(builder, line, lot, visits))
            else:
                routings += (SingleRoute(builder, line, lot, order) for order in lot.orders)
        return routings

    def _load_tools(self) -> Mapping[tuple[int, int], Lit]:
        """Only where a magazine or the copies limit the choice."""
        stations, kits = self._line.stations, self._line.kits
        users: dict[tuple[int, int, int, int], list[Expr]] = defaultdict(list)
        for number, routing in enumerate(self._routings):
            for machine, tasks, count in routing.uses:
                needs = {tool: at for at in tasks for tool in routing.lot.tasks[at].tools}
                for tool, task in needs.items():
                    if stations[machine].magazine is not None or kits[tool].copies is not None:
                        # An order makes one visit to a machine, but may do several steps there.
                        part = task if isinstance(routing, SingleRoute) else -1
                        users[machine, tool, number, part].append(count)
        names, magazines = [s.name for s in stations], [s.magazine for s in stations]
        loaded = choose_loading(self._builder, names, magazines, kits, (key[:2] for key in users))
        rule = self._builder.rule("feeder", "A step runs only where its tools are loaded.")
        for (machine, tool, number, _), counts in users.items():
            orders = self._routings[number].orders
            labels = (orders[0], kits[tool].name, names[machine])
            rule.row(labels, total(counts) <= loaded[machine, tool] * len(orders))
        return loaded

    def _works(self) -> list[Work]:
        terms: list[list[tuple[Fraction, Expr]]] = [[] for _ in self._line.stations]
        most = [ZERO for _ in terms]
        for routing in self._routings:
            lot = routing.lot
            for machine, tasks, count in routing.uses:
                time = sum(lot.tasks[at].times[machine] for at in tasks)
                terms[machine].append((lot.quantity * time, count))
            for task in lot.tasks:
                for machine, time in task.times.items():
                    most[machine] += len(routing.orders) * lot.quantity * time
        return list(map(Work, terms, most))

    def _decode(self, solution: Floats) -> Answer:
        values = [round(value) for value in solution.tolist()]
        routes: dict[str, Sequence[int]] = {order.name: () for order in self._line.plant.orders}
        for routing in self._routings:
            routes |= routing.decode(values)
        return self._line.to_answer(routes)

    def _encode(self, answer: Answer) -> Mapping[int, float]:
        line = self._line
        routes = line.to_routes(answer)
        if self._aggregate:
            routes = _twins_in_order(line, routes)
        hint = dict(pair for routing in self._routings for pair in routing.encode(routes))
        needed = {(on, tool) for lot, task, on in _placed(line, routes) for tool in task.tools}
        return hint | {lit.variable: int(pair in needed) for pair, lit in self._loaded.items()}


def _affordable(lot: Lot) -> int:
    return 3 * choices(lot) + 20


def _placed(line: Line, routes: Routes) -> Iterator[tuple[Lot, Task, int]]:
    for lot in line.lots:
        for order in lot.orders:
            yield from ((lot, *pair) for pair in zip(lot.tasks, routes[order], strict=True))


def _twins_in_order(line: Line, routes: Routes) -> Routes:
    """The same answer, with the most work on the first of equal machines."""
    work = [ZERO for _ in line.stations]
    for lot, task, machine in _placed(line, routes):
        work[machine] += lot.quantity * task.times[machine]
    renamed = {
        old: new
        for twins in line.twins
        for old, new in zip(sorted(twins, key=lambda at: -work[at]), twins, strict=True)
    }
    return {order: [renamed[machine] for machine in route] for order, route in routes.items()}
