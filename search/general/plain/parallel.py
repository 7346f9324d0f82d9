"""Annealing for sums over orders of one step on parallel machines: two segments change places.

What follows a segment shifts as a whole. Its cost is convex in that shift, so its price bounds a
move from below, and most moves are refused without timing it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...jit import Random, below, uniform
from ...records import Index, Table, blank, record, table
from ..packing import Packed
from ..sequences import head, setup_cell
from ..tables import Instance, Measures, Schedule, Solution

_FAR, _TAILS = 20, 10  # of 100 moves
_IMPOSSIBLE = 1e100


@dataclass
class Position:
    """Each machine's row begins with its head, and ends with an entry that has no price."""

    end: int
    due: int
    cost: float  # up to here
    price: float  # of a tick's delay from here on
    completion: float
    tardiness: float
    operation: Index


class Rows(NamedTuple):
    weights: Measures
    positions: Table[Position]  # so many for each machine as there are operations, and two
    counts: Table[int]
    modes: Table[int]  # by operation and machine, or -1
    moved: Table[int]


def to_rows(packed: Packed, weights: Measures) -> Rows:
    machines = len(packed.machines)
    modes = [-1] * (packed.size * machines)
    for at, op in enumerate(packed.operations):
        for mode in range(op.first_mode, op.last_mode):
            modes[at * machines + packed.modes[mode].machine] = mode
    return Rows(
        record(weights, True),
        blank(Position, machines * (packed.size + 2), True),
        blank(int, machines, True),
        table(int, modes, True),
        blank(int, 2 * packed.size, True),
    )


def _append(
    shop: Instance, rows: Rows, machine: int, before: int, op: int, free: int
) -> tuple[int, float]:
    """An operation's end and cost behind another. Each job is the operation of its number."""
    mode, job, weights = rows.modes[op * len(rows.counts) + machine], shop.jobs[op], rows.weights
    setup = shop.setups[setup_cell(shop, machine, before, op)].ticks
    if mode < 0 or setup < 0:
        return free, _IMPOSSIBLE
    end = free + setup + shop.modes[mode].ticks
    cost = job.weight * (weights.completion * end + weights.tardiness * max(end - job.due, 0))
    return end, cost + weights.setup * setup


def _tabulate(shop: Instance, rows: Rows, machine: int, first: int) -> None:
    base = machine * (shop.facts.size + 2)
    stop, price = base + rows.counts[machine] + 1, 0.0
    for at in range(first, stop):
        before, here = rows.positions[at - 1], rows.positions[at]
        here.end, cost = _append(shop, rows, machine, before.operation, here.operation, before.end)
        job = shop.jobs[here.operation]
        here.cost, here.due = before.cost + cost, job.due
        here.completion = job.weight * rows.weights.completion
        here.tardiness = job.weight * rows.weights.tardiness
    rows.positions[stop].price = 0.0
    for at in range(stop - 1, base, -1):
        here = rows.positions[at]
        here.price = price = price + here.completion + here.tardiness * (here.end > here.due)


def _replaced(
    shop: Instance, rows: Rows, machine: int, first: int, stop: int, source: int, count: int
) -> tuple[float, int, int]:
    """If `count` entries of `moved` take the place of these positions: a bound on the change in
    cost, the position from which on the rest only shifts, and by how much."""
    before, end = rows.positions[first - 1].operation, rows.positions[first - 1].end
    follows = stop <= machine * (shop.facts.size + 2) + rows.counts[machine]
    follows = follows and shop.machines[machine].has_setups
    change = rows.positions[first - 1].cost - rows.positions[stop + follows - 1].cost
    for at in range(count + follows):
        op = rows.moved[source + at] if at < count else rows.positions[stop].operation
        end, cost = _append(shop, rows, machine, before, op, end)
        before, change = op, change + cost
    shift = end - rows.positions[stop + follows - 1].end
    return change + shift * rows.positions[stop + follows].price, stop + follows, shift


def _crossing(shop: Instance, rows: Rows, machine: int, first: int, shift: int) -> float:
    """What the price leaves out: the cost of jobs that pass their due dates, either way."""
    cost = 0.0
    for at in range(first, machine * (shop.facts.size + 2) + rows.counts[machine] + 1):
        here = rows.positions[at]
        over = here.end + shift - here.due
        cost += here.tardiness * max(-over if here.end > here.due else over, 0)
    return cost


def _replace(
    shop: Instance, rows: Rows, machine: int, first: int, stop: int, source: int, count: int
) -> None:
    end, gain = machine * (shop.facts.size + 2) + rows.counts[machine], count - (stop - first)
    for at in range(end + 1 - stop if gain else 0):
        old = end - at if gain > 0 else stop + at
        rows.positions[old + gain].operation = rows.positions[old].operation
    for at in range(count):
        rows.positions[first + at].operation = rows.moved[source + at]
    rows.counts[machine] += gain
    _tabulate(shop, rows, machine, first)


def _take(rows: Rows, at: int, first: int, stop: int) -> int:
    for position in range(first, stop):
        rows.moved[at + position - first] = rows.positions[position].operation
    return at + stop - first


def _keep(shop: Instance, rows: Rows, solution: Solution) -> None:
    rank = 0
    for machine in range(len(rows.counts)):
        for at in range(rows.counts[machine]):
            op = rows.positions[machine * (shop.facts.size + 2) + 1 + at].operation
            solution.order[rank], rank = op, rank + 1
            solution.modes[op] = rows.modes[op * len(rows.counts) + machine]


def _move(shop: Instance, rows: Rows, limit: float, random: Random) -> float:
    """Draw a move, and make it if it costs no more than `limit`. Return the change in cost."""
    width, one = shop.facts.size + 2, below(random, len(rows.counts))
    two = below(random, len(rows.counts))
    ends = one * width + rows.counts[one] + 1, two * width + rows.counts[two] + 1
    a = one * width + 1 + below(random, rows.counts[one])
    b, kind = two * width + 1 + below(random, rows.counts[two] + 1), below(random, 100)
    if below(random, 100) >= _FAR:
        b, moment = min(a + (two - one) * width, ends[1]), rows.positions[a].end
        while b > two * width + 1 and rows.positions[b - 1].end >= moment:
            b -= 1
        while b < ends[1] and rows.positions[b].end < moment:
            b += 1
        b += below(random, 9) - 4 if one == two else below(random, 5) - 2
    u, v = (1, 0) if kind < 40 else (1, 1) if kind < 75 else (1 + kind % 3, 1 + below(random, 3))
    if kind < _TAILS and one != two:
        u, v = ends[0] - a, max(ends[1] - b, 0)
    if not (a + u <= ends[0] and two * width < b <= ends[1] - v):
        return 0.0
    if one == two:
        a, b, u, v = (a, b, u, v) if a < b else (b, a, v, u)
        if a + u > b or (a + u == b and not (u and v)):
            return 0.0
        u, v = b + v - a, _take(rows, _take(rows, _take(rows, 0, b, b + v), a + u, b), a, a + u)
    else:
        _take(rows, _take(rows, 0, b, b + v), a, a + u)
    change, rest, shift = _replaced(shop, rows, one, a, a + u, 0, v)
    if one != two:
        more, other_rest, other_shift = _replaced(shop, rows, two, b, b + v, v, u)
        change += more
        if change <= limit and other_shift:
            change += _crossing(shop, rows, two, other_rest, other_shift)
    if change <= limit and shift:
        change += _crossing(shop, rows, one, rest, shift)
    if change > limit:
        return 0.0
    _replace(shop, rows, one, a, a + u, 0, v)
    if one != two:
        _replace(shop, rows, two, b, b + v, v, u)
    return change


def cool(
    shop: Instance,
    s: Schedule,
    rows: Rows,
    best: Solution,
    temperature: float,
    cooling: float,
    moves: int,
    random: Random,
) -> None:
    """Anneal from a valid schedule, and leave any better solution in `best`."""
    for machine in range(len(rows.counts)):
        at, op = machine * (shop.facts.size + 2), head(shop, machine)
        rows.positions[at].operation, rows.counts[machine] = op, 0
        while s.placed[op].after < shop.facts.size:
            op, rows.counts[machine] = s.placed[op].after, rows.counts[machine] + 1
            rows.positions[at + rows.counts[machine]].operation = op
        _tabulate(shop, rows, machine, at + 1)
    cost, least, limit, factor = 0.0, 0.0, 0.0, cooling ** (4 / moves)
    for move in range(moves):
        if not move & 3:  # a logarithm takes as long as a move
            limit, temperature = -temperature * math.log(uniform(random)), temperature * factor
        cost += _move(shop, rows, limit, random)
        if cost < least - 1e-6 * temperature:
            least = cost
            _keep(shop, rows, best)
