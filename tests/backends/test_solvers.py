import asyncio
import math
import subprocess
import sys
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from plantc import dsl
from plantc.backends.registry import find
from plantc.compiler import pipeline
from plantc.compiler.lowering import lower
from plantc.compiler.options import Options
from plantc.ir.constraint import ConstraintBuilder
from plantc.ir.diagnostics import PlantError, SolverError
from plantc.ir.linear import LinearBuilder, grid
from plantc.ir.solving import Effort, Unlinked
from tests.backends.models import job_shop, satisfies, small_model
from tests.backends.solving import call, run, solved_by_highs_1_14
from tests.support import CASES, needs

MINIZINC = pytest.param("minizinc", marks=needs("minizinc"))


def taken_by(name, model):
    return lower(model) if name in ("highs", "scip") else model


@pytest.mark.parametrize("name", ["highs", "scip", "cpsat", MINIZINC])
def test_solutions_come_at_once_and_a_stop_proves_nothing(name, workers):
    model, news = job_shop(*((8, 8) if name in ("highs", "scip") else (20, 15))), []
    found = lambda: any(each.values is not None for each in news)  # noqa: E731
    last = run(workers, name, taken_by(name, model), news, found)
    assert found()
    for outcome in filter(None, [*news, last]):
        assert outcome.status in ("unknown", "feasible")
        if outcome.values is not None:
            assert satisfies(model, outcome.values[: model.size[0]].tolist())


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_the_bounds_of_an_unfinished_tree_are_true(name, workers):
    model, news = job_shop(7, 4), []
    best = run(workers, "cpsat", model).objective
    last = run(workers, name, lower(model), news, work=0.004, hint={0: 1400})
    assert all(each.bound is None or each.bound <= best + 1e-6 for each in [*news, last])


def test_cpsat_stops_at_its_work_and_repeats(workers):
    one, other = (run(workers, "cpsat", job_shop(15, 15), work=0.05, seed=3) for _ in "ab")
    assert one.status == "feasible" and np.array_equal(one.values, other.values)


def test_cpsat_completes_a_partial_hint(workers):
    model, news = job_shop(6, 6), []
    best = run(workers, "cpsat", model)
    run(workers, "cpsat", model, news, hint=dict(list(enumerate(best.values))[:-3]))
    assert next(each.objective for each in news if each.values is not None) == best.objective


def test_cpsat_loads_no_pandas():
    script = (
        "import sys, importlib; from plantc.backends.registry import find\n"
        "[importlib.import_module(name) for name in find('cpsat').imports]\n"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_highs_solves_a_large_lp_to_a_vertex(workers):
    builder, names = LinearBuilder("assignment"), [str(k) for k in range(101)]
    cost = np.random.default_rng(1).integers(1, 4, 101**2)
    pairs = builder.columns("pair", "", grid(names, names), cost=cost).reshape(101, 101)
    for side in (pairs, pairs.T):
        builder.terms(builder.rows("once", "", grid(names), lower=1, upper=1)[:, None], side)
    outcome = run(workers, "highs", builder.build())
    assert outcome.status == "optimal" and np.allclose(outcome.values, outcome.values.round())


@pytest.mark.parametrize("name", ["highs", "scip"])
@pytest.mark.parametrize("number", [1e40, math.nan])
def test_numbers_that_a_solver_would_misread_are_refused(name, number):
    model = replace(small_model(integer=True), values=np.array([1, number, 1]))
    assert "too large" in find(name).refusal(model)


def test_cpsat_refuses_what_is_not_whole_or_not_bounded():
    assert "need not be whole" in find("cpsat").refusal(small_model())
    endless = replace(small_model(integer=True), upper=np.full(2, math.inf))
    assert "without a bound" in find("cpsat").refusal(endless)


def large(upper, factor=1):
    builder = ConstraintBuilder("large")
    return builder.build(
        builder.integer("x", (), 1, upper) * factor + builder.integer("y", (), 0, 1)
    )


def test_overflow_is_a_refusal(workers):
    assert "too large" in find("cpsat").refusal(large(2**60))
    for factor in (2**40, 2**70):
        with pytest.raises(PlantError, match="too large"):
            run(workers, "cpsat", large(2**40, factor))


@needs("minizinc")
def test_gecode_is_refused_what_it_cannot_do():
    assert "stops at 2147483646" in find("minizinc").refusal(large(2**20, 2**20))
    assert "not bounded whole numbers" in find("minizinc:gecode").refusal(small_model())
    with pytest.raises(PlantError, match="no solver `nonesuch`"):
        find("minizinc:nonesuch")


@needs("minizinc")
@pytest.mark.parametrize("solver", ["org.chuffed.chuffed", "org.example.unheard-of"])
def test_solvers_of_32_bits_are_refused_what_could_overflow(solver, monkeypatch):
    listed = SimpleNamespace(id=solver, name="It", version="1", tags=["cp", "int"])
    monkeypatch.setattr("plantc.backends.solvers.minizinc._solver", lambda tag: listed)
    backend = find("minizinc:it")
    costly = pipeline.formulate(dsl.load(CASES / "numerics" / "chuffed.plant"), Options()).model
    assert "It stops at 500000000" in backend.refusal(costly)
    assert backend.refusal(large(10**8)) is None
    builder = ConstraintBuilder("terms that cancel")
    x, y = (builder.integer(name, (), 10**8, 10**8 + 1) for name in "xy")
    assert "It stops at" in backend.refusal(builder.build(x * 100 - y * 100))


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_cpsat_proves_takts_of_nine_decimals(solve, backend):
    result = solve(dsl.load(CASES / "numerics" / "fine_takt.plant"), backend=backend, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(461.52863611))


def test_highs_1_14_does_without_its_presolve(workers):
    outcome, settings = call(workers, "highs", solved_by_highs_1_14, small_model(integer=True))
    assert (outcome.status, outcome.objective, settings) == ("optimal", 21, {"off"})


@needs("minizinc")
def test_minizinc_is_not_misled_by_rounding(workers):
    builder = LinearBuilder("rounding")
    parts = builder.columns("x", "", grid("ab"), lower=[0.1, 0.2], upper=[0.1, 0.2], cost=1)
    builder.terms(builder.rows("sum", "", lower=0.3, upper=0.3), parts)
    assert run(workers, "minizinc", builder.build()).objective == pytest.approx(0.3)


@needs("minizinc")
def test_minizinc_works_inside_an_event_loop():
    async def solve():
        effort = Effort(time.monotonic() + 120)
        return find("minizinc").solve(small_model(integer=True), effort, Unlinked())

    assert asyncio.run(solve()).objective == 21


@pytest.mark.parametrize("name", ["highs", "scip"])
def test_unbounded_is_told_from_infeasible(name, workers):
    model = replace(small_model(), cost=np.array([0.0, -1.0]), upper=np.full(2, math.inf))
    with pytest.raises(SolverError, match="unbounded"):
        run(workers, name, model)
    assert run(workers, name, replace(model, lower=np.array([2.0, 0]))).status == "infeasible"
