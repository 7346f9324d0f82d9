"""A first answer without a solver: route the orders one by one where they add least."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..goal import Goal
from .line import Line, Lot, Routes

_ATTEMPTS = 60  # at a loading that gives every product a route
_BUNDLES = 100  # the most that equal orders are routed in
_MANY = 2000  # routes to find, which take some seconds
_PASSES = (6, 12, 24, 24)  # for each pass, how steeply a machine's price rises with its load


class _Partial(NamedTuple):
    """The cheapest way found to do an order's first tasks, ending on one machine."""

    cost: float
    route: tuple[int, ...]
    load: float  # that machine's
    added: frozenset[tuple[int, int]]  # the (machine, tool) that it has to load


def first_routes(line: Line, goal: Goal, target: float, seed: int) -> Iterator[Routes]:
    """Routes after each pass, or none if the tools cannot be placed.

    `target` is a guess at the bottleneck.
    """
    rng = random.Random(seed)
    attempts = max(2, min(_ATTEMPTS, _MANY // max(1, len(line.recipes))))
    routers = (_Router(line, goal, target) for _ in range(attempts))
    router = next((router for router in routers if router.equip(rng)), None)
    if router is None:
        return
    bundles = [bundle for lot in line.lots for bundle in _bundles(lot)]
    if len(bundles) > _MANY:
        yield {order: router.fallback[lot.recipe] for lot in line.lots for order in lot.orders}
    for steepness in _PASSES:
        router.reroute(bundles, steepness)
        yield {order: router.routes[lot.name] for lot in bundles for order in lot.orders}


def _bundles(lot: Lot) -> Iterator[Lot]:
    """Equal orders that share a route. A bundle's quantity is that of them all."""
    count = min(len(lot.orders), _BUNDLES)
    for number in range(count):
        orders = lot.orders[number::count]
        yield lot._replace(name=orders[0], orders=orders, quantity=lot.quantity * len(orders))


class _Router:
    def __init__(self, line: Line, goal: Goal, target: float) -> None:
        self.routes: dict[str, Sequence[int]] = {}
        self._line, self._target = line, target or 1.0
        sums = (goal.weights, *(cap.weights for cap in goal.caps))
        weights = goal.weights if any(goal.weights.values()) else sums[-1]
        self._per_visit = float(weights.get("visits", 0))
        self._per_load = float(weights.get("bottleneck", 0)) or 1e-6 / self._target
        self._steepness = 1
        self._loads = [float(s.down / s.reliability) for s in line.stations]
        self._held: Counter[tuple[int, int]] = Counter()  # (machine, tool): the steps that need it
        self._unit_loads = {
            lot.recipe: [
                {at: float(time / line.stations[at].reliability) for at, time in task.times.items()}
                for task in lot.tasks
            ]
            for lot in line.recipes
        }
        self.fallback: dict[int, Sequence[int]] = {}

    def equip(self, rng: random.Random) -> bool:
        """Load few tools, so that every product has a route to fall back on."""
        for lot in rng.sample(self._line.recipes, len(self._line.recipes)):
            route = self._cheapest(lot, [1 + rng.random() for _ in self._loads])
            if route is None:
                return False
            self.fallback[lot.recipe] = route
            self._hold(lot, route, 1)
        return True

    def reroute(self, bundles: Sequence[Lot], steepness: int) -> None:
        """Take each bundle off the line and put it back, the longest first."""
        self._steepness = steepness
        first = not self.routes
        for lot in sorted(bundles, key=self._length, reverse=True):
            if not first:
                self._place(lot, self.routes[lot.name], -1)
            route = self._cheapest(lot) or self.routes.get(lot.name, self.fallback[lot.recipe])
            self.routes[lot.name] = route
            self._place(lot, route, 1)
        if first:
            for lot in self._line.recipes:
                self._hold(lot, self.fallback[lot.recipe], -1)
        self._target = max(self._loads, default=0.0) or 1.0

    def _length(self, lot: Lot) -> float:
        return float(lot.quantity) * sum(min(on.values()) for on in self._unit_loads[lot.recipe])

    def _place(self, lot: Lot, route: Sequence[int], sign: int) -> None:
        self._hold(lot, route, sign)
        for loads, machine in zip(self._unit_loads[lot.recipe], route, strict=True):
            self._loads[machine] += sign * float(lot.quantity) * loads[machine]

    def _hold(self, lot: Lot, route: Sequence[int], sign: int) -> None:
        for task, machine in zip(lot.tasks, route, strict=True):
            for tool in task.tools:
                self._held[machine, tool] += sign

    def _cheapest(self, lot: Lot, tool_prices: Sequence[float] = ()) -> tuple[int, ...] | None:
        """Each task stays on the last one's machine or moves on to a later stage."""
        stations, quantity = self._line.stations, float(lot.quantity)
        per_visit = self._per_visit * len(lot.orders)
        ends = {-1: _Partial(0.0, (), 0.0, frozenset())}
        for task, loads in zip(lot.tasks, self._unit_loads[lot.recipe], strict=True):
            ranked = sorted(
                (end, stations[at].stage if at >= 0 else -1) for at, end in ends.items()
            )
            following = {}
            for machine, load in loads.items():
                sources = [ends[machine]] if machine in ends else []
                for end, stage in ranked:
                    if stage < stations[machine].stage:
                        fresh = end.cost + per_visit, end.route, self._loads[machine]
                        sources.append(_Partial(*fresh, end.added))
                        break
                steps = (
                    self._extended(end, machine, quantity * load, task.tools, tool_prices)
                    for end in sources
                )
                if best := min(filter(None, steps), default=None):
                    following[machine] = best
            ends = following
        return min(ends.values()).route if ends else None

    def _extended(
        self,
        end: _Partial,
        machine: int,
        load: float,
        tools: Sequence[int],
        tool_prices: Sequence[float],
    ) -> _Partial | None:
        added = end.added.union((machine, t) for t in tools if not self._held[machine, t])
        if len(added) > len(end.added) and not self._has_room(machine, tools, added):
            return None
        if tool_prices:
            cost = sum(tool_prices[on] for on, _ in added)
        else:
            cost = end.cost + self._price(end.load + load) - self._price(end.load)
        return _Partial(cost, (*end.route, machine), end.load + load, added)

    def _has_room(
        self, machine: int, tools: Sequence[int], added: frozenset[tuple[int, int]]
    ) -> bool:
        line = self._line

        def loaded(on: int, tool: int) -> bool:
            return (on, tool) in added or self._held[on, tool] > 0

        for tool in tools:
            copies = line.kits[tool].copies
            if (
                copies is not None
                and sum(loaded(on, tool) for on in range(len(self._loads))) > copies
            ):
                return False
        return line.holds(machine, (t for t in range(len(line.kits)) if loaded(machine, t)))

    def _price(self, load: float) -> float:
        """With every machine at the target, more on each costs what it adds to the bottleneck."""
        share = min(abs(load) / self._target, 1e6)
        return (
            self._per_load
            * self._target
            * share**self._steepness
            / (self._steepness * len(self._loads))
        )
