import itertools
import math

import numpy as np
import pytest

from plantc.search.flow.assignment import assign, departure_costs
from plantc.search.flow.beam import Style, beam
from plantc.search.flow.bounds import johnson_bound
from plantc.search.flow.chain import faithful, offset, to_chain
from plantc.search.flow.construction import neh
from plantc.search.flow.greedy import Walk
from plantc.search.flow.timing import cycle_time, earliest
from plantc.search.flow.tour import Tour, distances
from plantc.search.jit import generator
from tests.search.flow.lines import random_line

QUESTIONS = ["schedule { same order }", "schedule { same order; no blocking }", "cycle { }"]


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def true_value(case, order):
    """On the chain's scale."""
    line, order = case.line, np.array(order)
    if not line.allows(order, case.cyclic):
        return math.inf
    value = cycle_time(line, order) if case.cyclic else earliest(line, order).makespan
    return value - offset(line, case.cyclic)


def optimum(case):
    return min(true_value(case, order) for order in itertools.permutations(range(case.line.jobs)))


@pytest.mark.parametrize("question", QUESTIONS)
def test_local_search_knows_the_value_of_its_order(question):
    for seed in range(16):
        case = random_line(seed, question, (3, 9, 18, 35)[seed % 4], forbid=0.01)
        walk, order = (
            Walk(to_chain(case.line, case.cyclic), generator(seed)),
            np.arange(case.line.jobs),
        )
        walk.restart(order)
        walk.proceed()
        value, best = walk.best
        assert sorted(best) == list(order)
        assert value == walk.value(best) <= walk.value(order)
        if math.isfinite(true := true_value(case, best)):
            assert value == true
        else:
            assert value > case.line.horizon


@pytest.mark.parametrize("question", QUESTIONS)
def test_with_overtaking_the_chain_promises_no_more_than_the_line_keeps(question):
    for seed in range(12):
        case = random_line(seed, question, 6, (1, 2), overtaking=True, forbid=0)
        order = np.arange(6)
        value = Walk(to_chain(case.line, case.cyclic), generator(0)).value(order)
        assert value >= true_value(case, order)
        assert faithful(case.line) == (case.line.stages == 1)


@pytest.mark.parametrize("question", QUESTIONS[:2])
@pytest.mark.parametrize("sides", [(0,), (1,), (0, 1)])
def test_a_beam_that_drops_nothing_finds_the_optimum(question, sides):
    for seed in range(10):
        case = random_line(seed, question, 4, forbid=0)
        chain, style = to_chain(case.line, False), Style(sides, np.zeros(4, np.float32), 0.3, 1)
        found = finish(beam(chain, case.line.twins, style, 24, chain.far))
        assert found.exhaustive
        assert found.makespan == true_value(case, found.order) == optimum(case)


def test_a_narrow_beam_says_that_it_dropped_some():
    case = random_line(1, QUESTIONS[0], 40, forbid=0)
    chain, style = to_chain(case.line, False), Style((0, 1), np.zeros(40, np.float32), 0.3, 1)
    found = finish(beam(chain, case.line.twins, style, 5, chain.far))
    assert not found.exhaustive
    assert sorted(found.order) == list(range(40))
    assert found.makespan == true_value(case, found.order)


def test_tours_are_no_wait_schedules():
    for seed in range(12):
        case = random_line(seed, QUESTIONS[1], (2, 5, 30)[seed % 3], (0,), forbid=0)
        least, reduced = finish(assign(distances(to_chain(case.line, False))))
        tour = Tour(least, reduced, case.line.twins, generator(seed))
        tour.restart(np.arange(case.line.jobs))
        tour.proceed()
        value, order = tour.best
        assert sorted(order) == list(range(case.line.jobs))
        assert least <= value == true_value(case, order)
        assert case.line.jobs > 5 or value == optimum(case)


def test_assignment_is_the_cheapest_without_the_diagonal():
    for seed in range(10):
        costs = np.random.default_rng(seed).integers(-9, 50, (5, 5))
        least, reduced = finish(assign(costs))
        others = (p for p in itertools.permutations(range(5)) if all(np.arange(5) != p))
        assert least == min(costs[range(5), p].sum() for p in others)
        assert reduced.min() == 0


@pytest.mark.parametrize("question", QUESTIONS)
def test_bounds_hold_and_are_sometimes_met(question):
    met = 0
    for seed in range(25):
        case = random_line(seed, question, 4)
        bounds = [finish(assign(c))[0] for c in departure_costs(to_chain(case.line, case.cyclic))]
        bounds.append(0 if case.cyclic else johnson_bound(case.line) - offset(case.line, False))
        best = optimum(case)
        assert max(bounds) <= best
        met += max(bounds) == best
    assert met >= 5


def test_neh_inserts_each_job_at_a_best_place():
    times = np.random.default_rng(0).integers(1, 1000, (12, 4))

    def makespan(order):
        ends = [0] * 5
        for job, machine in itertools.product(order, range(4)):
            ends[machine + 1] = max(ends[machine : machine + 2]) + times[job, machine]
        return ends[-1]

    order, placed = neh(times).tolist(), []
    for job in np.argsort(-times.sum(axis=1)):
        tried = [[*placed[:at], job, *placed[at:]] for at in range(len(placed) + 1)]
        placed = [other for other in order if other == job or other in placed]
        assert makespan(placed) == min(map(makespan, tried))
