"""Each step by itself: its length, its window, and the closed time that it must keep out of."""

from __future__ import annotations

from ..ir.answer import TimedStep
from .clock import ROUNDING
from .closed import Closed, closed_time
from .findings import shown
from .orders import Hold, named
from .timeline import Timeline


def check_lengths(line: Timeline) -> None:
    """For a question that knows neither closed time nor releases."""
    for order, given in line.steps.items():
        lot = line.lots[order]
        for step, row in given.items():
            _length(line, row, lot.quantity * lot.tasks[step].on[row.machine][0], 0.0)
            if row.start < 0 and line.clock.before(row.start, 0):
                line.found.add("start", f"{named(row)} starts at {shown(row.start)}, before 0")


def check_steps(line: Timeline) -> tuple[dict[str, list[Hold]], bool]:
    """Returns what the steps hold of each crew, and whether any of them pauses."""
    plant = line.plant
    holds: dict[str, list[Hold]] = {crew.name: [] for crew in plant.crews}
    own = {machine.name: closed_time(plant, machine.name) for machine in plant.machines}
    pauses = False
    for order, given in line.steps.items():
        lot = line.lots[order]
        for step, row in given.items():
            task, (_, _, machine, start, end, _) = lot.tasks[step], row
            length, paused = lot.quantity * task.on[machine][0], 0.0
            if closed := closed_time(plant, machine, task.crews) if task.crews else own[machine]:
                paused = _paused(line, row, closed, task.pausable and length > 0)
                pauses |= paused > 0
            if end - start != length or paused:
                _length(line, row, length, paused)
            if start < lot.release or (lot.deadline is not None and end > lot.deadline):
                _window(line, row, lot.release, lot.deadline)
            for crew in task.crews:
                holds[crew].append(Hold(start, end))
    _fixes(line)
    return holds, pauses


def _length(line: Timeline, row: TimedStep, length: float, paused: float) -> None:
    worked = row.end - row.start - paused
    if line.clock.differ(worked, length, row.end):
        line.found.add(
            "duration",
            f"{named(row)} takes {shown(length)} on `{row.machine}`, not {shown(worked)}",
        )


def _paused(line: Timeline, row: TimedStep, closed: Closed, pausable: bool) -> float:
    """The time for which the step rightly stops."""
    start, end = row.start, row.end
    slack = line.clock.slack(end)
    inside = closed.within(start, end)
    if inside <= slack < (end - start) / 2:
        return 0.0
    fault = ""
    if inside > slack and not pausable:
        fault = f"runs {shown(start)}..{shown(end)}, into"
    elif closed.at(start - slack) and closed.at(start) and closed.at(start + slack):
        fault = f"starts at {shown(start)}, in"
    elif inside > slack and closed.at(end - slack) and closed.at(end - ROUNDING * end):
        fault = f"ends at {shown(end)}, though it last works before"
    if fault:
        what = f"{named(row)} on `{row.machine}` {fault} downtime or closed time"
        line.found.add("closed time", what)
    return inside if pausable and inside > slack else 0.0


def _window(line: Timeline, row: TimedStep, release: float, deadline: float | None) -> None:
    if line.clock.before(row.start, release):
        what = f"starts at {shown(row.start)}, before its release at {shown(release)}"
        line.found.add("release", f"{named(row)} {what}")
    if deadline is not None and line.clock.before(deadline, row.end):
        what = f"ends at {shown(row.end)}, after its deadline at {shown(deadline)}"
        line.found.add("deadline", f"{named(row)} {what}")


def _fixes(line: Timeline) -> None:
    for order in line.plant.orders:
        for fix in order.fixes:
            row, at = line.steps[order.name].get(fix.step), float(fix.at)
            if row and (row.machine != fix.machine or line.clock.differ(row.start, at, at)):
                line.found.add(
                    "fix",
                    f"{named(row)} is fixed on `{fix.machine}` at {shown(at)}, "
                    f"and starts on `{row.machine}` at {shown(row.start)}",
                )
