"""A shop as the kernels read it: chains of operations, each with a choice of machines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...ir.shop import FORBIDDEN, Shop
from .rules import Visit, distinct_setups, never

Indexes = NDArray[np.uint32]  # unsigned, so that Numba does not test for negative indexes
Times = NDArray[np.int64]
Records = NDArray[Any]
Record = Any

OPERATION = np.dtype(
    [
        ("job", np.int32),  # -1 for an anchor
        ("kind", np.uint32),  # its setup class
        ("group", np.int64),
        ("job_before", np.uint32),
        ("job_after", np.uint32),
        ("lag", np.int64),  # transport after `job_before`, or the release
        ("first_option", np.uint32),
        ("options_end", np.uint32),
    ]
)
OPTION = np.dtype([("machine", np.uint32), ("time", np.int64)], align=True)


class Network(NamedTuple):
    """After the operations stands an anchor for each machine, of the kind that it starts with.

    The first anchor also stands before and after every job.
    """

    size: int  # the number of operations; those of one job stand together, in order
    operations: Records
    options: Records  # each operation's stand together, by time and then by machine
    setups: Times  # by sheet, kind and kind; empty if there are none
    sheets: Indexes  # by machine
    never: int  # the time of a forbidden setup


class Solution(NamedTuple):
    """Each machine takes its operations in `order`, each as soon as it can."""

    order: Indexes  # keeps the order within each job
    options: Indexes  # by operation

    def copy(self) -> Solution:
        return Solution(self.order.copy(), self.options.copy())


def to_network(shop: Shop, routes: Sequence[Sequence[Visit]]) -> Network:
    size = sum(map(len, routes))
    rows: list[tuple[int, ...]] = []
    options: list[tuple[int, int]] = []
    for number, (job, route) in enumerate(zip(shop.jobs, routes, strict=True)):
        for visit in route:
            first, last = visit is route[0], visit is route[-1]
            transport = job.transport[visit.stage] if job.transport and visit.stage else 0
            chain = size if first else len(rows) - 1, size if last else len(rows) + 1
            span = len(options), len(options) + len(visit.ticks)
            state = shop.operations[visit.operations[0]].state
            rows.append((number, *state, *chain, job.release if first else transport, *span))
            options += sorted(visit.ticks.items(), key=lambda option: option[::-1])
    forbidden = never(shop)
    setups, sheets = _sheets(shop, forbidden)
    blank = max(0, setups.shape[1] - 1)
    for machine in shop.machines:
        rows.append((-1, *(machine.last or (blank, 0)), size, size, 0, 0, 0))
    operations = np.array(rows, OPERATION)
    return Network(size, operations, np.array(options, OPTION), setups, sheets, forbidden)


def _sheets(shop: Shop, forbidden: int) -> tuple[Times, Indexes]:
    """The last sheet, and the last kind on each sheet, need no setup."""
    matrices = [setups for setups in distinct_setups(shop) if setups.ticks.any()]
    kinds = len(matrices[0].rows) + 1 if matrices else 0
    table = np.zeros((len(matrices) + 1, kinds, kinds), np.int64)
    for sheet, setups in zip(table, matrices, strict=False):
        ticks = setups.ticks[np.ix_(setups.rows, setups.columns)]
        sheet[:-1, :-1] = np.where(ticks == FORBIDDEN, forbidden, ticks)
    numbers = {id(setups): number for number, setups in enumerate(matrices)}
    sheets = [numbers.get(id(machine.setups), len(matrices)) for machine in shop.machines]
    return table, np.array(sheets, np.uint32)


def quickest(network: Network) -> Times:
    """Each operation's least time."""
    times: Times = network.options["time"][network.operations["first_option"][: network.size]]
    return times


def places(network: Network) -> Times:
    """How many operations of its job stand before each."""
    jobs = network.operations["job"][: network.size]
    return np.arange(network.size) - np.searchsorted(jobs, jobs)


def heads_and_tails(network: Network) -> tuple[Times, Times]:
    """The least time that each operation's own job needs before it, and after it."""
    operations = network.operations[: network.size]
    jobs, times = operations["job"], quickest(network)
    spans = times + operations["lag"]
    ends = np.cumsum(spans)
    first, last = np.searchsorted(jobs, jobs), np.searchsorted(jobs, jobs, "right") - 1
    return ends - times - (ends - spans)[first], ends[last] - ends
