"""When each step starts and ends."""

from __future__ import annotations

from itertools import pairwise

from ....ir.constraint import Interval, Labels
from ....ir.expression import Expr, Term, total
from ....ir.shop import Choice
from .variables import Timing, Variables, count


def time_steps(model: Variables) -> None:
    builder, bounds = model.builder, model.bounds
    rule = builder.rule("duration", "A step lasts as long as it takes on its machine.")
    for at, task in enumerate(model.shop.tasks):
        labels = model.task_labels(at)
        earliest, length = bounds.head[at], bounds.length[at]
        last_end = model.scope.latest[task.job] - bounds.tail[at]
        if window := model.scope.windows.get(at):
            earliest, last_end = max(earliest, window[0]), min(last_end, window[1])
        last_start = last_end - length if task.fixed is None else min(task.fixed, last_end - length)
        start = builder.integer("start", labels, earliest, last_start)
        pausing = [choice for choice in task.choices if _may_pause(model, at, choice)]
        if not pausing and all(choice.ticks == length for choice in task.choices):
            end = start + length
        else:
            end = builder.integer("end", labels, earliest + length, last_end)
            least = start + total(count(model.on[at][c.machine]) * c.ticks for c in task.choices)
            rule.row(labels, end >= least if pausing else end.equals(least))
        intervals = {}
        for choice in task.choices:
            lit = model.on[at][choice.machine]
            named = (*labels, model.machine_name(choice.machine))
            if choice in pausing:
                size = _paused_length(model, at, choice, named, start, end)
                interval = builder.interval("run", named, start, size, end, lit)
            else:
                ticks = choice.ticks
                interval = builder.interval("run", named, start, ticks, start + ticks, lit)
                if pausing:
                    rule.row(named, end.equals(start + ticks), lit)
            model.engage(interval, choice.machine, task.crews, choice in pausing)
            intervals[choice.machine] = interval
        model.timings.append(Timing(start, end, intervals))


def _may_pause(model: Variables, at: int, choice: Choice) -> bool:
    task = model.shop.tasks[at]
    if not (task.pausable and choice.ticks):
        return False
    return bool(model.closed(model.shop.closure(choice.machine, task.crews)))


def _paused_length(
    model: Variables, at: int, choice: Choice, labels: Labels, start: Expr, end: Expr
) -> Expr:
    """The work, plus each closed span that the step starts before and ends after."""
    builder, lit = model.builder, model.on[at][choice.machine]
    rule = builder.rule("pause", "A pausable step stops for closed time, and carries on.")
    earliest, latest = model.range_of(start)[0], model.range_of(end)[1]
    closure = model.shop.closure(choice.machine, model.shop.tasks[at].crews)
    pauses: list[Term] = []
    for number, (closes, opens) in enumerate(model.closed(closure), 1):
        if opens <= earliest or closes >= latest:
            continue
        named = (*labels, str(number))
        starts_after = builder.boolean("starts_after", named)
        paused = builder.boolean("pauses_for", named)
        rule.row(named, count(starts_after) + paused <= count(lit))
        rule.row(named, start >= opens, starts_after)
        rule.row(named, start <= closes, paused)
        rule.row(named, end >= opens + model.scope.sliver, paused)
        rule.row(named, end <= closes, lit, ~starts_after, ~paused)
        pauses.append(paused * (opens - closes))
    most = choice.ticks + model.range_of(total(pauses))[1]
    length = builder.integer("length", labels, choice.ticks, most)
    rule.row(labels, length.equals(total(pauses) + choice.ticks))
    return length


def follow_predecessors(model: Variables) -> None:
    rule = model.builder.rule("follows", "A step starts once those before it have ended.")
    for at, task in enumerate(model.shop.tasks):
        for before in task.after:
            labels = (*model.task_labels(at), model.shop.tasks[before].step)
            rule.row(labels, model.timings[at].start >= model.timings[before].end)


def one_place_at_a_time(model: Variables) -> None:
    rule = model.builder.rule("one_place", "An order is on one machine at a time.")
    for job in model.shop.jobs:
        if not all(a in model.shop.tasks[b].after for a, b in pairwise(job.tasks)):
            rule.no_overlap((job.name,), [_whole_step(model, task) for task in job.tasks])


def _whole_step(model: Variables, task: int) -> Interval:
    """The step on whichever machine it takes."""
    start, end, intervals = model.timings[task]
    if len(intervals) == 1:
        return next(iter(intervals.values()))
    labels, size = model.task_labels(task), end - start
    if size.terms:
        most = max(model.range_of(interval.size)[1] for interval in intervals.values())
        size = model.builder.integer("length", labels, model.bounds.length[task], most)
    return model.builder.interval("step", labels, start, size, end)
