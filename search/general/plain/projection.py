"""Start times for a job shop that has little slack, by Douglas-Rachford splitting.

Gravel and Elser's "divide and concur": each job and each machine alone can easily be given the
nearest times that suit it within a horizon, by isotonic regression. The iteration makes them agree.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...jit import kernel
from ..packing import Packed

Floats = NDArray[np.float64]
Indexes = NDArray[np.uint32]
_TIGHT = 0.7  # of the horizon: the median job's work, and the median machine's
_STEP = 0.9


@kernel
def _project(
    members: Indexes, firsts: Indexes, middles: Floats, ticks: Floats, horizon: float, into: Floats
) -> None:
    """Pool adjacent violators: the nearest middles at which each group runs in its order."""
    sums, weights = np.empty(len(ticks)), np.empty(len(ticks))
    stops = np.empty(len(ticks), np.int64)
    for group in range(len(firsts) - 1):
        top, work = -1, 0.0
        for at in range(firsts[group], firsts[group + 1]):
            op = members[at]
            weight = ticks[op] + 1e-9
            pooled, work = (middles[op] - work - ticks[op] / 2) * weight, work + ticks[op]
            while top >= 0 and sums[top] * weight > pooled * weights[top]:
                pooled, weight, top = pooled + sums[top], weight + weights[top], top - 1
            top += 1
            sums[top], weights[top], stops[top] = pooled, weight, at + 1
        slack, work, first = horizon - work, 0.0, np.int64(firsts[group])
        for pool in range(top + 1):
            idle = min(max(sums[pool] / weights[pool], 0.0), slack)
            for op in members[first : stops[pool]]:
                into[op], work = idle + work + ticks[op] / 2, work + ticks[op]
            first = stops[pool]


@kernel
def _sort(members: Indexes, firsts: Indexes, middles: Floats) -> None:
    """By insertion, as the order changes little."""
    for group in range(len(firsts) - 1):
        for last in range(firsts[group] + 1, firsts[group + 1]):
            op, at = members[last], last
            while at > firsts[group] and middles[members[at - 1]] > middles[op]:
                members[at], at = members[at - 1], at - 1
            members[at] = op


def middles(packed: Packed) -> Iterator[Floats] | None:
    """Each iteration's times, which keep every job's order. None unless the shop is tight."""
    ticks = np.array(packed.shortest, float)
    job = np.array([op.job for op in packed.operations])
    machine = np.array([packed.modes[op.first_mode].machine for op in packed.operations])
    works, loads = np.bincount(job, ticks), np.bincount(machine, ticks)
    horizon = float(max(works.max(), loads.max()))
    if min(np.median(works), np.median(loads)) < _TIGHT * horizon:
        return None
    return _iterate(ticks, job, machine, horizon)


def _iterate(
    ticks: Floats, job: NDArray[np.intp], machine: NDArray[np.intp], horizon: float
) -> Iterator[Floats]:
    works = np.bincount(job, ticks)
    jobs, machines = (
        np.append(0, np.bincount(e).cumsum()).astype(np.uint32) for e in (job, machine)
    )
    in_jobs = np.arange(len(ticks), dtype=np.uint32)
    heads = ticks.cumsum() - (works.cumsum() - works)[job] - ticks / 2
    point = heads * horizon / np.maximum(works, 1)[job]
    on_machines = np.lexsort((point, machine)).astype(np.uint32)
    by_jobs, by_machines = np.empty((2, len(ticks)))
    while True:
        _project(in_jobs, jobs, point, ticks, horizon, by_jobs)
        reflected = 2 * by_jobs - point
        _sort(on_machines, machines, reflected)
        _project(on_machines, machines, reflected, ticks, horizon, by_machines)
        point += _STEP * (by_machines - by_jobs)
        yield by_jobs
