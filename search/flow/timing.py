"""When everything happens, once the order is given: Pempera's recurrences, in NumPy.

A job starts on a machine when it has arrived and the machine is free and set up. It leaves when
it is done and has somewhere to go: with b places ahead, it may arrive only when the job b
positions before it has started there; with none, only when that machine is ready for it.
"""

from __future__ import annotations

import bisect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .line import NEVER, Line, Whole

_CELLS = 2**22  # that one pass may hold at a time


class Timing(NamedTuple):
    """Tables have a row for each position and a column for each stage."""

    order: Whole
    starts: Whole
    leaves: Whole
    cycle_time: int | None = None

    @property
    def makespan(self) -> int:
        return int(self.leaves[-1, -1])


class _Pass:
    """One set of jobs through the line, for several boundary conditions at once (the last axis)."""

    def __init__(self, line: Line, order: Whole, cyclic: bool) -> None:
        self.line = line
        self.times = line.times[order, :, None]
        self.transport = line.transport[order, :, None]
        self.setups = line.setups_along(order, cyclic)[:, :, None]
        self.reach = np.cumsum(self.times + self.transport, axis=1)
        self.direct = np.flatnonzero(line.places == 0)
        self.limited = np.flatnonzero(line.places > 0)
        # The first stage at or after each one where an order may wait behind it.
        breaks = np.flatnonzero(np.append(line.places[1:], 1))
        self.run_end = breaks[np.searchsorted(breaks, np.arange(line.stages))]

    def run(self, free: Whole, room: Whole) -> tuple[Whole, Whole]:
        """Starts and leaves, from when each machine is `free` of the set before.

        `room` says when each position may arrive at each limited buffer, as far as earlier sets go.
        """
        direct, limited = self.direct, self.limited
        places = self.line.places[limited]
        starts, leaves = np.full((2, len(self.times), *free.shape), NEVER, np.int64)
        for at, (times, transport) in enumerate(zip(self.times, self.transport, strict=True)):
            ready = free + self.setups[at]
            least = ready + times
            if direct.size:
                least[direct - 1] = np.maximum(least[direct - 1], (ready - transport)[direct])
            if limited.size:  # a position before the first reads this one, which is still NEVER
                ahead = starts[np.where(places <= at, at - places, at), limited]
                arrival = np.maximum(ahead, room[at]) - transport[limited]
                least[limited - 1] = np.maximum(least[limited - 1], arrival)
            slack = np.maximum.accumulate(least - self.reach[at])
            if self.line.no_blocking:
                free = leaves[at] = slack[self.run_end] + self.reach[at]
                starts[at] = free - times
            else:
                free = leaves[at] = slack + self.reach[at]
                ready[1:] = np.maximum(ready[1:], free[:-1] + transport[1:])
                starts[at] = ready
        return starts, leaves

    def unbounded(self, width: int) -> tuple[Whole, Whole]:
        """Boundary conditions that ask for nothing."""
        room = np.full((len(self.times), len(self.limited), width), NEVER, np.int64)
        return np.full((self.line.stages, width), NEVER, np.int64), room


def earliest(line: Line, order: Whole) -> Timing:
    """The schedule of one set in which nothing could happen sooner."""
    once = _Pass(line, order, cyclic=False)
    free, room = once.unbounded(1)
    starts, leaves = once.run(np.zeros_like(free), room)
    return Timing(order, starts[:, :, 0], leaves[:, :, 0])


def cycle_time(line: Line, order: Whole) -> int:
    """The longest delay from an event to the same event of the next set, in O(n m (m + places)).

    Each such chain of events crosses the seam on a machine or at a place in a buffer, so only
    those are followed. Where orders overtake, a chain over several sets may ask for a little more.
    """
    once = _Pass(line, order, cyclic=True)
    free, room = once.unbounded(line.stages)
    np.fill_diagonal(free, 0)
    longest = int(once.run(free, room)[1][-1].diagonal().max())
    for position, buffer in _places_at_seam(line, once.limited):
        source, stage = np.arange(len(position)), once.limited[buffer]
        free, room = once.unbounded(len(source))
        room[position, buffer, source] = 0
        delays = once.run(free, room)[0][position - line.places[stage], stage, source]
        longest = max(longest, int(delays.max()))
    return longest


def _places_at_seam(line: Line, limited: Whole) -> Iterator[Whole]:
    """Batches of the positions that wait for a place of the set before, with their buffers.

    A buffer that holds a whole set delays no event against itself.
    """
    pairs = [
        (position, buffer)
        for buffer, places in enumerate(line.places[limited].tolist())
        if places < line.jobs
        for position in range(places)
    ]
    batch = max(1, _CELLS // line.times.size)
    for first in range(0, len(pairs), batch):
        yield np.array(pairs[first : first + batch]).T


def periodic(line: Line, order: Whole, period: int) -> Timing | None:
    """The earliest schedule that starts at 0 and repeats after `period`, if there is one.

    Each pass takes its boundary conditions from the pass before, moved back by the period, until
    nothing moves. A chain of events that delays none against itself crosses the seam at most once
    at each machine and place, which limits the passes.
    """
    once = _Pass(line, order, cyclic=True)
    free, room = once.unbounded(1)
    free[0] = -once.setups[0, 0]
    sets, ahead = np.divmod(np.arange(line.jobs)[:, None] - line.places[once.limited], line.jobs)
    shift = np.maximum(sets, NEVER // max(period, 1))[:, :, None] * period
    for _ in range(line.stages + int(np.count_nonzero(sets)) + 2):
        starts, leaves = once.run(free, room)
        if starts[0, 0, 0] > 0:
            break
        before = free, room
        free = np.maximum(free, leaves[-1] - period)
        room = np.maximum(
            room, np.where(sets[:, :, None] < 0, starts[ahead, once.limited] + shift, NEVER)
        )
        if all(map(np.array_equal, before, (free, room))):
            return Timing(order, starts[:, :, 0], leaves[:, :, 0], period)
    return None


def repeating(line: Line, order: Whole) -> Timing:
    """The cyclic schedule of an allowed order, at the least whole cycle time."""
    period, step = cycle_time(line, order), 1
    while (timing := periodic(line, order, period + step - 1)) is None:  # only after overtaking
        step *= 2
    untried = range(period + step // 2, period + step - 1)
    least = bisect.bisect(untried, False, key=lambda t: periodic(line, order, t) is not None)
    return (least < len(untried) and periodic(line, order, untried[least])) or timing
