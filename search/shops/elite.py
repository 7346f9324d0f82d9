"""A few good solutions, shared by all threads, and new starts on the paths between them."""

from __future__ import annotations

import threading
from collections.abc import Iterator

import numpy as np

from .graph import ANY_OPTION
from .network import Indexes, Network, Solution, heads_and_tails, quickest
from .tabu import Tabu

_FIRST_SIZE, _LAST_SIZE = 6, 30
_PATIENCE = 6  # fruitless moves for each operation
_MOST_PATIENCE = 10**6
_ALIKE = 0.1  # the share of operations that follow another one
_NOISE = 0.1  # of a machine's mean load


class Elite:
    """When the members stop improving they are dropped, for a larger set and deeper searches."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._lock = threading.Lock()
        self._members: list[tuple[int, Solution]] = []
        self._size = _FIRST_SIZE
        self._patience = _PATIENCE * network.size
        self._failures = 0

    def descend(self, tabu: Tabu, start: Solution | None = None) -> Iterator[float]:
        """One tabu search, from a start of our own if none is given."""
        start = start or self._start(np.random.default_rng(tabu.seed()))
        self._add(*(yield from tabu.descend(start, self._patience)))

    def _start(self, rng: np.random.Generator) -> Solution:
        with self._lock:
            members = [solution for _, solution in self._members]
        if len(members) < self._size:
            return _dispatched(self._network, rng)
        one, other = rng.choice(len(members), 2, replace=False)
        return _between(self._network, members[one], members[other], rng)

    def _add(self, value: int, solution: Solution) -> None:
        """It competes with a member that is much like it, or else with the worst."""
        with self._lock:
            members = self._members
            if len(members) < self._size:
                members.append((value, solution))
                return
            own = _predecessors(self._network, solution)
            distances = [np.mean(own != _predecessors(self._network, s)) for _, s in members]
            rival = int(np.argmin(distances))
            if distances[rival] >= _ALIKE:
                rival = int(np.argmax([makespan for makespan, _ in members]))
            self._failures = 0 if value < members[rival][0] else self._failures + 1
            if value <= members[rival][0]:
                members[rival] = value, solution
            if self._failures > 3 * self._size:
                self._members, self._failures = [], 0
                self._patience = min(self._patience * 3 // 2, _MOST_PATIENCE)
                self._size = min(self._size + 2, _LAST_SIZE)


def _dispatched(network: Network, rng: np.random.Generator) -> Solution:
    """Roughly the most remaining work first, each on the machine that ends it first."""
    jobs, times = network.operations["job"][: network.size], quickest(network)
    noise = rng.random(jobs[-1] + 1) * _NOISE * times.sum() / len(network.sheets)
    releases = network.operations["lag"][np.searchsorted(jobs, jobs)]
    keys = releases + noise[jobs] - (times + heads_and_tails(network)[1])
    order = np.argsort(keys, kind="stable").astype(np.uint32)
    return Solution(order, np.full(network.size, ANY_OPTION, np.uint32))


def _between(
    network: Network, one: Solution, other: Solution, rng: np.random.Generator
) -> Solution:
    """Each job's operations stand part of the way from their ranks in one to those in the other."""
    jobs = network.operations["job"][: network.size]
    shares = rng.random(jobs[-1] + 1)[jobs]
    ranks = shares * np.argsort(one.order) + (1 - shares) * np.argsort(other.order)
    options = np.where(rng.random(network.size) < shares, one.options, other.options)
    return Solution(np.argsort(ranks, kind="stable").astype(np.uint32), options)


def _predecessors(network: Network, solution: Solution) -> Indexes:
    """What each operation follows, when the machines' sequences are read one after another."""
    machines = network.options["machine"][solution.options]
    sequences = solution.order[np.argsort(machines[solution.order], kind="stable")]
    return np.roll(sequences, 1)[np.argsort(sequences)]
