"""Iterated greedy (Ruiz and Stützle, 2007), with search on the partial order.

That addition is by Dubois-Lacoste, Pagnozzi and Stützle (2017).
"""

from __future__ import annotations

import math

import numpy as np

from ..jit import Random, below, lean, uniform
from .chain import REAL, TIGHT, Chain
from .insertion import PASSES, Desk, evaluate, move, new_desk, reinsert
from .lanes import LANES
from .line import Whole
from .rows import inlined

_CURRENT, _TRIAL, _BEST = range(3)
_SECONDS_PER_CELL = 2.5e-9  # one job on one machine, in all lanes
_REMOVED = 4  # jobs at most, in one round
_HEAT = 0.04, 0.08  # as a share of a visit: with room between the machines, and with none
_SLICE = 0.02
_LONGEST_DESCENT = 60_000_000  # cells


class Walk:
    """One thread's way through the orders."""

    def __init__(self, chain: Chain, random: Random) -> None:
        self._chain, self._random = chain, random
        self._desk = new_desk(chain)
        self._orders = np.zeros((3, len(chain.times)), np.int64)
        self._values = np.full(3, chain.far, np.int64)
        blocking = bool((chain.traits[1:] & TIGHT).any() and (chain.traits[:-1] & REAL).all())
        self._heat = (
            _HEAT[blocking] * float(chain.times[:, chain.traits[:-1] & REAL > 0].mean()) + 1e-9
        )

    @property
    def best(self) -> tuple[int, Whole]:
        return int(self._values[_BEST]), self._orders[_BEST].copy()

    def value(self, order: Whole) -> int:
        return evaluate(self._chain, self._desk.rows, order)[0]

    def restart(self, order: Whole) -> None:
        self._orders[:], self._values[:] = order, self.value(order)

    def proceed(self) -> float:
        """Search for a moment, and return the work."""
        chain, desk = self._chain, self._desk
        price = _SECONDS_PER_CELL * (chain.times.shape[1] + 4)
        desk.notes[PASSES] = 0
        removed = min(_REMOVED, len(chain.times) - 1)
        passes = int(_SLICE / price)
        _iterate(chain, desk, self._orders, self._values, removed, self._heat, passes, self._random)
        return float(desk.notes[PASSES] * price)


@inlined
def _rebuild(chain: Chain, desk: Desk, order: Whole, kept: int, random: Random) -> int:
    """Improve the first `kept` jobs, insert the others, and improve the whole. Return its value.

    To improve is to move jobs, sideways too, until each has been tried since the last gain.
    """
    count, value, failures = kept, chain.far, 0
    first = below(random, kept)
    stop = desk.notes[PASSES] + _LONGEST_DESCENT // desk.rows.shape[1]
    while True:
        stride = (count + LANES - 1) // LANES
        if failures >= stride or desk.notes[PASSES] > stop or kept < count < len(order):
            if count == len(order):
                return value
            first, stride, count, value = count, 0, count + 1, chain.far
        for lane in range(len(desk.taken)):
            desk.taken[lane] = (first + lane * stride) % count
        moved = reinsert(chain, desk, order[:count], value, random)
        failures = 0 if 0 <= moved < value else failures + 1
        value = moved if moved >= 0 else value
        first += 1


@lean
def _iterate(
    chain: Chain,
    desk: Desk,
    orders: Whole,
    values: Whole,
    removed: int,
    heat: float,
    passes: int,
    random: Random,
) -> None:
    trial = orders[_TRIAL]
    jobs = len(trial)
    while desk.notes[PASSES] < passes:
        for at in range(jobs):
            trial[at] = orders[_CURRENT, at]
        kept = jobs - 1 - below(random, removed)
        for count in range(jobs, kept, -1):
            move(trial, below(random, count), count - 1)
        value = _rebuild(chain, desk, trial, kept, random)
        for row, tolerance in ((_CURRENT, -heat * math.log(uniform(random))), (_BEST, 0.0)):
            if value - values[row] < tolerance:
                values[row] = value
                for at in range(jobs):
                    orders[row, at] = trial[at]
