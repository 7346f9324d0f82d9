"""A schedule of the search as a `Timetable`, and a timetable as a solution."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict

from ...ir.shop import Busy, Placed, Shop, Timetable
from ..calendars import earliest_run
from ..records import column, table
from .packing import Packed
from .tables import Schedule, Solution


def pack_like(shop: Shop, timetable: Timetable, compiled: bool) -> Packed:
    """With the timetable's stages, loading, and order of each order's steps."""
    placed = sorted(timetable.operations)
    starts = [2 * each.start + (each.end > each.start) for each in placed]
    return Packed(shop, [each.machine for each in placed], starts, compiled)


def to_timetable(packed: Packed, s: Schedule, active: bool = False) -> Timetable:
    shop, instance, order = packed.shop, packed.instance, list(map(int, s.order))
    fields = "mode", "start", "end", "leave", "prepared", "setup", "maintained"
    rows = list(zip(*(column(s.placed, field) for field in fields), strict=True))
    placed, setups, maintenance = [], [], []
    for op in order:
        at, start, end, leave, prepared, setup, maintained = rows[op]
        mode, steps = packed.modes[at], packed.steps_of[op]
        if maintained:
            ticks = packed.machines[mode.machine].maintenance
            maintenance.append(Busy(mode.machine, prepared, prepared + ticks))
        elif setup:
            setups.append(Busy(mode.machine, prepared, prepared + setup))
        for number, step in enumerate(steps[:-1], mode.first_step):
            work = instance.steps[number]
            calendar = instance.calendars[instance.needs[work.need].calendar]
            done = int(earliest_run(calendar, instance.spans, start, work.ticks, 0)[1])
            placed.append(Placed(step, mode.machine, start, done, done))
            start = done
        if steps:
            placed.append(Placed(steps[-1], mode.machine, start, end, leave))
    jobs = dict.fromkeys(packed.operations[op].job for op in order if shop.same_order)
    sequence = list(jobs) if shop.same_order else None
    return Timetable(placed, setups, maintenance, sequence, listed=True, active=active)


def to_solution(packed: Packed, timetable: Timetable) -> Solution:
    """The same machines, sequences and maintenances."""
    rows = {each.operation: (each, at) for at, each in enumerate(timetable.operations)}
    keys: list[tuple[int, int, int]] = []
    modes, maintain = [], [0] * packed.size
    starts: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for op, (facts, steps) in enumerate(zip(packed.operations, packed.steps_of, strict=True)):
        mode, key = facts.first_mode, (0, 0, 0)
        if steps:
            placed, at = rows[steps[0]]
            while packed.modes[mode].machine != placed.machine:
                mode += 1
            key = (at, 0, 0) if timetable.listed else (placed.start, placed.end, at)
            starts[placed.machine].append((placed.start, op))
        modes.append(mode)
        keys.append(
            max([key, *(keys[a.source] for a in packed.lags[facts.first_lag : facts.last_lag])])
        )
    for machine in {busy.machine for busy in timetable.maintenance}:
        starts[machine].sort()
    for machine, _, end in timetable.maintenance:
        if (following := bisect_left(starts[machine], (end, 0))) < len(starts[machine]):
            maintain[starts[machine][following][1]] = 1
    order = sorted(range(packed.size), key=keys.__getitem__)
    if packed.instance.facts.whole_orders:
        jobs = timetable.sequence or dict.fromkeys(packed.operations[op].job for op in order)
        order = in_job_order(packed, list(jobs))
    return Solution(*(table(int, each, packed.compiled) for each in (order, modes, maintain)))


def in_job_order(packed: Packed, jobs: list[int] | tuple[int, ...]) -> list[int]:
    return [op for job in jobs for op in range(packed.jobs[job].first, packed.jobs[job].last)]
