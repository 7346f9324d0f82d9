"""Simulated annealing over the dispatcher's turns: a compiled search for every rule and measure.

It runs in cycles of doubling length, each from the best so far. The first ones only descend.
The temperature follows the small uphill steps that it meets, so it needs no scale.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..drive import Best
from ..jit import Random, generator, inner, lean, uniform
from . import layout as at
from .compiled import decode, measure, pointer, weigh
from .layout import Memory
from .moves import move, take_back
from .scoring import GUIDE, OBJECTIVE, Sheet

Genes = NDArray[np.int64]  # the order of turns, then each lot's pick and service

# What a thread keeps between slices.
ENERGY, UPHILL, PENALTY, BEST, BEST_FAULT, LOTS_PLACED, STATE = range(7)
_SLICE = 0.02  # seconds


@inner
def _energy(m: Memory, sheet: Sheet, state: Sheet, fault: float) -> float:
    energy = weigh(sheet, OBJECTIVE) + weigh(sheet, GUIDE)
    return float(energy + state[PENALTY] * (1 + fault / m[at.TYPICAL]) if fault else energy)


@inner
def _keep_if_best(m: Memory, sheet: Sheet, state: Sheet, fault: float, genes: Genes) -> None:
    value = weigh(sheet, OBJECTIVE)
    if fault < state[BEST_FAULT] or (fault == state[BEST_FAULT] and value < state[BEST]):
        state[BEST], state[BEST_FAULT] = value, fault
        for turn in range(m[at.TURNS]):
            genes[turn] = m[m[at.ORDER] + turn]
        gene = m[at.TURNS]
        for lot in range(m[at.LOTS], m[at.LOTS_END], at.LOT_SIZE):
            genes[gene], genes[gene + 1] = m[lot + at.PICK], m[lot + at.SERVICE]
            gene += 2


@lean
def anneal(
    memory: Memory,
    sheet: Sheet,
    state: Sheet,
    genes: Genes,
    random: Random,
    moves: int,
    heat: float,
) -> None:
    """Place the turns anew, then try so many moves. `genes` is given the best that is met."""
    m = pointer(memory)
    lots = (m[at.LOTS_END] - m[at.LOTS]) // at.LOT_SIZE
    m[at.CHANGES_TOP], m[at.CHANGED_FROM] = m[at.CHANGES], 0
    for count in range(moves + 1):
        if count:
            move(m, random)
        state[LOTS_PLACED] += 10 + lots * (1 - min(m[at.CHANGED_FROM], m[at.VALID]) / m[at.TURNS])
        decode(m, m[at.CHANGED_FROM])
        fault = measure(m, sheet)
        rise = _energy(m, sheet, state, fault) - state[ENERGY]
        if count and rise > 0:
            state[UPHILL] *= 0.982 if rise < state[UPHILL] else 1.002  # towards the lowest tenth
            if rise > -heat * state[UPHILL] * math.log(uniform(random)):
                take_back(m)
                continue
        state[ENERGY] = _energy(m, sheet, state, fault)
        if count and not m[at.WHOLE_JOBS] and not m[at.NO_IDLE]:
            for top in range(m[at.CHANGES], m[at.CHANGES_TOP], 2):  # freed lots keep their choice
                lot = m[top] - at.PICK
                if m[at.LOTS] <= lot < m[at.LOTS_END] and (lot - m[at.LOTS]) % at.LOT_SIZE == 0:
                    m[lot + at.PICK] = m[lot + at.CHOSEN]
        _keep_if_best(m, sheet, state, fault, genes)


def _pace(m: Memory, lots: NDArray[np.int64]) -> float:
    """About how many seconds it takes to place a lot. Closed time and crews are the most work."""
    plain = m[m[lots + at.OPTIONS] + at.PLAIN].mean()
    return float((50e-9 + 250e-9 * (1 - plain)) * (1 + 2 * m[at.WHOLE_JOBS] + 4 * m[at.NO_IDLE]))


class Annealer:
    def __init__(self, start: list[int], sheet: list[float], seed: int, thread: int) -> None:
        self.m, self.sheet = np.array(start, np.int64), np.array(sheet)
        self._turns = slice(start[at.ORDER], start[at.ORDER] + start[at.TURNS])
        self._lots = np.arange(start[at.LOTS], start[at.LOTS_END], at.LOT_SIZE)
        self._genes_at = np.add.outer(self._lots, [at.PICK, at.SERVICE]).ravel()
        self.genes = np.zeros(start[at.TURNS] + len(self._genes_at), np.int64)
        self._pace = _pace(self.m, self._lots)
        self._random = generator(seed, thread)
        self.state = np.zeros(STATE)
        self.state[BEST] = self.state[BEST_FAULT] = math.inf
        self._run(0)
        scale = abs(self.state[ENERGY]) + 1e-6
        self.state[PENALTY], self.state[UPHILL] = scale, scale / len(self._lots) / 10

    def _run(self, moves: int, heat: float = 0.0) -> float:
        self.state[LOTS_PLACED] = 0
        anneal(self.m, self.sheet, self.state, self.genes, self._random, moves, heat)
        return float(self.state[LOTS_PLACED]) * self._pace

    def load(self, genes: Genes) -> None:
        turns = self.m[at.TURNS]
        self.m[self._turns], self.m[self._genes_at] = genes[:turns], genes[turns:]
        self._run(0)

    def _sort_by_time(self) -> None:
        """Turns that are near in the order should be near in time, as moves are mostly short."""
        before, energy = self.m[self._turns].copy(), self.state[ENERGY]
        self.m[self._turns] = before[np.argsort(self.m[before + at.START], kind="stable")]
        self._run(0)
        if self.state[ENERGY] > energy:
            self.m[self._turns] = before

    def cycles(self, best: Best[Genes]) -> Iterator[float]:
        """Offers each improvement that breaks no rule, and yields the work of each slice."""
        lots = len(self._lots)
        moves = max(int(_SLICE / self._pace / (0.7 * lots + 10)), 4)
        slices = 2
        while True:
            value, shared = best.read()
            behind = shared is not None and (self.state[BEST_FAULT] or value < self.state[BEST])
            self.load(shared if shared is not None and behind else self.genes.copy())
            if not (self.m[at.WHOLE_JOBS] or self.state[BEST_FAULT]):
                self._sort_by_time()
            hottest = min(slices * moves / (1500 * lots), 1.0)
            for done in range(slices):
                work = self._run(moves, hottest * 0.03 ** (done / (slices - 1)))
                if not self.state[BEST_FAULT] and self.state[BEST] < best.value:
                    best.offer(float(self.state[BEST]), self.genes.copy())
                yield work
            slices = min(2 * slices, max(30_000 * lots // moves, 2))
