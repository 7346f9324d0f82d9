"""The dispatcher's tables for one shop and one objective."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from ...ir.shop import Downtime
from ..calendars import NEVER, calendar_tables, open_time
from ..records import blank, record, table
from .maintenance_dates import maintenance_dates
from .packing import Packed
from .queues import Date, Entry, Floor, Queue, Scales, Urgency, Waiting
from .tables import Measures

_COMPARED = 100_000  # entries of queues that plain Python compares, in all
_LONGEST_LOOK = 3000


def to_floor(packed: Packed, weights: Measures) -> Floor:
    """After the machines' queues stands an empty one, which is next after a job's last step."""
    compiled, operations = packed.compiled, packed.operations
    room = [0] * (len(packed.machines) + 1)
    backlog = [0.0] * len(room)
    for (first, last), count in Counter((op.first_mode, op.last_mode) for op in operations).items():
        for mode in packed.modes[first:last]:
            room[mode.machine] += count
            backlog[mode.machine] += count * mode.ticks / (last - first) / packed.typical
    urgencies = list(_urgencies(packed, weights))
    starters = [at for at, op in enumerate(operations) if op.first_lag == op.last_lag]
    if packed.instance.facts.whole_orders:
        starters = [job.first for job in packed.jobs]
    starters.sort(
        key=lambda at: (operations[at].release, urgencies[at].due - urgencies[at].remaining)
    )
    pins = _pins(packed, [at for at, urgency in enumerate(urgencies) if urgency.pinned])
    horizon = max(op.release for op in operations) + 2 * sum(packed.shortest)
    planned, end = maintenance_dates(packed.shop, horizon), Date(NEVER, NEVER, 0)
    dates: list[Date] = []
    queues = []
    for machine, first in enumerate(accumulate(room[:-1], initial=0)):
        pin = len(dates)
        dates += [*pins.get(machine, ()), end]
        queues.append(
            Queue(backlog=backlog[machine], first=first, last=first, pin=pin, date=len(dates))
        )
        dates += [*(replace(end, moment=moment) for moment in planned.get(machine, ())), end]
    time = weights.completion + weights.tardiness + weights.makespan + weights.lateness
    time += weights.late / packed.typical + weights.occupancy * packed.typical
    time = max(time, 1e-3 * (weights.setup + weights.cost * float(packed.shop.tick))) or 1.0
    look = _LONGEST_LOOK if compiled else max(_COMPARED // packed.size, 6)
    usual = packed.calendar(_usual_downtime(packed))
    return Floor(
        record(Scales(look, usual, weights.cost / time, 1 + weights.setup / time), compiled),
        table(Urgency, urgencies, compiled),
        table(int, starters, compiled),
        table(Date, dates, compiled),
        table(Queue, queues, compiled),
        blank(Queue, len(queues), compiled),
        blank(Entry, sum(room), compiled),
        blank(Waiting, packed.size, compiled),
        blank(int, 2 * len(room), compiled),
        blank(float, packed.size, compiled),
    )


def _usual_downtime(packed: Packed) -> Downtime:
    downtimes = Counter(machine.downtime for machine in packed.shop.machines)
    return max(downtimes, key=downtimes.__getitem__, default=Downtime())


def _pins(packed: Packed, pinned: list[int]) -> dict[int, list[Date]]:
    pins: dict[int, list[Date]] = {}
    for at in sorted(pinned, key=lambda at: packed.operations[at].release):
        op = packed.operations[at]
        machine = packed.modes[op.first_mode].machine
        setups = packed.shop.machines[machine].setups
        longest = int(setups.ticks[:, setups.columns[op.setup_class]].max()) if setups else 0
        pins.setdefault(machine, []).append(Date(op.release, op.release - max(longest, 0), at))
    return pins


def _urgencies(packed: Packed, weights: Measures) -> Iterator[Urgency]:
    shop, typical, shortest = packed.shop, packed.typical, packed.shortest
    (calendar,), spans = calendar_tables([_usual_downtime(packed)])
    dated = weights.tardiness or weights.late or weights.lateness
    weighted = weights.tardiness or weights.late or weights.completion
    far = max(max(job.release, job.due or 0) for job in shop.jobs) + sum(shortest)
    pins = "pins" in shop.features
    for facts, job in zip(shop.jobs, packed.jobs, strict=True):
        binding = job.deadline < NEVER
        date = min(job.due, job.deadline, far) if dated else job.deadline * binding
        due = open_time(calendar, spans, date)
        weight = math.log(float(facts.weight) + 1e-9) if weighted else 0.0
        total = sum(shortest[job.first : job.last])
        work, free = math.log(total / typical + 0.01), not packed.steps_of[job.last - 1]
        remaining, following, rows = 0, len(packed.machines), []
        for at in reversed(range(job.first, job.last)):
            op, remaining = packed.operations[at], remaining + shortest[at]
            pinned = pins and any(shop.operations[s].fixed is not None for s in packed.steps_of[at])
            if pinned:
                due, remaining, binding = open_time(calendar, spans, op.release), 0, True
            logs = weight, work if free else math.log(remaining / typical + 0.01), work
            own = total if free and not pinned else remaining, due, shortest[at] / typical
            rows.append(Urgency(*logs, *own, following, binding, pinned, free))
            following = packed.modes[op.first_mode].machine
        yield from reversed(rows)
