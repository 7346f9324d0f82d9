"""Measures and objectives in words, and a frontier as what one measure buys in the other."""

from __future__ import annotations

from itertools import pairwise

from ...ir.questions import Weights
from ...ir.result import Result
from ..words import counted, number
from .model import Body, Column, Curve, Figure, Section, Table
from .shared import share

_COUNTS = ("cost", "visits", "late_orders", "occupancy", "configurations")  # the rest are times


def named(weights: Weights) -> str:
    terms = [
        name if weight == 1 else f"{number(float(weight))} {name}"
        for name, weight in weights.items()
    ]
    return " + ".join(terms).replace("_", " ")


def unit_of(result: Result, weights: Weights) -> str:
    timed = list(weights.values()) == [1] and next(iter(weights)) not in _COUNTS
    return result.plant.unit if timed else ""


def value_of(result: Result, weights: Weights) -> float:
    return sum(float(weight) * (result.measures.get(name) or 0) for name, weight in weights.items())


def stated(result: Result, weights: Weights) -> str:
    """Such as `makespan 55 min`."""
    joint = " " if list(weights.values()) == [1] else " = "
    value = number(value_of(result, weights))
    return f"{named(weights)}{joint}{value} {unit_of(result, weights)}".rstrip()


def figures(result: Result) -> list[Figure]:
    """The objective's measures first. Of the others, those that say nothing here are left out."""
    plant = result.plant
    asked = [name for weights in plant.question(result.question).sums for name in weights]
    dull = {"weighted_completion", "occupancy"}
    dull |= {name for name in ("cost", "setup_time") if not result.measures.get(name)}
    if all(order.due is None for order in plant.orders):
        dull |= {"weighted_tardiness", "late_orders"}
    names = dict.fromkeys([*asked, *(name for name in result.measures if name not in dull)])
    return [
        Figure(name.replace("_", " "), value, "" if name in _COUNTS else plant.unit, name in asked)
        for name in names
        if (value := result.measures.get(name)) is not None
    ]


def frontier(result: Result) -> Body:
    first, second = result.plant.question(result.question).sums
    points = [(value_of(point, first), value_of(point, second)) for point in result.frontier]
    a, b, unit = named(first), named(second), unit_of(result, first)
    gains = [(more - fewer, worse - better) for (better, more), (worse, fewer) in pairwise(points)]
    steps = [(price, gain, share(gain, price)) for price, gain in gains]
    rows = [
        (at + 1, *points[at], *step, result.frontier[at].status)
        for at, step in enumerate([*steps, (None, None, None)])
    ]
    headings = ["point", a, b, f"extra {b}", f"{a} saved", "saved for each"]
    columns = [*(Column(heading, "number") for heading in headings), Column("status")]
    note = f"What each further unit of {b} buys: each point against the one below it." * bool(steps)
    if steps:
        (best, most), (worst, least) = points[0], points[-1]
        finding = (
            f"Letting {b} rise from {number(least)} to {number(most)} brings {a} down "
            f"from {number(worst)} to {number(best)} {unit}".rstrip()
        )
    elif result.status == "optimal":
        finding = "There is no trade-off: one answer is best in both"
    else:
        finding = f"Only {counted(len(points), 'point')} was found"
    chart = Curve((a, b), points) if steps else None
    section = Section("Frontier", Table(columns, rows).trimmed(), chart, note)
    return Body([f"{finding}."], [section])
