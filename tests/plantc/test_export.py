"""Model files of awkward numbers, solved by other solvers with their defaults, and lifted."""

from pathlib import Path

import pytest

import plantc
from tests.backends.programs import solved_by
from tests.support import CASES, cases, needs

LEAKY = CASES / "numerics" / "leaky_solution.plant"
TINY = """machine m { capacity 1 }
product p { step s on m takes 1; demand 0.00000002, 0.00000003; holding 1000000000; startup 40 }
plan { periods 2 }"""


@pytest.mark.parametrize("solver", ["highs", "scip", pytest.param("cbc", marks=needs("cbc"))])
@pytest.mark.parametrize(("path", "status", "optimum"), cases("numerics/"))
def test_default_tolerances_reach_the_optimum(workers, solver, path, status, optimum):
    model = plantc.compile(plantc.load(path))
    model.write("m.lp")
    objective, text = solved_by(solver, Path("m.lp").resolve(), workers)
    Path("m.sol").write_text(text)
    result = model.lift("m.sol")
    assert (objective, result.objective) == pytest.approx((optimum, optimum), rel=1e-4)
    assert not result.notes


def test_tiny_amounts_count_in_a_unit_that_their_names_show(workers):
    model = plantc.compile(plantc.loads(TINY))
    model.write("m.lp")
    assert "make_p_1_x1em7" in Path("m.lp").read_text() and "power of ten" in model.notes[0]
    Path("m.sol").write_text(solved_by("scip", Path("m.lp").resolve(), workers)[1])
    assert model.lift("m.sol").objective == pytest.approx(70)


def test_a_solution_in_the_plants_own_units_still_lifts():
    Path("m.sol").write_text(
        "objective value: 80\nmake_p_1 2e-8\nmake_p_2 3e-8\nstart_p_1 1\nstart_p_2 1"
    )
    assert plantc.lift(plantc.loads(TINY), "m.sol").objective == 80


def test_compile_warns_of_a_big_m_that_can_leak(plantc):
    assert "integrality tolerance to 1e-07" in plantc("compile", LEAKY, "-o", "m.lp")[2]
    assert "note" not in plantc("compile", "plan.plant", "-o", "m.lp")[2]
    assert "but `.mzn`" in plantc("compile", CASES / "numerics/fine_takt.plant", "-o", "m.lp")[2]


def test_lift_says_that_a_big_m_has_leaked():
    result = plantc.lift(plantc.load(LEAKY), LEAKY.with_suffix(".sol"))
    assert (result.status, result.objective) == ("feasible", 73802.5)
    leak, difference = result.notes
    assert "`start_p1_2` (and 2 more)" in leak and "`IntegralityFocus=1`" in leak
    assert "48890.6" in difference and "73802.5" in difference


def test_a_leak_does_not_excuse_a_wrong_objective():
    Path("m.sol").write_text(LEAKY.with_suffix(".sol").read_text().replace("4.889", "3.889"))
    with pytest.raises(plantc.PlantError, match="belongs to another model"):
        plantc.lift(plantc.load(LEAKY), "m.sol")


def test_a_leak_that_breaks_a_rule_is_named_as_its_cause():
    plant = plantc.loads("""machine a { capacity 1000000 }; machine b { capacity 1000000 }
    tool t { copies 1 }; product p { step s on a takes 1 or b takes 1 needs t; demand 1000005 }
    plan { periods 1 }""")
    shares = "make_p_1 1000005\ndo_p_s_a_1 1000000\ndo_p_s_b_1 5"
    Path("m.sol").write_text(f"objective value: 0\n{shares}\nload_t_a 1\nload_t_b 5e-6")
    with pytest.raises(plantc.BrokenAnswer) as refusal:
        plantc.lift(plant, "m.sol")
    rule, cause = refusal.value.broken
    assert rule.startswith("capacity") and "`load_t_b`" in cause and "feastol 1e-07" in cause
