"""A timetable out of the dispatcher's memory, and one into it."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict

from ...ir.shop import Busy, Placed, Shop, Timetable
from . import layout as at
from .packing import Packed
from .placing import decode
from .scoring import Aim
from .timeline import finish


def read_timetable(packed: Packed, m: list[int]) -> Timetable:
    tasks, setups, maintenance = [], [], []
    for lot in sorted(packed.lot_tasks, key=lambda lot: m[lot + at.PLACED_AT]):
        option, prepare = m[lot + at.CHOSEN], m[lot + at.PREPARE]
        address = m[option + at.MACHINE]
        machine = packed.machines.index(address)
        if m[lot + at.SETUP]:
            setups.append(Busy(machine, prepare, prepare + m[lot + at.SETUP]))
        elif m[lot + at.SERVICED]:
            maintenance.append(Busy(machine, prepare, prepare + m[address + at.UPKEEP_TICKS]))
        *earlier, last = packed.lot_tasks[lot]
        start, part = m[lot + at.START], m[option + at.PARTS]
        for task in earlier:
            end = finish(m, m[part + at.CLOSURE], start, m[part + at.TICKS])
            tasks.append(Placed(task, machine, start, end, end))
            start, part = end, part + at.PART_SIZE
        tasks.append(Placed(last, machine, start, m[lot + at.END], m[lot + at.LEAVE]))
    shop, sequence = packed.shop, packed.shop.sequence
    if shop.same_order and sequence is None:
        turns = m[m[at.ORDER] : m[at.ORDER] + m[at.TURNS]]
        idle = [number for number, job in enumerate(shop.jobs) if not job.tasks]
        sequence = (*idle, *(packed.jobs.index(m[lot + at.JOB]) for lot in turns))
    return Timetable(tasks, setups, maintenance, sequence, dispatched=True)


def pack_like(shop: Shop, aim: Aim, timetable: Timetable) -> Packed:
    """With the timetable's stages, loading, and order of each order's steps."""
    placed = sorted(timetable.tasks)
    starts = [2 * p.start + (p.end > p.start) for p in placed]
    return Packed(shop, aim, [p.machine for p in placed], starts)


def imitate(packed: Packed, timetable: Timetable) -> list[int]:
    """A placed memory whose turns, machines and maintenances follow the timetable."""
    m = packed.memory.copy()
    rows = {placed.task: (placed, number) for number, placed in enumerate(timetable.tasks)}
    queues: dict[int, list[tuple[int, int]]] = defaultdict(list)
    keys = {}
    for lot, tasks in packed.lot_tasks.items():
        placed, number = rows[tasks[0]]
        options = range(m[lot + at.OPTIONS], m[lot + at.OPTIONS_END], at.OPTION_SIZE)
        machine = packed.machines[placed.machine]
        m[lot + at.PICK] = next((o for o in options if m[o + at.MACHINE] == machine), 0)
        queues[placed.machine].append((placed.start, lot))
        keys[lot] = (number, 0, 0) if timetable.dispatched else (placed.start, placed.end, number)
        if lot != m[m[lot + at.JOB] + at.FIRST_LOT]:
            keys[lot] = max(keys[lot], keys[lot - at.LOT_SIZE])
    for queue in queues.values():
        queue.sort()
    for busy in timetable.maintenance:
        queue = queues[busy.machine]
        if (following := bisect_left(queue, (busy.end, 0))) < len(queue):
            m[queue[following][1] + at.SERVICE] = busy.start
    if timetable.sequence is not None:
        for turn, job in enumerate(timetable.sequence):
            if packed.shop.jobs[job].tasks:
                keys[m[packed.jobs[job] + at.FIRST_LOT]] = turn, 0, 0
    turns = slice(m[at.ORDER], m[at.ORDER] + m[at.TURNS])
    m[turns] = sorted(m[turns], key=keys.__getitem__)
    decode(m, 0)
    return m
