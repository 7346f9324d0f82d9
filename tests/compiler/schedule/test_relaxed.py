"""Plants whose model leaves some schedules out, so that the proof has to come from elsewhere."""

import pytest

import plantc
from plantc.checker import check
from plantc.ir.answer import Answer, Stop, TimedStep

# Too many steps for the model to hold a safe number of weeks.
SHIFTS = """time h
start 2027-01-04 06:00
calendar days { mon..fri 06:00..14:00 }
calendar late { mon..fri 14:00..22:00 }
machine m { calendar days }; machine n { calendar days }
product p { step a on m takes 2; step b on n takes 3 }
order o[1..12] { product p }
"""
SPEEDS = [0.97, 1.03, 1.07, 1.13, 0.89, 0.83]
UNEVEN = "".join(f"machine m{at} {{ speed {speed} }}\n" for at, speed in enumerate(SPEEDS)) + (
    "group all = m0, m1, m2, m3, m4, m5\nproduct p { step a on all takes 7 }\n"
)


@pytest.mark.parametrize(
    "facts",
    [
        "order big { product p; quantity 3 }",
        "crew c { calendar late }; product q { step a on m takes 1 needs c pausable }\n"
        "order q { product q }",
        "maintenance n { takes 1; every 2 }",
        "order night { product p; fix a on m at 10 }",
        "order rush { product p; quantity 2; deadline 20 }",
    ],
)
def test_many_orders_in_shifts_are_refuted(solve, facts):
    assert solve(f"{SHIFTS}{facts}\nschedule {{ }}", threads=1).status == "infeasible"


def test_a_step_may_fill_a_shift_that_runs_over_the_end_of_the_week(solve):
    text = """time h; start 2027-01-04 00:00
    calendar c { sun 20:00..04:00 }; machine m { calendar c }
    product p { step a on m takes 8 }; order o { product p }; schedule { }"""
    result = solve(text)
    assert (result.status, result.objective) == ("optimal", 7 * 24 + 4)


def test_lateness_is_proved_beside_orders_that_are_never_due(solve):
    text = SHIFTS + "order d[1..3] { product p; due 8 }\nschedule { minimize weighted_tardiness }"
    result = solve(text, threads=1)
    assert (result.status, result.objective) == ("optimal", 24 + 3 - 8)


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_rounded_times_are_proved(solve, backend):
    result = solve(UNEVEN + "order o[1..7] { product p }; schedule { }", backend=backend, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(14 / 1.13))


def test_rounded_times_are_refuted(solve):
    text = UNEVEN + "order o[1..6] { product p; deadline 8.4 }; schedule { }"
    assert solve(text, threads=1).status == "infeasible"


def test_a_ranking_goes_on_with_rounded_times(solve):
    text = f"""{UNEVEN}machine slow {{ speed 0.7000001 }}; machine x; machine y
    product long {{ step a on slow takes 70 }}
    product q {{ step a on x takes 1 cost 9 or y takes 50 }}
    order long {{ product long }}; order p {{ product p }}; order q {{ product q }}
    schedule {{ minimize makespan then cost }}"""
    result = solve(text, backend="cpsat", threads=1)
    assert (result.status, result.measures["cost"]) == ("optimal", 0)


def test_a_sliver_of_work_after_a_pause_beats_every_whole_start(solve):
    plant = plantc.loads("""machine m { down 8..24 }; stage s { machines m }
    product p { step a on m takes 2 pausable; step b on m takes 3 }
    order o { product p; release 6 }; schedule { }""")
    rows = [("a", "m", 6.25, 24.25, 24.25), ("b", "m", 24.25, 27.25, 27.25)]
    sliver = Answer(steps=[TimedStep("o", *row) for row in rows])
    assert not check(plant, plant.question(), sliver).broken
    result = solve(plant, threads=1)
    assert (result.status, result.objective, result.bound) == ("feasible", 28, 27)


@pytest.mark.parametrize(("moment", "valid"), [(2, True), (3, False), (5, True)])
def test_a_maintenance_of_no_length_keeps_out_of_closed_time(moment, valid):
    plant = plantc.loads("""machine m { down 2..5 }; maintenance m { takes 0; every 4 }
    product p { step a on m takes 1 }; order o { product p }; schedule { }""")
    answer = Answer(
        steps=[TimedStep("o", "a", "m", 5, 6, 6)], maintenance=[Stop("m", moment, moment)]
    )
    assert (not check(plant, plant.question(), answer).broken) == valid


def test_a_proof_with_billions_of_ticks_is_true(solve):
    text = """machine m { speed 1.2345677 }; machine n { speed 0.999983 }
    maintenance m { takes 2; every 4; first by 1 }; maintenance n { takes 1; every 8; first by 3 }
    product v { step a on n takes 1 or m takes 2 }
    variant w of v { step b on n takes 2 }
    order x { product v; quantity 0.5; due 10; fix a on n at 2 }
    order y { product w; quantity 0.5; fix b on n at 5 }
    order z { product w; quantity 1.2; due 3 }
    schedule { minimize max_lateness }"""
    result = solve(text, backend="cpsat", threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2 + 3.4 / 0.999983))


def test_exact_times_with_billions_of_ticks_are_proved(solve):
    text = """machine m; product p { step a on m takes 1.000000001 }
    product q { step a on m takes 3 }
    order p { product p; release 1; weight 9 }; order q { product q }
    schedule { minimize weighted_completion }"""
    assert plantc.compile(plantc.loads(text)).fidelity == "exact"
    result = solve(text, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(9 * 2 + 5))


def test_a_trade_off_ends_with_rounded_times(solve):
    orders = "order o[1..7] { product p }; schedule { minimize makespan versus mean_completion }"
    result = solve(UNEVEN + orders, threads=1)
    assert (result.status, len(result.frontier)) == ("optimal", 1)
