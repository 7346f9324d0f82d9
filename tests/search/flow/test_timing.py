import random
from fractions import Fraction

import numpy as np
import pytest

from plantc.search.flow.timetable import to_timetable
from plantc.search.flow.timing import cycle_time, earliest, periodic, repeating
from tests.search.flow.lines import Case, longest_ways, random_line


def shuffled(seed, jobs):
    return np.array(random.Random(seed).sample(range(jobs), jobs))


@pytest.mark.parametrize("rules", ["same order", "same order; no blocking"])
def test_earliest_schedule_is_the_longest_way_in_the_graph(rules):
    for seed in range(40):
        case = random_line(seed, f"schedule {{ {rules} }}", overtaking=seed % 2, forbid=0)
        order = shuffled(seed, 5)
        timetable = to_timetable(case.shop, case.line, earliest(case.line, order))
        assert case.checked(timetable) == case.makespan(order)


@pytest.mark.parametrize("buffers", [(None,), (0,), (1, 2), (None, 0, 1, 3), (0, 4, 5, 9, 10**9)])
def test_cycle_time_is_the_maximum_cycle_ratio(buffers):
    for seed in range(25):
        jobs = 1 + seed % 6
        case = random_line(seed, "cycle { }", jobs, buffers, forbid=0)
        order = shuffled(seed, jobs)
        period, arcs = cycle_time(case.line, order), case.arcs(order)
        assert longest_ways(arcs, period)
        assert not longest_ways(arcs, period - Fraction(1, 1000))
        timing = periodic(case.line, order, period)
        assert case.checked(to_timetable(case.shop, case.line, timing)) == period
        assert period == 0 or periodic(case.line, order, period - 1) is None


def test_with_overtaking_the_schedule_has_the_least_whole_cycle_time():
    raised = 0
    for seed in range(120):
        jobs = 2 + seed % 3
        case = random_line(seed, "cycle { }", jobs, (1, 2, 3, 5), overtaking=True, forbid=0)
        order = shuffled(seed, jobs)
        timing, arcs = repeating(case.line, order), case.arcs(order)
        period = case.checked(to_timetable(case.shop, case.line, timing))
        assert longest_ways(arcs, period)
        assert not longest_ways(arcs, period - 1)
        raised += period > cycle_time(case.line, order)
    assert raised


def test_one_order_follows_itself_with_a_setup():
    case = Case(
        """
        machine m; stage s { machines m }
        product p { step x on s takes 5 }
        setup m { p -> p takes 2 }
        order o { product p }
        cycle { }
        """
    )
    timetable = to_timetable(case.shop, case.line, repeating(case.line, np.arange(1)))
    assert (case.checked(timetable), timetable.setups) == (7, [(0, 5, 7)])
