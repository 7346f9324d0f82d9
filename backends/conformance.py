"""What every back end has to do, as checks that its author can run. They need no test framework:

    @pytest.mark.parametrize("check", conformance.CHECKS)
    def test_conformance(check):
        check("cbc")

Each check solves in a worker process, as plantc does, and raises `AssertionError` on a fault.
"""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import numpy as np

from ..ir.constraint import ConstraintBuilder, ConstraintModel
from ..ir.diagnostics import PlantError, SolverError
from ..ir.linear import LinearBuilder, LinearModel, grid
from ..ir.solving import Effort, Model, Outcome
from .base import Backend
from .matrix import holds, objective_of, snapped
from .registry import find
from .workers import Workers

_SECONDS = 60.0  # far more than any of these models needs


@dataclass
class _Trial:
    backend: Backend
    workers: Workers
    news: list[Outcome] = field(default_factory=list)

    def solve(
        self, model: Model, effort: Effort | None = None, stop: bool = False
    ) -> Outcome | None:
        """None if the back end had to be killed."""
        effort = effort or Effort(time.monotonic() + _SECONDS)
        self.news = []
        last: Outcome | None = self.workers.call(
            self.backend.name,
            self.backend.solve,
            (model, effort),
            deadline=effort.deadline,
            stopped=lambda: stop,
            receive=self.news.extend,
        )
        return last

    def expect(
        self, model: Model, optimum: float, effort: Effort | None = None, proof: bool = True
    ) -> None:
        """An infinite optimum means that there is no solution."""
        if not isinstance(model, self.backend.takes) or self.backend.refusal(model):
            return
        last = self.solve(model, effort)
        _require(last is not None, "it did not end")
        assert last
        for outcome in (*self.news, last):
            _judge(outcome, model, optimum)
        proved = "infeasible" if optimum == math.inf else "optimal"
        _require(last.status == proved or not proof, f"it says {last.status}, not {proved}")


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)


def _judge(outcome: Outcome, model: Model, optimum: float) -> None:
    error = 1e-6 * abs(optimum) + 1e-12 if math.isfinite(optimum) else 0.0
    values, objective = outcome.values, outcome.objective
    _require(outcome.status != "infeasible" or optimum == math.inf, "a false `infeasible`")
    _require(outcome.bound is None or outcome.bound <= optimum + error, "a false bound")
    solved = outcome.status in ("feasible", "optimal")
    _require(solved == (values is not None) == (objective is not None), "status and values differ")
    if values is None or objective is None:
        return
    _require(len(values) == model.size[0], "not one value for each variable")
    if isinstance(model, LinearModel):
        exact = snapped(model, values)
        _require(np.allclose(values, exact) and holds(model, exact), "its values break the model")
        actual = objective_of(model, values)
    else:
        actual = float(model.scale * model.objective.value([round(value) for value in values]))
    _require(abs(objective - actual) <= 1e-6 * abs(actual) + 1e-12, "not its values' objective")
    _require(objective >= optimum - error, "an objective below the optimum")
    _require(outcome.status != "optimal" or objective <= optimum + error, "a false `optimal`")


Check = Callable[..., None]
CHECKS: list[Check] = []


def _check(body: Callable[[_Trial], None]) -> Check:
    def check(backend: str | Backend, workers: Workers | None = None) -> None:
        with ExitStack() as stack:
            found = find(backend) if isinstance(backend, str) else backend
            body(_Trial(found, workers or stack.enter_context(Workers())))

    check.__name__ = body.__name__
    CHECKS.append(check)
    return check


def _model(
    cost: Sequence[float],
    *rows: tuple[float, Sequence[float], float],
    lower: float = 0.0,
    upper: float | Sequence[float] = math.inf,
    integer: bool | Sequence[bool] = False,
) -> LinearModel:
    builder = LinearBuilder("conformance")
    keys = grid([str(at) for at in range(len(cost))])
    columns = builder.columns("x", "", keys, lower=lower, upper=upper, cost=cost, integer=integer)
    for least, factors, most in rows:
        builder.terms(builder.rows("row", "A row.", lower=least, upper=most), columns, factors)
    return builder.build()


def _knapsack(items: int = 14, unit: float = 1.0) -> tuple[LinearModel, float]:
    """A model in which many solutions are within a solver's usual gap, and its optimum."""
    rng = random.Random(1)
    weights = [rng.randrange(100, 300) for _ in range(items)]
    gains = [100 * weight + rng.randrange(3) for weight in weights]
    best = [0] * (sum(weights) // 2 + 1)
    for weight, gain in zip(weights, gains, strict=True):
        best = [
            max(old, best[w - weight] + gain if w >= weight else 0) for w, old in enumerate(best)
        ]
    row = (-math.inf, weights, len(best) - 1)
    return _model([-gain * unit for gain in gains], row, upper=1, integer=True), -best[-1] * unit


@_check
def solves_a_linear_program(trial: _Trial) -> None:
    model = _model([2, 3], (4, [1, 1], 9), (-math.inf, [1 / 3, 0], 0.5), lower=-math.inf)
    trial.expect(replace(model, constant=100.0), 110.5)


@_check
def solves_in_whole_numbers(trial: _Trial) -> None:
    model = _model([-1, -0.25], (-math.inf, [1 / 3, 1 / 2], 11 / 3), integer=True)
    trial.expect(replace(model, constant=0.5), -10.5)


@_check
def closes_the_gap(trial: _Trial) -> None:
    trial.expect(*_knapsack())


@_check
def claims_no_optimum_at_a_gap(trial: _Trial) -> None:
    trial.expect(*_knapsack(), Effort(time.monotonic() + _SECONDS, gap=0.5), proof=False)


@_check
def proves_infeasibility(trial: _Trial) -> None:
    trial.expect(_model([1, 1], (3, [1, 1], math.inf), upper=1), math.inf)
    trial.expect(_model([1, 1], (7, [2, 4], 7), upper=9, integer=True), math.inf)


@_check
def claims_nothing_of_an_unbounded_model(trial: _Trial) -> None:
    model = _model([-1, 0], (1, [1, -1], math.inf), integer=[True, False])
    try:
        last = None if trial.backend.refusal(model) else trial.solve(model)
    except (PlantError, SolverError):
        return
    _require(not last or last.status in ("unknown", "feasible"), "a proof of an unbounded model")


@_check
def solves_empty_models(trial: _Trial) -> None:
    trial.expect(replace(_model([]), constant=3.0), 3)
    trial.expect(_model([1], lower=2, upper=5, integer=True), 2)
    trial.expect(_model([1], (1, [0], 2), upper=5, integer=True), math.inf)


@_check
def keeps_small_numbers(trial: _Trial) -> None:
    trial.expect(_model([1], (5e-10, [1e-10], math.inf), upper=9, integer=True), 5)
    trial.expect(*_knapsack(8, unit=2**-40))


@_check
def lets_nothing_leak_through_a_big_m(trial: _Trial) -> None:
    rows = (0.5, [1, 0], math.inf), (-math.inf, [1, -1e7], 0)
    trial.expect(_model([1, 50], *rows, upper=[math.inf, 1], integer=[False, True]), 50.5)


@_check
def takes_any_hint_and_any_threads(trial: _Trial) -> None:
    model, optimum = _knapsack(8)
    for threads, hint in ((2, dict.fromkeys(range(8), 1.0)), (1, {0: 0.0})):
        trial.expect(model, optimum, Effort(time.monotonic() + _SECONDS, threads, hint=hint))


@_check
def repeats_on_one_thread(trial: _Trial) -> None:
    model = _model([1] * 6, (7, [1] * 6, 7), upper=3, integer=True)
    if not trial.backend.refusal(model):
        one, other = (trial.solve(model, Effort(time.monotonic() + _SECONDS, seed=5)) for _ in "ab")
        _require(one and other and np.array_equal(one.values, other.values), "two runs differ")  # type: ignore[arg-type]


@_check
def claims_nothing_false_without_time(trial: _Trial) -> None:
    model, optimum = _knapsack(40)
    if not trial.backend.refusal(model):
        late = trial.solve(model, Effort(time.monotonic()))
        stopped = trial.solve(model, stop=True)
        for outcome in filter(None, (late, stopped, *trial.news)):
            _judge(outcome, model, optimum)


@_check
def keeps_an_interval_of_size_zero_out_of_others(trial: _Trial) -> None:
    builder = ConstraintBuilder("conformance")
    start = builder.integer("start", (), 1, 9)
    work, mark = (
        builder.interval("work", (), 0, 4, 4),
        builder.interval("mark", (), start, 0, start),
    )
    builder.rule("machine", "One at a time.").no_overlap((), [work, mark])
    model: ConstraintModel = builder.build(start)
    trial.expect(model, 4)
