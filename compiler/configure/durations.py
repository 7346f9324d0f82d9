"""The durations that a configuration can have, and how many of each an answer can need."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ...search.configure.presses import Part
from .bounds import ceiling
from .frame import Frame

_MOST_DURATIONS = 200


class Slot(NamedTuple):
    """Room in a model for up to `copies` configurations of one duration."""

    duration: int
    copies: int


def possible_durations(frame: Frame) -> Mapping[int, int] | None:
    """The most configurations of each duration, the longest first. None if there are too many.

    A configuration has a slowest section, which makes just duration / takt units.
    """
    lines = frame.presses.lines
    longest = frame.most.makespan - min(line.changeover for line in lines)
    slowest: Counter[int] = Counter()
    for kind in frame.kinds:
        _, takt, demand = frame.presses.parts[kind[0]]
        quantities = (
            range(1, min(demand, longest // takt) + 1) if takt else range(demand, demand + 1)
        )
        for quantity in quantities[: _MOST_DURATIONS + 1]:
            slowest[takt * quantity] += len(kind) * (demand // quantity)
        if len(slowest) > _MOST_DURATIONS:
            return None
    most = {
        duration: min(
            slowest[duration],
            frame.most.configurations,
            sum(most_on_line(frame, line, duration) for line in range(len(lines))),
        )
        for duration in sorted(slowest, reverse=True)
    }
    return {duration: count for duration, count in most.items() if count > 0}


def most_on_line(frame: Frame, line: int, duration: int) -> int:
    length, depth = duration + frame.presses.lines[line].changeover, frame.depths[line]
    return max(0, min(depth, frame.most.makespan // length)) if length else depth


def output(part: Part, duration: int) -> int:
    """The most units that a section makes in so long."""
    return min(part.demand, duration // part.takt) if part.takt else part.demand


def pooled(durations: Mapping[int, int]) -> list[Slot]:
    return [Slot(*pair) for pair in durations.items()]


def single(durations: Mapping[int, int]) -> list[Slot]:
    return [Slot(duration, 1) for duration, copies in durations.items() for _ in range(copies)]


def counted_size(frame: Frame, slots: list[Slot]) -> int:
    """At most the number of variables that count products."""
    size = 0
    for kind in frame.kinds:
        part = frame.presses.parts[kind[0]]
        owed = part.demand if part.takt else 1
        for duration, copies in slots:
            if units := output(part, duration):
                size += owed * (1 + min(copies, ceiling(part.demand, 2 * units)))
    return size
