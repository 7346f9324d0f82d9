"""What each thread does on a line: ever wider beams, local search between them, and bounds."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Generator, Iterator

import numpy as np

from ...ir.solving import Effort
from ..jit import generator
from .assignment import assign, departure_costs
from .beam import Found, Style, beam, widest, work_per_width
from .chain import Chain, faithful, to_chain
from .children import BACK, FRONT
from .greedy import Walk
from .line import FEW_IN_CYCLE, UNLIMITED, Line, Whole
from .record import Record
from .tour import Tour, distances

_FEW_JOBS = 14  # a beam may well see all their orders, however weak its bounds
_MOST_IN_TOUR = 1500  # jobs
_MOST_BOUND_CELLS = 6_000_000
_OPENING = 0.004, 0.016, 0.064  # the work of the beams before local search begins
_WORK_PER_JOB = 2e-5  # a beam with less is mostly overhead
_GROWTH = 3
_TWO_ENDED = (0.3, 1.0), (0.1, 3.0)  # trust and urgency, in turn
_SLOPES = 0.0, 0.3  # of a beam at one end, in turn
_LESSON = 0.1  # the credit that the job placed last earns, as a share of a job's time


class Worker:
    """One thread's search. Its generators yield the work that they have done."""

    def __init__(
        self, line: Line, chain: Chain, record: Record, effort: Effort, thread: int
    ) -> None:
        self.line, self.chain, self.record, self.effort = line, chain, record, effort
        self.thread, self.turn = thread, thread + effort.seed
        self.random = generator(effort.seed, thread)
        self.walk: Walk | Tour = Walk(chain, self.random)
        self.adopted: Whole | None = None
        self.credits = np.zeros((2, line.jobs), np.float32)  # by side
        self.spent = 0.0
        self.pace = 1.0  # seconds for a unit of a beam's work

    def search(self) -> Iterator[float]:
        for work in self._search():
            self.spent += work
            yield work
            if self.record.best.proved:
                return

    def _search(self) -> Iterator[float]:
        line, chain = self.line, self.chain
        if chain.cyclic and line.jobs <= FEW_IN_CYCLE:
            yield from self._try_all()
        elif line.no_wait and line.jobs <= _MOST_IN_TOUR:
            least, reduced = yield from assign(distances(chain))
            self.record.prove(least)
            self.walk = Tour(least, reduced, line.twins, self.random)
            yield from self._rounds(True) if line.jobs <= _FEW_JOBS else self._walk(math.inf)
        else:
            two_ended = yield from self._open()
            if self.thread == self.effort.threads - 1:
                yield from self._bound()
            yield from self._rounds(two_ended)

    def _bound(self) -> Iterator[float]:
        """Machine by machine, in at most a tenth of the time."""
        enough = self.spent + self._left() / 10
        if self.line.jobs * self.line.times.size <= _MOST_BOUND_CELLS:
            for costs in departure_costs(self.chain):
                self.record.prove((yield from assign(costs))[0])
                if self.spent > enough:
                    return

    def _try_all(self) -> Iterator[float]:
        if self.thread == 0:
            for rest in itertools.permutations(range(1, self.line.jobs)):
                order = np.array((0, *rest))
                self.record.offer(self.walk.value(order), order)
                yield 2e-5
            if faithful(self.line):
                self.record.prove(int(self.record.best.value))

    def _open(self) -> Generator[float, None, bool]:
        """Try narrow beams of both kinds. Is the one that works from both ends the better?"""
        few = self.line.jobs <= _FEW_JOBS
        kinds = (False,) if self.chain.cyclic else (True,) if few else (False, True)
        reached = dict.fromkeys(kinds, min(self.chain.far, int(1.2 * self.record.best.value) + 1))
        narrowest = work_per_width(self.chain, self.line.twins, 1) + _WORK_PER_JOB * self.line.jobs
        works = [work for work in _OPENING if work > narrowest] or [narrowest]
        for work, two_ended in itertools.product(works, kinds):
            found = yield from self._beam(two_ended, work, reached[two_ended])
            reached[two_ended] = min(reached[two_ended], found.makespan)
        return min(reversed(kinds), key=reached.__getitem__)

    def _rounds(self, two_ended: bool) -> Iterator[float]:
        """Each round is longer. Local search gets more of it while the beams fail to gain."""
        work, patience = _OPENING[-1], 0.25
        while True:
            if self.thread or self.effort.threads == 1 or self.record.walking:  # else it compiles
                yield from self._walk(patience * work)
            work, share = work * _GROWTH, 0.8 if two_ended else 0.4
            if work * (1 + _GROWTH / 2 + patience) > share * self._left():  # no room for one more
                work = share * self._left() / max(1, patience)
            if work < _OPENING[-1]:
                yield from self._walk(math.inf)
            work = min(work, widest(self.chain) * work_per_width(self.chain, self.line.twins, 2))
            found = yield from self._beam(two_ended, work, int(self.record.best.value))
            gained = found.order is not None and self.record.best.solution is found.order
            patience = 0.25 if gained or self.line.jobs <= _FEW_JOBS else min(3 * patience, 6)

    def _left(self) -> float:
        """The work that there is time for. Only a limit on work makes a search repeat exactly."""
        if self.effort.work is not None:
            return self.effort.work - self.spent
        return self.effort.left / self.pace

    def _beam(self, two_ended: bool, work: float, limit: int) -> Generator[float, None, Found]:
        """A beam at one end has no limit, since it learns from the order that it ends with."""
        chain, twins, self.turn = self.chain, self.line.twins, self.turn + 1
        side = (FRONT, BACK)[self.thread % 2]
        if two_ended:
            style = Style((FRONT, BACK), 0 * self.credits[side], *_TWO_ENDED[self.turn % 2])
        else:
            style = Style((side,), self.credits[side], slope=_SLOPES[self.turn % 2])
            limit = chain.far
        width = 1 + min(int(work / work_per_width(chain, twins, len(style.sides))), widest(chain))
        began, spent = time.monotonic(), self.spent
        found = yield from beam(chain, twins, style, width, limit)
        if self.spent - spent > _OPENING[1]:
            self.pace = (time.monotonic() - began) / (self.spent - spent)
        if found.order is not None:
            value = self.walk.value(found.order) if chain.cyclic else found.makespan
            self.record.offer(value, found.order)
            if not two_ended:
                self._learn(side, found.order)
        if found.exhaustive and not chain.cyclic and faithful(self.line) and chain.gaps.min() >= 0:
            self.record.prove(found.makespan)
        return found

    def _learn(self, side: int, order: Whole) -> None:
        """The jobs that a beam puts off until last fit badly there, so reward placing them."""
        lateness = np.linspace(0, 1, len(order)) ** 6
        reward = _LESSON * self.line.times.sum() / len(order) * lateness
        self.credits[side, order] += reward if side == FRONT else reward[::-1]

    def _walk(self, work: float) -> Iterator[float]:
        while work > 0:
            value, order = self.record.best.read()
            if order is not None and order is not self.adopted and value < self.walk.best[0]:
                self.adopted = order
                self.walk.restart(order)
            done = self.walk.proceed()
            self.record.offer(*self.walk.best)
            self.record.walking = True
            work -= done
            yield done


def compile_kernels() -> None:
    """Search for a moment on a line with buffers, and on one without waiting."""
    times = np.arange(60).reshape(20, 3) ** 2 % 37
    for places in (UNLIMITED, 0):
        buffers, blanks = np.array([UNLIMITED, places, places]), (None,) * 3
        line = Line((0, 1, 2), times, 0 * times, buffers, np.arange(20), blanks, blanks, True)
        record = Record(line, False, lambda bound: None)
        chain = to_chain(line, False)
        record.offer(chain.far - 1, np.arange(20))
        for _ in Worker(line, chain, record, Effort(math.inf, work=1), 0)._search():
            if record.walking:
                break
