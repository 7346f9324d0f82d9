"""Lower bounds that need no solver: from the orders' own steps, and from sets of machines."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, cached_property

from ...ir.questions import Weights
from ...ir.shop import Closure, Shop, Task
from .capacity import time_to_do

_MOST_SETS = 200  # of machines whose load is looked at
_CLOSER_LOOKS = 4  # of those, with their speeds and closed time


def has_no_room(shop: Shop) -> bool:
    """Is there a step that fits in no shift, or between no two maintenances?"""
    if not (shop.week or any(machine.upkeep for machine in shop.machines)):
        return False

    @cache
    def longest(machine: int, crews: tuple[int, ...], pausable: bool) -> float:
        shift, upkeep = _longest_shift(shop.closure(machine, crews)), shop.machines[machine].upkeep
        most = max(upkeep.every, upkeep.first_by) if upkeep else math.inf
        return most if pausable and shift else min(most, shift)

    return any(
        all(c.ticks > longest(c.machine, task.crews, task.pausable) for c in task.choices)
        for task in shop.tasks
    )


def _longest_shift(closure: Closure) -> float:
    if not (weekly := closure.weekly):
        return math.inf
    closes = [*(begin for begin, _ in weekly[1:]), weekly[0][0] + closure.week]
    return max(close - opens for (_, opens), close in zip(weekly, closes, strict=True))


class Bounds:
    """For each task, in ticks: its least length, its earliest start, and what must follow it."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.length = [min(choice.ticks for choice in task.choices) for task in shop.tasks]
        stages = [self._only_stage(task) for task in shop.tasks]

        def travel(before: int, after: int) -> int:
            source, target = stages[before], stages[after]
            if source is None or target is None or source == target:
                return 0
            return shop.jobs[shop.tasks[after].job].transport[target]

        self.head: list[int] = []
        for at, task in enumerate(shop.tasks):
            ready = (self.head[p] + self.length[p] + travel(p, at) for p in task.after)
            self.head.append(max(shop.jobs[task.job].release, task.fixed or 0, *ready))
        self.tail = [0] * len(shop.tasks)
        for at in reversed(range(len(shop.tasks))):
            for p in shop.tasks[at].after:
                self.tail[p] = max(self.tail[p], travel(p, at) + self.length[at] + self.tail[at])
        self.work = [sum(self.length[at] for at in job.tasks) for job in shop.jobs]
        # An order is on one machine at a time, whatever its steps' order.
        self.completion = [
            max([job.release + work, *(self.head[at] + self.length[at] for at in job.tasks)])
            for job, work in zip(shop.jobs, self.work, strict=True)
        ]

    def _only_stage(self, task: Task) -> int | None:
        if not self.shop.stages:
            return None
        stages = {self.shop.machines[choice.machine].stage for choice in task.choices}
        return stages.pop() if len(stages) == 1 else None

    def misses_a_date(self) -> bool:
        """Is a deadline or a pin out of reach for one order alone, or for a set of machines?"""
        shop = self.shop
        latest: dict[int, int] = {}  # ends of tasks
        for at, task in enumerate(shop.tasks):
            if task.fixed is not None:
                latest[at] = task.fixed + self.length[at]
            if (deadline := shop.jobs[task.job].deadline) is not None:
                latest[at] = min(latest.get(at, deadline), deadline - self.tail[at])
        jobs = zip(shop.jobs, self.completion, strict=True)
        if any(job.deadline is not None and end > job.deadline for job, end in jobs):
            return True
        if any(self.head[at] + self.length[at] > end for at, end in latest.items()):
            return True
        for tasks, places in self._shared_work if latest else ():
            work, first = 0, math.inf
            for at in sorted((at for at in tasks if at in latest), key=latest.__getitem__):
                work, first = work + self.length[at], min(first, self.head[at])
                if work > places * (latest[at] - first):
                    return True
        return False

    def of(self, weights: Weights) -> Fraction:
        """In the plant's unit."""
        return sum((w * self.measure(name) for name, w in weights.items() if w), Fraction(0))

    def measure(self, name: str) -> Fraction:
        shop, tick = self.shop, self.shop.tick
        dated = [
            (job.weight, end - job.due)
            for job, end in zip(shop.jobs, self.completion, strict=True)
            if job.due is not None
        ]
        match name:
            case "makespan":
                return tick * self.makespan
            case "weighted_completion":
                return tick * self._weighted_completion
            case "mean_completion":
                return tick * self._weighted_completion / max(len(shop.jobs), 1)
            case "weighted_tardiness":
                return tick * sum(weight * late for weight, late in dated if late > 0)
            case "late_orders":
                return Fraction(sum(weight for weight, late in dated if late > 0))
            case "max_lateness":
                return tick * max((late for _, late in dated), default=0)
            case "cost":
                return Fraction(sum(min(c.cost for c in task.choices) for task in shop.tasks))
            case "occupancy":
                slots = zip(self.head, self.length, strict=True)
                return Fraction(sum(tick * t * (tick * s + (tick * t + 1) / 2) for s, t in slots))
        return Fraction(0)

    @cached_property
    def makespan(self) -> int:
        ranked = sorted((self._shared(*work), work[0]) for work in self._shared_work)
        closer = (time_to_do(self.shop, tasks) for _, tasks in ranked[-_CLOSER_LOOKS:])
        return max([ranked[-1][0], *self.completion, *closer])

    @cached_property
    def _shared_work(self) -> list[tuple[list[int], int]]:
        """The tasks that only a set of machines or a crew can do, and its size."""
        shop = self.shop
        by_set: dict[frozenset[int], list[int]] = defaultdict(list)
        by_crew: dict[int, list[int]] = defaultdict(list)
        for at, task in enumerate(shop.tasks):
            by_set[frozenset(choice.machine for choice in task.choices)].append(at)
            for crew in task.crews:
                by_crew[crew].append(at)
        shared = [(tasks, shop.crews[crew].size) for crew, tasks in by_crew.items()]
        for machines in self._telling_sets(by_set):
            inside = [at for other, tasks in by_set.items() if other <= machines for at in tasks]
            shared.append((inside, len(machines)))
        return shared

    def _telling_sets(self, by_set: Mapping[frozenset[int], list[int]]) -> list[frozenset[int]]:
        busiest = heapq.nlargest(
            _MOST_SETS, by_set, key=lambda s: sum(self.length[at] for at in by_set[s]) / len(s)
        )
        stages = [frozenset(stage.machines) for stage in self.shop.stages]
        return [*busiest, *stages, frozenset().union(*by_set)]

    def _shared(self, tasks: list[int], places: int) -> int:
        """Carlier's bound: each place begins after some head and ends before some tail."""
        if not (places := min(places, len(tasks))):
            return 0
        heads = heapq.nsmallest(places, (self.head[at] for at in tasks))
        tails = heapq.nsmallest(places, (self.tail[at] for at in tasks))
        return -(-(sum(heads) + sum(self.length[at] for at in tasks) + sum(tails)) // places)

    @cached_property
    def _weighted_completion(self) -> Fraction:
        """Each order alone, or Eastman, Even and Isaacs' bound for all on parallel machines."""
        jobs = self.shop.jobs
        alone = sum(job.weight * end for job, end in zip(jobs, self.completion, strict=True))
        machines = len({choice.machine for task in self.shop.tasks for choice in task.choices})
        busy = [(job.weight, work) for job, work in zip(jobs, self.work, strict=True) if work]
        done, shared = 0, Fraction(0)
        for weight, work in sorted(busy, key=lambda pair: -pair[0] / pair[1]):
            done += work
            shared += weight * Fraction(2 * done + (machines - 1) * work, 2 * machines)
        return max(Fraction(alone), shared)
