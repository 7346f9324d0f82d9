"""What each measure comes to at least and at most, without a solver."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from itertools import product

from ...aggregation.symmetry import equals
from ...ir.plant import ZERO
from .line import Line, Lot


def least_measures(line: Line) -> dict[str, Fraction]:
    fewest = {lot.recipe: _fewest_visits(line, lot) for lot in line.recipes}
    visits = sum(len(lot.orders) * fewest[lot.recipe] for lot in line.lots)
    return {"bottleneck": _least_bottleneck(line), "visits": Fraction(visits)}


def most_visits(line: Line) -> int:
    most = {
        lot.recipe: min(len(lot.tasks), len({s for task in lot.tasks for s in line.stages(task)}))
        for lot in line.recipes
    }
    return sum(len(lot.orders) * most[lot.recipe] for lot in line.lots)


def _fewest_visits(line: Line, lot: Lot) -> int:
    """The fewest stages that meet each task's range of stages."""
    visits, last = 0, -1
    for stages in sorted(map(line.stages, lot.tasks), key=max):
        if stages[0] > last:
            visits, last = visits + 1, stages[-1]
    return visits


def _least_bottleneck(line: Line) -> Fraction:
    """An idle machine's load, a single step's, or an even share of what some stages must do."""
    stations = line.stations
    loads = [station.down / station.reliability for station in stations]
    confined: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for lots in equals(line.lots, lambda lot: lot.recipe):
        largest = max(lot.quantity for lot in lots)
        units = sum(len(lot.orders) * lot.quantity for lot in lots)
        for task in lots[0].tasks:
            stages = line.stages(task)
            confined[stages[0], stages[-1]] += units * min(task.times.values())
            loads.append(
                min(
                    (largest * time + stations[at].down) / stations[at].reliability
                    for at, time in task.times.items()
                )
            )
    for first, last in product({span[0] for span in confined}, {span[1] for span in confined}):
        if members := [station for station in stations if first <= station.stage <= last]:
            work = sum(time for (a, b), time in confined.items() if first <= a and b <= last)
            down = sum(station.down for station in members)
            loads.append((work + down) / sum((station.reliability for station in members), ZERO))
    return max(loads, default=ZERO)
