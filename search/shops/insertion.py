"""Insertion search for hybrid flow shops, on the order in which jobs enter the line.

At each stage the jobs go first come, first served, each to the machine that ends it first. Read
backward, from the last stage, the same rule gives other schedules, which are often better where
the busiest stage comes late.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..drive import Best
from ..jit import Random, below, inner, lean, uniform
from .network import Indexes, Network, Records, Solution, Times, heads_and_tails, places, quickest

_SLICE = 3_000_000  # options looked at, at each temperature
_CALL = 20_000  # what a slice costs besides
_STEPS_PER_SECOND = 1.8e8
_NEAR = 8  # places

_CELL = np.dtype(
    [
        ("operation", np.uint32),
        ("first_option", np.uint32),
        ("options_end", np.uint32),  # 0 where the job skips the stage
        ("kind", np.uint32),
        ("group", np.int64),
        ("lag", np.int64),  # after it
    ]
)


class _Line(NamedTuple):
    cells: Records  # by stage and job
    releases: Times
    anchors: Records  # by machine
    options: Records
    setups: Times
    sheets: Indexes


class _Desk(NamedTuple):
    """What a decoding writes."""

    queue: Indexes
    ready: Times  # by place in the queue
    free: Times  # by machine
    kinds: Indexes
    groups: Times
    solution: Solution


class Insertion:
    """One thread's search in one direction."""

    def __init__(
        self,
        network: Network,
        stage_of: Times,
        backward: bool,
        best: Best[Solution],
        start: Solution | None,
        random: Random,
    ) -> None:
        self.backward, self._best, self._random = backward, best, random
        self.work = 0.0
        _, jobs = np.unique(network.operations["job"][: network.size], return_inverse=True)
        self._line = _to_line(network, stage_of, jobs, backward)
        count, machines = jobs[-1] + 1, len(network.sheets)
        self._desk = _Desk(
            np.zeros(count, np.uint32),
            np.zeros(count, np.int64),
            np.zeros(machines, np.int64),
            np.zeros(machines, np.uint32),
            np.zeros(machines, np.int64),
            Solution(*np.zeros((2, network.size), np.uint32)),
        )
        orders = [_johnson(network, stage_of, jobs)] + ([jobs[start.order]] if start else [])
        sequences = [_first_of_each(order[::-1] if backward else order) for order in orders]
        self._sequence = min(sequences, key=partial(_decode, self._line, self._desk))
        self.value = _decode(self._line, self._desk, self._sequence)  # the best of any round

    def anneal(self, temperatures: Sequence[float]) -> Generator[float, None, Solution]:
        """Go on from the last round, and return the best of this one."""
        line, desk, sequence = self._line, self._desk, self._sequence
        steps = len(line.options) + line.cells.size
        moves = min(1 + _SLICE // steps, 4 * len(sequence) ** 2)
        kept, value = sequence.copy(), 2**63 - 1
        for temperature in temperatures:
            value = _anneal(line, desk, sequence, kept, value, moves, temperature, self._random)
            if value < self._best.value:
                self._best.offer(value, self._solution(kept))
            work = (moves * steps + _CALL) / _STEPS_PER_SECOND
            self.work += work
            yield work
        self.value = min(self.value, value)
        return self._solution(kept)

    def _solution(self, sequence: Indexes) -> Solution:
        _decode(self._line, self._desk, sequence)
        order, options = self._desk.solution
        return Solution(order[::-1] if self.backward else order, options).copy()


def _to_line(network: Network, stage_of: Times, jobs: Times, backward: bool) -> _Line:
    operations = network.operations[: network.size]
    cells = np.zeros((stage_of.max() + 1, jobs[-1] + 1), _CELL)
    cells["operation"][stage_of, jobs] = np.arange(network.size)
    for field in ("first_option", "options_end", "kind", "group"):
        cells[field][stage_of, jobs] = operations[field]
    lags = operations["lag"] if backward else network.operations["lag"][operations["job_after"]]
    cells["lag"][stage_of, jobs] = lags
    return _Line(
        cells[::-1].copy() if backward else cells,
        operations["lag"][places(network) == 0] * (not backward),
        network.operations[network.size :],
        network.options,
        network.setups,
        network.sheets,
    )


def _johnson(network: Network, stage_of: Times, jobs: Times) -> Times:
    """Johnson's rule, on each job's time before and after the busiest stage."""
    operations = network.operations[: network.size]
    shares = quickest(network) / (operations["options_end"] - operations["first_option"])
    busiest = stage_of == np.bincount(stage_of, shares).argmax()
    heads, tails = (np.bincount(jobs, side * busiest) for side in heads_and_tails(network))
    sequence: Times = np.lexsort((np.where(heads < tails, heads, -tails), heads >= tails))
    return sequence


def _first_of_each(jobs: Times) -> Indexes:
    return np.argsort(np.unique(jobs, return_index=True)[1]).astype(np.uint32)


@lean
def _anneal(
    line: _Line,
    desk: _Desk,
    sequence: Indexes,
    kept: Indexes,
    value: int,
    moves: int,
    temperature: float,
    random: Random,
) -> int:
    """Write any sequence that beats `value` to `kept`, and return the new value."""
    size = len(sequence)
    current = _decode(line, desk, sequence)
    for _ in range(moves):
        one, two, style = below(random, size), below(random, size), below(random, 8)
        if style < 2:
            two = min(max(one + below(random, 2 * _NEAR + 1) - _NEAR, 0), size - 1)
        elif style < 4:  # the line idles most while it fills and empties
            two = min(below(random, _NEAR), size - 1)
            two = two if style == 2 else size - 1 - two
        swap = below(random, 2)
        _change(sequence, one, two, swap)
        makespan = _decode(line, desk, sequence)
        if makespan - current <= -temperature * math.log(uniform(random)):
            current = makespan
        else:
            _change(sequence, two, one, swap)
        if current < value:
            value = current
            for place in range(size):
                kept[place] = sequence[place]
    return value


@inner
def _change(sequence: Indexes, origin: int, goal: int, swap: int) -> None:
    job = sequence[origin]
    if swap:
        sequence[origin] = sequence[goal]
    else:
        step = 1 if goal > origin else -1
        for place in range(origin, goal, step):
            sequence[place] = sequence[place + step]
    sequence[goal] = job


@lean
def _decode(line: _Line, desk: _Desk, sequence: Indexes) -> int:
    """Write the solution to the desk, and return its makespan."""
    queue, ready, free = desk.queue, desk.ready, desk.free
    for machine in range(len(free)):
        anchor = line.anchors[machine]
        free[machine], desk.kinds[machine], desk.groups[machine] = 0, anchor.kind, anchor.group
    for place in range(len(sequence)):
        queue[place], ready[place] = sequence[place], line.releases[sequence[place]]
    rank = 0
    for stage in range(len(line.cells)):
        for place in range(len(queue)):
            job, moment = queue[place], ready[place]
            cell = line.cells[stage, job]
            if cell.options_end:
                end, chosen = 2**63 - 1, 0
                for option in range(np.int64(cell.first_option), cell.options_end):
                    machine = line.options[option].machine
                    start = free[machine]
                    if line.setups.shape[1] and desk.groups[machine] != cell.group:
                        start += line.setups[line.sheets[machine], desk.kinds[machine], cell.kind]
                    finish = max(start, moment) + line.options[option].time
                    chosen = option if finish < end else chosen
                    end = min(end, finish)
                machine = line.options[chosen].machine
                free[machine], desk.kinds[machine], moment = end, cell.kind, end + cell.lag
                desk.groups[machine] = cell.group
                desk.solution.order[rank] = cell.operation
                desk.solution.options[cell.operation] = chosen
                rank += 1
            while place and ready[place - 1] > moment:
                queue[place], ready[place] = queue[place - 1], ready[place - 1]
                place -= 1
            queue[place], ready[place] = job, moment
    makespan: int = ready[len(ready) - 1]
    return makespan
