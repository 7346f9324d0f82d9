from dataclasses import replace
from random import Random

import pytest

from plantc import dsl
from plantc.backends.writers import FORMATS, render
from plantc.compiler import configure, pipeline
from plantc.compiler.configure import proof
from plantc.compiler.configure.bounds import least_measures
from plantc.compiler.configure.counted import CountedModel
from plantc.compiler.configure.durations import possible_durations
from plantc.compiler.configure.frame import to_frame
from plantc.compiler.configure.shop import to_press_shop
from plantc.compiler.goal import Goal
from plantc.compiler.lowering import for_format
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.session import Session
from plantc.compiler.solvers import solve_formulation
from tests.compiler.configure.shops import best_pairs, random_shop, shop_text
from tests.compiler.pairs import points
from tests.support import CASES, ROOT, cases, needs

SEEDS = range(10)


def new_run(workers, plant, goal=None, **options):
    question = plant.question()
    session = Session(Options(threads=1, **options), workers)
    return Run(session, plant, question, goal or Goal(question.sums[0]))


@pytest.mark.parametrize(
    "backend", ["auto", "cpsat", "scip", "highs", pytest.param("minizinc", marks=needs("minizinc"))]
)
@pytest.mark.parametrize(("path", "status", "objective"), cases("configure/presses"))
def test_small_cases(solve, path, status, objective, backend):
    result = solve(dsl.load(path), backend=backend, threads=1)
    assert (result.status, result.objective) == (status, objective)


def test_the_press_shop_is_proved_under_other_names_and_in_another_order(solve):
    plant = dsl.load(CASES / "configure/press_shop.plant")
    products = [(p.stations, p.takt, p.demand[0]) for p in plant.products]
    Random(1).shuffle(products)
    result = solve(shop_text([(5, 5)] * 3, products), threads=1, time_limit=600)
    assert (result.status, result.objective) == ("optimal", 60)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("aggregate", "backend"), [("auto", "highs"), ("off", "cpsat")])
def test_both_models_match_enumeration(solve, seed, aggregate, backend):
    shop = random_shop(seed)
    result = solve(shop_text(*shop), aggregate=aggregate, backend=backend, threads=1)
    assert (result.status, result.objective) == ("optimal", best_pairs(*shop)[0][0])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_compiled_model_matches_enumeration(workers, seed):
    shop = random_shop(seed)
    plant = dsl.loads(shop_text(*shop, "makespan + 1.5 configurations"))
    run = new_run(workers, plant)
    solve_formulation(run, pipeline.formulate(plant, run.options))
    assert run.status == "optimal"
    assert run.objective == min(time + 1.5 * count for time, count in best_pairs(*shop))


@pytest.mark.parametrize("seed", range(6))
def test_frontiers_match_enumeration(solve, seed):
    shop = random_shop(seed)
    order = 1 if seed % 2 else -1
    measures = ("makespan", "configurations")[::order]
    result = solve(shop_text(*shop, " versus ".join(measures)), threads=1)
    assert result.status == "optimal"
    assert points(result, *measures) == sorted(pair[::order] for pair in best_pairs(*shop))


@pytest.mark.parametrize("seed", range(30))
def test_cheap_bounds_hold(seed):
    lines, products = random_shop(seed)
    shop = to_press_shop(dsl.loads(shop_text(lines, products[:3])))
    least, pairs = least_measures(shop.presses), best_pairs(lines, products[:3])
    assert 0 < least.makespan * shop.tick <= pairs[0][0]
    assert 0 < least.configurations <= pairs[-1][1]


@pytest.mark.parametrize("aggregate", ["auto", "off"])
@pytest.mark.parametrize(
    ("lines", "products", "makespan"),
    [
        # Two sections of one product side by side would end at 3.
        ([(4, 1)], [(1, 1, 4)] * 2, 5),
        # Each pair runs together, so each product is split on the one line.
        ([(2, 0)], [(1, 1, 2)] * 3, 3),
        # The slow line is better left unused.
        ([(2, 1), (2, 50)], [(2, 1, 3)] * 2, 8),
        ([(2, 0)] * 2, [(2, 0.25, 3)] * 2, 0.75),
    ],
)
def test_traps(solve, lines, products, makespan, aggregate):
    result = solve(shop_text(lines, products), aggregate=aggregate, backend="highs")
    assert (result.status, result.objective) == ("optimal", makespan)


@pytest.mark.parametrize("aggregate", ["auto", "off"])
@pytest.mark.parametrize(("changeover", "makespan"), [(0, 4), (1, 6)])
def test_stations_and_takts_come_from_steps(solve, aggregate, changeover, makespan):
    result = solve(
        f"""machine m; line l {{ stations 3; changeover {changeover} }}
        product p {{ step a on m takes 1; step b on m takes 2 }}
        product q[1..2] {{ step a on m takes 0.25; demand 4 }}
        order o {{ product p; quantity 2 }}; configure {{ }}""",
        aggregate=aggregate,
        backend="cpsat",
    )
    assert (result.status, result.objective) == ("optimal", makespan)


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_a_product_that_fits_no_line_is_named(solve, workers, backend):
    plant = dsl.loads(shop_text([(3, 1)], [(1, 1, 1), (4, 1, 2)]))
    result = solve(plant, backend=backend)
    assert result.status == "infeasible"
    assert "`p1` needs 4 stations" in result.conflict[0].message
    assert [clash.line for clash in result.conflict] == [3, 1]
    run = new_run(workers, plant)
    solve_formulation(run, pipeline.formulate(plant, run.options))
    assert run.status == "infeasible"


@pytest.mark.parametrize("backend", ["auto", "cpsat", "highs"])
def test_no_demand_needs_no_configuration(solve, backend):
    result = solve(shop_text([(3, 1)], [(9, 1, 0)]), backend=backend)
    assert (result.status, result.objective, result.answer.configurations) == ("optimal", 0, [])


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_any_answer_meets_an_empty_goal(workers, backend):
    plant = dsl.load(CASES / "configure/presses_1.plant")
    run = new_run(workers, plant, Goal({}), backend=backend)
    configure.solve(run)
    assert (run.status, run.objective) == ("optimal", 0)


def test_times_too_fine_for_a_solver_prove_nothing(solve):
    text = shop_text([(2, 1), (2, 2)], [(1, 1.000000001, 5), (2, 2, 3), (1, 1, 4)])
    exact, rounded = solve(text, backend="cpsat"), solve(text, backend="highs")
    assert (exact.status, rounded.status) == ("optimal", "feasible")
    assert rounded.objective == pytest.approx(exact.objective)
    assert "rounded up" in rounded.notes[0]


def test_explain_shows_the_kinds_and_the_equal_lines():
    plant = dsl.load(ROOT / "samples/press_shop.plant")
    explanation = pipeline.explain(plant, Options())
    (component,) = explanation.aggregation.components
    assert component.groups == [["l3", "l4", "l5"]]
    assert "12 like 223" in component.reason
    assert explanation.fidelity == "exact"
    assert "Sitek" in pipeline.explain(plant, Options(aggregate="off")).formulation


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("aggregate", "name"), [("auto", "owing_p0"), ("off", "quantity_l0_1_p0")])
def test_both_models_compile(format, aggregate, name):
    plant = dsl.loads(shop_text([(3, 1)] * 2, [(1, 1, 3)] * 4))
    model = pipeline.formulate(plant, Options(aggregate=aggregate)).model
    assert name in "".join(render(for_format(model, format), format))


def test_a_large_shop_is_left_to_the_search(solve):
    rng = Random(0)
    products = [(rng.randint(1, 4), rng.randint(1, 6), rng.randint(10, 120)) for _ in range(200)]
    result = solve(shop_text([(6, 20)] * 10, products), time_limit=1, threads=1)
    assert result.bound < result.objective < 1.2 * result.bound
    assert "formulate" not in result.seconds


@pytest.mark.parametrize(
    ("lines", "kinds", "makespan"),
    [
        ([(6, 1)] * 2, [(3, 2, 4)] * 3 + [(1, 2, 5)] * 2, 11),
        ([(7, 0)] * 2, [(3, 2, 3)] * 3 + [(1, 2, 5)] * 3, 8),
        ([(4, 1), (4, 1), (6, 1)], [(3, 2, 4)] * 2 + [(2, 1, 2)] * 2, 7),
    ],
)
def test_pooled_models_are_refined_until_there_is_a_way_back(
    solve, workers, monkeypatch, lines, kinds, makespan
):
    plant = dsl.loads(shop_text(lines, kinds))
    assert solve(plant, aggregate="off", backend="cpsat", threads=1).objective == makespan
    built = []
    monkeypatch.setattr(proof, "CountedModel", lambda *a: built.append(a) or CountedModel(*a))
    run = new_run(workers, plant)
    frame = to_frame(to_press_shop(plant), run.goal, None)
    frame = replace(frame, most=frame.most._replace(makespan=makespan))
    proof.prove_pooled(run, frame, possible_durations(frame), run.effort())
    assert (run.status, run.objective) == ("optimal", makespan)
    assert len(built) > 1


def test_a_named_solver_that_finds_nothing_leaves_the_first_answer(solve, monkeypatch):
    monkeypatch.setattr(configure, "solve_formulation", lambda *_: None)
    result = solve(dsl.load(CASES / "configure/presses_2.plant"), backend="highs")
    assert (result.status, result.backend) == ("feasible", "search")


def test_the_bound_knows_that_the_quick_line_cannot_take_everything():
    """The optimum is 18: nine products on one line, and three on the other."""
    shop = to_press_shop(dsl.loads(shop_text([(1, 1), (1, 5)], [(1, 1, 1)] * 12)))
    assert least_measures(shop.presses).makespan == 18
