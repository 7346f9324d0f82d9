"""What is believed of a solver in floating point. The solvers here say what they are told to."""

import time
from dataclasses import replace

import numpy as np
import pytest

from plantc.backends import floating, mip_numerics
from plantc.backends.matrix import objective_of
from plantc.backends.mip_numerics import Ending, solve_floating
from plantc.backends.scaling import scale
from plantc.ir.linear import LinearBuilder, grid
from plantc.ir.solving import Effort, Unlinked


def switched(big_m):
    """x >= 0.5 needs the switch, which costs 50."""
    builder = LinearBuilder("switched")
    both = builder.columns("x", "", grid("ab"), upper=[9, 1], cost=[1, 50], integer=[0, 1])
    builder.terms(builder.rows("need", "", lower=0.5), both[0])
    builder.terms(builder.rows("switch", "", upper=0), both, [1, -big_m])
    return builder.build()


def judged(model, solver):
    return solve_floating(solver, model, Effort(time.monotonic() + 120), Unlinked())


def finished(*values):
    return lambda attempt: Ending(
        "finished", np.array(values), objective_of(attempt.model, np.array(values))
    )


def refuted(attempt):
    return Ending("infeasible")


def test_a_leak_is_neither_a_solution_nor_a_proof():
    def leaking(attempt):
        if attempt.model.integer.any():
            return Ending("finished", np.array([0.5, 5e-8]), 0.5)
        return Ending("infeasible")

    outcome = judged(switched(1e7), leaking)
    assert (outcome.status, outcome.values, outcome.bound) == ("unknown", None, 0.5)


def test_a_leak_is_mended_by_turning_its_switch_on():
    def leaking(attempt):
        if attempt.model.integer.any():
            return Ending("finished", np.array([0.5, 5e-8]), 0.5)
        return (finished(0.5, 1) if attempt.model.lower[1] else refuted)(attempt)

    outcome = judged(switched(1e7), leaking)
    assert (outcome.status, outcome.objective, outcome.bound) == ("feasible", 50.5, 0.5)


def test_a_big_m_beyond_any_tolerance_proves_nothing():
    assert judged(switched(1e12), refuted).status == "unknown"
    outcome = judged(switched(1e12), finished(0.5, 1))
    assert (outcome.status, outcome.bound) == ("feasible", None)
    assert "allows no proof: a big-M" in outcome.note
    assert judged(switched(1e3), finished(0.5, 1)).status == "optimal"


@pytest.mark.parametrize("wrong", [refuted, finished(9, 1)])
@pytest.mark.parametrize("errs_with_presolve", [True, False])
def test_uneven_numbers_take_two_runs_that_agree(wrong, errs_with_presolve):
    def solver(attempt):
        return (wrong if attempt.presolve == errs_with_presolve else finished(0.5, 1))(attempt)

    outcome = judged(switched(1e7), solver)
    assert (outcome.status, outcome.objective) == ("optimal", 50.5)


def test_a_bound_above_a_solution_is_no_proof():
    outcome = judged(switched(1e3), lambda attempt: Ending("finished", np.array([9.0, 1]), 70))
    assert (outcome.status, outcome.bound) == ("feasible", None)


def test_ordinary_numbers_are_not_scaled_and_others_lose_no_digit():
    model = switched(1e3)
    assert np.array_equal(scale(model).model.values, model.values)
    vast = replace(switched(7e11), upper=np.array([9e11, 1]), row_lower=np.array([3e10, -np.inf]))
    scaled = scale(vast)
    assert np.abs(scaled.model.values).max() < 1e6
    assert np.array_equal(scaled.model.upper * scaled.column_unit, vast.upper)
    assert np.array_equal(scaled.model.cost * scaled.cost_unit, vast.cost * scaled.column_unit)


def test_plugins_may_import_by_the_released_name():
    assert floating.FloatingBackend is mip_numerics.FloatingBackend
