"""When each step starts and ends."""

from __future__ import annotations

from ....ir.constraint import Interval, Labels
from ....ir.expression import Expr, Term, total
from ....ir.shop import Mode
from .variables import Timing, Variables, count


def time_steps(model: Variables) -> None:
    builder, bounds = model.builder, model.bounds
    rule = builder.rule("duration", "A step lasts as long as it takes on its machine.")
    for at, op in enumerate(model.shop.operations):
        labels = model.labels(at)
        earliest, length = bounds.head[at], bounds.length[at]
        last_end = model.scope.latest[op.job] - bounds.tail[at]
        if model.scope.ends:
            last_end = min(last_end, model.scope.ends[at])
        last_start = last_end - length if op.fixed is None else min(op.fixed, last_end - length)
        start = builder.integer("start", labels, earliest, last_start)
        pausing = [mode for mode in op.modes if _may_pause(model, at, mode)]
        if not pausing and all(mode.ticks == length for mode in op.modes):
            end = start + length
        else:
            end = builder.integer("end", labels, earliest + length, last_end)
            least = start + total(count(model.on[at][c.machine]) * c.ticks for c in op.modes)
            rule.row(labels, end >= least if pausing else end.equals(least))
        intervals = {}
        for mode in op.modes:
            lit = model.on[at][mode.machine]
            named = (*labels, model.machine_name(mode.machine))
            if mode in pausing:
                size = _paused_length(model, at, mode, named, start, end)
                interval = builder.interval("run", named, start, size, end, lit)
            else:
                ticks = mode.ticks
                interval = builder.interval("run", named, start, ticks, start + ticks, lit)
                if pausing:
                    rule.row(named, end.equals(start + ticks), lit)
            model.engage(interval, mode.machine, op.resources, mode in pausing)
            intervals[mode.machine] = interval
        model.timings.append(Timing(start, end, intervals))


def _may_pause(model: Variables, at: int, mode: Mode) -> bool:
    op = model.shop.operations[at]
    if not (op.pausable and mode.ticks):
        return False
    return bool(model.closed(model.shop.downtime(mode.machine, op.resources)))


def _paused_length(
    model: Variables, at: int, mode: Mode, labels: Labels, start: Expr, end: Expr
) -> Expr:
    """The work, plus each closed span that the step starts before and ends after."""
    builder, lit = model.builder, model.on[at][mode.machine]
    rule = builder.rule("pause", "A pausable step stops for closed time, and carries on.")
    earliest, latest = model.range_of(start)[0], model.range_of(end)[1]
    downtime = model.shop.downtime(mode.machine, model.shop.operations[at].resources)
    pauses: list[Term] = []
    for number, (closes, opens) in enumerate(model.closed(downtime), 1):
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
    most = mode.ticks + model.range_of(total(pauses))[1]
    length = builder.integer("length", labels, mode.ticks, most)
    rule.row(labels, length.equals(total(pauses) + mode.ticks))
    return length


def follow_predecessors(model: Variables) -> None:
    rule = model.builder.rule("follows", "A step starts once those before it have ended.")
    for at, op in enumerate(model.shop.operations):
        for before, least in op.lags:
            labels = (*model.labels(at), model.shop.operations[before].step)
            rule.row(labels, model.timings[at].start >= model.timings[before].end + least)


def one_place_at_a_time(model: Variables) -> None:
    rule = model.builder.rule("one_place", "An order is on one machine at a time.")
    for resource in model.shop.resources:
        if resource.job is not None:
            operations = model.shop.jobs[resource.job].operations
            rule.no_overlap((resource.name,), [_whole_step(model, op) for op in operations])


def _whole_step(model: Variables, op: int) -> Interval:
    """The step on whichever machine it takes."""
    start, end, intervals = model.timings[op]
    if len(intervals) == 1:
        return next(iter(intervals.values()))
    labels, size = model.labels(op), end - start
    if size.terms:
        most = max(model.range_of(interval.size)[1] for interval in intervals.values())
        size = model.builder.integer("length", labels, model.bounds.length[op], most)
    return model.builder.interval("step", labels, start, size, end)
