"""Random tiny plants: the solvers, the dispatcher and enumeration against each other."""

import contextlib
import time

import pytest

import plantc
from plantc.checker import check
from plantc.compiler.goal import Goal
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.schedule.neighbourhoods import Neighbourhoods
from plantc.compiler.schedule.problem import Problem, aim_of
from plantc.compiler.schedule.ticks import to_shop
from plantc.compiler.schedule.timetable import to_answer
from plantc.compiler.session import Session
from plantc.ir.solving import Effort, Unlinked
from plantc.search import dispatch
from tests.compiler.schedule.enumeration import TooMany, better_schedule
from tests.compiler.schedule.plants import random_plant
from tests.support import needs


def plants(seeds, *sizes):
    for seed in seeds:
        with contextlib.suppress(plantc.PlantError):  # a measure of lateness, and nothing is due
            yield seed, plantc.loads(random_plant(seed, *sizes))


def test_enumeration_finds_nothing_better_than_the_model(solve):
    compared = 0
    for seed, plant in plants(range(150)):
        if sum(len(plant.product[order.product].steps) for order in plant.orders) > 4:
            continue
        result = solve(plant, backend="cpsat", threads=1)
        assert result.status in ("optimal", "infeasible"), seed
        horizon = int(result.measures["makespan"]) + 1 if result.answer else 8
        with contextlib.suppress(TooMany):
            value = result.objective if result.answer else 1e9
            assert better_schedule(plant, horizon, value) is None, seed
            compared += 1
    assert compared > 90


def test_enumeration_does_find_the_optimum(solve):
    for seed, plant in plants(range(20), 2):
        result = solve(plant, backend="cpsat", threads=1)
        if result.answer and not any(row.start == row.end for row in result.answer.steps):
            horizon = int(result.measures["makespan"])
            assert better_schedule(plant, horizon, result.objective + 1e-3), seed


@pytest.mark.parametrize(
    ("backend", "aggregate", "seeds"),
    [
        ("auto", "auto", range(200, 260)),
        ("scip", "auto", range(260, 300)),
        ("highs", "off", range(300, 340)),
        pytest.param("minizinc", "auto", range(340, 355), marks=needs("minizinc")),
    ],
)
def test_the_back_ends_agree(solve, backend, aggregate, seeds):
    for seed, plant in plants(seeds):
        detailed = solve(plant, backend="cpsat", aggregate="off", threads=1)
        other = solve(plant, backend=backend, aggregate=aggregate, threads=1)
        assert other.status == detailed.status, seed
        assert other.objective == pytest.approx(detailed.objective), seed


def test_all_that_the_dispatcher_and_its_search_offer_is_valid():
    answered = improved = 0
    for seed, plant in plants(range(120), 10, 3, 5, 5):
        question = plant.question()
        shop, goal = to_shop(plant, question), Goal(question.sums[0])
        if (routes := dispatch.find_routes(shop)) is None:
            continue
        first = dispatch.Rules(shop, aim_of(goal), routes).try_next()
        link, effort = Unlinked(), Effort(time.monotonic() + 600, work=0.01)
        last = dispatch.improve(shop, aim_of(goal), routes, first, effort, link)
        values = []
        for timetable in filter(None, (first, *link.messages, last)):
            verdict = check(plant, question, to_answer(plant, shop, timetable))
            assert not verdict.broken, seed
            values.append(goal.value(verdict.measures))
        answered += bool(values)
        improved += bool(values) and values[-1] < values[0]
    assert answered > 75
    assert improved > 25


def test_neighbourhoods_give_valid_and_better_schedules(workers):
    improved = 0
    for seed, plant in plants(range(25), 8, 3, 4, 5):
        question = plant.question()
        session = Session(Options(threads=1, time_limit=600), workers)
        run = Run(session, plant, question, Goal(question.sums[0]))
        problem = Problem(run, to_shop(plant, question))
        problem.dispatch()
        if first := run.best:
            Neighbourhoods(problem).improve(run.effort(), 2)
            improved += run.best.value < first.value
        assert session.notes == [], seed
    assert improved > 5
