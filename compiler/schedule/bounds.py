"""Lower bounds that need no solver: from the orders' own steps, and from sets of machines."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, cached_property

from ...ir.features import CHOICES, RESTRICTIONS
from ...ir.questions import Weights
from ...ir.shop import Downtime, Shop
from .capacity import time_to_do
from .heads import Heads

# Of the bounds in which a machine does one thing at a time, and so does an order.
FEATURES = RESTRICTIONS | CHOICES
_MOST_SETS = 200  # of machines whose load is looked at
_CLOSER_LOOKS = 4  # of those, with their speeds and closed time


def has_no_room(shop: Shop) -> bool:
    """Is there a step that fits in no shift, or between no two maintenances?"""
    if not (shop.features <= FEATURES and (shop.week or "maintenance" in shop.features)):
        return False

    @cache
    def longest(machine: int, resources: tuple[int, ...], pausable: bool) -> float:
        shift = _longest_shift(shop.downtime(machine, resources))
        maintenance = shop.machines[machine].maintenance
        most = max(maintenance.every, maintenance.first_by) if maintenance else math.inf
        return most if pausable and shift else min(most, shift)

    return any(
        all(mode.ticks > longest(mode.machine, op.resources, op.pausable) for mode in op.modes)
        for op in shop.operations
    )


def _longest_shift(downtime: Downtime) -> float:
    if not (weekly := downtime.weekly):
        return math.inf
    closes = [*(begin for begin, _ in weekly[1:]), weekly[0][0] + downtime.week]
    return max(close - opens for (_, opens), close in zip(weekly, closes, strict=True))


class Bounds(Heads):
    """Of every measure. With a feature that they are not valid for, the orders count alone."""

    def misses_a_date(self) -> bool:
        """Is a deadline or a pin out of reach for one order alone, or for a set of machines?"""
        shop = self.shop
        latest: dict[int, int] = {}  # ends of operations
        for at, op in enumerate(shop.operations):
            if op.fixed is not None:
                latest[at] = op.fixed + self.length[at]
            if (deadline := shop.jobs[op.job].deadline) is not None:
                latest[at] = min(latest.get(at, deadline), deadline - self.tail[at])
        jobs = zip(shop.jobs, self.completion, strict=True)
        if any(job.deadline is not None and end > job.deadline for job, end in jobs):
            return True
        if any(self.head[at] + self.length[at] > end for at, end in latest.items()):
            return True
        for operations, places in self._shared_work if latest else ():
            work, first = 0, math.inf
            for at in sorted((at for at in operations if at in latest), key=latest.__getitem__):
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
                return Fraction(sum(min(c.cost for c in op.modes) for op in shop.operations))
            case "occupancy":
                slots = zip(self.head, self.length, strict=True)
                return Fraction(sum(tick * t * (tick * s + (tick * t + 1) / 2) for s, t in slots))
        return Fraction(0)

    @cached_property
    def makespan(self) -> int:
        ranked = sorted((self._shared(*work), work[0]) for work in self._shared_work)
        closer = (time_to_do(self.shop, operations) for _, operations in ranked[-_CLOSER_LOOKS:])
        return max([0, *(bound for bound, _ in ranked), *self.completion, *closer])

    @cached_property
    def _shared_work(self) -> list[tuple[list[int], int]]:
        """The operations that only a set of machines or a resource can do, and its size."""
        shop = self.shop
        if not shop.features <= FEATURES:
            return []
        sets = {key: frozenset(m.machine for m in modes) for key, modes in shop.mode_sets.items()}
        by_set: dict[frozenset[int], list[int]] = defaultdict(list)
        by_resource: dict[int, list[int]] = defaultdict(list)
        for at, op in enumerate(shop.operations):
            by_set[sets[id(op.modes)]].append(at)
            for resource in op.resources:
                by_resource[resource].append(at)
        shared = [(each, shop.resources[at].capacity) for at, each in by_resource.items()]
        for machines in self._telling_sets(by_set):
            inside = [
                at for other, operations in by_set.items() if other <= machines for at in operations
            ]
            shared.append((inside, len(machines)))
        return shared

    def _telling_sets(self, by_set: Mapping[frozenset[int], list[int]]) -> list[frozenset[int]]:
        busiest = heapq.nlargest(
            _MOST_SETS, by_set, key=lambda s: sum(self.length[at] for at in by_set[s]) / len(s)
        )
        stages = [frozenset(stage.machines) for stage in self.shop.stages]
        return [*busiest, *stages, frozenset().union(*by_set)]

    def _shared(self, operations: list[int], places: int) -> int:
        """Carlier's bound: each place begins after some head and ends before some tail."""
        if not (places := min(places, len(operations))):
            return 0
        heads = heapq.nsmallest(places, (self.head[at] for at in operations))
        tails = heapq.nsmallest(places, (self.tail[at] for at in operations))
        return -(-(sum(heads) + sum(self.length[at] for at in operations) + sum(tails)) // places)

    @cached_property
    def _weighted_completion(self) -> Fraction:
        """Each order alone, or Eastman, Even and Isaacs' bound for all on parallel machines."""
        jobs = self.shop.jobs
        alone = sum(job.weight * end for job, end in zip(jobs, self.completion, strict=True))
        if not self.shop.features <= FEATURES:
            return Fraction(alone)
        machines = len({mode.machine for modes in self.shop.mode_sets.values() for mode in modes})
        works = ((job.weight, sum(self.length[at] for at in job.operations)) for job in jobs)
        busy = [(weight, work) for weight, work in works if work]
        done, shared = 0, Fraction(0)
        for weight, work in sorted(busy, key=lambda pair: -pair[0] / pair[1]):
            done += work
            shared += weight * Fraction(2 * done + (machines - 1) * work, 2 * machines)
        return max(Fraction(alone), shared)
