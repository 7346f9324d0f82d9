"""A shop as a formulation: reduced where that is exact, and within a horizon."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

from ...ir import limits
from ...ir.answer import Answer, Verdict
from ...ir.explanation import Aggregation
from ...ir.linear import Floats
from ...ir.plant import Plant
from ...ir.shop import Shop
from ..formulation import Fidelity, Formulation
from ..goal import Goal
from .bounds import Bounds
from .horizon import Known, horizon
from .model import build
from .model.decode import decode
from .model.encode import encode
from .model.variables import Scope
from .pools import find_pools, find_twins, in_twin_order, into_pools, pooled, told_apart
from .timetable import to_answer, to_timetable

SOLVER = "cpsat"
ROUNDED = "times were rounded up to ticks of {tick:.3g} {unit}, so no bound can be proved"
_CUT_OFF = "the model ends after {weeks} weeks of shifts, so it proves no bound"


def model_size(shop: Shop) -> int:
    """About how many constraints the model has. Neighbours and common orders go by pairs."""
    stays = Counter(choice.machine for task in shop.tasks for choice in task.choices)
    size = len(shop.tasks) + stays.total()
    for number, count in stays.items():
        machine = shop.machines[number]
        pairs = bool(machine.setups) + 2 * bool(machine.upkeep)
        size += count * count * (pairs + (shop.same_order and shop.sequence is None))
    return size


def whole(values: Floats) -> list[int]:
    return [round(value) for value in values.tolist()]


def known_from(shop: Shop, goal: Goal, verdict: Verdict) -> Known:
    makespan = math.ceil((verdict.measures["makespan"] or 0) / shop.tick)
    return Known(goal.value(verdict.measures), makespan)


def formulate_shop(
    plant: Plant, shop: Shop, goal: Goal, aggregate: str, known: Known | None
) -> Formulation:
    """`known` cuts the horizon down to what a schedule at least as good can take."""
    place = plant.question("schedule").origin.place
    limits.check_model(model_size(shop), place)
    latest, safe = horizon(shop, Bounds(shop), goal, known)
    limits.check_model(_closed_time_size(shop, max(latest, default=0)), place)
    pools, twins = ({}, []) if aggregate == "off" else (find_pools(shop), find_twins(shop))
    model, variables = build(pooled(shop, pools), Scope(latest, pools, twins), goal)

    def read(values: Floats) -> Answer:
        return to_answer(plant, shop, told_apart(shop, decode(variables, whole(values)), pools))

    def start(answer: Answer) -> Mapping[int, float]:
        timetable = in_twin_order(shop, to_timetable(shop, answer), twins)
        return encode(variables, into_pools(timetable, pools))

    def aggregation() -> Aggregation:
        from .explain import describe

        return describe(plant, shop, pools, aggregate == "off")

    notes = []
    if not shop.exact:
        notes.append(ROUNDED.format(tick=float(shop.tick), unit=plant.unit))
    if not safe:
        notes.append(_CUT_OFF.format(weeks=max(latest) // shop.week))
    if aggregate not in ("auto", "off"):
        notes.append(f"`--aggregate {aggregate}` is for plans; a schedule is merged as by `auto`")
    return Formulation(
        f"intervals on machines, in ticks of {shop.tick} {plant.unit}",
        model,
        Fidelity.EXACT if safe and shop.exact else Fidelity.RESTRICTION,
        read,
        aggregation,
        SOLVER,
        start,
        notes=tuple(notes),
    )


def _closed_time_size(shop: Shop, until: int) -> int:
    """Each pausable step has rows for each closed span; other steps share them."""
    size = 0
    uses = Counter((c.machine, t.crews, t.pausable) for t in shop.tasks for c in t.choices)
    for (machine, crews, pausable), count in uses.items():
        closure = shop.closure(machine, crews)
        spans = len(closure.once) + len(closure.weekly) * (until // (closure.week or 1) + 1)
        size += spans * (5 * count if pausable else 1)
    return size
