import pytest

import plantc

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
