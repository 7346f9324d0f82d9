"""The rules and measures of `configure`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ..ir.answer import Answer, Configuration, Load, Verdict
from ..ir.plant import ZERO, Line, Plant
from ..ir.questions import Configure
from .findings import ERROR, Findings, shown, usable
from .memo import per_plant


class _Section(NamedTuple):
    stations: int
    takt: float
    demand: Fraction


def check(plant: Plant, question: Configure, answer: Answer) -> Verdict:
    found = Findings()
    sections = _sections(plant)
    lines = {line.name: line for line in plant.lines}
    times: dict[str, list[float]] = {name: [] for name in lines}
    made: Counter[str] = Counter()
    for number, row in enumerate(answer.configurations, 1):
        if row.line not in lines:
            found.add("unknown name", f"there is no line `{row.line}`")
            continue
        name = f"configuration {number}, on `{row.line}`,"
        quantities = _quantities(row, name, sections, found)
        made.update(quantities)
        duration = _duration(row, name, lines[row.line], quantities, sections, found)
        times[row.line] += [float(lines[row.line].changeover), duration]
    for product, section in sections.items():
        if made[product] != section.demand:
            found.add(
                "demand",
                f"{made[product]} of `{product}` are made, and {shown(section.demand)} are wanted",
            )
    totals = {name: math.fsum(parts) for name, parts in times.items()}
    makespan = max(totals.values(), default=0.0)
    return Verdict(
        found.broken(),
        {"makespan": makespan, "configurations": float(len(answer.configurations))},
        [Load(name, 1, total, makespan) for name, total in totals.items()],
    )


def _quantities(
    row: Configuration, name: str, sections: Mapping[str, _Section], found: Findings
) -> dict[str, int]:
    quantities = {}
    for product, quantity in row.products.items():
        if product not in sections:
            found.add("unknown name", f"there is no product `{product}`")
        elif not usable(quantity) or round(quantity) < 0 or abs(quantity - round(quantity)) > ERROR:
            found.add("whole quantities", f"{name} makes {shown(quantity)} of `{product}`")
        else:
            quantities[product] = round(quantity)
    return quantities


def _duration(
    row: Configuration,
    name: str,
    line: Line,
    quantities: Mapping[str, int],
    sections: Mapping[str, _Section],
    found: Findings,
) -> float:
    stations = sum(sections[product].stations for product in quantities)
    if stations > line.stations:
        found.add("stations", f"{name} needs {stations} stations, and has {line.stations}")
    duration = max((sections[p].takt * n for p, n in quantities.items()), default=0.0)
    if not usable(row.duration) or abs(row.duration - duration) > ERROR * max(1.0, duration):
        found.add("duration", f"{name} lasts {shown(duration)}, not {shown(row.duration)}")
    return duration


@per_plant
def _sections(plant: Plant) -> Mapping[str, _Section]:
    demand = {product.name: sum(product.demand, ZERO) for product in plant.products}
    for order in plant.orders:
        demand[order.product] += order.quantity
    sections = {}
    for product in plant.products:
        takes = [option.takes for step in product.steps for option in step.on.values()]
        sections[product.name] = _Section(
            len(product.steps) if product.stations is None else product.stations,
            float(max(takes, default=0) if product.takt is None else product.takt),
            demand[product.name],
        )
    return sections
