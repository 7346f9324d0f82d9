"""Exact reductions of a shop: equal machines become one pool, and equal orders get a rank."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from ...ir.shop import Shop, Timetable

Pools = Mapping[int, Sequence[int]]  # the machines that each pool's first machine stands for


def why_apart(shop: Shop) -> list[str | None]:
    """For each machine, what makes it matter which machine an order is on, if anything."""
    reasons: list[str | None] = [None] * len(shop.machines)
    for task in shop.tasks:
        for machine, ticks, _ in task.choices:
            limited = shop.machines[machine].magazine is not None
            if any(limited or shop.tools[tool].copies is not None for tool in task.tools):
                reasons[machine] = f"the loading decides whether it can do {task.step}"
            elif not ticks:
                reasons[machine] = f"{task.step} takes no time on it"
    for at, station in enumerate(shop.machines):
        facts = {
            "it has setups": station.setups,
            "it has maintenance": station.upkeep,
            "it may not stand idle": shop.no_idle,
            "it follows the common order": shop.same_order,
        }
        reasons[at] = next((fact for fact, holds in facts.items() if holds), reasons[at])
    return reasons


def find_pools(shop: Shop) -> Pools:
    """Machines that do the same steps in the same time at the same cost and hours."""
    offers: list[list[Hashable]] = [[] for _ in shop.machines]
    for at, choices in enumerate({id(task.choices): task.choices for task in shop.tasks}.values()):
        for machine, ticks, cost in choices:
            offers[machine].append((at, ticks, cost.as_integer_ratio()))
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for at, (station, reason) in enumerate(zip(shop.machines, why_apart(shop), strict=True)):
        if offers[at] and not reason:
            alike[station.stage, station.closed, tuple(offers[at])].append(at)
    return {members[0]: members for members in alike.values() if len(members) > 1}


def pooled(shop: Shop, pools: Pools) -> Shop:
    """The shop in which tasks choose a pool by its first machine."""
    hidden = {machine for members in pools.values() for machine in members[1:]}
    tasks = (
        task._replace(choices=tuple(c for c in task.choices if c.machine not in hidden))
        for task in shop.tasks
    )
    return replace(shop, tasks=tuple(tasks)) if hidden else shop


def into_pools(timetable: Timetable, pools: Pools) -> Timetable:
    first = {machine: members[0] for members in pools.values() for machine in members}
    tasks = [p._replace(machine=first.get(p.machine, p.machine)) for p in timetable.tasks]
    return replace(timetable, tasks=tasks)


def told_apart(shop: Shop, timetable: Timetable, pools: Pools) -> Timetable:
    """The way back: in order of start, each step or visit takes a machine that is free.

    One always is, because no more of them overlap than the pool has machines.
    """
    stays: dict[tuple[int, int], list[int]] = defaultdict(list)
    tasks = sorted(timetable.tasks, key=lambda placed: (placed.start, placed.end))
    for at, placed in enumerate(tasks):
        if placed.machine in pools:
            who = shop.tasks[placed.task].job if shop.stages else placed.task
            stays[placed.machine, who].append(at)
    free = {pool: [(0, machine) for machine in members] for pool, members in pools.items()}
    for (pool, _), rows in stays.items():
        machine = free[pool][0][1]
        heapq.heapreplace(free[pool], (tasks[rows[-1]].leave, machine))
        for at in rows:
            tasks[at] = tasks[at]._replace(machine=machine)
    return replace(timetable, tasks=tasks)


def find_twins(shop: Shop) -> list[list[int]]:
    """Orders that differ only in their names, so that any of them may go first."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for at, job in enumerate(shop.jobs):
        tasks = [shop.tasks[task] for task in job.tasks]
        if tasks and shop.sequence is None and all(task.fixed is None for task in tasks):
            facts = job.kind, job.release, job.due, job.deadline, job.weight
            alike[facts, tuple(task.choices for task in tasks)].append(at)
    return [jobs for jobs in alike.values() if len(jobs) > 1]


def in_twin_order(shop: Shop, timetable: Timetable, twins: Sequence[Sequence[int]]) -> Timetable:
    """The same schedule, renamed so that twins begin in the order in which they are listed."""
    start = {placed.task: placed.start for placed in timetable.tasks}
    job_for: dict[int, int] = {}
    task_for: dict[int, int] = {}
    for jobs in twins:
        begun = sorted(jobs, key=lambda job: start[shop.jobs[job].tasks[0]])
        for old, new in zip(begun, jobs, strict=True):
            job_for[old] = new
            task_for.update(zip(shop.jobs[old].tasks, shop.jobs[new].tasks, strict=True))
    sequence = timetable.sequence
    return replace(
        timetable,
        tasks=[p._replace(task=task_for.get(p.task, p.task)) for p in timetable.tasks],
        sequence=None if sequence is None else [job_for.get(job, job) for job in sequence],
    )
