"""Large-neighbourhood search: the solver places a few steps anew, while the rest keep their
machines and their order."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...ir.shop import Placed, Shop, Timetable
from ...ir.solving import Effort
from ..solvers import chosen_backend, solve_model
from .formulation import SOLVER, whole
from .horizon import horizon
from .model import build
from .model.decode import decode
from .model.encode import encode
from .model.settling import settled
from .model.variables import Scope
from .problem import Problem

MOST_TASKS = 1500  # past this, even the steps that keep their order make too large a model
_WORK = 0.2  # for one neighbourhood
_REACHES = (0, 1, 1, 3)

Picker = Callable[[Shop, Sequence[Placed], int, random.Random], set[int]]


def _window(shop: Shop, placed: Sequence[Placed], size: int, rng: random.Random) -> set[int]:
    first = rng.randint(-size // 2, max(len(placed) - size // 2, 0))
    return {p.task for p in placed[max(min(first, len(placed) - size), 0) :][:size]}


def _machines(shop: Shop, placed: Sequence[Placed], size: int, rng: random.Random) -> set[int]:
    """A window on a few machines that can stand in for each other."""
    one = rng.choice(placed)
    others = [choice.machine for choice in shop.tasks[one.task].choices]
    chosen = {one.machine, rng.choice(others), rng.choice(others), rng.choice(placed).machine}
    return _window(shop, [p for p in placed if p.machine in chosen], size, rng)


def _orders(shop: Shop, placed: Sequence[Placed], size: int, rng: random.Random) -> set[int]:
    near = sorted(_window(shop, placed, 4 * size, rng))
    free: set[int] = set()
    for task in rng.sample(near, len(near)):
        if len(free) < size:
            free.update(shop.jobs[shop.tasks[task].job].tasks)
    return free


def _windows(shop: Shop, placed: Sequence[Placed], free: set[int]) -> dict[int, tuple[int, int]]:
    """No step moves far, and one that ends well before the freed steps does not move at all."""
    freed = [p for p in placed if p.task in free]
    leeway = 3 * max(p.leave - p.start for p in freed) + shop.week // 7
    opens = 0 if shop.no_idle else freed[0].start - leeway
    return {
        p.task: (p.start, p.end) if p.leave < opens else (p.start - leeway, p.end + leeway)
        for p in placed
    }


class Neighbourhoods:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._rng = random.Random(problem.run.options.seed)
        # Each kind grows while the solver can finish it, and shrinks when it cannot.
        self._sizes: dict[Picker, float] = dict.fromkeys((_window, _machines, _orders), 6.0)
        self._current: tuple[object, Timetable] | None = None  # as good as that best answer

    def improve(self, effort: Effort, count: float = float("inf")) -> None:
        problem = self.problem
        while count > 0 and effort.left and not problem.over and problem.run.best:
            count -= 1
            best = problem.run.best
            if not (self._current and self._current[0] is best):
                self._current = best, problem.best() or Timetable(())
            if found := self._step(self._current[1], effort):
                timetable, objective = found
                if objective < best.value - 1e-9:
                    problem.offer(timetable, SOLVER)
                elif objective <= best.value + 1e-9:
                    self._current = best, timetable

    def _step(self, timetable: Timetable, effort: Effort) -> tuple[Timetable, float] | None:
        problem, shop, run = self.problem, self.problem.shop, self.problem.run
        placed = sorted(timetable.tasks, key=lambda p: (p.start, p.end))
        picker = self._rng.choice(list(self._sizes))
        free = picker(shop, placed, round(self._sizes[picker]), self._rng)
        free_jobs = {shop.tasks[task].job for task in free}
        if shop.same_order:
            free = {task for job in free_jobs for task in shop.jobs[job].tasks}
        kept = {p.task: rank for rank, p in enumerate(placed) if p.task not in free}
        scope = Scope(
            horizon(shop, problem.bounds, run.goal, problem.known()).latest,
            kept=kept,
            kept_jobs=[job for job in timetable.sequence or () if job not in free_jobs],
            freed={p.task: rank for rank, p in enumerate(placed) if p.task in free},
            reach=self._rng.choice(_REACHES) + len(shop.stages),
            windows=_windows(shop, placed, free),
        )
        narrowed = shop.on_machines({p.task: p.machine for p in placed if p.task in kept})
        model, variables = build(narrowed, scope, run.goal)
        hint = encode(variables, timetable)
        model = settled(model, variables, hint, [p for p in placed if p.task in free])
        effort = replace(effort, hint=hint, work=_WORK, gap=0.0, seed=self._rng.randrange(2**31))
        outcome = solve_model(run, model, chosen_backend(run, SOLVER), effort)
        growth = 1.15 if outcome.status == "optimal" else 0.85
        self._sizes[picker] = min(max(self._sizes[picker] * growth, 3), len(placed))
        if outcome.values is None or outcome.objective is None:
            return None
        return decode(variables, whole(outcome.values)), outcome.objective
