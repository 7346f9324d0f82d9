"""Beam search over the two ends of the order, after Libralesso, Focke, Secardin and Jost (2022).

A node is a set of jobs placed at the front and at the back. Its bound is the most that any machine
needs for both ends and for the work left. The beam keeps the children that waste least. One that
never has to drop a child has seen every order that could beat the limit.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .chain import REAL, Chain
from .children import BACK, FRONT, SPAN, SPARE_ROWS, Brood, Guides, Level, Pricing, expand, place
from .lanes import LANES
from .line import Whole
from .rows import new_rows

_SECONDS_PER_CELL = 5e-9  # one job on one machine, in all lanes
_SECONDS_PER_LEVEL = 8e-5
_SPARE_CHILDREN = 500  # so that a narrow beam takes a level in one call
_SLICE = 0.02
_MEMORY = 200_000_000  # bytes, for each thread


class Style(NamedTuple):
    """How a beam branches and what it prefers."""

    sides: tuple[int, ...]  # at each node it takes the end with fewer children
    credits: Guides  # by job, the reward for getting it placed
    trust: float = 0.0  # the weight of the bound against idle time
    urgency: float = 0.0  # at both ends: how much more a machine counts when it has no slack
    slope: float = 0.0  # at one end only: how much more the first machines count than the last


class Found(NamedTuple):
    order: Whole | None  # None: nothing below the limit
    makespan: int  # or else the limit
    exhaustive: bool


def widest(chain: Chain) -> int:
    jobs, machines = len(chain.times), len(chain.traits)
    return _MEMORY // (18 * jobs + 8 * machines * chain.times.itemsize + 200)


def work_per_width(chain: Chain, twins: Sequence[Sequence[int]], sides: int) -> float:
    """About the most work that each further node of the width causes."""
    return len(chain.times) * _work_per_node(chain, min(len(twins), len(twins) // 2 + 32), sides)


def _work_per_node(chain: Chain, columns: int, sides: int) -> float:
    passes = -(-columns // LANES) * sides * (3 if chain.has_gaps else 1) + 4
    return passes * (len(chain.traits) + 3) * _SECONDS_PER_CELL


def beam(
    chain: Chain, twins: Sequence[Sequence[int]], style: Style, width: int, limit: int
) -> Generator[float, None, Found]:
    """Look for a makespan below the limit, yielding the work as it is done."""
    search = _Beam(chain, twins, style, width)
    for depth in range(len(chain.times)):
        yield from search.descend(depth, limit)
        if not len(search.level.ends):
            return Found(None, limit, search.exhaustive)
    makespan, order = search.best()
    return Found(order if makespan < limit else None, min(makespan, limit), search.exhaustive)


class _Beam:
    def __init__(
        self, chain: Chain, twins: Sequence[Sequence[int]], style: Style, width: int
    ) -> None:
        self.chain, self.twins, self.style, self.width = chain, twins, style, width
        self.exhaustive = True
        real = np.flatnonzero(chain.traits & REAL)
        self.ramp = np.zeros(len(chain.traits), np.float32)  # by machine, of its weight
        self.ramp[real] = style.slope * np.linspace(1, -1, len(real)) * (1 - 2 * style.sides[0])
        self.trail: list[tuple[NDArray[np.int32], ...]] = []  # by depth: parents, jobs and sides
        self.loads = chain.times.sum(axis=0, dtype=chain.times.dtype)
        self.visit = 1 + int(chain.times[:, real].mean())
        self.level = Level(
            np.zeros((1, 2, 2, len(self.loads)), self.loads.dtype),
            np.full((1, 2), -1, np.int64),
            np.array([[len(jobs) for jobs in twins]], np.int32),
            np.zeros(1, np.float32),
        )
        self._lay_columns(np.array([jobs[0] for jobs in twins]))
        room = 2 * width + 2 * len(self.columns) + _SPARE_CHILDREN
        self.brood = Brood(np.zeros(room, np.float32), np.zeros((room, 3), np.int32))

    def _lay_columns(self, columns: Whole) -> None:
        """Keep a column only for the jobs that some node has yet to place."""
        chain, left = self.chain, self.level.left
        alive = left.any(axis=0)
        blocks = -(-int(alive.sum()) // LANES)
        self.columns = np.resize(columns[alive], blocks * LANES)
        padded = np.zeros((len(left), len(self.columns)), left.dtype)
        padded[:, : alive.sum()] = left[:, alive]
        self.level = self.level._replace(left=padded)
        times = chain.times[self.columns]
        self.rows = new_rows(chain, SPARE_ROWS + blocks)
        self.rows[SPARE_ROWS:] = times.reshape(blocks, LANES, -1).transpose(0, 2, 1)
        self.credits = self.style.credits[self.columns]
        self.guides = np.zeros((2, len(self.columns)), np.float32)

    def _pricing(self, depth: int, limit: int) -> Pricing:
        style = self.style
        to_do = 1 - (depth + 1) / len(self.chain.times)
        sides = style.sides[depth : depth + 1] or style.sides  # first one job at each end
        return Pricing(
            self.columns,
            self.loads,
            limit,
            sides[0],
            sides[-1],
            style.trust * len(self.chain.times) / max(limit, 1),
            len(style.sides) == 2,
            style.urgency * self.visit,
            self.visit,
            1 + to_do * self.ramp,
            self.credits,
            np.empty(len(self.ramp), np.float32),
            self.guides,
        )

    def descend(self, depth: int, limit: int) -> Iterator[float]:
        """Replace the level by its best children."""
        level, brood, pricing = self.level, self.brood, self._pricing(depth, limit)
        price = _work_per_node(self.chain, len(self.columns), len(self.style.sides))
        node, count, cutoff = 0, 0, np.inf
        while node < len(level.ends):
            nodes = node, min(len(level.ends), node + 1 + int(_SLICE / price))
            node, count = expand(self.chain, self.rows, level, pricing, brood, nodes, count, cutoff)
            if count > self.width:
                count, cutoff = self.width, self._cull(count)
            yield (node - nodes[0]) * price
        chosen = brood.moves.take(np.argsort(brood.guides[:count]), axis=0)
        parents, columns, sides = np.ascontiguousarray(chosen.T, np.int64)
        jobs = self.columns[columns]
        self.level = level = Level(*(part.take(parents, axis=0) for part in level))
        level.left[np.arange(count), columns] -= 1
        level.credit[:] += self.credits[columns]
        place(self.chain, self.rows, level, jobs, sides)
        self.trail.append((parents.astype(np.int32), jobs.astype(np.int32), sides == BACK))
        if depth % LANES == LANES - 1 and self.level.left.any():
            self._lay_columns(self.columns)
        yield _SECONDS_PER_LEVEL

    def _cull(self, count: int) -> float:
        """Keep the best children, and return the guide that a further one has to beat."""
        guides, moves = self.brood
        kept = np.argpartition(guides[:count], self.width - 1)[: self.width]
        guides[: self.width], moves[: self.width] = guides[kept], moves.take(kept, axis=0)
        self.exhaustive = False
        return float(guides[self.width - 1])

    def best(self) -> tuple[int, Whole]:
        chain, level = self.chain, self.level
        middle = chain.gaps[chain.kinds[level.ends[:, FRONT]], chain.kinds[level.ends[:, BACK]]]
        makespans = (level.times[:, :, SPAN].sum(axis=1) + middle).max(axis=1)
        node = int(makespans.argmin())
        front: list[int] = []
        back: list[int] = []
        for parents, jobs, at_back in reversed(self.trail):
            (back if at_back[node] else front).append(int(jobs[node]))
            node = parents[node]
        unused = {jobs[0]: iter(jobs) for jobs in self.twins}
        order = [next(unused[job]) for job in front[::-1] + back]
        return int(makespans.min()), np.array(order, np.int64)
