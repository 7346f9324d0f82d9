import pytest

import plantc
from plantc.compiler.goal import Goal
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.schedule.primitives import to_shop
from plantc.compiler.schedule.problem import Problem
from plantc.compiler.session import Session

# The balance gives both short orders to one machine, though they are both released late.
LINE = """machine m[1..2]
stage s { machines m }
product long { step x on s takes 4 }
product short { step x on s takes 2 }
order a { product long }
order b[1..2] { product short; release %d }
balance { }
schedule { route by balance }"""


def test_the_status_and_bound_speak_of_all_routes(solve):
    result = solve(LINE % 10)
    assert [tuple(level) for level in result.levels] == [
        ("balance", "optimal", 4, 4),
        ("schedule", "optimal", 14, 14),
    ]
    assert (result.status, result.objective, result.bound) == ("feasible", 14, 12)


def test_routes_that_lose_nothing_are_optimal(solve):
    result = solve(LINE % 0)
    assert (result.status, result.objective) == ("optimal", 4)


def test_routes_without_a_schedule_do_not_make_the_plant_infeasible(solve):
    result = solve((LINE % 10).replace("release", "deadline 12; release"))
    assert (result.status, result.levels[1].status) == ("unknown", "infeasible")
    assert any("route by balance" in note for note in result.notes)


@pytest.mark.parametrize("suffix", ["lp", "mps", "mzn", "cip", "py"])
def test_both_levels_compile(suffix, tmp_path):
    plant = plantc.loads(LINE % 10)
    for ask, word in (("balance", "bottleneck"), ("schedule", "makespan")):
        model = plantc.compile(plant, ask=ask)
        model.write(tmp_path / f"{ask}.{suffix}")
        assert word in (tmp_path / f"{ask}.{suffix}").read_text()
    assert any("solved first" in note for note in model.notes)


def test_balanced_routes_start_the_one_level_search(workers):
    """Routed one by one, the orders load the machines with 7 and 5."""
    plant = plantc.loads("""machine m[1..2]
    stage s1 { machines m1 }; stage s2 { machines m2 }
    product p { step x on m takes 1 }
    order a[1..3] { product p; quantity 2 }; order b[1..2] { product p; quantity 3 }
    schedule { }""")
    question = plant.question()
    run = Run(Session(Options(), workers), plant, question, Goal(question.sums[0]))
    problem = Problem(run, to_shop(plant, question))
    problem.dispatch()
    assert run.objective == 7
    problem.balance_routes(run.effort())
    problem.dispatch()
    assert run.objective == 6
