"""What solvers in floating point share: they get a scaled model, and their claims are checked."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from ..ir.diagnostics import SolverError
from ..ir.linear import Floats, LinearModel
from ..ir.solving import Effort, Link, Model, Outcome
from .base import Backend
from .conditioning import trust
from .large_integers import relax_and_round
from .matrix import holds, objective_of, snapped, with_whole_bounds
from .progress import Progress
from .scaling import EASY_AMOUNTS, scale

NODES_PER_WORK = 500  # branch-and-bound nodes that count as one unit of `Effort.work`
_HUGE = 1e15  # from here on, solvers reject a number or take it for infinite
_NOISE = 1e-8  # of the least amount that matters: below this, a value means 0
_SAME = 1e-7  # the relative difference between two objectives that is only error


class Ending(NamedTuple):
    """How a solver ended, in the terms of the model that it was given."""

    # `finished`: it closed the gap that it was asked to. `unbounded` may be infeasible too.
    reason: Literal["finished", "infeasible", "unbounded", "limit"]
    values: Floats | None = None
    bound: float = -math.inf


@dataclass(frozen=True, eq=False)
class Attempt:
    """One call of a solver on a model that has columns and is well scaled."""

    model: LinearModel
    effort: Effort
    progress: Progress  # for `watching` and `over`
    tolerance: float  # for rows and for integrality
    found: Callable[[Floats], object] = lambda values: None
    bounded: Callable[[float], None] = lambda bound: None
    presolve: bool = True  # False asks for a second opinion, by as different a path as there is


Solver = Callable[[Attempt], Ending]


class FloatingBackend(Backend):
    """A solver of linear models. A subclass gives `attempt`, and this class judges its claims."""

    @abstractmethod
    def attempt(self, attempt: Attempt) -> Ending: ...

    def refusal(self, model: Model) -> str | None:
        assert isinstance(model, LinearModel)
        return out_of_range(model)

    def solve(self, model: Model, effort: Effort, link: Link) -> Outcome:
        assert isinstance(model, LinearModel)
        return solve_floating(self.attempt, model, effort, link)


def out_of_range(model: LinearModel) -> str | None:
    """Which of the model's numbers a solver would misread even after scaling, if any."""
    largest = _largest_number(model)
    if largest < _HUGE or (math.isfinite(largest) and _largest_number(scale(model).model) < _HUGE):
        return None
    return f"it holds the number {largest:g}, too large for floating point beside the others"


def solve_floating(solver: Solver, model: LinearModel, effort: Effort, link: Link) -> Outcome:
    model = with_whole_bounds(model)
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        return Outcome("infeasible")
    if not model.size[0]:
        if not holds(model, np.empty(0)):
            return Outcome("infeasible")
        return Outcome("optimal", np.empty(0), model.constant, model.constant)
    progress = Progress(effort, link)
    judge = _Judge(solver, model, effort, progress)
    large = model.integer & (judge.scaled.columns.most > EASY_AMOUNTS[1])
    if model.magnitudes and large.any():  # counts of things; the times of a schedule do not round
        if not relax_and_round(partial(solve_floating, solver), model, large, effort, progress):
            return Outcome("infeasible")
        answered = progress.outcome().values is not None
        if judge.within(effort.gap + _SAME) or (answered and judge.trust.obstacle):
            return judge.outcome()
    return judge.solve()


class _Judge:
    """Passes on only solutions that hold once rounded, and proofs that the numbers allow."""

    def __init__(
        self, solver: Solver, model: LinearModel, effort: Effort, progress: Progress
    ) -> None:
        self.solver, self.progress = solver, progress
        self.scaled = scale(model)
        self.model, self.trust = self.scaled.model, trust(self.scaled)
        unit = self.scaled.column_unit
        hint = effort.hint and {at: value / unit[at] for at, value in effort.hint.items()}
        self.effort = replace(effort, hint=hint)
        # This bound takes no solver, so it holds whatever the numbers.
        priced = model.cost != 0
        cheapest = np.where(model.cost > 0, model.lower, model.upper)[priced]
        self.floor = float(model.cost[priced] @ cheapest) + model.constant

    def solve(self) -> Outcome:
        for tolerance, second_tolerance in self.trust.tolerances:
            if self.progress.over:
                break
            attempt = Attempt(self.model, self.effort, self.progress, tolerance, self.found)
            if not self.trust.confirm:
                attempt = replace(attempt, bounded=self.bounded)
            ending = self.run(attempt)
            if self.needs_confirming(ending):
                second = replace(
                    attempt, tolerance=second_tolerance, presolve=False, found=self.improved
                )
                ending = min(ending, self.run(second), key=_claim)
            if ending.reason == "infeasible":
                if not self.trust.obstacle and self.progress.outcome().values is None:
                    return Outcome("infeasible")
                continue
            if not self.is_beaten(ending.bound):
                self.bounded(ending.bound)
            if ending.reason == "limit" or self.within(self.effort.gap + _SAME):
                break
        return self.outcome()

    def run(self, attempt: Attempt) -> Ending:
        """Call the solver, and take its last solution."""
        try:
            ending = self.solver(attempt)
            if ending.reason == "unbounded":
                ending = self.without_costs()
            if ending.values is not None and not attempt.found(ending.values):
                self.repair(ending.values)
        except SolverError:
            retry = attempt.tolerance < self.trust.tolerances[0][0]
            if not (retry or self.trust.confirm or self.trust.obstacle):
                raise
            return Ending("finished")  # on such numbers a failure is no fault; it claims nothing
        return ending

    def needs_confirming(self, ending: Ending) -> bool:
        """The optimum of a linear program does not, as the solver checks it after presolve."""
        if ending.reason == "limit":
            return False
        solved = ending.values is not None
        if self.trust.obstacle:  # only an answer is at stake
            return not solved
        return self.trust.confirm and (not solved or bool(self.model.integer.any()))

    def outcome(self) -> Outcome:
        outcome = self.progress.outcome(self.within(_SAME))
        reason = self.trust.obstacle
        if not reason and self.trust.bound_error and not self.progress.over:
            reason = "the costs lie too far apart"
        if reason and not self.within(self.effort.gap + _SAME):
            return replace(outcome, note=f"floating point allows no proof: {reason}")
        return outcome

    def found(self, values: Floats, margin: float = -math.inf) -> bool:
        """Is it a solution? It is kept if it gains at least the relative `margin`."""
        noise = np.abs(values) < _NOISE * self.scaled.columns.least
        values = snapped(self.model, np.where(noise, 0, values))
        if sound := holds(self.model, values):
            objective = objective_of(self.model, values) * self.scaled.cost_unit
            best = self.progress.outcome().objective
            if not best or best - objective >= margin * abs(best):
                self.progress.found(values * self.scaled.column_unit, objective)
        return sound

    def improved(self, values: Floats) -> bool:
        """Without presolve, a solver spends its tolerance on gains that are only noise."""
        return self.found(values, _SAME / 2)

    def bounded(self, bound: float) -> None:
        if not self.trust.obstacle and abs(bound) < 1e20:
            self.progress.bounded(max(self.unscaled(bound), self.floor))

    def is_beaten(self, bound: float) -> bool:
        """Does a solution show this bound to be false?"""
        best = self.progress.outcome().objective
        return best is not None and self.unscaled(bound) - best > 10 * _SAME * self.size(best)

    def unscaled(self, bound: float) -> float:
        return (bound - self.trust.bound_error) * self.scaled.cost_unit

    def size(self, objective: float) -> float:
        """What errors of the objective are relative to."""
        return max(abs(objective), min(self.scaled.cost_unit, 1))

    def within(self, gap: float) -> bool:
        known = self.progress.outcome()
        if known.objective is None:
            return False
        if known.bound is None or known.objective <= self.floor:
            return known.objective <= self.floor
        return known.objective - known.bound <= gap * self.size(known.objective)

    def repair(self, values: Floats) -> None:
        """Something leaked through a nearly whole value: fix those, and solve for the others.

        If that fails, the switches that were nearly off are turned on.
        """
        model = self.model
        if model.integer.all() or not model.integer.any():
            return
        nearest = snapped(model, values)
        opened = snapped(model, np.where((nearest == 0) & (values > 0), 1, nearest))
        for whole in (nearest, opened):
            lower, upper = (np.where(model.integer, whole, b) for b in (model.lower, model.upper))
            fixed = replace(model, lower=lower, upper=upper, integer=np.zeros_like(model.integer))
            if (repaired := self.aside(fixed).values) is not None and self.found(repaired):
                return

    def without_costs(self) -> Ending:
        """Tell infeasible from unbounded."""
        ending = self.aside(replace(self.model, cost=np.zeros_like(self.model.cost)))
        if ending.values is None:
            return Ending("infeasible" if ending.reason == "infeasible" else "limit")
        if self.floor == -math.inf:
            raise SolverError("the model is unbounded: its objective can fall without limit")
        return Ending("finished", ending.values)  # it cannot be: the solver went astray

    def aside(self, model: LinearModel) -> Ending:
        return self.solver(Attempt(model, replace(self.effort, hint=None), self.progress, 1e-8))


def _claim(ending: Ending) -> float:
    return math.inf if ending.reason == "infeasible" else ending.bound


def _largest_number(model: LinearModel) -> float:
    bounds = np.concatenate([model.lower, model.upper, model.row_lower, model.row_upper])
    parts = (model.values, model.cost, bounds[~np.isinf(bounds)])
    return float(np.max([np.abs(numbers).max(initial=0.0) for numbers in parts]))
