"""Events of zero length at one moment: the rows give their order, but another may be the one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product

from .clock import Clock
from .timeline import Event

_MOST_TRIALS = 5040  # orders that are tried on one machine
_MOST_WORK = 200_000  # and events that are looked at in all of them


def tied(events: Sequence[Event], clock: Clock) -> list[slice]:
    """Where, in sorted events, several stand at one moment."""
    near = 2 * clock.slack(max(abs(events[0].start), abs(events[-1].leave))) if events else 0
    runs: list[slice] = []
    for at in range(1, len(events)):
        first, second = events[at - 1], events[at]
        if second.leave - first.start > near:
            continue
        times = first.start, first.leave, second.start, second.leave
        if not clock.differ(min(times), max(times), second.leave):
            begin = runs.pop().start if runs and runs[-1].stop == at else at - 1
            runs.append(slice(begin, at + 1))
    return runs


def arrangements(
    events: list[Event], clock: Clock, rank: Mapping[str, int] | None
) -> Iterator[list[Event]]:
    """The order of the sequence and the rows; then, as far as they are few, all the others."""
    events = sorted(events)
    runs, ranks = tied(events, clock), rank or {}
    for run in runs:
        events[run] = sorted(events[run], key=lambda event: (ranks.get(event.order, 0), event.row))
    yield events
    if not runs:
        return
    budget, choices = min(_MOST_TRIALS, _MOST_WORK // len(events)), []
    for run in runs:
        size = run.stop - run.start
        for factor in range(2, size + 1):
            budget //= factor
        choices.append(permutations(events[run]) if budget else [tuple(events[run])])
    for choice in product(*choices):
        other = list(events)
        for run, part in zip(runs, choice, strict=True):
            other[run] = part
        yield other
