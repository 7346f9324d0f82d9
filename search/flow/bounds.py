"""Lower bounds that hold when all machines take the jobs in one order. They need no kernel."""

from __future__ import annotations

import itertools

import numpy as np

from .line import Line

_CELLS = 1_000_000  # pairs of machines times jobs


def johnson_bound(line: Line) -> int:
    """The longest makespan that any two machines need, if the others only delay the jobs.

    Johnson's rule, with Mitten's delays, solves each pair (Lageweg, Lenstra and Rinnooy Kan, 1978).
    """
    ends = np.cumsum(line.times + line.transport, axis=1)
    heads, tails = (ends - line.times).min(axis=0), (ends[:, -1:] - ends).min(axis=0)
    loads = line.times.sum(axis=0)
    bound = max(int((heads + loads + tails).max()), int(ends[:, -1].max()))
    pairs = itertools.combinations(np.argsort(-loads, kind="stable"), 2)
    for pair in itertools.islice(pairs, _CELLS // line.jobs):
        first, second = sorted(pair)
        early, late = line.times[:, first], line.times[:, second]
        delay = ends[:, second] - late - ends[:, first]
        rising = early <= late
        order = np.lexsort((np.where(rising, early + delay, -late - delay), ~rising))
        ways = np.cumsum(early[order]) + delay[order] + np.cumsum(late[order][::-1])[::-1]
        bound = max(bound, int(heads[first] + ways.max() + tails[second]))
    return bound
