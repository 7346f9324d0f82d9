"""Rankings and trade-offs, on a plant where speed costs money."""

import pytest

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
