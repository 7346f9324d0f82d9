"""How answers and proofs become a status."""

import pytest

import plantc
from plantc.compiler.formulation import Fidelity
from plantc.compiler.goal import Goal
from plantc.compiler.options import Options
from plantc.compiler.run import FAULT, Run
from plantc.compiler.session import Session
from plantc.ir.answer import Answer, TimedStep

PLANT = "machine m; product p { step s on m takes 4 }; order o { product p }; schedule { }"


def ending_at(end, length=4):
    return Answer(steps=[TimedStep("o", "s", "m", end - length, end, end)])


@pytest.fixture
def run(workers):
    plant = plantc.loads(PLANT)
    question = plant.question()
    return Run(Session(Options(), workers), plant, question, Goal(question.sums[0]))


def test_optimal_needs_an_answer_that_meets_the_bound(run):
    run.prove(4, "solver")
    assert (run.status, run.bound) == ("unknown", 4)
    run.offer(ending_at(5), "search")
    assert (run.status, run.objective) == ("feasible", 5)
    run.offer(ending_at(4), "search")
    assert not run.offer(ending_at(6), "search")
    assert (run.status, run.objective) == ("optimal", 4)


def test_one_tick_in_ten_million_is_a_gap(run):
    run.prove(10**7, "solver")
    run.offer(ending_at(10**7 + 1), "search")
    assert run.status == "feasible"


@pytest.mark.parametrize("fidelity", [Fidelity.RESTRICTION, Fidelity.APPROXIMATION])
def test_a_restriction_proves_nothing(run, fidelity):
    run.prove(4, "solver", fidelity)
    run.refute("solver", fidelity)
    assert (run.status, run.bound) == ("unknown", None)


def test_an_answer_that_breaks_a_rule_is_not_taken(run):
    assert not run.offer(ending_at(3, length=3), "solver")
    assert run.best is None
    assert "failed the check" in str(run.failure)


def test_a_proof_that_a_checked_answer_contradicts_is_dropped(run):
    run.prove(4, "bounds")
    run.refute("solver")
    run.offer(ending_at(5), "search")
    assert (run.status, run.bound) == ("feasible", 4)
    assert run.session.notes[0].startswith(FAULT)
