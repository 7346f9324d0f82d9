"""What a placed schedule is worth, for any weighted sum of measures under caps."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...ir.shop import Prices, Shop
from . import layout as at
from .layout import NEVER, Memory

# The measures in ticks, then two that only guide a search across plateaus.
(
    MAKESPAN,
    COMPLETION,
    TARDINESS,
    LATE,
    LATENESS,
    SETUP_TIME,
    COST,
    OCCUPANCY,
    SPREAD,
    NEARNESS,
    CONSTANT,
    ROW,
) = range(12)
# A sheet holds rows of that length: the measures, the objective, the guide, then each cap.
OBJECTIVE, GUIDE, CAPS = ROW, 2 * ROW, 3 * ROW
Sheet = Any  # list[float] or a float64 array
Rating = tuple[float, float]  # the fault, then the objective
_GUIDANCE = 0.25


class Aim(NamedTuple):
    """The sum to minimise, and sums that must stay at or below a limit."""

    prices: Prices
    caps: Sequence[tuple[Prices, float]] = ()


def make_sheet(shop: Shop, aim: Aim, weight_unit: Fraction, cost_unit: Fraction) -> list[float]:
    tick = shop.tick
    columns = {
        "makespan": (MAKESPAN, tick),
        "weighted_completion": (COMPLETION, tick * weight_unit),
        "mean_completion": (COMPLETION, tick * weight_unit / max(len(shop.jobs), 1)),
        "weighted_tardiness": (TARDINESS, tick * weight_unit),
        "late_orders": (LATE, weight_unit),
        "max_lateness": (LATENESS, tick),
        "setup_time": (SETUP_TIME, tick),
        "cost": (COST, cost_unit),
        "occupancy": (OCCUPANCY, tick * tick),
    }

    def row(prices: Prices, limit: float = 0.0) -> list[float]:
        values = [0.0] * ROW
        for name, price in prices.items():
            values[columns[name][0]] += float(price * columns[name][1])
        values[CONSTANT] = -limit
        return [value / (abs(limit) + 1) for value in values] if limit else values

    objective, guide = row(aim.prices), [0.0] * ROW
    guide[SPREAD] = _GUIDANCE * (objective[MAKESPAN] + objective[LATENESS])
    guide[SPREAD] += _GUIDANCE * objective[TARDINESS] / float(weight_unit)
    guide[NEARNESS] = _GUIDANCE * objective[LATE]
    measures = [0.0] * ROW
    measures[CONSTANT] = 1.0
    caps = [value for prices, limit in aim.caps for value in row(prices, limit)]
    return [*measures, *objective, *guide, *caps, float(1 / tick)]


def rate(m: list[int], sheet: list[float]) -> Rating:
    sheet = sheet.copy()
    return measure(m, sheet), weigh(sheet, OBJECTIVE)


def measure(m: Memory, sheet: Sheet) -> float:
    """Fill in the measures, and return the fault with the missed deadlines and caps."""
    fault, typical = float(m[at.FAULT]), float(m[at.TYPICAL])
    makespan, lateness = 0, -NEVER
    completion = tardiness = late = nearness = ends = 0.0
    for job in range(m[at.JOBS], m[at.JOBS_END], at.JOB_SIZE):
        end, weight = m[job + at.RELEASE], float(m[job + at.WEIGHT])
        if m[job + at.END_LOT] > m[job + at.FIRST_LOT]:
            end = m[m[job + at.END_LOT] - at.LOT_SIZE + at.END]
        makespan = max(makespan, end)
        ends += end
        completion += weight * end
        fault += max(end - m[job + at.DEADLINE], 0)
        over = end - m[job + at.DUE]
        lateness = max(lateness, over)
        if over > 0:
            tardiness += weight * over
            late += weight
            nearness += weight * over / (over + 5 * typical)
    squares = 0.0
    for machine in range(m[at.MACHINES], m[at.MACHINES_END], at.MACHINE_SIZE):
        squares += float(m[machine + at.FREE]) ** 2
    jobs = (m[at.JOBS_END] - m[at.JOBS]) // at.JOB_SIZE
    machines = (m[at.MACHINES_END] - m[at.MACHINES]) // at.MACHINE_SIZE
    sheet[MAKESPAN], sheet[COMPLETION], sheet[TARDINESS] = makespan, completion, tardiness
    sheet[LATE], sheet[NEARNESS], sheet[SETUP_TIME] = late, nearness, m[at.SETUP_TIME]
    sheet[LATENESS] = lateness if lateness > -NEVER // 2 else 0
    sheet[SPREAD] = (squares / max(machines, 1)) ** 0.5 + 0.5 * ends / max(jobs, 1)
    if sheet[OBJECTIVE + COST] or sheet[OBJECTIVE + OCCUPANCY] or len(sheet) > CAPS + 1:
        measure_lots(m, sheet)
    for cap in range(CAPS, len(sheet) - 1, ROW):
        fault += max(weigh(sheet, cap), 0.0) * 100 * typical
    return fault


def measure_lots(m: Memory, sheet: Sheet) -> None:
    cost = occupancy = 0.0
    unit = sheet[len(sheet) - 1]  # one unit of time, in ticks
    for lot in range(m[at.LOTS], m[at.LOTS_END], at.LOT_SIZE):
        work = float(m[m[lot + at.CHOSEN] + at.WORK])
        cost += m[m[lot + at.CHOSEN] + at.COST]
        occupancy += work * (m[lot + at.START] + (work + unit) / 2)
    sheet[COST], sheet[OCCUPANCY] = cost, occupancy


def weigh(sheet: Sheet, row: int) -> float:
    value = 0.0
    for column in range(ROW):
        value += sheet[row + column] * sheet[column]
    return value
