"""Send the kinds that the regular rows stand in for to their pools, at the least cost."""

from __future__ import annotations

import numpy as np

from ..ir.linear import Floats
from .network import Network

_NOISE = 1e-13  # relative


class Transport:
    """A transportation problem in which only the pools' time has a price.

    That makes the greedy order optimal: take the tiers from the cheapest on, and fill each by
    augmenting paths, which move work between pools but leave the earlier tiers as full.
    """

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

    def solve(self, period: int, work: Floats, taken: Floats) -> Floats:
        """The work on each of `arcs`, given each kind's and the time `taken` from each pool."""
        network, tiers = self._network, self._network.tiers
        time = network.arc_time[self.arcs]
        need = work[network.arc_kind[self.arcs]] * time
        unmet = dict(zip(self._kind, need.tolist(), strict=True))
        sent = [0.0] * len(self.arcs)
        room = (-taken).tolist()
        for pool, more in zip(tiers.pool.tolist(), tiers.time[:, period].tolist(), strict=True):
            room[pool] += more
            while room[pool] > 0 and (path := self._path(pool, unmet, sent)):
                gain, lose, kind = path[::2], path[1::2], self._kind[path[0]]
                amount = min(room[pool], unmet[kind], *(sent[arc] for arc in lose))
                room[pool] = _less(room[pool], amount)
                unmet[kind] = _less(unmet[kind], amount)
                for arc in gain:
                    sent[arc] += amount
                for arc in lose:
                    sent[arc] = _less(sent[arc], amount)
        return np.array(sent, np.float64) / time

    def _path(self, start: int, unmet: dict[int, float], sent: list[float]) -> list[int]:
        """Arcs that gain and lose in turn, from a kind with work left back to the pool `start`."""
        paths: dict[int, list[int]] = {start: []}
        queue, seen = [start], set()
        for pool in queue:
            for arc in self._of_pool.get(pool, ()):
                if (kind := self._kind[arc]) in seen:
                    continue
                if unmet[kind]:
                    return [arc, *paths[pool]]
                seen.add(kind)
                for other in self._of_kind[kind]:
                    if sent[other] and (freed := self._pool[other]) not in paths:
                        paths[freed] = [other, arc, *paths[pool]]
                        queue.append(freed)
        return []


def _less(value: float, amount: float) -> float:
    return 0.0 if amount >= value * (1 - _NOISE) else value - amount
