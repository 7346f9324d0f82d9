"""The recurrence of a chain, for sixteen candidates at once.

Kernels keep all their tables in one array of rows. A row has a number for each machine and lane.
"""

from __future__ import annotations

from typing import cast

import numba

from ..jit import inner
from ..records import Function
from .chain import RIGID, TIGHT, Chain, Times
from .lanes import LANES, aligned_zeros, higher, item, load, put, store
from .line import Whole


def inlined(function: Function) -> Function:
    """For a large kernel with one caller. Compiled apart, it would be optimised twice."""
    return cast(Function, numba.njit(inline="always")(function))


def new_rows(chain: Chain, count: int) -> Times:
    return aligned_zeros((count, chain.times.shape[1], LANES), chain.times.dtype)


@inner
def advance(
    traits: Whole, rows: Times, free: int, gaps: int, times: int, result: int, backward: int
) -> None:
    """Pass one job: from the row of when each machine is `free`, the row of when the job leaves.

    Run `backward`, it puts the job in front, and both rows count back from the end.
    """
    last = rows.shape[1] - 1
    machine, step = last * backward, 1 - 2 * backward
    start = load(rows, (free, machine)) + load(rows, (gaps, machine))
    for _ in range(last):
        end = start + load(rows, (times, machine))
        start = higher(end, load(rows, (free, machine + step)) + load(rows, (gaps, machine + step)))
        store(
            rows,
            (result, machine),
            start if item(traits, (machine + 1 - backward,)) & TIGHT else end,
        )
        machine += step
    store(rows, (result, machine), start + load(rows, (times, machine)))
    if item(traits, (0,)) & RIGID:  # a job that is held up starts later on the machines before, too
        for _ in range(last):
            if item(traits, (machine,)) & RIGID and item(traits, (machine + backward,)) & TIGHT:
                start = load(rows, (result, machine)) - load(rows, (times, machine))
                store(rows, (result, machine - step), start)
            machine -= step


@inner
def lay(rows: Times, row: int, lane: int, numbers: Times) -> None:
    """Put a number for each machine in one lane of a row."""
    for machine in range(len(numbers)):
        put(rows, (row, machine, lane), item(numbers, (machine,)))
