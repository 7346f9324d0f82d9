"""Which shops the searches know all the rules of."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from ...ir.features import valid_for
from ...ir.questions import Weights
from ...ir.shop import Job, Setups, Shop

FEATURES = valid_for("alternative modes", "releases", "lags", "setups", "stages")
_MOST_FOR_TABU, _LONG_QUEUE = 3000, 20  # operations: in all, and for each machine
_MOST_TICKS = 2**61
_MOST_SETUPS = 25_000_000  # pairs of classes, in the search's own tables


class Visit(NamedTuple):
    """Steps of one order that run back to back on one machine. Without stages it is one step."""

    operations: tuple[int, ...]
    ticks: dict[int, int]  # by machine
    stage: int | None


def accepts(shop: Shop, weights: Weights) -> bool:
    """Is the objective the makespan, and does the search know every rule of this shop?"""
    return (
        [(measure, price > 0) for measure, price in weights.items() if price]
        == [("makespan", True)]
        and bool(shop.operations)
        and shop.features <= FEATURES
        and not _has_long_queues(shop)
        and sum(len(table.rows) ** 2 for table in distinct_setups(shop)) <= _MOST_SETUPS
        and all(_has_a_route(shop, job) for job in shop.jobs if shop.stages)
        and never(shop) * (len(shop.operations) + 4) < _MOST_TICKS
    )


def visits(shop: Shop, job: Job) -> list[Visit]:
    def stage(op: int) -> int | None:
        return shop.machines[shop.operations[op].modes[0].machine].stage

    result = []
    for _, group in groupby(job.operations, stage if shop.stages else None):
        first, *others = operations = tuple(group)
        ticks = {machine: time for machine, time, _ in shop.operations[first].modes}
        for op in others:
            ticks = {m: ticks[m] + time for m, time, _ in shop.operations[op].modes if m in ticks}
        result.append(Visit(operations, ticks, stage(first)))
    return result


def distinct_setups(shop: Shop) -> list[Setups]:
    return list(dict.fromkeys(machine.setups for machine in shop.machines if machine.setups))


def never(shop: Shop) -> int:
    """The time given to a forbidden setup. Every timetable that avoids them ends before it."""
    setup = max((int(setups.ticks.max(initial=0)) for setups in distinct_setups(shop)), default=0)
    work = sum(setup + max(mode.ticks for mode in op.modes) for op in shop.operations)
    return 1 + work + sum(job.release + sum(job.transport) for job in shop.jobs)


def _has_long_queues(shop: Shop) -> bool:
    """A tabu move times the whole job shop again. The general search's windows then do better."""
    count = len(shop.operations)
    plain = not shop.features & {"alternative modes", "stages"}
    return plain and count > max(_MOST_FOR_TABU, _LONG_QUEUE * len(shop.machines))


def _has_a_route(shop: Shop, job: Job) -> bool:
    """Do its visits follow the stages, and has each a machine?"""
    route = visits(shop, job)
    stages = [visit.stage or 0 for visit in route]
    return stages == sorted(stages) and all(visit.ticks for visit in route)
