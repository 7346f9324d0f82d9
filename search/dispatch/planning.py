"""One lot at the end of one machine's queue: when it would run, and putting it there.

A rule that cannot be kept adds to the fault, which the search then works off.
"""

from __future__ import annotations

from ...ir.shop import FORBIDDEN
from . import layout as at
from .layout import NEVER, Memory
from .timeline import book, finish, fit, put


def run_from(m: Memory, option: int, start: int) -> tuple[int, int]:
    """The first start from here on at which the lot's steps can run back to back, and their end."""
    if m[option + at.PLAIN]:
        return start, start + m[option + at.WORK]
    first = m[option + at.PARTS]
    for _ in range(at.TRIES):
        moment, part = start, first
        while part < m[option + at.PARTS_END]:
            possible = fit(m, part, moment, m[part + at.TICKS], m[part + at.LEAD])
            start += possible - moment
            if possible >= NEVER or (possible > moment and part > first):
                break
            moment = finish(m, m[part + at.CLOSURE], possible, m[part + at.TICKS])
            part += at.PART_SIZE
        if max(possible, moment) >= NEVER:
            break
        if part == m[option + at.PARTS_END]:
            return start, moment
    return NEVER, NEVER


def work_from(m: Memory, lot: int, option: int, ready: int) -> tuple[int, int]:
    pin = m[lot + at.PIN]
    if pin < 0:
        return run_from(m, option, ready)
    late = max(ready - pin, 0)
    return pin + late, m[lot + at.PIN_END] + late


def change(m: Memory, machine: int, source: int, target: int) -> tuple[int, int]:
    """The setup's ticks and need, between two kinds."""
    if not m[machine + at.SETUPS] or source < 0:
        return 0, 0
    pair = source * m[machine + at.KINDS] + target
    crew = m[m[machine + at.SETUP_CREWS] + pair] if m[machine + at.SETUP_CREWS] else -1
    return m[m[machine + at.SETUPS] + pair], m[machine + at.SETUP_NEEDS] + crew * at.NEED_SIZE


def plan(m: Memory, lot: int, option: int, ready: int) -> None:
    """Fill the header's plan: with a setup, or a maintenance that is due, wanted or sooner."""
    machine, job = m[option + at.MACHINE], m[lot + at.JOB]
    prepare = m[machine + at.FREE]
    setup, need, fault = 0, 0, 0
    if m[machine + at.LAST_JOB] != job:
        setup, need = change(m, machine, m[machine + at.LAST_KIND], m[job + at.KIND])
    if not m[machine + at.LAST_JOB]:
        ready = max(ready, m[machine + at.LIFT])
    if setup > 0:
        prepare = fit(m, need, prepare, setup, setup)
    if setup == FORBIDDEN or prepare >= NEVER:
        prepare, setup, fault = m[machine + at.FREE], 0, m[at.TYPICAL]
    start, end = work_from(m, lot, option, max(prepare + setup, ready))
    possible = start < NEVER
    if not possible:
        start = max(prepare + setup, ready)
        end, fault = start + m[option + at.WORK], fault + 10 * m[at.TYPICAL]
    fault += max(end - m[machine + at.GOOD_UNTIL], 0)
    if m[lot + at.PIN] >= 0:
        fault += start - m[lot + at.PIN]
    m[at.PLAN_START], m[at.PLAN_END], m[at.PLAN_FAULT] = start, end, fault
    m[at.PLAN_PREPARE], m[at.PLAN_SETUP], m[at.PLAN_SERVICED] = prepare, setup, 0
    if possible and m[machine + at.UPKEEP]:
        wanted = fault > 0 or m[lot + at.SERVICE] >= 0
        if wanted or setup >= m[machine + at.UPKEEP_TICKS]:
            plan_maintenance(m, lot, option, ready, NEVER if wanted else end)


def plan_maintenance(m: Memory, lot: int, option: int, ready: int, end_by: int) -> None:
    """Replace the plan by one with a maintenance, if there is one that ends by then."""
    machine = m[option + at.MACHINE]
    ticks, every = m[machine + at.UPKEEP_TICKS], m[machine + at.EVERY]
    if m[option + at.WORK] > every:
        return
    need = m[machine + at.UPKEEP]
    moment = max(m[machine + at.FREE], m[lot + at.SERVICE])
    # The later it is, the longer it lasts: just before the order comes, if that is possible.
    just_before = max(ready, m[lot + at.PIN]) - ticks
    following = m[at.NO_IDLE] and (m[machine + at.LAST_JOB] or m[at.FROM_ZERO])
    if just_before > moment and not following:  # noqa: SIM102
        if fit(m, need, just_before, ticks, ticks) == just_before:
            moment = just_before
    for _ in range(at.TRIES // 10):
        moment = fit(m, need, moment, ticks, ticks)
        if moment >= NEVER:
            return
        start, end = work_from(m, lot, option, max(moment + ticks, ready))
        if start >= NEVER or end > end_by:
            return
        if end <= moment + ticks + every:
            m[at.PLAN_START], m[at.PLAN_END] = start, end
            m[at.PLAN_FAULT] = start - m[lot + at.PIN] if m[lot + at.PIN] >= 0 else 0
            m[at.PLAN_PREPARE], m[at.PLAN_SETUP], m[at.PLAN_SERVICED] = moment, 0, 1
            return
        moment = end - every - ticks


def commit(m: Memory, lot: int, option: int) -> None:
    """Carry out the header's plan."""
    machine, job = m[option + at.MACHINE], m[lot + at.JOB]
    start, end, prepare = m[at.PLAN_START], m[at.PLAN_END], m[at.PLAN_PREPARE]
    fault, prepared = m[at.PLAN_FAULT], m[at.PLAN_SETUP]
    m[lot + at.CHOSEN], m[lot + at.PLACED_AT] = option, m[at.TRAIL]
    m[lot + at.START], m[lot + at.END], m[lot + at.LEAVE] = start, end, end
    m[lot + at.PREPARE], m[lot + at.SETUP] = prepare, prepared
    m[lot + at.SERVICED] = m[at.PLAN_SERVICED]
    if prepared:
        need = change(m, machine, m[machine + at.LAST_KIND], m[job + at.KIND])[1]
        book(m, need, prepare, prepare + prepared)
        put(m, at.SETUP_TIME, m[at.SETUP_TIME] + prepared)
    elif m[at.PLAN_SERVICED]:
        prepared = m[machine + at.UPKEEP_TICKS]
        book(m, m[machine + at.UPKEEP], prepare, prepare + prepared)
        put(m, machine + at.GOOD_UNTIL, prepare + prepared + m[machine + at.EVERY])
    if m[lot + at.PIN] < 0 and not m[option + at.PLAIN]:
        book_parts(m, option, start)
    if m[at.NO_IDLE]:
        if m[machine + at.LAST_JOB] or m[at.FROM_ZERO]:
            gap = start - prepared - m[machine + at.DONE]
            put(m, machine + at.GAPS, m[machine + at.GAPS] + gap)
            fault += gap
        else:
            put(m, machine + at.BEGAN, start)
        put(m, machine + at.DONE, end)
    if fault:
        put(m, at.FAULT, m[at.FAULT] + fault)
    put(m, machine + at.FREE, end)
    put(m, machine + at.LAST_JOB, job)
    if m[machine + at.SETUPS]:
        put(m, machine + at.LAST_KIND, m[job + at.KIND])


def book_parts(m: Memory, option: int, moment: int) -> None:
    for part in range(m[option + at.PARTS], m[option + at.PARTS_END], at.PART_SIZE):
        end = finish(m, m[part + at.CLOSURE], moment, m[part + at.TICKS])
        if end >= NEVER:
            return
        if m[part + at.FIXED] >= 0 and m[part + at.FIXED] != moment:
            put(m, at.FAULT, m[at.FAULT] + m[at.TYPICAL])
        book(m, part, moment, end)
        moment = end
