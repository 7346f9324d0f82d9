"""The rules and measures of `schedule`."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..ir.answer import Answer, Completion, Load, Stop, Verdict
from ..ir.plant import Plant
from ..ir.questions import Schedule
from .closed import Closed, closed_time
from .crowding import check_buffers, check_crews
from .findings import Findings
from .loading import Loading
from .machines import Regime, check_machines
from .orders import check_orders
from .sequence import ranks
from .steps import check_steps
from .timeline import MAINTENANCE, SETUP, Timeline


def check(plant: Plant, question: Schedule, answer: Answer) -> Verdict:
    found = Findings()
    line = Timeline(plant, answer, Loading(plant, answer.loading, found), found)
    line.add_stops(SETUP, answer.setups)
    line.add_stops(MAINTENANCE, answer.maintenance)
    holds, pauses = check_steps(line)
    check_buffers(line, check_orders(line, question.no_blocking))
    rank = ranks(line, question.sequence, answer.sequence, question.same_order)
    for crew, hold in check_machines(line, Regime(rank, question.no_idle, question.from_zero)):
        holds[crew].append(hold)
    check_crews(line, holds)

    completions = _completions(line)
    makespan = max((row.end for row in completions), default=0.0)
    measures = {"makespan": makespan} | _order_measures(line, completions) | _work(line, pauses)
    if measures["max_lateness"] is None and any("max_lateness" in each for each in question.sums):
        measures["max_lateness"] = 0.0  # no order is due, and an objective needs a value
    if measures["occupancy"] is None and any(each.get("occupancy") for each in question.sums):
        found.add(
            "occupancy", "it is to be minimised, so times must be whole and nothing may pause"
        )
    return Verdict(found.broken(), measures, _loads(line, makespan), completions, _downtime(line))


def _completions(line: Timeline) -> list[Completion]:
    completions = []
    for order, lot in line.lots.items():
        end = max([row.end for row in line.steps[order].values()], default=lot.release)
        completions.append(Completion(order, lot.product, end, lot.due))
    return completions


def _order_measures(line: Timeline, completions: Sequence[Completion]) -> dict[str, float | None]:
    weighted, lateness = [], []
    for order, _, end, due in completions:
        weight = line.lots[order].weight
        weighted.append(weight * end)
        if due is not None:
            on_time = abs(end - due) <= line.clock.most and abs(end - due) <= line.clock.noise(due)
            lateness.append((0.0 if on_time else end - due, weight))
    completion = math.fsum(weighted)
    return {
        "weighted_completion": completion,
        "mean_completion": completion / max(1, len(completions)),
        "weighted_tardiness": math.fsum(late * weight for late, weight in lateness if late > 0),
        "late_orders": math.fsum(weight for late, weight in lateness if late > 0),
        "max_lateness": max((late for late, _ in lateness), default=None),
    }


def _work(line: Timeline, pauses: bool) -> dict[str, float | None]:
    costs = []
    for order, given in line.steps.items():
        lot = line.lots[order]
        costs += [lot.quantity * lot.tasks[step].on[row.machine][1] for step, row in given.items()]
    setups = (e.end - e.start for on in line.events.values() for e in on if e.kind == SETUP)
    return {
        "setup_time": math.fsum(setups),
        "cost": math.fsum(costs),
        "occupancy": None if pauses else _occupancy(line),
    }


def _occupancy(line: Timeline) -> float | None:
    twice = 0.0
    for given in line.steps.values():
        for _, _, _, start, end, _ in given.values():
            if start % 1 or end % 1:
                if max(abs(start - round(start)), abs(end - round(end))) > line.clock.noise(end):
                    return None
                start, end = round(start), round(end)
            twice += (end - start) * (start + end + 1)
    return twice / 2


def _loads(line: Timeline, makespan: float) -> list[Load]:
    """A machine is in use while it works, is set up or is maintained."""
    loads = []
    for machine, lengths in line.lengths.items():
        closed = closed_time(line.plant, machine)
        capacity = makespan - (closed.within(0, makespan) if closed else 0.0)
        loads.append(Load(machine, 1, math.fsum(lengths), capacity))
    return loads


def _downtime(line: Timeline) -> list[Stop]:
    closures = {name: closed for name in line.events if (closed := closed_time(line.plant, name))}
    if not closures:
        return []
    last = max((event.leave for events in line.events.values() for event in events), default=0.0)
    spans: dict[Closed, list[tuple[float, float]]] = {
        closed: closed.spans(last) for closed in set(closures.values())
    }
    return [Stop(name, *span) for name, closed in closures.items() for span in spans[closed]]
