import functools
import math

import pytest

from benchmarks.two_levels import SIZES, balance_text, line_text
from plantc import dsl
from plantc.backends.writers import FORMATS, render
from plantc.compiler import balance, pipeline
from plantc.compiler.goal import Goal
from plantc.compiler.lowering import for_format
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.session import Session
from plantc.ir.diagnostics import PlantError
from tests.compiler.balance.lines import all_measures, random_line
from tests.compiler.pairs import frontier, points
from tests.support import CASES, ROOT, cases, needs

SOLVERS = ["cpsat", "scip", "highs", pytest.param("minizinc", marks=needs("minizinc"))]
ONE_STAGE = "stage s { machines a, b }\nproduct p { step x on s takes 1 }\n"


@functools.cache
def enumerated(seed):
    return all_measures(dsl.loads(random_line(seed)))


@pytest.mark.parametrize("backend", ["auto", *SOLVERS])
@pytest.mark.parametrize(("path", "status", "objective"), cases("balance/"))
def test_cases(solve, path, status, objective, backend):
    result = solve(dsl.load(path), backend=backend)
    assert (result.status, result.objective) == (status, pytest.approx(objective))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("aggregate", "backend"), [("auto", "auto"), ("off", "highs")])
def test_weighted_sums_match_enumeration(solve, seed, aggregate, backend):
    text = random_line(seed, "0.7 bottleneck + 0.9 visits")
    result = solve(text, aggregate=aggregate, backend=backend, threads=1)
    best = min((0.7 * load + 0.9 * visits for load, visits in enumerated(seed)), default=None)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_frontiers_match_enumeration(solve, seed):
    measures = ("bottleneck", "visits")[:: 1 if seed % 2 else -1]
    result = solve(random_line(seed, " versus ".join(measures)), threads=1)
    assert result.status == "optimal"
    pairs = [pair[:: 1 if seed % 2 else -1] for pair in enumerated(seed)]
    assert points(result, *measures) == frontier(pairs)


def test_some_frontiers_have_several_points():
    assert sum(len(frontier(enumerated(seed))) > 1 for seed in range(10)) >= 3


@pytest.mark.parametrize("seed", range(6))
def test_a_ranking_keeps_a_mixed_sum(solve, seed):
    result = solve(random_line(seed, "bottleneck + 2 visits then bottleneck"), backend="cpsat")
    first, load = min((round(load + 2 * visits, 8), load) for load, visits in enumerated(seed))
    assert result.status == "optimal"
    assert (result.objective, result.measures["bottleneck"]) == pytest.approx((first, load))


@pytest.mark.parametrize("backend", SOLVERS)
@pytest.mark.parametrize("mtbfs", [(1000, 1000.01), (1000.01, 1000)])
def test_a_difference_below_the_rounding_decides(solve, backend, mtbfs):
    machines = "machine a {{ mtbf {} }}\nmachine b {{ mtbf {} }}\n".format(*mtbfs)
    orders = "order o { product p; quantity 7 }\norder q { product p; quantity 3 }\nbalance { }"
    result = solve(machines + ONE_STAGE + orders, backend=backend)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(7 * math.exp(5 / 1000.01), abs=1e-12)


def test_a_rounded_model_says_so_and_keeps_its_numbers_small():
    machines = "machine a { mtbf 90 }\nmachine b { reliability 0.987654321 }\n"
    plant = dsl.loads(machines + ONE_STAGE + "order o[1..9] { product p }\nbalance { }")
    formulation = pipeline.formulate(plant, Options())
    assert formulation.fidelity == "relaxation"
    assert "rounds" in formulation.notes[0]
    assert abs(for_format(formulation.model, "lp").values).max() <= 10**6


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_an_unused_machine_can_be_the_bottleneck(solve, backend):
    machines = "machine a\nmachine b\nmachine spare { down 0..50; reliability 0.5 }\n"
    result = solve(
        machines + ONE_STAGE + "order o[1..6] { product p }\nbalance { }", backend=backend
    )
    assert (result.status, result.objective, result.measures["horizon"]) == ("optimal", 100, 52)


@pytest.mark.parametrize(("hours", "horizon", "load"), [(8, 38, 38), (9, 55, 55), (40, 182, 182)])
def test_closed_time_is_downtime(solve, hours, horizon, load):
    """The plant starts on a Monday, which is a holiday."""
    result = solve(
        f"""time h; start 2027-01-04 00:00
        calendar days {{ mon..fri 06:00..14:00; closed 2027-01-04 }}
        machine m {{ calendar days }}; stage s {{ machines m }}
        product p {{ step x on s takes {hours} }}; order o {{ product p }}; balance {{ }}""",
        backend="cpsat",
    )
    assert (result.status, result.measures["horizon"]) == ("optimal", horizon)
    assert result.objective == load


def test_a_hopeless_mtbf_is_refused_at_its_place(solve):
    text = "machine a\nmachine b { mtbf 0.001 }\n" + ONE_STAGE + "order o[1..4] { product p }\n"
    with pytest.raises(PlantError, match=r":2:\d+: error: `b` has next to no chance"):
        solve(text + "balance { }")


@pytest.mark.parametrize("backend", ["auto", "cpsat", "highs"])
@pytest.mark.parametrize("orders", ["", "order o { product e }\norder z { product p; quantity 0 }"])
def test_nothing_to_do(solve, backend, orders):
    text = f"machine a\nmachine b\n{ONE_STAGE}product e\n{orders}\nbalance {{ }}"
    result = solve(text, backend=backend)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize("aggregate", ["auto", "off"])
def test_two_machines_of_one_stage_are_no_route(solve, aggregate):
    result = solve(
        """machine m[1..2] { magazine 1 }; stage s { machines m }; tool f; tool g
        product p { step x on s takes 1 needs f; step y on s takes 1 needs g }
        order o { product p }; balance { }""",
        aggregate=aggregate,
    )
    assert result.status == "infeasible"
    assert result.conflict


def test_a_loose_step_graph_is_routed_order_by_order(solve):
    steps = "; ".join(f"step x{at} on s takes 1 or t takes 1 after none" for at in range(30))
    plant = dsl.loads(
        f"""machine a; machine b; stage s {{ machines a }}; stage t {{ machines b }}
        product p {{ {steps} }}; order o[1..2] {{ product p }}; balance {{ }}"""
    )
    assert "too many routes" in pipeline.explain(plant, Options()).aggregation.components[0].reason
    assert solve(plant, backend="cpsat").objective == 30


def test_equal_orders_do_not_grow_the_model():
    def explained(count):
        text = (
            f"machine a\nmachine b\n{ONE_STAGE}order o[1..{count}] {{ product p }}\nbalance {{ }}"
        )
        return pipeline.explain(dsl.loads(text), Options()).aggregation

    few, many = explained(2), explained(200)
    assert few.aggregated == many.aggregated
    assert many.detailed.variables > 400
    assert "200 become 1" in many.components[0].reason
    assert "a = b" in many.components[0].reason


@pytest.mark.parametrize("aggregate", ["auto", "off"])
def test_a_start_satisfies_the_model(solve, aggregate):
    plant = dsl.loads(line_text(SIZES[0], 1) + balance_text(1))
    found = solve(plant, backend="search")
    formulation = pipeline.formulate(plant, Options(aggregate=aggregate))
    hint = formulation.encode(found.answer)
    values = [
        int(hint[at] if at in hint else found.measures[variable.family])
        for at, variable in enumerate(formulation.model.variables)
    ]
    for row in (row for rule in formulation.model.rules for row in rule.constraints):
        left = row.relation.left.value(values)
        assert left == 0 if row.relation.equal else left <= 0, row.labels


def test_a_large_line_has_an_answer_without_a_solver(solve):
    size = SIZES[3]._replace(stages=5, machines=20, operations=25, products=10, orders=200)
    result = solve(line_text(size, 0) + balance_text(1), backend="search")
    assert result.bound <= result.objective <= 1.15 * result.bound


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_any_answer_meets_an_empty_goal(workers, backend):
    plant = dsl.load(CASES / "balance/line_1.plant")
    run = Run(Session(Options(backend=backend), workers), plant, plant.question(), Goal({}))
    balance.solve(run)
    assert (run.status, run.objective) == ("optimal", 0)


@pytest.mark.parametrize("format", FORMATS)
def test_the_sample_compiles(format):
    plant = dsl.load(ROOT / "samples/sleeve_line.plant")
    model = pipeline.formulate(plant, Options(ask="balance")).model
    assert "visit_threaded1_lathe1_rough" in "".join(render(for_format(model, format), format))


def test_thousands_of_equal_orders_are_proved(solve):
    machines = "machine a { speed 2 }\nmachine b\n"
    result = solve(machines + ONE_STAGE + "order o[1..3001] { product p }\nbalance { }")
    assert (result.status, result.objective) == ("optimal", 1000.5)
