"""How configurations of known durations are shared out among lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Expr, total
from .durations import most_on_line
from .frame import Frame

_MOST_ARCS = 4000


class Share(NamedTuple):
    """Equal lines, what they may run, and by when."""

    twins: Sequence[int]
    durations: Sequence[int]  # falling
    makespan: Expr


class SeparateLines:
    """Equal lines, each with its own number of configurations of each duration."""

    def __init__(self, builder: ConstraintBuilder, frame: Frame, share: Share) -> None:
        twins, durations, makespan = share
        self._runs: dict[int, dict[int, Expr]] = {}
        rule = builder.rule("line_time", "Each line ends by the makespan, or by its twin's end.")
        end = makespan
        for line in twins:
            name, changeover = frame.shop.plant.lines[line].name, frame.presses.lines[line][1]
            runs = self._runs[line] = {
                d: builder.integer("line_runs", (name, str(d)), 0, most_on_line(frame, line, d))
                for d in durations
            }
            time = total(count * (duration + changeover) for duration, count in runs.items())
            rule.row((name,), time <= end)
            end = time

    def runs(self, duration: int) -> Expr:
        return total(runs[duration] for runs in self._runs.values())

    def decode(self, values: Sequence[int]) -> Iterator[tuple[int, int]]:
        """(line, duration) for each configuration."""
        for line, runs in self._runs.items():
            for duration, count in runs.items():
                yield from [(line, duration)] * count.value(values)


class CountedLines:
    """Equal lines as a flow through time: each path is one line's configurations."""

    def __init__(self, builder: ConstraintBuilder, frame: Frame, share: Share) -> None:
        twins, durations, makespan = share
        self._twins, self._changeover = twins, frame.presses.lines[twins[0]].changeover
        self._name = frame.shop.plant.lines[twins[0]].name
        self._leaving: dict[int, dict[int, Expr]] = {0: {}}  # by moment, and by duration
        arriving = defaultdict(list)
        for duration in durations:  # the longest come first on every line
            length = duration + self._changeover
            for begin in sorted(self._leaving):
                while (
                    begin + length <= frame.most.makespan and duration not in self._leaving[begin]
                ):
                    labels = (self._name, str(begin), str(duration))
                    count = builder.integer("lines_run", labels, 0, len(twins))
                    self._leaving[begin][duration] = count
                    begin += length
                    arriving[begin].append(count)
                    self._leaving.setdefault(begin, {})
        rule = builder.rule("lines", "No more lines start a configuration than have become free.")
        for moment, leaving in sorted(self._leaving.items()):
            if leaving:
                free = total(arriving[moment]) if moment else len(twins)
                rule.row((self._name, str(moment)), total(leaving.values()) <= free)
        self._end_in_time(builder, arriving, frame.least.makespan, makespan)

    def _end_in_time(
        self,
        builder: ConstraintBuilder,
        arriving: Mapping[int, list[Expr]],
        least: int,
        makespan: Expr,
    ) -> None:
        rule = builder.rule("last_end", "No configuration ends after the makespan.")
        for moment in sorted(moment for moment in arriving if moment > least):
            labels = (self._name, str(moment))
            reached = builder.boolean("ends_at", labels)
            rule.row(labels, total(arriving[moment]) <= reached * len(self._twins))
            rule.row(labels, reached * (moment - least) + least <= makespan)
        time = total(
            count * (duration + self._changeover)
            for leaving in self._leaving.values()
            for duration, count in leaving.items()
        )
        rule = builder.rule("total_time", "The lines' time is at most a makespan for each.")
        rule.row((self._name,), time <= makespan * len(self._twins))

    def runs(self, duration: int) -> Expr:
        return total(leaving.get(duration, 0) for leaving in self._leaving.values())

    def decode(self, values: Sequence[int]) -> Iterator[tuple[int, int]]:
        """(line, duration) for each configuration."""
        left = {
            moment: [d for d, count in leaving.items() for _ in range(count.value(values))]
            for moment, leaving in self._leaving.items()
        }
        for line in self._twins:
            moment = 0
            while left[moment]:
                duration = left[moment].pop()
                yield line, duration
                moment += duration + self._changeover


def share_out(
    builder: ConstraintBuilder, frame: Frame, share: Share
) -> SeparateLines | CountedLines:
    """Count the lines, unless there is but one, time has too many moments, or a run takes none."""
    twins, durations, _ = share
    shortest = min(durations, default=0) + frame.presses.lines[twins[0]].changeover
    counted = len(twins) > 1 and shortest and frame.most.makespan * len(durations) <= _MOST_ARCS
    return (CountedLines if counted else SeparateLines)(builder, frame, share)
