"""Random changes to the order of turns, the machines and the maintenances."""

from __future__ import annotations

from ..jit import Random, below, called, uniform
from . import layout as at
from .layout import Memory


@called
def _write(m: Memory, address: int, value: int) -> None:
    top = m[at.CHANGES_TOP]
    m[top], m[top + 1], m[at.CHANGES_TOP] = address, m[address], top + 2
    m[address] = value


@called
def take_back(m: Memory) -> None:
    for top in range(m[at.CHANGES_TOP] - 2, m[at.CHANGES] - 1, -2):
        m[m[top]] = m[top + 1]
    m[at.VALID] = min(m[at.VALID], m[at.CHANGED_FROM])


@called
def _shift(m: Memory, source: int, target: int) -> None:
    """Move a turn. The lots of its order that it passes keep their own order."""
    order = m[at.ORDER]
    step = 1 if target > source else -1
    moving = m[order + source]
    for turn in range(source, target, step):
        passed = m[order + turn + step]
        if m[passed + at.JOB] == m[moving + at.JOB]:
            passed, moving = moving, passed
        _write(m, order + turn, passed)
    _write(m, order + target, moving)
    m[at.CHANGED_FROM] = min(m[at.CHANGED_FROM], source, target)


@called
def _set_free(m: Memory, turn: int) -> None:
    """Let the turn's lots take whichever machine is best when it comes."""
    lot = m[m[at.ORDER] + turn]
    last = m[m[lot + at.JOB] + at.END_LOT] if m[at.WHOLE_JOBS] else lot + at.LOT_SIZE
    for each in range(lot, last, at.LOT_SIZE):
        _write(m, each + at.PICK, 0)
    m[at.CHANGED_FROM] = min(m[at.CHANGED_FROM], turn)


@called
def _shift_order(m: Memory, job: int, distance: int) -> None:
    """Move all of an order's turns alike."""
    turns, order = m[at.TURNS], m[at.ORDER]
    lots = (m[job + at.END_LOT] - m[job + at.FIRST_LOT]) // at.LOT_SIZE
    step = -1 if distance > 0 else 1
    reach = min(abs(distance), 2 * turns // lots)
    edge = turns - 1 if distance > 0 else 0
    for turn in range(edge, edge + step * turns, step):
        if m[m[order + turn] + at.JOB] == job:
            target = turn - step * min(reach, abs(edge - turn))
            _set_free(m, turn)
            _shift(m, turn, target)
            edge = target + step


@called
def _take_machine(m: Memory, lot: int, machine: int) -> None:
    pick = 0
    for option in range(m[lot + at.OPTIONS], m[lot + at.OPTIONS_END], at.OPTION_SIZE):
        if m[option + at.MACHINE] == machine:
            pick = option
    _write(m, lot + at.PICK, pick)


@called
def _swap_orders(m: Memory, one: int, other: int) -> None:
    """Two orders with as many lots exchange their turns, machines and maintenances."""
    first, offset = m[one + at.FIRST_LOT], m[other + at.FIRST_LOT] - m[one + at.FIRST_LOT]
    for turn in range(m[at.TURNS]):
        lot = m[m[at.ORDER] + turn]
        if m[lot + at.JOB] == one or m[lot + at.JOB] == other:
            _write(m, m[at.ORDER] + turn, lot + offset if m[lot + at.JOB] == one else lot - offset)
            m[at.CHANGED_FROM] = min(m[at.CHANGED_FROM], turn)
    for lot in range(first, m[one + at.END_LOT], at.LOT_SIZE):
        pick, twin_pick, service = m[lot + at.PICK], m[lot + offset + at.PICK], m[lot + at.SERVICE]
        _take_machine(m, lot, m[twin_pick + at.MACHINE] if twin_pick else 0)
        _take_machine(m, lot + offset, m[pick + at.MACHINE] if pick else 0)
        _write(m, lot + at.SERVICE, m[lot + offset + at.SERVICE])
        _write(m, lot + offset + at.SERVICE, service)


@called
def _pressing_turn(m: Memory, random: Random) -> int:
    """Any turn, but more often one of an order that ends late."""
    best, most = 0, -2 * at.NEVER
    for _ in range(1 + below(random, 2) * below(random, 6)):
        turn = below(random, m[at.TURNS])
        job = m[m[m[at.ORDER] + turn] + at.JOB]
        date = min(m[job + at.DUE], m[job + at.DEADLINE])
        late = m[m[job + at.END_LOT] - at.LOT_SIZE + at.END] - date
        if late > most:
            best, most = turn, late
    return best


@called
def _alter_lot(m: Memory, random: Random, turn: int) -> None:
    """Another machine for one of the turn's lots, or a maintenance before it or none."""
    lot = m[m[at.ORDER] + turn]
    if m[at.WHOLE_JOBS]:
        lot += at.LOT_SIZE * below(random, (m[m[lot + at.JOB] + at.END_LOT] - lot) // at.LOT_SIZE)
    count = (m[lot + at.OPTIONS_END] - m[lot + at.OPTIONS]) // at.OPTION_SIZE
    if m[m[m[lot + at.CHOSEN] + at.MACHINE] + at.UPKEEP] and (count == 1 or below(random, 3) == 0):
        _write(m, lot + at.SERVICE, -1 if m[lot + at.SERVICE] >= 0 else 0)
    else:
        _write(m, lot + at.PICK, m[lot + at.OPTIONS] + at.OPTION_SIZE * below(random, count))
    m[at.CHANGED_FROM] = min(m[at.CHANGED_FROM], turn)


@called
def move(m: Memory, random: Random) -> None:
    """Make one change, and log it so that it can be taken back."""
    turns, order = m[at.TURNS], m[at.ORDER]
    m[at.CHANGES_TOP], m[at.CHANGED_FROM] = m[at.CHANGES], turns
    turn = _pressing_turn(m, random)
    distance = int(float(turns) ** (uniform(random) ** 0.5)) * (2 * below(random, 2) - 1)
    target = min(max(turn + distance, 0), turns - 1)
    job, other = m[m[order + turn] + at.JOB], m[m[order + target] + at.JOB]
    size = m[job + at.END_LOT] - m[job + at.FIRST_LOT]
    kind = below(random, 20)
    if kind < 4 or m[at.GIVEN_ORDER]:
        _alter_lot(m, random, turn)
        if kind < 2 and not m[at.GIVEN_ORDER]:
            _shift(m, turn, target)
    elif kind < 9 and job != other and size == m[other + at.END_LOT] - m[other + at.FIRST_LOT]:
        _swap_orders(m, job, other)
    elif kind < 13 and not m[at.WHOLE_JOBS]:
        _shift_order(m, job, distance)
    else:
        if kind & 1:
            _set_free(m, turn)
        _shift(m, turn, target)
        if kind == 19:
            for near in range(min(turn, target), min(min(turn, target) + below(random, 12), turns)):
                _set_free(m, near)
