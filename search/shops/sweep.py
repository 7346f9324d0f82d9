"""Reorder each stage of a line whose machines are equal within a stage, and have no setups.

Equal machines need no names: after some operations, all that counts is the sorted list of moments
at which they are free (a front). A sweep schedules the stages in turn, forward or backward, and
reads the fronts that the last sweep left from the other side. Two fronts that meet give the
longest path across that cut, so reordering a few operations there is priced in a few steps.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from ..drive import Best
from ..jit import Random, below, inner, lean, uniform
from .network import Indexes, Network, Solution, Times, quickest

_WINDOW = 6  # the most operations that a move reorders
_TRIES = 2  # moves at each cut
_SLICE = 200_000  # operations times machines, at each temperature
_CALL = 3000  # what a slice costs besides
_STEPS_PER_SECOND = 2.5e7


class _Line(NamedTuple):
    """The first index of `links`, `lags`, `ends` and `fronts` is 0 forward and 1 backward."""

    times: Times
    links: Indexes  # the job's operation before it
    lags: Times  # after that one
    first_options: Indexes
    bounds: Times  # where each stage's operations begin in `order`
    widths: Times  # each stage's number of machines
    order: Indexes  # within a stage, as the last sweep placed them
    ends: Times
    fronts: Times  # before each place in `order`; each stage has one more after its last


class _Window(NamedTuple):
    """Some operations in a new order, scheduled against the sweep."""

    order: Indexes
    ends: Times
    fronts: Times


def fits(network: Network, stage_of: Times) -> bool:
    """Can each operation take every machine of its stage, for the same time?"""
    operations = network.operations[: network.size]
    counts = (operations["options_end"] - operations["first_option"]).astype(np.intp)
    uses = np.unique([np.repeat(stage_of, counts), network.options["machine"]], axis=1)
    return (
        not network.setups.size
        and np.array_equal(counts, np.bincount(uses[0])[stage_of])
        and np.array_equal(network.options["time"], np.repeat(quickest(network), counts))
    )


class Sweeps:
    """One thread's search."""

    def __init__(
        self, network: Network, stage_of: Times, best: Best[Solution], random: Random
    ) -> None:
        self._stage_of, self._best, self._random = stage_of, best, random
        operations = network.operations[: network.size]
        bounds = np.concatenate([[0], np.cumsum(np.bincount(stage_of))])
        widths = np.ones(len(bounds) - 1, np.int64)
        widths[stage_of] = operations["options_end"] - operations["first_option"]
        self._line = _Line(
            quickest(network),
            np.stack([operations["job_before"], operations["job_after"]]),
            np.stack([operations["lag"], network.operations["lag"][operations["job_after"]]]),
            operations["first_option"].copy(),
            bounds,
            widths,
            np.zeros(network.size, np.uint32),
            np.zeros((2, network.size + 1), np.int64),
            np.zeros((2, network.size + len(widths), widths.max()), np.int64),
        )
        fronts = np.zeros((_WINDOW + 1, widths.max()), np.int64)
        self._window = _Window(np.zeros(_WINDOW, np.uint32), np.zeros(_WINDOW, np.int64), fronts)

    def anneal(
        self, start: Solution, backward: bool, temperatures: Sequence[float]
    ) -> Generator[float, None, None]:
        """`backward` says that the start's order was made from the last stage."""
        line, order = self._line, start.order if backward else start.order[::-1]
        line.order[:] = order[np.argsort(self._stage_of[order], kind="stable")]
        line.ends[:], line.fronts[:] = 0, 0
        for side in range(backward, -1, -1):
            _sweep(line, self._window, side, 0, 0.0, self._random)
        steps = 2 * line.fronts[0].size
        count, found = min(1 + _SLICE // steps, len(order) ** 2), start.copy()
        for temperature in temperatures:
            goal = int(self._best.value)
            value = _anneal(line, self._window, found, goal, count, temperature, self._random)
            if value < goal:
                self._best.offer(value, found.copy())
            yield (count * steps + _CALL) / _STEPS_PER_SECOND


@lean
def _anneal(
    line: _Line,
    window: _Window,
    found: Solution,
    best: int,
    count: int,
    temperature: float,
    random: Random,
) -> int:
    """Write any solution that ends before `best` to `found`, and return the new best."""
    for _ in range(count):
        _sweep(line, window, 1, _TRIES, temperature, random)
        makespan = _sweep(line, window, 0, _TRIES, temperature, random)
        if makespan < best:
            best = makespan
            _name_machines(line, window.fronts[0], found)
    return best


@lean
def _sweep(
    line: _Line, window: _Window, side: int, tries: int, temperature: float, random: Random
) -> int:
    """Schedule every operation from one side, and return the latest end."""
    order, near, far, latest = line.order, line.fronts[side], line.fronts[1 - side], 0
    for step in range(len(line.widths)):
        stage = len(line.widths) - 1 - step if side else step
        first, end, width = line.bounds[stage], line.bounds[stage + 1], line.widths[stage]
        for cut in range(end, first, -1):
            here = stage + first + end - cut
            for _ in range(tries if cut - first > 1 else 0):
                low = max(first, cut - 2 - below(random, _WINDOW - 1))
                leeway = -temperature * math.log(uniform(random))
                _try_move(line, window, 1 - side, stage, low, cut, near[here], leeway, random)
            number = order[cut - 1]
            head, time = _head(line, side, number), line.times[number]
            least, chosen = 2**63 - 1, _fitting(near[here], width, head)
            for machine in range(chosen, width if tries else 0):
                finish = _place(near[here], near[here + 1], width, machine, head, time)
                own = finish + _head(line, 1 - side, number)
                if own >= least:
                    break
                length = max(own, _across(near[here + 1], far[stage + cut - 1], width))
                if length < least:
                    least, chosen = length, machine
            line.ends[side, number] = _place(near[here], near[here + 1], width, chosen, head, time)
        latest = max(latest, near[stage + end, width - 1])
        for step_in in range((end - first) // 2):
            low, high = first + step_in, end - 1 - step_in
            order[low], order[high] = order[high], order[low]
    return latest


@inner
def _try_move(
    line: _Line,
    window: _Window,
    side: int,
    stage: int,
    low: int,
    cut: int,
    facing: Times,
    leeway: float,
    random: Random,
) -> None:
    """Swap or shift the outer two of `order[low:cut]`, if no path through them grows too much."""
    fronts, width, count = line.fronts[side], line.widths[stage], cut - low
    longest, style = _across(facing, fronts[stage + cut], width), below(random, 3)
    for place in range(count):
        number = line.order[low + place]
        longest = max(longest, line.ends[side, number] + _head(line, 1 - side, number))
        window.order[place] = number
    if style == 0:
        window.order[0], window.order[count - 1] = window.order[count - 1], window.order[0]
    for step in range(count - 1 if style else 0):
        place = step if style == 1 else count - 2 - step
        window.order[place], window.order[place + 1] = window.order[place + 1], window.order[place]
    front, limit = fronts[stage + low], longest + int(leeway)
    for place in range(count):
        number, after = window.order[place], window.fronts[place]
        head = _head(line, side, number)
        end = _place(front, after, width, _fitting(front, width, head), head, line.times[number])
        if end + _head(line, 1 - side, number) > limit:
            return
        window.ends[place], front = end, after
    if _across(facing, front, width) <= limit:
        for place in range(count):
            line.order[low + place] = window.order[place]
            line.ends[side, window.order[place]] = window.ends[place]
            for machine in range(width):
                fronts[stage + low + place + 1, machine] = window.fronts[place, machine]


@inner
def _head(line: _Line, side: int, number: int) -> int:
    """When its job lets it start, seen from one side."""
    moment: int = line.ends[side, line.links[side, number]] + line.lags[side, number]
    return moment


@inner
def _fitting(front: Times, width: int, head: int) -> int:
    """The last machine that is free in time, or else the first to be free."""
    machine = 0
    for other in range(1, width):
        machine += front[other] <= head
    return machine


@inner
def _place(front: Times, after: Times, width: int, machine: int, head: int, time: int) -> int:
    """Write the front that follows an operation, and return its end."""
    end: int = max(head, front[machine]) + time
    lower = 0
    for place in range(width - 1):
        upper = front[place + (place >= machine)]
        after[place], lower = max(lower, min(upper, end)), upper
    after[width - 1] = max(lower, end)
    return end


@inner
def _across(one: Times, other: Times, width: int) -> int:
    """The longest path across two fronts, where the earliest machine meets the longest tail."""
    longest = 0
    for machine in range(width):
        longest = max(longest, one[machine] + other[width - 1 - machine])
    return longest


@inner
def _name_machines(line: _Line, free: Times, found: Solution) -> None:
    """After a forward sweep: each operation takes the machine that was last free in time."""
    for stage in range(len(line.widths)):
        for machine in range(len(free)):
            free[machine] = 0
        for rank in range(line.bounds[stage], line.bounds[stage + 1]):
            number = found.order[rank] = line.order[rank]
            chosen, latest = 0, -1
            for machine in range(line.widths[stage]):
                if latest < free[machine] <= line.ends[0, number] - line.times[number]:
                    chosen, latest = machine, free[machine]
            free[chosen] = line.ends[0, number]
            found.options[number] = line.first_options[number] + chosen
