"""The rules and measures of `balance`."""

from __future__ import annotations

import math
from fractions import Fraction

from ..ir.answer import Answer, Load, Verdict
from ..ir.plant import ZERO, Machine, Plant
from ..ir.questions import Balance
from .closed import closed_time
from .findings import Findings
from .loading import Loading
from .memo import per_plant
from .work import lots, routed, stage_numbers


def check(plant: Plant, question: Balance, answer: Answer) -> Verdict:
    found = Findings()
    routes = routed(plant, answer.routes, Loading(plant, answer.loading, found), found)
    orders, stage = lots(plant), stage_numbers(plant)
    work: dict[str, list[float]] = {machine.name: [] for machine in plant.machines}
    visits = 0
    for order, given in routes.items():
        lot = orders[order]
        for _, step, machine in given.values():
            work[machine].append(lot.quantity * lot.tasks[step].on[machine][0])
        visits += len({stage.get(row.machine, row.machine) for row in given.values()})
    horizon = _horizon(plant)
    loads = {m.name: _load(plant, m, math.fsum(work[m.name]), horizon) for m in plant.machines}
    bottleneck = max(loads.values(), default=0.0)
    return Verdict(
        found.broken(),
        {"bottleneck": bottleneck, "visits": float(visits), "horizon": horizon},
        [Load(machine, 1, load, bottleneck) for machine, load in loads.items()],
    )


def _load(plant: Plant, machine: Machine, work: float, horizon: float) -> float:
    closed = closed_time(plant, machine.name)
    time = work + (closed.within(0, horizon) if closed else 0.0)
    if machine.mtbf is not None:
        return time * math.exp(min(horizon / float(machine.mtbf), 600))
    return time / float(machine.reliability or 1)


@per_plant
def _horizon(plant: Plant) -> float:
    if not plant.machines:
        return 0.0
    shortest = {
        product.name: sum(
            min(option.takes / plant.machine[name].speed for name, option in step.on.items())
            for step in product.steps
        )
        for product in plant.products
    }
    work = sum((order.quantity * shortest[order.product] for order in plant.orders), ZERO)
    share = float(math.floor(work / len(plant.machines) + Fraction(1, 2)))
    closures = [closed_time(plant, machine.name) for machine in plant.machines]
    return max(closed.up_for(share) if closed else share for closed in closures)
