"""From a timetable to a solution, and back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...ir.shop import Busy, Placed, Shop, Timetable
from .network import Network, Solution
from .rules import Visit


def to_solution(network: Network, visits: Sequence[Visit], timetable: Timetable) -> Solution:
    """The same machines and sequences. Nothing starts later in it than in the timetable."""
    operation_of = {visit.operations[0]: number for number, visit in enumerate(visits)}
    machines = network.options["machine"].tolist()
    first_options = network.operations["first_option"].tolist()
    options = np.zeros(network.size, np.uint32)
    slots = []
    for placed in sorted(timetable.operations, key=lambda placed: (placed.start, placed.end)):
        if (number := operation_of.get(placed.operation)) is not None:
            options[number] = machines.index(placed.machine, first_options[number])
            slots.append(number)
    # Steps of no length may be listed against their job's order: fill its slots in that order.
    order = np.empty(network.size, np.uint32)
    order[np.argsort(network.operations["job"][slots], kind="stable")] = np.arange(network.size)
    return Solution(order, options)


def to_timetable(
    shop: Shop, network: Network, visits: Sequence[Visit], solution: Solution
) -> Timetable:
    """Each setup starts as soon as its machine is free."""
    rows = network.operations.tolist()
    machines = network.options["machine"][solution.options].tolist()
    ends = [0] * len(rows)
    latest = list(range(network.size, len(rows)))
    operations, setups = [], []
    for number in solution.order.tolist():
        _, kind, group, job_before, _, lag, *_ = rows[number]
        machine = machines[number]
        free = ends[latest[machine]]
        _, other_kind, other_group, *_ = rows[latest[machine]]
        if network.setups.size and other_group != group:
            if setup := int(network.setups[network.sheets[machine], other_kind, kind]):
                setups.append(Busy(machine, free, free + setup))
            free += setup
        start = max(free, ends[job_before] + lag)
        for op in visits[number].operations:
            end = start + next(c.ticks for c in shop.operations[op].modes if c.machine == machine)
            operations.append(Placed(op, machine, start, end, end))
            start = end
        ends[number], latest[machine] = start, number
    return Timetable(operations, setups)
