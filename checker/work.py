"""The work that a plant's orders ask for, in floats, and the rules for giving it to machines."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from ..ir.answer import Route, TimedStep
from ..ir.plant import Plant, Step
from .findings import Findings
from .loading import Loading
from .memo import per_plant

Row = TypeVar("Row", Route, TimedStep)


class Task(NamedTuple):
    """A step of a product."""

    on: Mapping[str, tuple[float, float]]  # one unit's time and cost, by machine
    after: tuple[str, ...]
    tools: tuple[str, ...]
    crews: tuple[str, ...]
    pausable: bool


class Lot(NamedTuple):
    """An order."""

    product: str
    tasks: Mapping[str, Task]
    quantity: float
    release: float
    due: float | None
    deadline: float | None
    weight: float


@per_plant
def lots(plant: Plant) -> Mapping[str, Lot]:
    rates = {m.name: (float(m.speed), float(m.cost)) for m in plant.machines}
    tasks = {}
    for name in dict.fromkeys(order.product for order in plant.orders):
        product = plant.product[name]
        after = product.predecessors
        tasks[name] = {s.name: _task(s, after[s.name], rates) for s in product.steps}
    return {
        order.name: Lot(
            order.product,
            tasks[order.product],
            float(order.quantity),
            float(order.release),
            None if order.due is None else float(order.due),
            None if order.deadline is None else float(order.deadline),
            float(order.weight),
        )
        for order in plant.orders
    }


def _task(step: Step, after: tuple[str, ...], rates: Mapping[str, tuple[float, float]]) -> Task:
    on = {}
    for option in step.options:
        takes, cost = float(option.takes), float(option.cost)
        for machine in option.machines:
            speed, rate = rates[machine]
            on[machine] = takes / speed, cost + rate * takes / speed
    return Task(on, after, step.tools, tuple(dict.fromkeys(step.crews)), step.pausable)


@per_plant
def stage_numbers(plant: Plant) -> Mapping[str, int]:
    return {machine: at for at, stage in enumerate(plant.stages) for machine in stage.machines}


def routed(
    plant: Plant, rows: Iterable[Row], loading: Loading | None, found: Findings
) -> dict[str, dict[str, Row]]:
    """The rows by order and step. Each step must be given once, to a machine that can do it."""
    orders = lots(plant)
    table: dict[str, dict[str, Row]] = {name: {} for name in orders}
    misplaced = set()
    for row in rows:
        order, step, machine = row[0], row[1], row[2]
        if order not in orders:
            found.add("unknown name", f"there is no order `{order}`")
        elif (task := orders[order].tasks.get(step)) is None:
            found.add("unknown name", f"`{order}` has no step `{step}`")
        elif machine not in task.on:
            found.add("machine", f"step `{step}` of `{order}` cannot run on `{machine}`")
            misplaced.add((order, step))
        elif step in table[order]:
            found.add("repeated row", f"step `{step}` of `{order}` is given twice")
        else:
            table[order][step] = row
            if task.tools and loading:
                loading.require(task.tools, machine, order, step)
    for order, given in table.items():
        tasks = orders[order].tasks
        if len(given) < len(tasks):
            for step in tasks:
                if step not in given and (order, step) not in misplaced:
                    found.add("missing row", f"step `{step}` of `{order}` is not done")
    if plant.stages:
        _one_way(plant, table, found)
    return table


def _one_way(plant: Plant, table: Mapping[str, Mapping[str, Row]], found: Findings) -> None:
    """An order uses one machine in a stage, and never goes back to an earlier stage."""
    orders, number = lots(plant), stage_numbers(plant)
    for order, given in table.items():
        tasks = orders[order].tasks
        used: dict[int, str] = {}
        for step, row in given.items():
            stage = number[row.machine]
            if used.setdefault(stage, row.machine) != row.machine:
                found.add(
                    "one machine in a stage",
                    f"`{order}` uses both `{used[stage]}` and `{row.machine}` "
                    f"in `{plant.stages[stage].name}`",
                )
            for earlier in tasks[step].after:
                if earlier in given and number[given[earlier].machine] > stage:
                    found.add(
                        "stage order",
                        f"step `{step}` of `{order}` is in an earlier stage than `{earlier}`",
                    )
