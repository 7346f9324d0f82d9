import itertools
from fractions import Fraction

import numpy as np
import pytest

from plantc import dsl
from plantc.backends.writers import FORMATS, render
from plantc.compiler import cycle, pipeline
from plantc.compiler.formulation import Fidelity
from plantc.compiler.goal import Cap, Goal
from plantc.compiler.lowering import for_format
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.session import Session
from plantc.search.flow.bounds import least_cycle_time
from plantc.search.flow.timing import cycle_time
from tests.search.flow.lines import random_line
from tests.support import CASES

BLOCKING = CASES / "cycle" / "blocking_1.plant"  # its least cycle time is 118
TIME = {"cycle_time": Fraction(1)}
PAIR = """
machine m[1..2]
stage s1 { machines m1 }; stage s2 { machines m2; %s }
product p { step x on s1 takes 1; step y on s2 takes 1 }
product q { step x on s1 takes 1; step y on s2 takes 1 }
order a { product p }; order b { product q }; order c { product q }
%s
"""


def enumerated(case):
    orders = (np.array((0, *rest)) for rest in itertools.permutations(range(1, case.line.jobs)))
    allowed = (order for order in orders if case.line.allows(order, True))
    return min((cycle_time(case.line, order) for order in allowed), default=None)


@pytest.mark.parametrize(
    "options",
    [{"backend": "cpsat"}, {"backend": "cpsat", "aggregate": "off"}, {"backend": "search"}],
    ids=str,
)
def test_random_cycles_agree_with_enumeration(solve, options):
    statuses = set()
    for seed in range(15):
        case = random_line(seed, "cycle { }", 1 + seed % 5, forbid=0.2)
        best, result = enumerated(case), solve(case.plant, threads=1, **options)
        expected = ("infeasible", None) if best is None else ("optimal", best * case.shop.tick)
        assert (result.status, result.objective) == expected, case.text
        statuses.add(result.status)
    assert len(statuses) == 2


def test_the_simple_bound_holds():
    for seed in range(60):
        case = random_line(seed, "cycle { }", 1 + seed % 5)
        best = enumerated(case)
        assert (
            best is None or case.line.times.sum(axis=0).max() <= least_cycle_time(case.line) <= best
        )


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
@pytest.mark.parametrize("question", ["cycle { }", "cycle { sequence b, a, c }"])
def test_a_forbidden_setup_across_the_seam(solve, backend, question):
    text = PAIR % ("", f"setup m2 {{ q -> q forbidden }}\n{question}")
    assert solve(text, backend=backend).status == "infeasible"


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_overtaking_is_not_proved_away(solve, backend):
    text = PAIR % ("buffer 1; transport 30 for p", "cycle { sequence a, b, c }")
    result = solve(text, backend=backend)
    assert (result.status, result.bound) == ("feasible", 3)
    assert any("overtake" in note for note in result.notes)
    assert pipeline.formulate(dsl.loads(text), Options()).fidelity == Fidelity.RESTRICTION


def test_overtaking_is_proved_where_the_buffer_does_not_matter(solve):
    result = solve(PAIR % ("buffer 2; transport 0.5 for p", "cycle { }"))
    assert (result.status, result.objective) == ("optimal", 3)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (Goal({}), ("optimal", 0)),
        (Goal({"cycle_time": Fraction(1, 2)}), ("optimal", 59)),
        (Goal({}, (Cap(TIME, 118),)), ("optimal", 0)),
        (Goal(TIME, (Cap(TIME, 118, strict=True),)), ("infeasible", None)),
    ],
)
@pytest.mark.parametrize("backend", ["auto", "search"])
def test_goals(workers, goal, expected, backend):
    plant = dsl.load(BLOCKING)
    run = Run(Session(Options(backend=backend), workers), plant, plant.question(), goal)
    cycle.solve(run)
    assert (run.status, run.objective) == expected


@pytest.mark.parametrize(("jobs", "buffers"), [(6, (0, 1)), (16, (None,))])
def test_one_thread_repeats(solve, jobs, buffers):
    plant = random_line(8, "cycle { }", jobs, buffers, forbid=0).plant
    once, again = (solve(plant, threads=1, seed=3) for _ in range(2))
    assert (once.status, once.answer) == ("optimal", again.answer)


def test_a_large_cycle_builds_no_model(workers):
    case = random_line(4, "cycle { }", 60, (0,), forbid=0)
    run = Run(Session(Options(time_limit=1), workers), case.plant, case.question, Goal(TIME))
    cycle.solve(run)
    assert run.bound < run.objective
    assert "formulate" not in run.session.seconds


def test_a_start_meets_every_row(solve):
    plant = dsl.load(CASES / "cycle" / "setups_1.plant")
    formulation = pipeline.formulate(plant, Options())
    values = formulation.encode(solve(plant).answer)
    values = [int(values[at]) for at in range(formulation.model.size[0])]
    for rule in formulation.model.rules:
        for _, (left, equal), _ in rule.constraints:
            assert left.value(values) == 0 if equal else left.value(values) <= 0, rule.name


@pytest.mark.parametrize("format", FORMATS)
def test_compiles_to_every_format(format):
    model = pipeline.formulate(dsl.load(BLOCKING), Options()).model
    assert "takes_o3_2" in "".join(render(for_format(model, format), format))


def test_equal_orders_are_counted():
    plant = dsl.loads(PAIR % ("", "cycle { }"))
    auto, off = (pipeline.explain(plant, Options(aggregate=mode)) for mode in ("auto", "off"))
    assert (auto.aggregation.detailed.variables, auto.aggregation.aggregated.variables) == (9, 3)
    assert off.model.variables - auto.model.variables == 6


def test_rounded_times_are_proved_too(solve):
    speeds = [1.0000003, 0.999983, 1.2345677]
    text = "".join(
        f"machine m{at} {{ speed {speed} }}; stage s{at} {{ machines m{at}; buffer 0 }}\n"
        for at, speed in enumerate(speeds)
    )
    text += """product p { step a on m0 takes 1; step b on m1 takes 5; step c on m2 takes 2 }
    order x { product p }; order y { product p; quantity 2 }; cycle { }"""
    result = solve(text, threads=1)
    assert any("rounded" in note for note in result.notes)
    assert (result.status, result.objective) == ("optimal", pytest.approx(15 / speeds[1]))
