"""Rankings and trade-offs, on a plant where speed costs money."""

import time

import pytest

from plantc.compiler import objectives, schedule
from plantc.ir.answer import Answer, TimedStep

PLANT = """machine fast[1..2] { cost 3 }; machine slow
product p { step s on fast takes 1 or slow takes 2 }
order o[1..4] { product p }
schedule { minimize %s }"""


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_a_ranking_keeps_the_first_measure(solve, backend):
    result = solve(PLANT % "makespan then cost", backend=backend)
    assert (result.status, result.objective, result.bound) == ("optimal", 2, 2)
    assert result.measures["cost"] == 9


def test_a_weighted_sum(solve):
    assert solve(PLANT % "2 makespan + 0.5 cost").objective == 8.5


@pytest.mark.parametrize("backend", ["auto", "scip"])
def test_a_trade_off_lists_every_non_dominated_pair(solve, backend):
    result = solve(PLANT % "makespan versus cost", backend=backend)
    pairs = [(point.measures["makespan"], point.measures["cost"]) for point in result.frontier]
    assert (result.status, pairs) == ("optimal", [(2, 9), (4, 6), (6, 3), (8, 0)])


class Hesitant:
    """A method that uses up the time of its first attempts, as on a busy machine."""

    def __init__(self, real, attempts):
        self.real, self.attempts = real, attempts

    def solve(self, run):
        if self.attempts:
            self.attempts -= 1
            slow = [
                TimedStep(f"o{n + 1}", "s", "slow", 2 * n, 2 * n + 2, 2 * n + 2) for n in range(4)
            ]
            run.offer(Answer(steps=slow), "search")
            run.deadline = time.monotonic()
        else:
            self.real.solve(run)


def test_a_ranking_returns_to_a_sum_that_was_cut_short(solve, monkeypatch):
    method = Hesitant(schedule, 1)
    monkeypatch.setattr(objectives, "method", lambda question: method)
    result = solve(PLANT % "makespan then cost")
    assert (result.status, result.objective, result.measures["cost"]) == ("optimal", 2, 9)


def test_a_trade_off_returns_to_a_point_that_was_cut_short(solve, monkeypatch):
    """The first point is the cheapest of all, so nothing follows it until it is improved."""
    method = Hesitant(schedule, 3)
    monkeypatch.setattr(objectives, "method", lambda question: method)
    result = solve(PLANT % "makespan versus cost")
    pairs = [(point.measures["makespan"], point.measures["cost"]) for point in result.frontier]
    assert (result.status, pairs) == ("optimal", [(2, 9), (4, 6), (6, 3), (8, 0)])
