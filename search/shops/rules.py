"""Which shops the searches know all the rules of."""

from __future__ import annotations

from itertools import groupby, pairwise
from typing import NamedTuple

from ...ir.shop import NO_CREW, Job, Prices, Setups, Shop

_MOST_TICKS = 2**61
_MOST_SETUPS = 25_000_000  # entries, of which the search keeps a copy


class Visit(NamedTuple):
    """Steps of one order that run back to back on one machine. Without stages it is one step."""

    tasks: tuple[int, ...]
    ticks: dict[int, int]  # by machine
    stage: int | None


def accepts(shop: Shop, prices: Prices) -> bool:
    """Is the objective the makespan, and does the search know every rule of this shop?"""
    return (
        [(measure, price > 0) for measure, price in prices.items() if price] == [("makespan", True)]
        and bool(shop.tasks)
        and not (shop.same_order or shop.no_idle or shop.from_zero or shop.sequence is not None)
        and not any(machine.closed or machine.upkeep for machine in shop.machines)
        and not any(task.crews or task.fixed is not None for task in shop.tasks)
        and _tools_are_free(shop)
        and _buffers_are_free(shop)
        and _setups_are_plain(shop)
        and all(job.deadline is None and _has_one_route(shop, job) for job in shop.jobs)
        and never(shop) * (len(shop.tasks) + 4) < _MOST_TICKS
    )


def visits(shop: Shop, job: Job) -> list[Visit]:
    def stage(task: int) -> int | None:
        return shop.machines[shop.tasks[task].choices[0].machine].stage

    result = []
    for _, group in groupby(job.tasks, stage if shop.stages else None):
        first, *others = tasks = tuple(group)
        ticks = {machine: time for machine, time, _ in shop.tasks[first].choices}
        for task in others:
            ticks = {m: ticks[m] + time for m, time, _ in shop.tasks[task].choices if m in ticks}
        result.append(Visit(tasks, ticks, stage(first)))
    return result


def distinct_setups(shop: Shop) -> list[Setups]:
    return list(dict.fromkeys(machine.setups for machine in shop.machines if machine.setups))


def never(shop: Shop) -> int:
    """The time given to a forbidden setup. Every timetable that avoids them ends before it."""
    setup = max((int(setups.ticks.max(initial=0)) for setups in distinct_setups(shop)), default=0)
    work = sum(setup + max(choice.ticks for choice in task.choices) for task in shop.tasks)
    return 1 + work + sum(job.release + sum(job.transport) for job in shop.jobs)


def _tools_are_free(shop: Shop) -> bool:
    return not any(task.tools for task in shop.tasks) or (
        all(machine.magazine is None for machine in shop.machines)
        and all(tool.copies is None for tool in shop.tools)
    )


def _buffers_are_free(shop: Shop) -> bool:
    """No order waits in the first stage's buffer."""
    return all(bay.buffer is None or bay.buffer >= len(shop.jobs) for bay in shop.stages[1:])


def _setups_are_plain(shop: Shop) -> bool:
    matrices = distinct_setups(shop)
    return sum(setups.ticks.size for setups in matrices) <= _MOST_SETUPS and not any(
        ((setups.crew != NO_CREW) & (setups.ticks > 0)).any() for setups in matrices
    )


def _has_one_route(shop: Shop, job: Job) -> bool:
    """Are its steps a chain, each within one stage, and has each visit a machine?"""
    if not all(shop.tasks[task].choices for task in job.tasks):
        return False
    if not all(before in shop.tasks[task].after for before, task in pairwise(job.tasks)):
        return False
    if not shop.stages:
        return True
    route = []
    for task in job.tasks:
        stage, *others = {shop.machines[c.machine].stage for c in shop.tasks[task].choices}
        if others or stage is None:
            return False
        route.append(stage)
    return route == sorted(route) and all(visit.ticks for visit in visits(shop, job))
