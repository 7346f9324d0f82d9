"""Rates make times that no few ticks hold. Lots that just fit must fit all the same."""

from pathlib import Path

import pytest

import plantc
from plantc.compiler.schedule.bounds import Bounds
from plantc.compiler.schedule.primitives import to_shop
from tests.support import CASES

# At 700 an hour, the two lots take 8 h. The other speeds make the exact tick tiny.
RATES = """time h; start 2027-01-04 00:00
calendar days { mon..fri 08:00..16:00 }
machine m { speed 700; %s }
machine a { speed 970 }; machine b { speed 1130 }; machine c { speed 890 }
machine d { speed 430 }; machine e { speed 1270 }; machine f { speed 1.00003 }
group others = a, b, c, d, e, f
product p { step mix on m takes 1 %s }; product q { step pack on others takes 1 }
order x { product p; quantity 2500; %s }; order y { product p; quantity 3100; %s }
order z { product q }
%s
schedule { }"""


@pytest.mark.parametrize("backend", ["auto", "search", "cpsat", "scip"])
@pytest.mark.parametrize(
    ("parts", "makespan"),
    [
        (("calendar days", "", "", "", ""), 16),
        (("calendar days", "pausable", "", "", ""), 16),
        (("", "", "deadline 8", "deadline 8", ""), 8),
        (("down 8..50", "", "", "", ""), 8),
        (("", "", "", "", "maintenance m { takes 5; every 8 }"), 8),
        (("", "needs team", "", "", "crew team { calendar days }"), 16),
    ],
    ids=["shift", "pausable", "deadline", "downtime", "maintenance", "crew"],
)
def test_lots_that_just_fit(solve, backend, parts, makespan):
    plant = plantc.loads(RATES % parts)
    assert not to_shop(plant, plant.question()).exact
    result = solve(
        plant, backend=backend, threads=1, time_limit=60, gap=0.6 * (backend == "search")
    )
    assert result.objective == makespan
    assert result.status == "optimal" or backend == "search"


@pytest.mark.parametrize("backend", ["auto", "scip"])
def test_a_lot_that_is_a_hair_too_long_goes_to_the_next_shift(solve, backend):
    text = (RATES % ("calendar days", "", "", "", "")).replace("3100", "3100.001")
    assert solve(text, backend=backend, threads=1, gap=0.7).objective > 35


@pytest.mark.parametrize("backend", ["auto", "scip"])
def test_rates_from_a_table_fill_a_shift(solve, backend):
    result = solve(plantc.load(Path(__file__).with_name("exact_fit.plant")), backend=backend)
    assert (result.status, result.objective) == ("optimal", 16)


def least(text, measure):
    plant = plantc.loads(text)
    return Bounds(to_shop(plant, plant.question())).measure(measure)


def test_a_bound_counts_each_order_alone_under_its_calendars():
    text = (CASES / "faults" / "bound_with_shifts.plant").read_text()
    assert float(least(text, "weighted_tardiness")) == 15091.2


def test_a_bound_takes_free_steps_in_their_best_order():
    text = """time h; start 2027-01-04 00:00
    calendar days { mon..fri 08:00..16:00 }; machine m[1..3] { calendar days }
    product p { step a on m1 takes 5; step b on m2 takes 5 after none
    step c on m3 takes 3 after none }
    order o { product p }; schedule { }"""
    assert least(text, "makespan") == 24 + 8 + 5
