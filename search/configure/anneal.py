"""Ruin and recreate, under simulated annealing, in rounds of growing length."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from statistics import fmean

from ...ir.solving import Effort, Link
from ..drive import Best, drive
from .draft import Draft, Prices
from .presses import Aim, Layout, Measures, Presses, Sum

_SLICE = 20  # moves
_POLISH = 25  # slices
_HOT = 0.04  # the highest temperature, as a share of a configuration's mean time
_COOLING = 0.1  # over one round
_LATE = 2.0  # the price of a tick past the target, where a tick before it costs about 1


def improve(shop: Presses, aim: Aim, start: Layout, effort: Effort, link: Link) -> Layout | None:
    """Send ever better layouts that keep the caps, and return the best. It uses one thread."""
    best: Best[Layout] = Best(aim.objective.of(aim.least))
    search = _Annealing(shop, aim, start, best, Random(effort.seed))
    return drive(lambda _: search.run(), best, list, replace(effort, threads=1), link)


def polished(shop: Presses, aim: Aim, start: Layout) -> Layout | None:
    """The best layout within the caps after a fixed, small number of moves."""
    best: Best[Layout] = Best(aim.objective.of(aim.least))
    for _ in itertools.islice(_Annealing(shop, aim, start, best, Random(0)).run(), _POLISH):
        if best.proved:
            break
    return best.solution


class _Annealing:
    def __init__(
        self, shop: Presses, aim: Aim, start: Layout, best: Best[Layout], rng: Random
    ) -> None:
        self._shop, self._aim, self._best, self._rng = shop, aim, best, rng
        self._scale = max(1.0, sum(shop.totals(start)) / len(start))
        self._score = math.inf, math.inf
        self._record(start, shop.measures(start))

    def run(self) -> Iterator[float]:
        """Yield the work of each slice."""
        size = len(self._shop.parts)
        hot = self._scale * min(_HOT, 2 / size)  # a large shop has no time to cool from higher
        for number in itertools.count():
            slices = 2 * size << min(number // 2, 6)
            draft = self._draft(self._layout)
            for done in range(slices):
                temperature = hot * _COOLING ** (done / slices)
                for _ in range(_SLICE):
                    draft = self._move(draft, temperature)
                yield _SLICE * (1.2e-4 + 4e-6 * len(draft.batches))

    def _move(self, current: Draft, temperature: float) -> Draft:
        rng = self._rng
        ceiling = sum(current.cost()) - temperature * math.log(1 - rng.random())
        draft = Draft(self._shop, current.prices, current.batches, current.totals)
        draft.ruin(rng)
        draft.recreate(rng)
        cost, late = draft.cost()
        if late and cost < ceiling:
            for _ in range(4):
                if not draft.level(rng):
                    break
            cost, late = draft.cost()
        if self._record(draft.batches, Measures(max(draft.totals), len(draft.batches))):
            return self._draft(draft.batches)
        return draft if cost + late <= ceiling else current

    def _record(self, layout: Layout, measures: Measures) -> bool:
        score = self._aim.score(measures)
        if score >= self._score:
            return False
        self._score, self._layout = score, layout
        if not score[0]:
            self._best.offer(score[1], layout)
        return True

    def _draft(self, layout: Layout) -> Draft:
        """The layout, priced so that one within the targets would be the best so far."""
        shop = self._shop
        width = fmean(line.stations for line in shop.lines)
        per_tick = tuple(line.stations / width for line in shop.lines)
        target, most = self._targets(len(layout))
        prices = Prices(per_tick, target, _LATE, most, _LATE * self._scale, 1 / width)
        return Draft(shop, prices, layout, shop.totals(layout))

    def _targets(self, count: int) -> tuple[float, float]:
        """A makespan and a number of configurations that together would be progress."""
        aim, (excess, value) = self._aim, self._score
        limits = aim.caps
        if not excess:
            limits += (aim.objective._replace(most=value * (1 - 1e-12)),)
        if not any(limit.per_configuration for limit in limits):
            return _longest(limits, 0), math.inf
        fewest = aim.least.configurations
        counts = range(count + 1, fewest - 1, -1)
        hopeful = (n for n in counts if _longest(limits, n) >= aim.least.makespan)
        most = self._rng.choice(list(itertools.islice(hopeful, 3)) or [fewest])
        return max(_longest(limits, most), aim.least.makespan), most


def _longest(limits: tuple[Sum, ...], count: int) -> float:
    """The longest makespan that the limits allow with so many configurations."""
    longest = math.inf
    for per_tick, per_configuration, most in limits:
        left = most - per_configuration * count
        if left < 0:
            return -1
        if per_tick:
            longest = min(longest, left // per_tick)
    return longest
