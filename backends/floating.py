"""What solvers that work in floating point share: scaling, tolerances and the care over proofs."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ..ir.diagnostics import SolverError
from ..ir.linear import Floats, LinearModel
from ..ir.solving import Effort, Link, Model, Outcome
from .base import Backend
from .matrix import holds, objective_of, snapped, term_rows, with_whole_bounds
from .progress import Progress

NODES_PER_WORK = 500  # branch-and-bound nodes that count as one unit of `Effort.work`
_HUGE = 1e15  # from here on, solvers reject a number or take it for infinite
_SMALL = 1e-4  # rows and costs are scaled until their coefficients reach this
_ROOM = 1e9  # but no further than to here
_DROPPED = 2e-9  # solvers take a coefficient below this for zero
_TIGHTEST = 1e-9  # the least tolerance that solvers can keep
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
    """Which of the model's numbers a solver would misread, if any."""
    bounds = np.concatenate([model.lower, model.upper, model.row_lower, model.row_upper])
    for numbers in (model.values, model.cost, bounds[~np.isinf(bounds)]):
        if not (largest := _largest(numbers)) < _HUGE:
            return (
                f"it holds the number {largest:g}, too large for floating point; use larger units"
            )
    if _least(model.values) < _DROPPED and _least(_with_scaled_rows(model).values) < _DROPPED:
        return "the numbers in one of its rows are too far apart for floating point"
    return None


def solve_floating(
    solver: Callable[[Attempt], Ending], model: LinearModel, effort: Effort, link: Link
) -> Outcome:
    model = _with_scaled_rows(with_whole_bounds(model))
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        return Outcome("infeasible")
    if not model.size[0]:
        if not holds(model, np.empty(0)):
            return Outcome("infeasible")
        return Outcome("optimal", np.empty(0), model.constant, model.constant)
    return _Judge(solver, model, effort, Progress(effort, link)).solve()


class _Judge:
    """Passes on only solutions that hold once rounded, and proofs that the numbers allow."""

    def __init__(
        self,
        solver: Callable[[Attempt], Ending],
        model: LinearModel,
        effort: Effort,
        progress: Progress,
    ) -> None:
        self.solver, self.model, self.effort, self.progress = solver, model, effort, progress
        self.factor = float(_factor(_least(model.cost), _largest(model.cost)))
        self.scaled = replace(
            model, cost=model.cost * self.factor, constant=model.constant * self.factor
        )
        self.big_m = _largest(model.values[model.integer[model.columns]])
        # Beyond this no tolerance tells a switch that is on from one that is off.
        self.proves = self.big_m * _TIGHTEST <= 1

    def solve(self) -> Outcome:
        usual = min(1e-7, max(_TIGHTEST, 0.01 / max(self.big_m, 1.0)))
        for tolerance in dict.fromkeys((usual, _TIGHTEST)):
            if self.progress.over:
                break
            attempt = Attempt(
                self.scaled, self.effort, self.progress, tolerance, self.found, self.bounded
            )
            ending = self.solver(attempt)
            if ending.reason == "unbounded":
                ending = self.without_costs()
            if ending.reason == "infeasible":
                if self.proves and self.progress.outcome().values is None:
                    return Outcome("infeasible")
                continue
            self.bounded(ending.bound)
            if ending.values is not None and not self.found(ending.values):
                self.repair(ending.values)
            if ending.reason == "limit" or self.within(self.effort.gap + _SAME):
                break
        return self.progress.outcome(self.within(_SAME))

    def found(self, values: Floats) -> bool:
        values = snapped(self.model, values)
        if sound := holds(self.model, values):
            self.progress.found(values, objective_of(self.model, values))
        return sound

    def bounded(self, bound: float) -> None:
        if self.proves and abs(bound) < 1e20:
            self.progress.bounded(bound / self.factor)

    def within(self, gap: float) -> bool:
        known = self.progress.outcome()
        if known.objective is None or known.bound is None:
            return False
        return known.objective - known.bound <= gap * max(abs(known.objective), 1 / self.factor)

    def repair(self, values: Floats) -> None:
        """Something leaked through a nearly whole value: fix those, and solve for the others."""
        model = self.scaled
        if model.integer.any() and not model.integer.all():
            whole = snapped(model, values)
            lower, upper = (np.where(model.integer, whole, b) for b in (model.lower, model.upper))
            fixed = replace(model, lower=lower, upper=upper, integer=np.zeros_like(model.integer))
            if (repaired := self.aside(fixed).values) is not None:
                self.found(repaired)

    def without_costs(self) -> Ending:
        """Tell infeasible from unbounded."""
        ending = self.aside(replace(self.scaled, cost=np.zeros_like(self.model.cost)))
        if ending.values is not None:
            raise SolverError("the model is unbounded: its objective can fall without limit")
        return Ending("infeasible" if ending.reason == "infeasible" else "limit")

    def aside(self, model: LinearModel) -> Ending:
        return self.solver(Attempt(model, replace(self.effort, hint=None), self.progress, 1e-8))


def _largest(numbers: Floats) -> float:
    return float(np.abs(numbers).max(initial=0.0))


def _least(numbers: Floats) -> float:
    """The least size of a number that is not zero."""
    return float(np.abs(numbers).min(initial=np.inf, where=numbers != 0))


def _factor(least: Floats | float, largest: Floats | float) -> Floats:
    """A power of two, so that scaling is exact; never below 1, so that it only tightens."""
    with np.errstate(divide="ignore", over="ignore"):
        wanted = np.ceil(np.log2(np.divide(_SMALL, least)))
        allowed = np.floor(np.log2(np.divide(_ROOM, largest)))
    return np.asarray(2.0 ** np.clip(np.minimum(wanted, allowed), 0, 1000))


def _with_scaled_rows(model: LinearModel) -> LinearModel:
    if _least(model.values) >= _SMALL:
        return model
    rows, sizes = term_rows(model), np.abs(model.values)
    sides = np.abs([model.row_lower, model.row_upper])
    least = np.full(model.size[1], np.inf)
    largest = np.max(sides, axis=0, initial=0.0, where=np.isfinite(sides)) * (_ROOM / _HUGE)
    np.minimum.at(least, rows, sizes)
    np.maximum.at(largest, rows, sizes)
    factor = _factor(least, largest)
    return replace(
        model,
        values=model.values * factor[rows],
        row_lower=model.row_lower * factor,
        row_upper=model.row_upper * factor,
    )
