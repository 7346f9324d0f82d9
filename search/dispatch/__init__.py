"""Schedules under every rule and for every measure: a dispatching builder, then annealing."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from ..drive import Best, drive
from . import layout as at
from .builder import constructions
from .packing import Packed
from .reading import imitate, pack_like, read_timetable
from .routing import find_routes
from .scoring import Aim, rate

if TYPE_CHECKING:
    from .annealing import Genes

__all__ = ["Aim", "Rules", "find_routes", "improve", "tidied"]

_LOTS_BUILT = 15_000  # about a second of building


class Rules:
    """The dispatching rules that are still to be tried on a shop."""

    def __init__(self, shop: Shop, aim: Aim, routes: Sequence[int]) -> None:
        self._packed = Packed(shop, aim, routes)
        self._untried = constructions(self._packed)
        self._least = math.inf
        self.spent = False

    def try_next(self, lots: int = 0) -> Timetable | None:
        """Try one, or as many as place about so many lots. Return the best if it is a gain."""
        best = None
        for (fault, value), m in self._untried:
            if not fault and value < self._least:
                best, self._least = m, value
            lots -= len(self._packed.lot_tasks)
            if lots < len(self._packed.lot_tasks):
                break
        else:
            self.spent = True
        return read_timetable(self._packed, best) if best else None


def tidied(shop: Shop, aim: Aim, timetable: Timetable) -> Iterator[Timetable]:
    """The same machines and order with nothing later than it need be: first with only the
    maintenances that are called for, then with those that the timetable has."""
    packed = pack_like(shop, aim, timetable)
    for stops in [(), timetable.maintenance] if timetable.maintenance else [()]:
        m = imitate(packed, replace(timetable, maintenance=stops))
        if not rate(m, packed.sheet)[0]:
            yield read_timetable(packed, m)


def improve(
    shop: Shop,
    aim: Aim,
    routes: Sequence[int] | None,
    start: Timetable | None,
    effort: Effort,
    link: Link,
) -> Timetable | None:
    """Anneal from `start` or, given `routes`, from a dispatching rule that does better."""
    if not shop.tasks:
        return None
    packed, m = _starting_point(shop, aim, routes, start, effort, link)
    if link.stopped():
        return None
    from .annealing import Annealer

    best: Best[Genes] = Best()
    fault, value = rate(m, packed.sheet)
    best.value = math.inf if fault else value
    reader: list[Annealer] = []

    def search(thread: int) -> Iterator[float]:
        return Annealer(m, packed.sheet, effort.seed, thread).cycles(best)

    def to_timetable(genes: Genes) -> Timetable:
        if not reader:
            reader.append(Annealer(m, packed.sheet, 0, 0))
        reader[0].load(genes)
        return read_timetable(packed, reader[0].m[: m[at.CHANGES]].tolist())

    return drive(search, best, to_timetable, effort, link, size=len(shop.tasks))


def _starting_point(
    shop: Shop,
    aim: Aim,
    routes: Sequence[int] | None,
    start: Timetable | None,
    effort: Effort,
    link: Link,
) -> tuple[Packed, list[int]]:
    best, least = None, (math.inf, math.inf)
    if start:
        packed = pack_like(shop, aim, start)
        best = imitate(packed, start)
        least = rate(best, packed.sheet)
        if routes is None:
            return packed, best
    else:
        assert routes is not None
        packed = Packed(shop, aim, routes)
    lots = _LOTS_BUILT * (6 if effort.work is None else min(2 * effort.work, 6))
    for rating, m in constructions(packed):
        if rating < least:
            best, least = m, rating
            if not rating[0]:
                link.send(read_timetable(packed, m))
        lots -= len(packed.lot_tasks)
        if lots <= 0 or link.stopped():
            break
    assert best
    return packed, best
