"""What the threads of one search share: the best orders and the best bound."""

from __future__ import annotations

from collections.abc import Callable

from ..drive import Best
from .line import Line, Whole


class Record:
    """Values and bounds are those of the line's chain."""

    def __init__(self, line: Line, cyclic: bool, on_bound: Callable[[int], None]) -> None:
        self._line, self._cyclic, self._on_bound = line, cyclic, on_bound
        self.best: Best[Whole] = Best()  # it may have forbidden setups, at a high price
        self.allowed: Best[Whole] = Best()
        self.walking = False  # local search has been compiled

    def offer(self, value: int, order: Whole) -> None:
        if value < self.allowed.value and self._line.allows(order, self._cyclic):
            self.allowed.offer(value, order)
        self.best.offer(value, order)

    def prove(self, bound: int) -> None:
        """It is passed on first, since the search may end the moment that it is entered."""
        if bound > self.best.bound:
            self._on_bound(int(bound))
            self.best.bound = self.allowed.bound = max(bound, self.best.bound)
