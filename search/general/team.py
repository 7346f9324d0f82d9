"""The threads of one search: their rounds of work, their budget, and the best that they have."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ...ir.solving import Effort
from ..drive import Best
from . import moves
from .annealer import Annealer
from .objective import Objective, Rated
from .packing import Packed
from .tables import Solution
from .tuning import first_rules

Part = TypeVar("Part")
Result = TypeVar("Result")

WORK_PER_SECOND = 2.5e7  # on one thread
SLICE = 500_000  # of work, for one thread in one round


class Team:
    """Work is counted for each thread, in about seconds. Only a limit on work makes a search
    repeat exactly; without one, the clock says how much more there is time for."""

    def __init__(self, packed: Packed, objective: Objective, effort: Effort) -> None:
        self.packed, self.objective, self.effort = packed, objective, effort
        self.walkers = [
            Annealer(packed, objective, effort.seed, at) for at in range(effort.threads)
        ]
        self.pool = ThreadPoolExecutor(effort.threads)
        self.best: Best[Solution] = Best()  # of the valid solutions
        self.kept = Rated((math.inf, math.inf), packed.new_solution())  # of all
        self.rule = first_rules(objective.sums[0])[0]  # the best dispatching rule
        self.spent = 0.0
        self._pace = 1.0  # seconds on the clock for each of work

    @property
    def left(self) -> float:
        if self.effort.work is not None:
            return self.effort.work - self.spent
        return self.effort.left / self._pace

    def progress(self, work: float) -> Iterator[float]:
        """From 0 to 1, over so much work or over all that is left."""
        began = self.spent
        while (done := self.spent - began) < (total := min(work, done + self.left)):
            yield done / total

    def round(self, job: Callable[[Annealer, Part], Result], parts: Sequence[Part]) -> list[Result]:
        """One part for each thread, at once."""
        walkers, began = self.walkers[: len(parts)], time.monotonic()
        before = [each.work for each in walkers]
        results = (
            list(self.pool.map(job, walkers, parts)) if parts[1:] else [job(walkers[0], parts[0])]
        )
        done = (each.work - old for each, old in zip(walkers, before, strict=True))
        work = max(*done, 1) / WORK_PER_SECOND
        self.spent += work
        # A round that had to wait for the compiler says little of the pace.
        pace = min((time.monotonic() - began) / work, 3 * self._pace)
        self._pace += 0.1 * (pace - self._pace)
        return results

    def keep(self, found: Rated) -> None:
        if found.rating < self.kept.rating:
            self.kept = found
            if not found.rating[0]:
                self.best.offer(found.rating[1], found.solution)

    def report(self) -> None:
        """The tries and gains of each kind of move, on standard error."""
        for kind, name in enumerate(moves.NAMES):
            rows = [walker.tallies[kind] for walker in self.walkers]
            if tries := sum(row.tries for row in rows):
                accepted, gains = sum(row.accepted for row in rows), sum(row.gains for row in rows)
                line = f"{name:>15}: {tries:12,} tries, {accepted:11,} accepted, {gains:10,} gains"
                print(line, file=sys.stderr)
