"""Small plants whose best schedule can be worked out on paper."""

import pytest

import plantc
from tests.support import needs

ONE = "product p { step s on m takes %s }\n"
SHIFTS = """
time h
start 2027-01-04 00:00
calendar days { mon..fri 06:00..14:00; closed 2027-01-05 }
calendar nights { mon..fri 22:00..06:00 }
calendar late { mon..fri 10:00..18:00 }
"""

PLANTS = {
    "a setup is not skipped by way of an order on another machine": (
        """machine m; machine n
        product a { step s on m takes 1 }
        product b { step s on m takes 50 or n takes 1 }
        product c { step s on m takes 1 }
        setup m { a -> c takes 10; c -> a takes 10 }
        order a { product a }; order b { product b }; order c { product c }
        schedule { }""",
        12,
    ),
    "an unused machine may have setups, maintenance and no idle time": (
        """machine m; machine n { last q }
        product p { step s on m takes 1 or n takes 9 }
        product q { step s on n takes 1 }
        setup n { * -> * forbidden }
        maintenance n { takes 5; every 2 }
        order o[1..2] { product p }
        schedule { no idle from 0 }""",
        2,
    ),
    "setups need not keep the triangle inequality": (
        """machine m
        product a { step s on m takes 1 }
        product b { step s on m takes 1 }
        product c { step s on m takes 1 }
        setup m { * -> * takes 100; a -> b takes 1; b -> c takes 1 }
        order a { product a }; order b { product b }; order c { product c }
        schedule { }""",
        5,
    ),
    "a step of zero length waits for its machine": (
        """machine m; machine n
        product long { step s on m takes 10 }
        product flash { step look on m takes 0; step go on n takes 5 }
        order a { product long; fix s on m at 0 }
        order b { product flash; release 1 }
        schedule { }""",
        15,
    ),
    "a step of zero length has its setups": (
        """machine m
        product a { step s on m takes 1 }
        product z { step s on m takes 0 }
        setup m { * -> * takes 4 }
        order a { product a }; order z { product z }
        schedule { }""",
        5,
    ),
    "the horizon covers releases and setups": (
        """machine m
        product a { step s on m takes 1 }
        product b { step s on m takes 1 }
        setup m { * -> * takes 100 }
        order a { product a; release 1000 }; order b { product b; release 1000 }
        schedule { }""",
        1102,
    ),
    "a pausable step stops for downtime": (
        "machine m { down 4..5 }\n" + ONE % "5 pausable" + "order o { product p }; schedule { }",
        6,
    ),
    "another step waits until it fits": (
        "machine m { down 4..5 }\n" + ONE % 5 + "order o { product p }; schedule { }",
        10,
    ),
    "maintenances in a row fill a gap under no idle": (
        "machine m; maintenance m { takes 2; every 50 }\n"
        + ONE % 1
        + "order a { product p; deadline 1 }; order b { product p; release 6 }\n"
        + "schedule { no idle }",
        8,
    ),
    "a maintenance before the first step need not touch it under no idle": (
        "machine m { down 3..5 }; maintenance m { takes 2; every 5; first by 3 }\n"
        + ONE % 1
        + "order o[1..3] { product p; release 5 }; schedule { no idle }",
        8,
    ),
    "a maintenance replaces a forbidden change": (
        """machine m { last a }
        product a { step s on m takes 1 }
        product b { step s on m takes 1 }
        setup m { a -> b forbidden }
        maintenance m { takes 7; every 100 }
        order b { product b }
        schedule { }""",
        8,
    ),
    "a variant beats its base, and an own block a group's": (
        """machine m[1..2] { last c }
        product a { step s on m1 takes 1; family f }
        variant v of a { step t on m1 takes 1 }
        product c { step s on m1 takes 1 }
        setup m { c -> v takes 50 }
        setup m1 { c -> f takes 30; c -> a takes 20; * -> v takes 40 }
        order v { product v }; order a { product a }
        schedule { }""",
        23,
    ),
    "a pausable step skips nights and a holiday": (
        SHIFTS
        + "machine m { calendar days }\n"
        + ONE % "10 pausable"
        + "order o { product p }; schedule { }",
        56,
    ),
    "a night shift runs past midnight": (
        SHIFTS
        + "machine m { calendar nights }\n"
        + ONE % 8
        + "order o { product p }; schedule { }",
        30,
    ),
    "a step needs its machine and its crew both open": (
        SHIFTS
        + "machine m { calendar days }; crew c { calendar late }\n"
        + ONE % "3 needs c"
        + "order o[1..2] { product p }; schedule { minimize weighted_completion }",
        13 + 61,
    ),
    "thirds are exact": (
        "machine m { speed 3 }\n" + ONE % 1 + "order o[1..2] { product p }; schedule { }",
        2 / 3,
    ),
    "a tool with one copy ties its steps to one machine": (
        "machine m[1..2]; tool t { copies 1 }\n"
        + ONE % "3 needs t"
        + "order o[1..2] { product p }; schedule { }",
        6,
    ),
    "a deadline binds only steps": (
        "machine m; product p { }; order o { product p; release 5; deadline 3 }; schedule { }",
        5,
    ),
    "no orders": ("machine m\n" + ONE % 1 + "schedule { }", 0),
}


@pytest.mark.parametrize(
    "backend", ["auto", "cpsat", "scip", "highs", pytest.param("minizinc", marks=needs("minizinc"))]
)
@pytest.mark.parametrize("name", PLANTS)
def test_the_optimum(solve, name, backend):
    text, objective = PLANTS[name]
    result = solve(text, backend=backend)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))


def test_a_step_longer_than_any_shift_is_infeasible(solve):
    text = (
        SHIFTS + "machine m { calendar days }\n" + ONE % 9 + "order o { product p }; schedule { }"
    )
    assert solve(text).status == "infeasible"


def test_two_deadlines_are_refuted_among_many_orders_with_setups(solve):
    text = """machine m
    product a { step s on m takes 50 }
    product b { step s on m takes 1 }
    setup m { * -> * takes 1 }
    order x { product a; deadline 60 }; order y { product a; deadline 80 }
    order o[1..300] { product b }
    schedule { }"""
    assert solve(text, backend="search").status == "infeasible"


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_times_that_are_too_fine_give_a_true_schedule_and_a_close_bound(solve, backend):
    speeds = ["1.000003", "0.999983", "1.000033"]
    machines = "".join(f"machine m{i} {{ speed {s}; down 1..2 }}\n" for i, s in enumerate(speeds))
    text = f"""{machines}group m = m0, m1, m2
    product p {{ step s on m takes 3 pausable }}
    product q {{ step s on m takes 2 }}
    setup m {{ * -> * takes 0.123456789123 }}
    maintenance m {{ takes 1.23456789123; every 4.5 }}
    order p[1..3] {{ product p }}; order q[1..2] {{ product q }}
    schedule {{ }}"""
    result = solve(text, backend=backend)
    assert result.objective * (1 - 1e-4) <= result.bound <= result.objective
    assert result.status == "optimal" or backend != "auto"
    assert result.objective == pytest.approx(4 + 1.23456789 + 2, rel=1e-4)
    assert any("rounded" in note for note in result.notes)


def test_occupancy_refuses_times_that_are_not_whole(solve):
    text = "machine m\n" + ONE % 1.5 + "order o { product p }; schedule { minimize occupancy }"
    with pytest.raises(plantc.PlantError, match="whole times"):
        solve(text)


def test_equal_machines_are_pooled_and_told_apart(solve):
    text = """machine m[1..3]; machine slow { speed 0.5 }
    product p { step s on m takes 4 or slow takes 4 }
    order o[1..7] { product p }
    schedule { }"""
    aggregation = plantc.explain(plantc.loads(text)).to_dict()["aggregation"]
    assert aggregation["components"][0]["rows"] == [["m1", "m2", "m3"], ["slow"]]
    assert aggregation["detailed"] == {"variables": 28, "constraints": 4}
    assert aggregation["aggregated"] == {"variables": 14, "constraints": 2}
    result = solve(text, backend="cpsat")
    assert result.objective == 8
    assert {row.machine for row in result.answer.steps} == {"m1", "m2", "m3", "slow"}


def test_machines_with_setups_are_not_pooled():
    text = """machine m[1..2]; setup m { * -> * takes 1 }
    product p { step s on m takes 4 }; product q { step s on m takes 4 }
    order p { product p }; order q { product q }
    schedule { }"""
    (component,) = plantc.explain(plantc.loads(text)).aggregation.components
    assert not component.exact
    assert "m1 stays apart: it has setups" in component.reason


@pytest.mark.parametrize("backend", ["cpsat", "scip", "highs"])
def test_nothing_is_later_than_it_need_be_and_no_stop_is_needless(solve, backend):
    text = """machine m; machine n; maintenance m { takes 1; every 100 }
    product p { step s on m takes 2 }; product long { step s on n takes 50 }
    order o[1..3] { product p }; order long { product long }
    schedule { }"""
    answer = solve(text, backend=backend).answer
    assert [row.start for row in answer.steps if row.machine == "m"] == [0, 2, 4]
    assert not answer.maintenance


def test_the_bound_counts_speeds_and_closed_time(solve):
    """24 hours of work, at 3 an hour in the shifts: all of Monday's, which ends at 14."""
    text = SHIFTS + "machine a { calendar days; speed 2 }; machine b { calendar days }\n"
    text += "group m = a, b\n" + ONE % 1 + "order o[1..24] { product p }; schedule { }"
    result = solve(text, backend="search")
    assert (result.status, result.objective) == ("optimal", 14)
