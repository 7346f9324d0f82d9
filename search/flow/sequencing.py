"""One search for an order, from the shop to the timetables and bounds that are sent."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from ..drive import drive
from .bounds import johnson_bound, least_cycle_time
from .chain import Chain, fits, offset, to_chain
from .construction import neh, profile_fitting
from .line import Line, Whole, to_line
from .record import Record
from .timetable import to_timetable
from .timing import cycle_time, earliest, repeating

_MOST_NEH_CELLS = 10_000_000


def sequence(
    shop: Shop, cyclic: bool, start: Timetable | None, effort: Effort, link: Link
) -> Timetable | None:
    line = to_line(shop)
    assert line is not None
    task = _Sequencing(shop, line, cyclic, link)
    if shop.sequence is not None:
        return task.settle(np.array(shop.sequence))
    if line.jobs == 1:
        return task.settle(np.arange(1))
    return task.search(start, effort)


class _Sequencing:
    def __init__(self, shop: Shop, line: Line, cyclic: bool, link: Link) -> None:
        self.shop, self.line, self.cyclic, self.link = shop, line, cyclic, link
        self.offset = offset(line, cyclic)
        self.record = Record(line, cyclic, self.send_bound)

    def timetable(self, order: Whole) -> Timetable:
        timing = (repeating if self.cyclic else earliest)(self.line, order)
        return to_timetable(self.shop, self.line, timing)

    def value(self, line: Line, order: Whole) -> int:
        true = cycle_time(line, order) if self.cyclic else earliest(line, order).makespan
        return true - self.offset

    def send_bound(self, bound: int) -> None:
        if self.shop.same_order and self.shop.exact:
            self.link.send(bound + self.offset)

    def settle(self, order: Whole) -> Timetable | None:
        """Time the only order there is."""
        if not self.line.allows(order, self.cyclic):
            self.record.prove(self.line.horizon + 1)
            return None
        timetable = self.timetable(order)
        self.link.send(timetable)
        self.record.prove(self.value(self.line.relaxed(), order))
        return timetable

    def search(self, start: Timetable | None, effort: Effort) -> Timetable | None:
        line, record = self.line, self.record
        chain = to_chain(line, self.cyclic) if fits(line) else None
        orders = self._first_orders(chain, start)
        for order in orders:
            if line.allows(order, self.cyclic):
                record.offer(self.value(line, order), order)
        first = None if record.allowed.solution is None else self.timetable(record.allowed.solution)
        if first:
            self.link.send(first)
        record.prove(least_cycle_time(line) if self.cyclic else johnson_bound(line) - self.offset)
        if chain is None or record.best.proved or effort.work == 0 or not effort.left:
            return first
        record.best.offer(chain.far - 1, orders[0])

        def work(thread: int) -> Iterator[float]:
            from .portfolio import Worker

            return Worker(line, chain, record, effort, thread).search()

        size = len(self.shop.operations)
        return drive(work, record.allowed, self.timetable, effort, self.link, size)

    def _first_orders(self, chain: Chain | None, start: Timetable | None) -> list[Whole]:
        line = self.line
        orders = [] if start is None else [self._order_of(start)]
        if self.cyclic and orders:  # a cycle's start has come from here
            return orders
        orders.append(np.arange(line.jobs) if chain is None else profile_fitting(chain))
        if line.places.all() and line.jobs * line.times.size <= _MOST_NEH_CELLS:
            orders.append(neh(line.times))
        return orders

    def _order_of(self, timetable: Timetable) -> Whole:
        """Its sequence, or else the order in which the jobs start."""
        placed = sorted(timetable.operations, key=lambda placed: placed.start)
        jobs = timetable.sequence or dict.fromkeys(
            self.shop.operations[p.operation].job for p in placed
        )
        return np.array(list(jobs), np.int64)
