"""In a neighbourhood's model, take away the choices that lie far from the steps set free."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ....ir.constraint import ConstraintModel, Interval, Rule
from ....ir.shop import Placed
from .variables import Variables


def settled(
    model: ConstraintModel, variables: Variables, hint: Mapping[int, float], freed: Sequence[Placed]
) -> ConstraintModel:
    """`hint` is the schedule that is being improved, which stays a solution."""

    values = [round(hint.get(at, 0)) for at in range(len(model.variables))]
    rule = Rule("settled", "What is far from the freed steps stays as it is.")
    ways = Counter((m, way.second) for m, each in variables.successions.items() for way in each)
    for machine, stay, interval in variables.maintenance:
        if (lit := interval.present) and ways[machine, stay] == 1:
            rule.row(interval.labels, (lit * 1).equals(int(lit.value(values))))
    moving = {id(run) for p in freed for run in variables.timings[p.task].intervals.values()}
    for crew, intervals in variables.crewed.items():
        held = [
            interval
            for interval in intervals
            if id(interval) not in moving
            and (interval.present is None or interval.present.value(values))
            and interval.start.value(values) < interval.end.value(values)
        ]
        _keep_turns(rule, held, variables.shop.crews[crew].size, values)
    return replace(model, rules=(*model.rules, rule))


def _keep_turns(rule: Rule, intervals: list[Interval], size: int, values: Sequence[int]) -> None:
    """Each member of a crew does its work in the same order as before."""
    intervals.sort(key=lambda interval: interval.start.value(values))
    members: list[tuple[int, int]] = []  # when each is free, and after which interval
    for at, interval in enumerate(intervals):
        if len(members) == size:
            before = intervals[heapq.heappop(members)[1]]
            relation = interval.start >= before.end
            rule.row(interval.labels, relation, before.present, interval.present)
        heapq.heappush(members, (interval.end.value(values), at))
