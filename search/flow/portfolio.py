"""What each thread does on a line: bounds, ever wider beams, and local search between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ...ir.solving import Effort
from ..drive import Best
from ..jit import generator
from .assignment import assign
from .beam import Style, beam, widest
from .chain import Chain
from .greedy import Walk
from .line import Line, Whole
from .tour import Tour, distances

_MOST_TOUR_CELLS = 100_000_000
_MOST_BOUND_CELLS = 2_000_000
_GROWTH = 3


class Portfolio:
    """Values are the chain's. `offer` takes a value and an order, and `prove` a lower bound."""

    def __init__(
        self,
        line: Line,
        chain: Chain,
        best: Best[Whole],
        offer: Callable[[int, Whole], None],
        prove: Callable[[int], None],
        effort: Effort,
    ) -> None:
        self.line, self.chain, self.best = line, chain, best
        self.offer, self.prove, self.effort = offer, prove, effort

    def search(self, thread: int) -> Iterator[float]:
        cells = self.line.jobs * self.chain.times.size
        if self.line.no_wait and cells <= _MOST_TOUR_CELLS:
            least, reduced = yield from assign(distances(self.chain))
            self.prove(least)
            walk = Tour(least, reduced, generator(self.effort.seed, thread))
            yield from self._walk(walk, math.inf)
            return
        walk = Walk(self.chain, generator(self.effort.seed, thread))
        width = 1
        while width < widest(self.chain):
            found = yield from beam(
                self.chain, self.line.twins, Style((0, 1), 0.02), width, int(self.best.value)
            )
            if found.order is not None:
                self.offer(walk.value(found.order), found.order)
            yield from self._walk(walk, width * 1e-4)
            width *= 3
        yield from self._walk(walk, math.inf)

    def _walk(self, walk: Walk | Tour, work: float) -> Iterator[float]:
        while work > 0:
            value, order = self.best.read()
            if order is not None and value < walk.best[0]:
                walk.restart(int(value), order)
            done = walk.proceed()
            self.offer(*walk.best)
            work -= done
            yield done
