"""A plant as `configure` sees it, and the way between layouts and answers."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from ...ir.answer import Answer, Configuration
from ...ir.plant import ZERO, Line, Plant, Product
from ...ir.questions import Weights
from ...ir.result import Clash
from ...search.configure.presses import Aim, Layout, Measures, Part, Press, Presses, Sum
from ..goal import Goal, common_unit, noise


@dataclass(frozen=True, eq=False)
class PressShop:
    plant: Plant
    tick: Fraction  # in the plant's unit
    presses: Presses  # its lines are the plant's
    products: tuple[Product, ...]  # those that are wanted and fit a line: one for each part
    conflict: tuple[Clash, ...]  # a product that fits no line. Nothing else rules an answer out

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
    widest = max(plant.lines, key=lambda line: line.stations)
    wanted = [product for product in plant.products if demand[product.name]]
    products = tuple(product for product in wanted if _stations(product) <= widest.stations)
    too_wide = [product for product in wanted if _stations(product) > widest.stations]
    tick = common_unit([*map(_takt, products), *(line.changeover for line in plant.lines)])
    presses = Presses(
        tuple(Press(line.stations, line.changeover // tick) for line in plant.lines),
        tuple(Part(_stations(p), _takt(p) // tick, int(demand[p.name])) for p in products),
    )
    return PressShop(
        plant, tick, presses, products, _conflict(too_wide[0], widest) if too_wide else ()
    )


def _stations(product: Product) -> int:
    return len(product.steps) if product.stations is None else product.stations


def _takt(product: Product) -> Fraction:
    takes = (option.takes for step in product.steps for option in step.on.values())
    return max(takes, default=ZERO) if product.takt is None else product.takt


def _conflict(product: Product, widest: Line) -> tuple[Clash, ...]:
    return (
        _clash(f"`{product.name}` needs {_stations(product)} stations", product),
        _clash(f"the widest line, `{widest.name}`, has {widest.stations} stations", widest),
    )


def _clash(message: str, fact: Product | Line) -> Clash:
    place = fact.origin.of("stations")
    return Clash(message, place.file if place else None, place.line if place else None)
