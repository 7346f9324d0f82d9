"""Turns in their order to a schedule: choosing machines, passing pins, and filling buffers."""

from __future__ import annotations

from ...ir.shop import FORBIDDEN
from . import layout as at
from .layout import NEVER, Memory
from .planning import change, commit, plan
from .timeline import put, undo

_FAULT_COST = 1e9  # of one tick of fault, when machines are compared


def pass_pin(m: Memory, machine: int) -> None:
    """Put the machine's next pinned lot in its queue."""
    lot = m[machine + at.PENDING]
    plan(m, lot, m[lot + at.OPTIONS], m[lot + at.PIN])
    commit(m, lot, m[lot + at.OPTIONS])
    put(m, machine + at.PENDING, m[lot + at.NEXT_PIN])


def plan_among_pins(m: Memory, lot: int, option: int, ready: int) -> None:
    """Plan the lot in the first gap between pinned lots that leaves room for their setup."""
    machine, job = m[option + at.MACHINE], m[lot + at.JOB]
    while True:
        plan(m, lot, option, ready)
        pinned, setup = m[machine + at.PENDING], 0
        if not pinned:
            return
        if m[pinned + at.JOB] != job:
            setup = change(m, machine, m[job + at.KIND], m[m[pinned + at.JOB] + at.KIND])[0]
        if setup == FORBIDDEN:
            setup = m[machine + at.UPKEEP_TICKS] if m[machine + at.UPKEEP] else NEVER
        if m[at.PLAN_END] + setup <= m[pinned + at.PIN]:
            return
        pass_pin(m, machine)


def best_option(m: Memory, lot: int, ready: int) -> int:
    """The one that ends first, counting its bias and its setup against it."""
    first, last = m[lot + at.OPTIONS], m[lot + at.OPTIONS_END]
    if last == first + at.OPTION_SIZE:
        return int(first)
    best, least = first, NEVER
    for option in range(first, last, at.OPTION_SIZE):  # the likeliest, to prune the others by
        if hope(m, option, ready) < least:
            best, least = option, hope(m, option, ready)
    likeliest, score = best, trial(m, lot, best, ready)
    for option in range(first, last, at.OPTION_SIZE):
        if option != likeliest and hope(m, option, ready) < score:
            other = trial(m, lot, option, ready)
            if other < score:
                best, score = option, other
    return int(best)


def hope(m: Memory, option: int, ready: int) -> int:
    start = max(m[m[option + at.MACHINE] + at.FREE], ready)
    return int(start + m[option + at.WORK] + m[option + at.BIAS])


def trial(m: Memory, lot: int, option: int, ready: int) -> float:
    mark = m[at.TRAIL]
    plan_among_pins(m, lot, option, ready)
    undo(m, mark)
    score = m[at.PLAN_END] + m[option + at.BIAS] + float(m[at.PLAN_SETUP]) * m[at.SETUP_BIAS]
    return float(score + _FAULT_COST * m[at.PLAN_FAULT])


def arrival(m: Memory, lot: int) -> int:
    """When the order can be at the lot's machine."""
    job, before = m[lot + at.JOB], lot - at.LOT_SIZE
    if lot == m[job + at.FIRST_LOT]:
        return int(m[job + at.RELEASE])
    end = m[before + at.END] if m[before + at.PIN] < 0 else m[before + at.PIN_END]
    return int(end + m[lot + at.TRAVEL])


def place_lot(m: Memory, lot: int, ready: int) -> None:
    if m[lot + at.PIN] >= 0 and not m[at.WHOLE_JOBS]:  # its machine comes to it in due course
        put(m, at.FAULT, m[at.FAULT] + max(ready - m[lot + at.PIN], 0))
        return
    option = m[lot + at.PICK]
    if not option:
        option = best_option(m, lot, ready)
    plan_among_pins(m, lot, option, ready)
    commit(m, lot, option)


def place_turn(m: Memory, lot: int) -> None:
    """One lot, or a whole order. One that may neither wait nor block starts later instead."""
    last = m[m[lot + at.JOB] + at.END_LOT] if m[at.WHOLE_JOBS] else lot + at.LOT_SIZE
    for each in range(lot, last, at.LOT_SIZE):
        m[each + at.HOLD] = 0
    delays = 0
    while lot < last:
        m[lot + at.MARK] = m[at.TRAIL]
        ready, before = arrival(m, lot), lot - at.LOT_SIZE
        place_lot(m, lot, max(ready, m[lot + at.HOLD]))
        stuck = enter_buffer(m, lot, ready) if m[lot + at.BUFFER] else 0
        if stuck and not m[at.NO_BLOCKING]:
            m[before + at.LEAVE] += stuck
            put(m, m[m[before + at.CHOSEN] + at.MACHINE] + at.FREE, m[before + at.LEAVE])
        elif stuck and m[before + at.PIN] < 0 and delays < at.TRIES:
            m[before + at.HOLD] = m[before + at.START] + stuck
            undo(m, m[before + at.MARK])
            lot, delays = before, delays + 1
            continue
        elif stuck:
            put(m, at.FAULT, m[at.FAULT] + stuck)
        lot += at.LOT_SIZE


def enter_buffer(m: Memory, lot: int, ready: int) -> int:
    """Take the place that is free first, and return for how long there is none."""
    buffer, start = m[lot + at.BUFFER], m[lot + at.START]
    enters, taken = start, 0
    for place in range(buffer + 1, buffer + 1 + m[buffer]):
        if max(m[place], ready) < enters:
            enters, taken = max(m[place], ready), place
    if taken:
        put(m, taken, start)
    return int(max(enters - ready, 0))


def place_from(m: Memory, first: int) -> None:
    """Place the turns from this one on anew, and then the pins that are left."""
    first = min(first, m[at.VALID])
    undo(m, m[m[at.MARKS] + first])
    for turn in range(first, m[at.TURNS]):
        place_turn(m, m[m[at.ORDER] + turn])
        m[m[at.MARKS] + turn + 1] = m[at.TRAIL]
    m[at.VALID] = m[at.TURNS]
    for machine in range(m[at.MACHINES], m[at.MACHINES_END], at.MACHINE_SIZE):
        while m[machine + at.PENDING]:
            pass_pin(m, machine)


def decode(m: Memory, first: int) -> None:
    """Under `no idle`, each machine begins later by its gaps, until none is left."""
    machines = range(m[at.MACHINES], m[at.MACHINES_END], at.MACHINE_SIZE)
    lifting = m[at.NO_IDLE] and not m[at.FROM_ZERO]
    if lifting:
        first = 0
        for machine in machines:
            m[machine + at.LIFT] = 0
    for rounds_left in range(min(len(machines) + 2, 40) if lifting else 0, -1, -1):
        place_from(m, first)
        if not rounds_left or not m[at.FAULT]:
            return
        gaps = 0
        for machine in machines:
            if m[machine + at.GAPS]:
                m[machine + at.LIFT] = m[machine + at.BEGAN] + m[machine + at.GAPS]
                gaps += 1
        if not gaps:
            return
