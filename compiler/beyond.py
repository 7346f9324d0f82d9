"""Solve a model that holds only the answers better than one already known."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

from ..ir.solving import Effort, Outcome
from .formulation import Fidelity, Formulation
from .goal import Cap, Goal
from .run import SOLVER_ERROR, Run
from .solvers import chosen_backend, solve_formulation


def beating(goal: Goal, value: float) -> Goal:
    """The goal, for answers below this value alone."""
    if value == math.inf:
        return goal
    return Goal(goal.weights, (*goal.caps, Cap(goal.weights, value, strict=True)))


def solve_beyond(
    run: Run, formulation: Formulation, beaten: float, step: Fraction, effort: Effort | None = None
) -> Outcome:
    """Enter the answers and the proofs of a model for `beating(run.goal, beaten)`.

    If it has no solution, `beaten` is the optimum. Its objective takes whole multiples of `step`,
    so a bound is rounded to one, and needs no allowance for the solver's error.
    """
    silent = replace(formulation, fidelity=Fidelity.APPROXIMATION)
    outcome = solve_formulation(run, silent, effort)
    source = chosen_backend(run, formulation.backend).name
    run.prove(min(beaten, _bound(outcome, step)), source, formulation.fidelity)
    return outcome


def _bound(outcome: Outcome, step: Fraction) -> float:
    if outcome.status == "infeasible":
        return math.inf
    if outcome.status == "optimal" and outcome.objective is not None:
        return float(round(outcome.objective / step) * step)
    if outcome.bound is None or not math.isfinite(outcome.bound):
        return -math.inf
    steps = outcome.bound / step
    return float(math.ceil(steps - SOLVER_ERROR * max(1.0, abs(steps))) * step)
