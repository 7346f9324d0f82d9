"""A plant as `configure` sees it, and the way between layouts and answers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ...ir.answer import Answer, Configuration
from ...ir.diagnostics import Place
from ...ir.plant import ZERO, Plant, Product
from ...ir.questions import Weights
from ...ir.result import Clash
from ...search.configure.presses import Aim, Layout, Measures, Part, Press, Presses, Sum
from ..goal import Goal, common_unit, noise


@dataclass(frozen=True, eq=False)
class PressShop:
    plant: Plant
    tick: Fraction  # in the plant's unit
    presses: Presses  # its lines are the plant's
    products: tuple[Product, ...]  # those that are wanted: one for each part
    faults: tuple[Clash, ...]  # if any, there is no answer, and the parts at fault are left out

    def to_answer(self, layout: Layout) -> Answer:
        """On each line, the longest configuration runs first."""
        rows = [
            Configuration(
                self.plant.lines[batch.line].name,
                float(batch.duration * self.tick),
                {self.products[at].name: units for at, units in sorted(batch.quantities.items())},
            )
            for batch in sorted(layout, key=lambda batch: (batch.line, -batch.duration))
        ]
        return Answer(configurations=rows)

    def to_layout(self, answer: Answer) -> Layout:
        line = {each.name: at for at, each in enumerate(self.plant.lines)}
        part = {product.name: at for at, product in enumerate(self.products)}
        return [
            self.presses.batch(line[row.line], {part[name]: n for name, n in row.products.items()})
            for row in answer.configurations
        ]

    def aim(self, goal: Goal, least: Measures) -> Aim:
        caps = (
            self._sum(weights)._replace(most=limit + noise(limit) * (-1 if strict else 1))
            for weights, limit, strict in goal.caps
        )
        return Aim(self._sum(goal.weights), tuple(caps), least)

    def _sum(self, weights: Weights) -> Sum:
        per_tick = weights.get("makespan", ZERO) * self.tick
        return Sum(float(per_tick), float(weights.get("configurations", ZERO)))


def to_press_shop(plant: Plant) -> PressShop:
    demand = {product.name: sum(product.demand, ZERO) for product in plant.products}
    for order in plant.orders:
        demand[order.product] += order.quantity
    faults = {
        product: list(_faults(plant, plant.product[product], units))
        for product, units in demand.items()
        if units
    }
    products = tuple(plant.product[name] for name, found in faults.items() if not found)
    tick = common_unit([*map(_takt, products), *(line.changeover for line in plant.lines)])
    presses = Presses(
        tuple(Press(line.stations, line.changeover // tick) for line in plant.lines),
        tuple(Part(_stations(p), _takt(p) // tick, int(demand[p.name])) for p in products),
    )
    return PressShop(plant, tick, presses, products, tuple(next(filter(None, faults.values()), ())))


def _stations(product: Product) -> int:
    return len(product.steps) if product.stations is None else product.stations


def _takt(product: Product) -> Fraction:
    takes = (option.takes for step in product.steps for option in step.on.values())
    return max(takes, default=ZERO) if product.takt is None else product.takt


def _faults(plant: Plant, product: Product, demand: Fraction) -> Iterator[Clash]:
    """Why the product cannot be made. Any other product can, in a configuration of its own."""
    if demand.denominator != 1:
        message = f"{float(demand)} of `{product.name}` are wanted, and quantities are whole"
        yield _clash(message, product.origin.of("demand"))
    elif all(line.stations < _stations(product) for line in plant.lines):
        message = f"`{product.name}` needs {_stations(product)} stations"
        yield _clash(message, product.origin.of("stations"))
        widest = max(plant.lines, key=lambda line: line.stations)
        message = f"the widest line, `{widest.name}`, has {widest.stations}"
        yield _clash(message, widest.origin.of("stations"))


def _clash(message: str, place: Place | None) -> Clash:
    return Clash(message, place.file if place else None, place.line if place else None)
