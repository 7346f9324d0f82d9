"""What was counted and what was put in order, for `explain`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...ir.explanation import Aggregation, Component, Size
from .line import Line
from .routing import Routing


def describe(
    line: Line,
    routings: Sequence[Routing],
    aggregate: bool,
    size: tuple[int, int],
    detailed: tuple[int, int],
) -> Aggregation:
    from ...aggregation.structure import components

    plant = line.plant
    steps = {
        f"{name}.{step.name}": list(step.on)
        for name in dict.fromkeys(order.product for order in plant.orders)
        for step in plant.product[name].steps
    }
    parts = [
        replace(part, exact=True, reason=_merged(line, routings, part))
        if aggregate
        else replace(part, reason="aggregation is off")
        for part in components([machine.name for machine in plant.machines], steps)
    ]
    return Aggregation(parts, Size(*detailed), Size(*size))


def _merged(line: Line, routings: Sequence[Routing], part: Component) -> str:
    names = [station.name for station in line.stations]
    members = set(part.machines)
    here = [each for each in routings if any(names[use.machine] in members for use in each.uses)]
    if not here:
        return "no order uses it"
    orders = sum(len(routing.orders) for routing in here)
    if orders > len(here):
        facts = [f"equal orders are counted: {orders} become {len(here)}"]
    else:
        facts = ["each order has its own route"]
    if loose := [each.lot.name for each in here if each.orders != each.lot.orders]:
        facts.append(f"the orders like {loose[0]} have too many routes to count")
    twins = [
        " = ".join(names[at] for at in twins)
        for twins in line.twins
        if len(twins) > 1 and names[twins[0]] in members
    ]
    if twins:
        facts.append(f"equal machines are put in order of work: {', '.join(twins)}")
    elif len(members) > 1:
        facts.append("no two machines are equal")
    return "; ".join(facts)
