"""Dispatching rules: which lot is the most pressing. A lower number goes first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from . import layout as at
from .layout import NEVER
from .packing import Packed
from .scoring import COMPLETION, LATE, LATENESS, OBJECTIVE, OCCUPANCY, TARDINESS


class Facts(NamedTuple):
    """Of one lot, in ticks."""

    left: int  # the order's work from this lot on
    due: int
    latest: int  # the last start that keeps the order's deadline and pins
    weight: float  # against the mean
    scatter: float  # from 0 to 1, and far from that of the orders listed near it


Rule = Callable[[Facts], float]
_GOLDEN = (5**0.5 - 1) / 2


def lot_facts(packed: Packed) -> dict[int, Facts]:
    m = packed.memory
    mean_weight = sum(m[job + at.WEIGHT] for job in packed.jobs) / max(len(packed.jobs), 1) or 1
    facts = {}
    for number, job in enumerate(packed.jobs):
        left, latest = 0, m[job + at.DEADLINE]
        weight = max(m[job + at.WEIGHT] / mean_weight, 1e-9)
        for lot in range(m[job + at.FIRST_LOT], m[job + at.END_LOT], at.LOT_SIZE)[::-1]:
            work = min(m[m[lot + at.OPTIONS] + at.WORK : m[lot + at.OPTIONS_END] : at.OPTION_SIZE])
            left += work
            latest = m[lot + at.PIN] if m[lot + at.PIN] >= 0 else latest - work
            facts[lot] = Facts(left, m[job + at.DUE], latest, weight, number * _GOLDEN % 1)
    return facts


def rules(packed: Packed, facts: dict[int, Facts]) -> Iterator[Rule]:
    """The likeliest for the objective first."""
    prices = packed.sheet[OBJECTIVE:]
    dues = [0, *(fact.due for fact in facts.values() if fact.due < NEVER)]
    first, span = min(dues), max(dues) - min(dues)

    def most_work(fact: Facts) -> float:
        return -fact.left

    def least_work(fact: Facts) -> float:
        return fact.left / fact.weight

    def least_slack(fact: Facts) -> float:
        return fact.due - fact.left

    def soonest_due(fact: Facts) -> float:
        """Heavy orders count as due sooner."""
        return float((fact.due - first + span / 2) / fact.weight**0.25)

    def mixed(fact: Facts) -> float:
        """Equal orders in a row would all want the same machines."""
        return fact.scatter

    ranked: list[Rule] = [most_work, mixed, least_work]
    if prices[LATENESS]:
        ranked = [least_slack, soonest_due]
    elif prices[TARDINESS] or prices[LATE]:
        ranked = [soonest_due, least_slack, least_work]
    elif prices[COMPLETION] or prices[OCCUPANCY]:
        ranked = [least_work]
    if any(fact.latest < NEVER // 2 for fact in facts.values()):
        yield lambda fact: fact.latest - 1e15 if fact.latest < NEVER // 2 else ranked[0](fact)
    yield from ranked
