"""Seeded random plants against the reference model. `solve` fails if the checker objects."""

import pytest

from plantc import dsl
from plantc.compiler import pipeline
from plantc.compiler.options import Options
from tests.compiler.plan.generators import random_plant
from tests.compiler.plan.reference import optimum_of, reference_model


def near(value):
    return None if value is None else pytest.approx(value, rel=1e-6, abs=1e-6)


def at_most(low, high):
    """None is infinite."""
    return high is None or (low is not None and low <= high + 1e-6 * (1 + high))


def compiled(plant, mode):
    return pipeline.formulate(plant, Options(aggregate=mode))


@pytest.mark.parametrize(
    ("seed", "whole"), [*((s, False) for s in range(45)), *((s, True) for s in range(100, 118))]
)
def test_aggregated_detailed_and_reference_agree(solve, workers, seed, whole):
    plant = dsl.loads(random_plant(seed, whole))
    optimum = optimum_of(reference_model(plant), workers)
    for mode in ("auto", "off"):
        result = solve(plant, aggregate=mode, threads=1)
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.objective == near(optimum)
    if whole:  # `solve` may never have needed the model that `compile` writes
        assert optimum_of(compiled(plant, "auto").model, workers) == near(optimum)


@pytest.mark.parametrize(
    ("seed", "whole"),
    [*((s, False) for s in range(200, 220)), *((s, True) for s in range(300, 310))],
)
def test_relax_and_restrict_enclose_the_optimum(solve, workers, seed, whole):
    plant = dsl.loads(random_plant(seed, whole))
    optimum = optimum_of(reference_model(plant), workers)
    low, high = (optimum_of(compiled(plant, mode).model, workers) for mode in ("relax", "restrict"))
    assert at_most(low, optimum) and at_most(optimum, high)
    relaxed, restricted = (solve(plant, aggregate=m, threads=1) for m in ("relax", "restrict"))
    assert relaxed.bound == near(low)
    assert at_most(restricted.objective, high)
    for result in (relaxed, restricted):
        assert_truthful(result, optimum)


@pytest.mark.parametrize(
    ("seed", "whole"),
    [*((s, False) for s in range(400, 414)), *((s, True) for s in range(500, 508))],
)
def test_regular_always_gives_a_plan_and_a_bound(solve, workers, seed, whole):
    plant = dsl.loads(random_plant(seed, whole, without=("unrelated", "zeros")))
    optimum = optimum_of(reference_model(plant), workers)
    result = solve(plant, aggregate="regular", threads=1)
    assert_truthful(result, optimum)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert None not in (result.objective, result.bound)


def assert_truthful(result, optimum):
    assert at_most(optimum, result.objective)
    assert result.bound is None or at_most(result.bound, optimum)
    if result.status in ("optimal", "infeasible"):
        assert result.objective == near(optimum)
