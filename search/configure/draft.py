"""A layout under change: take pieces out, put them back, and even out the lines."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

from .presses import Batch, Layout, Presses


class Prices(NamedTuple):
    """In ticks. A layout costs its lines' time, and more for what goes past the targets."""

    per_tick: tuple[float, ...]  # by line
    target: float  # for the makespan
    late: float  # for each tick that a line is past the target
    most: float  # configurations
    surplus: float  # for each configuration more
    station: float  # a guess at what a station costs for a tick


class Draft:
    def __init__(self, shop: Presses, prices: Prices, layout: Layout, totals: list[int]) -> None:
        self.shop, self.prices = shop, prices
        self.batches, self.totals = list(layout), list(totals)
        self.unplaced: dict[int, int] = {}

    def cost(self) -> tuple[float, float]:
        """Without the price of being late, and that price."""
        prices, target = self.prices, self.prices.target
        cost = late = 0.0
        for total, price in zip(self.totals, prices.per_tick, strict=True):
            cost += price * total
            if total > target:
                late += total - target
        return cost + prices.surplus * max(0, len(self.batches) - prices.most), prices.late * late

    def ruin(self, rng: Random) -> None:
        """Take all or part of a few configurations, which are often of like length."""
        batches = self.batches
        count = min(len(batches), rng.randint(1, 4))
        if rng.random() < 0.7:
            length = rng.choice(batches).duration
            near = sorted(range(len(batches)), key=lambda at: abs(batches[at].duration - length))
            chosen = rng.sample(near[: 2 * count + 2], count)
        else:
            chosen = rng.sample(range(len(batches)), count)
        for at in sorted(chosen, reverse=True):
            self._keep(at, self._remnant(batches[at], rng))
        if rng.random() < 0.5:
            self._gather()

    def _remnant(self, batch: Batch, rng: Random) -> dict[int, int]:
        quantities, kind = batch.quantities, rng.random()
        if kind < 0.4:
            return {}
        if kind < 0.8:
            return {part: units for part, units in quantities.items() if rng.random() < 0.5}
        late = self.totals[batch.line] - self.prices.target
        cut = int(late) if late > 0 and kind < 0.9 else rng.randint(1, batch.duration // 2 + 1)
        length = max(0, batch.duration - cut)
        fitting = {
            part: min(units, length // takt) if (takt := self.shop.parts[part].takt) else units
            for part, units in quantities.items()
        }
        return {part: units for part, units in fitting.items() if units}

    def _gather(self) -> None:
        """Take out the rest of each product that is partly out."""
        parts = self.shop.parts
        split = {part for part, units in self.unplaced.items() if units < parts[part].demand}
        for at in range(len(self.batches) - 1, -1, -1) if split else ():
            quantities = self.batches[at].quantities
            if not split.isdisjoint(quantities):
                self._keep(at, {p: units for p, units in quantities.items() if p not in split})

    def _keep(self, at: int, kept: dict[int, int]) -> None:
        old = self.batches[at]
        for part, units in old.quantities.items():
            if taken := units - kept.get(part, 0):
                self.unplaced[part] = self.unplaced.get(part, 0) + taken
        if kept:
            self._replace(at, self.shop.batch(old.line, kept))
        else:
            self.totals[old.line] -= old.duration + self.shop.lines[old.line].changeover
            del self.batches[at]

    def _replace(self, at: int, new: Batch) -> None:
        old, lines = self.batches[at], self.shop.lines
        self.totals[old.line] -= old.duration + lines[old.line].changeover
        self.totals[new.line] += new.duration + lines[new.line].changeover
        self.batches[at] = new

    def recreate(self, rng: Random) -> None:
        """Put back what is out: roughly the longest first, or the widest."""
        parts, unplaced = self.shop.parts, self.unplaced
        power, blur = rng.choice((0, 0, 1, 3)), rng.choice((0.1, 0.5))

        def size(part: int) -> float:
            stations, takt, _ = parts[part]
            return float((takt * unplaced[part] + 1) * stations**power * (1 + blur * rng.random()))

        splitting = rng.random() < 0.5
        for part in sorted(unplaced, key=size, reverse=True):
            units = unplaced.pop(part)
            while units:
                units -= self._place(part, units, splitting and rng.random() < 0.8)

    def _place(self, part: int, units: int, splitting: bool) -> int:
        """Put the units, or some of them, where they cost least. Return how many."""
        joined = self._cheapest_batch(part, units, splitting)
        opened = self._cheapest_line(part, units, splitting)
        if joined[0] <= opened[0]:
            _, at, placed = joined
            old = self.batches[at]
            quantities = {**old.quantities, part: old.quantities.get(part, 0) + placed}
            self._replace(at, self.shop.batch(old.line, quantities))
        else:
            _, line, placed = opened
            self.batches.append(self.shop.batch(line, {part: placed}))
            self.totals[line] += self.batches[-1].duration + self.shop.lines[line].changeover
        return placed

    def _cheapest_batch(self, part: int, units: int, splitting: bool) -> tuple[float, int, int]:
        """The cost, the configuration and the units. This loop takes most of the search's time."""
        per_tick, target, late, _, _, station = self.prices
        lines, totals = self.shop.lines, self.totals
        stations, takt, _ = self.shop.parts[part]
        station *= stations
        best = math.inf, 0, 0
        for at, (line, duration, used, quantities) in enumerate(self.batches):
            width, changeover = lines[line]
            if part in quantities:
                held, seat = quantities[part], 0.0
            elif used + stations <= width:
                held, seat = 0, _SEAT * station * (duration + changeover)
            else:
                continue
            cost, longer = seat, takt * (held + units) - duration
            if longer > 0:
                past = totals[line] + longer - target
                cost += per_tick[line] * longer + (late * min(past, longer) if past > 0 else 0)
                if splitting and (some := duration // takt - held) > 0:
                    partly = seat + station * (takt * (units - some) + changeover)
                    if partly < cost and partly < best[0]:
                        best = partly, at, some
            if cost < best[0]:
                best = cost, at, units
        return best

    def _cheapest_line(self, part: int, units: int, splitting: bool) -> tuple[float, int, int]:
        """The cost, the line and the units of a new configuration."""
        per_tick, target, late, most, surplus, _ = self.prices
        stations, takt, _ = self.shop.parts[part]
        extra = surplus if len(self.batches) >= most else 0.0
        best = math.inf, 0, 0
        for line, (width, changeover) in enumerate(self.shop.lines):
            if width < stations:
                continue
            longer, room = changeover + takt * units, target - self.totals[line]
            cost = extra + per_tick[line] * longer
            if longer > room:
                cost += late * min(longer - room, longer)
                if splitting and takt and (some := int(room - changeover) // takt) > 0:
                    partly = extra + per_tick[line] * (longer + changeover)
                    if partly < cost and partly < best[0]:
                        best = partly, line, some
            if cost < best[0]:
                best = cost, line, units
        return best

    def level(self, rng: Random) -> bool:
        """Move a configuration off a late line, or swap it for a shorter one, if that pays."""
        late = [at for at, total in enumerate(self.totals) if total > self.prices.target]
        if not late:
            return False
        line = rng.choice(late)
        own = [at for at, batch in enumerate(self.batches) if batch.line == line]
        if not own:
            return False
        gain, at, to, other = max(self._best_move(at) for at in rng.sample(own, min(4, len(own))))
        if gain <= 0:
            return False
        self._replace(at, self.batches[at]._replace(line=to))
        if other >= 0:
            self._replace(other, self.batches[other]._replace(line=line))
        return True

    def _best_move(self, at: int) -> tuple[float, int, int, int]:
        """The ticks of lateness saved, `at`, the new line, and what comes back from it or -1."""
        lines, totals, target = self.shop.lines, self.totals, self.prices.target
        line, duration, used, _ = self.batches[at]
        excess = totals[line] - target
        rooms = [
            target - t if p.stations >= used else 0 for t, p in zip(totals, lines, strict=True)
        ]
        width, changeover = lines[line]
        best = 0.0, at, line, -1
        for to, room in enumerate(rooms):
            if room > 0:
                added = duration + lines[to].changeover
                gain = min(excess, duration + changeover) - max(0, added - room)
                best = max(best, (gain, at, to, -1))
        for other, (to, length, needs, _) in enumerate(self.batches):
            if length < duration and rooms[to] > 0 and needs <= width:
                shift = duration - length
                gain = min(excess, shift) - max(0, shift - rooms[to])
                if gain > best[0]:
                    best = gain, at, to, other
        return best


_SEAT = 0.3  # the share of its price that a free station costs, so that a close fit wins
