"""From a `Shop` to an `Instance`, and from a sequence to a `Timetable`. This needs no Numba."""

from __future__ import annotations

import numpy as np

from ...ir.features import valid_for
from ...ir.questions import Weights
from ...ir.shop import Busy, Job, Placed, Setups, Shop, Timetable
from .instance import Instance, Ints

FEATURES = valid_for("releases", "lags", "setups", "stages", "same order")
_NO_GROUP = 2**62
_MEASURES = {"weighted_completion", "mean_completion", "weighted_tardiness", "setup_time"}


def accepts(shop: Shop, weights: Weights) -> bool:
    """Is a schedule just one sequence of the orders, and the objective a sum over them?"""
    measures = {measure for measure, weight in weights.items() if weight}
    if min(weights.values(), default=0) < 0:
        return False
    if not (measures and measures <= _MEASURES and shop.operations and shop.features <= FEATURES):
        return False
    route = _route(shop, shop.jobs[0])
    stages = [shop.machines[machine].stage for machine in route]
    return (
        (shop.same_order or len(route) == 1)
        and len(set(route)) == len(route)
        and all(_route(shop, job) == route for job in shop.jobs)
        and (not shop.stages or stages == sorted({at for at in stages if at is not None}))
        and all(m.last.group == _first_group(shop) for m in shop.machines if m.setups and m.last)
        and all((table.ticks >= 0).all() for table in _tables(shop))
    )


def _route(shop: Shop, job: Job) -> list[int]:
    return [shop.operations[op].modes[0].machine for op in job.operations]


def _tables(shop: Shop) -> list[Setups]:
    return list(dict.fromkeys(machine.setups for machine in shop.machines if machine.setups))


def _first_group(shop: Shop) -> int:
    """That of what the machines are set up for at the start."""
    return next((m.last.group for m in shop.machines if m.setups and m.last), _NO_GROUP)


def to_instance(shop: Shop, weights: Weights) -> Instance:
    """A sequence's cost in the instance is its objective in the plant's unit."""
    jobs, tables = shop.jobs, _tables(shop)
    machines = [shop.machines[machine] for machine in _route(shop, jobs[0])]
    times = np.array(
        [[shop.operations[op].modes[0].ticks for op in job.operations] for job in jobs]
    )
    lags = np.zeros_like(times)
    for k, machine in enumerate(machines):
        if machine.stage is not None:
            lags[:, k] = [job.transport[machine.stage] for job in jobs]
    lags[:, 0] = [job.release for job in jobs]

    # The tables stand one below another, under a row of zeros for "no setup".
    classes, groups = np.array([shop.operations[job.operations[0]].state for job in jobs]).T
    width = max((table.ticks.shape[1] for table in tables), default=1)
    padded = [np.pad(each.ticks, ((0, 0), (0, width - each.ticks.shape[1]))) for each in tables]
    setups = np.vstack([np.zeros((1, width), np.int64), *padded])
    row, column = np.zeros((len(jobs) + 1, len(machines)), np.int64), np.zeros_like(times)
    for k, machine in enumerate(machines):
        if table := machine.setups:
            top = 1 + sum(len(each) for each in padded[: tables.index(table)])
            row[:-1, k], column[:, k] = top + table.rows[classes], table.columns[classes]
            row[-1, k] = 0 if machine.last is None else top + table.rows[machine.last.setup_class]

    price = {measure: float(weights.get(measure, 0) * shop.tick) for measure in _MEASURES}
    job_weights = np.array([float(job.weight) for job in jobs])
    return Instance(
        times,
        lags,
        np.array([job.due or 0 for job in jobs]),
        job_weights * (price["weighted_completion"] + price["mean_completion"] / len(jobs)),
        job_weights * price["weighted_tardiness"] * [job.due is not None for job in jobs],
        np.append(groups, _first_group(shop)),
        row,
        column,
        setups,
        price["setup_time"],
        not (setups.any() or lags[:, 1:].any()),
    )


def to_sequence(shop: Shop, timetable: Timetable) -> Ints:
    """The jobs in running order."""
    spans: dict[int, list[tuple[int, int]]] = {}
    for placed in timetable.operations:
        spans.setdefault(shop.operations[placed.operation].job, []).append(
            (placed.start, placed.end)
        )
    return np.array(timetable.sequence or sorted(spans, key=lambda job: sorted(spans[job])))


def to_timetable(shop: Shop, instance: Instance, sequence: Ints) -> Timetable:
    """The semi-active schedule. Each setup starts as soon as its machine is free."""
    before = np.append(len(sequence), sequence[:-1])
    changes = instance.setups[instance.row[before], instance.column[sequence]]
    changes[instance.group[before] == instance.group[sequence]] = 0
    free = [0] * len(shop.machines)
    operations, setups = [], []
    for job, lengths in zip(sequence.tolist(), changes.tolist(), strict=True):
        end, lags = 0, instance.lags[job].tolist()
        for op, lag, setup in zip(shop.jobs[job].operations, lags, lengths, strict=True):
            machine, ticks, _ = shop.operations[op].modes[0]
            if setup:
                setups.append(Busy(machine, free[machine], free[machine] + setup))
            start = max(end + lag, free[machine] + setup)
            free[machine] = end = start + ticks
            operations.append(Placed(op, machine, start, end, end))
    return Timetable(operations, setups, sequence=sequence.tolist() if shop.same_order else None)
