"""Which method runs when, and for how long. A step of work is about a nanosecond."""

from __future__ import annotations

import time
import zlib
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np

from ...ir.shop import Timetable
from ...ir.solving import Effort, Link
from ..drive import Best, drive
from ..jit import generator
from .annealing import anneal
from .beam import beam, widest
from .descent import iterate, make_tables
from .guide import Weights, make_guide
from .instance import Instance, Ints
from .schedule import Schedule, to_schedule

_SECOND = 1e9
_LONGEST = 1e6  # seconds; it stands for no limit
_SLICE = 20_000_000
_MOST_FOR_DESCENT = 500  # jobs; its neighbourhood is cubic
_PATIENCE = 4  # kicks without gain, for each job, before a restart
_BEAM = 0.6  # its share of a round


def run(
    instance: Instance,
    start: Ints | None,
    to_message: Callable[[Ints], Timetable],
    effort: Effort,
    link: Link,
) -> Timetable | None:
    n, m = instance.times.shape
    best: Best[Ints] = Best(0)
    # A call that goes on from the last answer must not take the same path again.
    seed = effort.seed + (0 if start is None else zlib.crc32(start.tobytes()) << 32)

    def search(thread: int) -> Iterator[float]:
        worker = _Worker(instance, best, seed, thread)
        worker.begin(start)
        if n > 1:
            single = m == 1 and n <= _MOST_FOR_DESCENT and not instance.lags.any()
            for steps in worker.kicks() if single else worker.rounds(effort):
                yield steps / _SECOND

    return drive(search, best, to_message, effort, link, n * m)


class _Worker:
    """One thread. Its methods yield the steps of work that they have done."""

    def __init__(self, instance: Instance, best: Best[Ints], seed: int, thread: int) -> None:
        self.instance, self.best = instance, best
        self.random = generator(seed, thread)
        self.rng = np.random.default_rng(int(self.random[0]))
        self.found = np.inf  # the cost that the latest round reached

    def begin(self, start: Ints | None) -> None:
        """Offer the start, the earliest due date first, and the shortest weighted time first."""
        instance = self.instance
        due = np.where(instance.tardiness_cost, instance.due, np.inf)
        ratio = (instance.completion_cost + instance.tardiness_cost) / (1 + instance.times.sum(1))
        for sequence in start, np.argsort(due, stable=True), np.argsort(-ratio, stable=True):
            if sequence is not None:
                self.best.offer(to_schedule(instance, sequence).cost[-1], sequence)

    def incumbent(self) -> Schedule:
        assert self.best.solution is not None
        return to_schedule(self.instance, self.best.solution)

    def unit(self, schedule: Schedule) -> float:
        """The scale of temperatures: what it costs to put in one more operation."""
        instance = self.instance
        price = schedule.prices.sum(axis=1).mean() + instance.mean_cost
        return float(
            price * max(instance.times.mean(), 1) + instance.setup_cost * instance.setups.max()
        )

    def kicks(self) -> Iterator[int]:
        """Iterated local search, which starts again from a random sequence when it stalls.

        A new start first pays extra for setups, since they are free where no job is late.
        """
        instance, n = self.instance, len(self.instance.times)
        surcharged = instance._replace(setup_cost=instance.setup_cost + instance.mean_cost / 2)
        sequence, tables = self.incumbent().jobs[1:], make_tables(n)
        for priced in cycle((instance, surcharged)):
            schedule = to_schedule(
                priced, self.rng.permutation(n) if priced is surcharged else sequence
            )
            record, stalled, warmth, temperature = np.inf, 0, self.rng.uniform(0.02, 0.08), 0.0
            while stalled < _PATIENCE * n:
                cost, steps = iterate(priced, schedule, tables, temperature, self.random)
                stalled += 1
                if cost < record:
                    record, stalled, temperature = cost, 0, warmth * self.unit(schedule)
                    sequence = schedule.jobs[1:].copy()
                    self.best.offer(to_schedule(instance, sequence).cost[-1], sequence)
                yield steps

    def rounds(self, effort: Effort) -> Iterator[int]:
        """Short rounds vary the guide, two long ones use the best found, and the last only anneal.

        Without a limit on work, rounds are sized by the clock and by the speed seen so far.
        """
        left = total = min(effort.left if effort.work is None else effort.work, _LONGEST)
        speed, seconds, weights = _SECOND, 0.005, np.array(Weights())
        while True:
            began = time.monotonic() if effort.work is None else 0
            tried, record, done = weights, self.best.value, 0
            if left > 0.6 * total:
                seconds = min(2 * seconds, total / 40)
                tried = weights * self.rng.lognormal(0, 0.4, len(weights))
            else:
                seconds = max(left * (0.3 if left > total / 2 else 0.8), 0.001)
            for steps in self.round(Weights(*tried) if left > total / 8 else None, seconds * speed):
                done += steps
                yield steps
            if self.found < record:
                weights = tried
            if effort.work is None:
                speed = (speed + done / max(time.monotonic() - began, 1e-4)) / 2
            left = min(effort.left, _LONGEST) if effort.work is None else left - done / _SECOND

    def round(self, weights: Weights | None, steps: float) -> Iterator[int]:
        """Anneal the result of a beam with these weights, or else the best sequence."""
        instance, schedule = self.instance, self.incumbent()
        unit, (width, beam_steps) = self.unit(schedule), widest(instance, _BEAM * steps)
        if weights and width:
            sequence = yield from beam(instance, make_guide(instance, schedule, weights), width)
            schedule, steps = to_schedule(instance, sequence), steps - beam_steps
        sequence, self.found = schedule.jobs[1:].copy(), schedule.cost[-1]
        slices = max(20, int(steps / _SLICE))
        part = int(steps / slices) + 1
        hot = self.rng.uniform(0.02, 0.06 if len(sequence) > 60 else 0.15)
        for temperature in unit * np.geomspace(hot, 0.004, slices):
            self.found = anneal(
                instance, schedule, sequence, self.found, temperature, part, self.random
            )
            self.best.offer(self.found, sequence.copy())
            yield part


def compile_kernels() -> None:
    times, zeros = np.ones((2, 1), np.int64), np.zeros((3, 1), np.int64)
    costs = np.ones(2)
    instance = Instance(
        times,
        zeros[1:],
        np.arange(2),
        costs,
        costs,
        np.arange(3),
        zeros,
        zeros[1:],
        zeros,
        0.0,
        True,
    )
    worker = _Worker(instance, Best(), 0, 0)
    worker.begin(None)
    next(worker.kicks())
    sum(worker.round(Weights(), 1e6))
