"""First orders, in NumPy alone, so that there is an answer before any kernel is compiled."""

from __future__ import annotations

import numpy as np

from .chain import REAL, TIGHT, Chain, Times
from .line import Whole

_CELLS = 10_000_000  # that profile fitting may look at; past them it sees only the next jobs


def neh(times: Times) -> Whole:
    """Nawaz, Enscore and Ham's order for unlimited buffers: insert the jobs, longest first.

    Of equally good places it takes the one that lengthens the ways through the machines least.
    """
    order: list[int] = []
    for job in np.argsort(-times.sum(axis=1), kind="stable").tolist():
        placed = times[order].T
        heads, tails = _ends(placed), _ends(placed[::-1, ::-1])[::-1, ::-1]
        reach = np.cumsum(times[job])[:, None]
        ends = np.maximum.accumulate(heads - reach + times[job][:, None]) + reach
        order.insert(np.lexsort(((ends - heads).sum(axis=0), (ends + tails).max(axis=0)))[0], job)
    return np.array(order, np.int64)


def _ends(times: Times) -> Whole:
    """By machine, when it has done the first 0, 1, 2, ... jobs."""
    ends = np.zeros((len(times) + 1, times.shape[1] + 1), np.int64)
    done = np.cumsum(times, axis=1)
    for machine, before in enumerate(done - times):
        ends[machine + 1, 1:] = np.maximum.accumulate(ends[machine, 1:] - before) + done[machine]
    return ends[1:]


def profile_fitting(chain: Chain) -> Whole:
    """Always add the job that leaves the machines idle or blocked least (McCormick and others)."""
    times = chain.times.astype(np.int64)
    reach = np.cumsum(times, axis=1)
    real, tight = np.flatnonzero(chain.traits & REAL), np.flatnonzero(chain.traits & TIGHT)
    left = np.arange(len(times))
    order, free, kind = [], np.zeros(times.shape[1], np.int64), chain.kinds[-1]
    while left.size:
        jobs = left[: 1 + _CELLS // times.size]
        ready = free + chain.gaps[kind, chain.kinds[jobs]]
        least = ready + times[jobs]
        least[:, tight - 1] = np.maximum(least[:, tight - 1], ready[:, tight])
        leaves = np.maximum.accumulate(least - reach[jobs], axis=1) + reach[jobs]
        best = (leaves[:, real].sum(axis=1) - reach[jobs, -1]).argmin()
        order.append(jobs[best])
        free, kind, left = leaves[best], chain.kinds[jobs[best]], np.delete(left, best)
    return np.array(order, np.int64)
