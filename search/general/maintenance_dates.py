"""The first of Stępień's two stages: maintenance dates, before any production is planned.

Each machine stops as late as it may, but earlier where its crew would else be needed twice.
"""

from __future__ import annotations

import math
from collections import defaultdict

from ...ir.shop import Shop

_MOST_ROUNDS = 2000


def maintenance_dates(shop: Shop, horizon: int) -> dict[int, list[int]]:
    """The starts on each machine, up to about the horizon."""
    by_crew = defaultdict(list)
    for number, machine in enumerate(shop.machines):
        if machine.maintenance:
            by_crew[machine.maintenance.crew].append((number, machine.maintenance))
    dates: dict[int, list[int]] = defaultdict(list)
    for crew, machines in by_crew.items():
        size = len(machines) if crew is None else min(shop.resources[crew].capacity, len(machines))
        due = {number: maintenance.first_by for number, maintenance in machines}
        free = [0] * size
        for _ in range(_MOST_ROUNDS):
            # A round takes in the machines that fall due before any can fall due again.
            closes = min(
                due[number] + maintenance.ticks + maintenance.every
                for number, maintenance in machines
            )
            turn = sorted((m for m in machines if due[m[0]] <= closes), key=lambda m: due[m[0]])
            if due[turn[0][0]] > horizon:
                break
            needed = [math.inf] * size
            for number, maintenance in reversed(turn):
                member = needed.index(max(needed))
                needed[member] = due[number] = int(
                    min(due[number], needed[member] - maintenance.ticks)
                )
            for number, maintenance in sorted(turn, key=lambda m: due[m[0]]):
                member = free.index(min(free))
                start = max(due[number], free[member])
                dates[number].append(start)
                free[member] = start + maintenance.ticks
                due[number] = free[member] + maintenance.every
    return dates
