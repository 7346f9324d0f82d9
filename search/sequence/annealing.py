"""Simulated annealing on a sequence, by insertions and swaps of jobs and of short blocks."""

from __future__ import annotations

import math

from ..jit import Random, below, lean, uniform
from .instance import Instance, Ints
from .schedule import Schedule, attempt


@lean
def anneal(
    instance: Instance,
    schedule: Schedule,
    best: Ints,
    record: float,
    temperature: float,
    steps: int,
    random: Random,
) -> float:
    """Try moves for so many steps of work, the short ones more often.

    A sequence that costs less than `record` is written to `best`. Returns the new record.
    """
    n, m = instance.times.shape
    block, scales = 3 if instance.plain else 8, max(5, int(math.log2(n)) - 2)
    while steps > 0:
        span = 2 + below(random, min(n - 1, 4 << below(random, scales)))
        a = 1 + below(random, n - span + 1)
        d, longest = a + span, min(span - 1, 1 + below(random, block))
        size, kind = 1 + below(random, longest), below(random, 3)
        b = c = a + size if kind else d - size
        if kind == 2:
            c = d - 1 - below(random, min(longest, span - size))
        allowance = -temperature * math.log(uniform(random))
        made, timed = attempt(instance, schedule, (a, b, c, d), allowance)
        steps -= 60 + timed * (m + 4) * (3 if instance.plain else 6) // 2
        if made and schedule.cost[n] < record:
            record = float(schedule.cost[n])
            for i in range(n):
                best[i] = schedule.jobs[i + 1]
    return record
