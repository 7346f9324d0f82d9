"""Send the kinds that the regular rows stand in for to their pools, at the least cost.

Only the pools' time has a price, so the greedy order is optimal: take the tiers from the cheapest
on, and fill each by augmenting paths, which move work about but leave the earlier tiers as full.
Tiers of one price fill at one pace, so that a machine is full only if it is a bottleneck.
"""

from __future__ import annotations

import math

import numpy as np

from ..ir.linear import Floats
from .network import Network

_NOISE = 1e-13  # relative


class Transport:
    def __init__(self, network: Network) -> None:
        choice = ~network.routed & (np.diff(network.first_arc) > 1)
        self.arcs = np.flatnonzero(choice[network.arc_kind])
        self._network = network
        self._kind: list[int] = network.arc_kind[self.arcs].tolist()
        self._pool: list[int] = network.arc_pool[self.arcs].tolist()
        self._of_kind: dict[int, list[int]] = {}
        self._of_pool: dict[int, list[int]] = {}
        for arc, (kind, pool) in enumerate(zip(self._kind, self._pool, strict=True)):
            self._of_kind.setdefault(kind, []).append(arc)
            self._of_pool.setdefault(pool, []).append(arc)
        block = {pool: row[0] for row in sorted(network.rows, key=len) for pool in row}
        self._kinds: dict[int, list[int]] = {}  # by block
        for kind, arcs in self._of_kind.items():
            self._kinds.setdefault(block[self._pool[arcs[0]]], []).append(kind)
        tiers = network.tiers
        self._prices: dict[tuple[int, float, bool], list[int]] = {}  # each block's tiers
        for tier, pool in enumerate(tiers.pool.tolist()):
            if pool in self._of_pool:
                key = block[pool], tiers.premium[tier], tiers.overtime[tier]
                self._prices.setdefault(key, []).append(tier)

    def solve(self, period: int, work: Floats, taken: Floats) -> Floats:
        """The work on each of `arcs`, given each kind's and the time `taken` from each pool."""
        network, tiers = self._network, self._network.tiers
        time = network.arc_time[self.arcs]
        need = work[network.arc_kind[self.arcs]] * time
        self._unmet: dict[int, float] = dict(zip(self._kind, need.tolist(), strict=True))
        self._sent = [0.0] * len(self.arcs)
        self._room: list[float] = (-taken).tolist()
        pool, offered = tiers.pool.tolist(), tiers.time[:, period].tolist()
        for (block, *_), alike in sorted(self._prices.items()):
            self._fill(block, {pool[tier]: offered[tier] for tier in alike if offered[tier]})
        return np.array(self._sent, np.float64) / time

    def _fill(self, block: int, offered: dict[int, float]) -> None:
        """Open as much of each pool's offer as would do if all took their part, and repeat."""
        closed = 1.0
        while offered and closed and (unmet := sum(self._unmet[k] for k in self._kinds[block])):
            wanted = (unmet - sum(self._room[pool] for pool in offered)) * (1 + 10 * _NOISE)
            total = sum(offered.values())
            part = min(wanted / total, closed) if wanted > 0 and total < math.inf else closed
            closed -= part
            for pool, time in offered.items():
                self._room[pool] += part * time
            for pool in offered:
                self._augment(pool)
            # A pool that has room left will never find more work.
            offered = {pool: time for pool, time in offered.items() if self._room[pool] <= 0}

    def _augment(self, pool: int) -> None:
        room, unmet, sent = self._room, self._unmet, self._sent
        while room[pool] > 0 and (path := self._path(pool)):
            gain, lose, kind = path[::2], path[1::2], self._kind[path[0]]
            amount = min(room[pool], unmet[kind], *(sent[arc] for arc in lose))
            room[pool] = _less(room[pool], amount)
            unmet[kind] = _less(unmet[kind], amount)
            for arc in gain:
                sent[arc] += amount
            for arc in lose:
                sent[arc] = _less(sent[arc], amount)

    def _path(self, start: int) -> list[int]:
        """Arcs that gain and lose in turn, from a kind with work left back to the pool `start`."""
        paths: dict[int, list[int]] = {start: []}
        queue, seen = [start], set()
        for pool in queue:
            for arc in self._of_pool[pool]:
                if (kind := self._kind[arc]) in seen:
                    continue
                if self._unmet[kind]:
                    return [arc, *paths[pool]]
                seen.add(kind)
                for other in self._of_kind[kind]:
                    if self._sent[other] and (freed := self._pool[other]) not in paths:
                        paths[freed] = [other, arc, *paths[pool]]
                        queue.append(freed)
        return []


def _less(value: float, amount: float) -> float:
    return 0.0 if amount >= value * (1 - _NOISE) else value - amount
