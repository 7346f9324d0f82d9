import pytest

from plantc import dsl
from plantc.compiler import plan
from plantc.compiler.goal import Goal
from plantc.compiler.options import Options
from plantc.compiler.run import Run
from plantc.compiler.session import Session
from tests.support import CASES


@pytest.mark.parametrize("mode", ["auto", "off", "regular", "relax"])
def test_the_set_the_period_the_products_and_the_shortfall(solve, mode):
    path = CASES / "plan" / "overloaded_1.plant"
    conflict = solve(dsl.load(path), aggregate=mode).conflict
    assert conflict[0].message == (
        "in period 1, machines `a`, `b` and `c` have 300 min for 342 min of work on `p2` and `p1` "
        "that can go nowhere else: 42 min short"
    )
    assert {(clash.file, clash.line) for clash in conflict} == {
        (str(path), line) for line in (2, 3, 4, 8, 12)
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "machine m { capacity 10 }; product q { step s on m takes 1; demand 50; backlog 1 }\n"
            "product p { step s on m takes 1; stock 3; demand 1, 20, 20, 0, 99 }\n"
            "plan { periods 5 }",
            "by the end of period 3, machine `m` has 30 min for 38 min of work on `p` ",
        ),
        (
            "machine m { capacity 99 }; machine n { capacity 8; overtime 2 cost 1 }\n"
            "product part { step s on n takes 2; backlog 1 }\n"
            "product kit { step s on m takes 1; consumes 2 of part; demand 3 }; plan { }",
            "machine `n` has 10 min for 12 min of work on `part` ",
        ),
        (
            "machine a { capacity 10 }; machine b { capacity 10 }\n"
            "product p { step s on a takes 1 or b takes 2; demand 13 }\n"
            "product q { step s on a takes 2 or b takes 1; demand 10 }; plan { }",
            "machines `a` and `b` have 20 min for 23 min of work on `p` and `q` ",
        ),
        (
            "machine a { capacity 10, 0 }; machine b { capacity 4, 10 }\n"
            "product p { step s on a takes 1; step t on b takes 2; demand 0, 5 }\n"
            "plan { periods 2 }",
            "in period 2, for the demand up to period 2, machine `a` has 0 min for 3 min of work",
        ),
    ],
    ids=["stock carried over", "components", "times not proportional", "open at different times"],
)
def test_overloads(solve, text, words):
    result = solve(text)
    assert result.status == "infeasible" and words in result.conflict[0].message


@pytest.mark.parametrize(
    "text",
    [
        "product p { demand 1 }; plan { }",
        "machine m[1..2] { capacity 6 }; product p { step s on m takes 4; demand 3 }\n"
        "plan { whole units }",
        "machine m { capacity 9; magazine 1 }; tool t[1..2]\n"
        "product p { step s on m takes 1 needs t1; step t on m takes 1 needs t2; demand 1 }\n"
        "plan { }",
    ],
    ids=["no steps", "whole units", "tools"],
)
def test_other_causes_are_left_to_the_general_finder(workers, text):
    plant = dsl.loads(text)
    run = Run(Session(Options(), workers), plant, plant.question(), Goal(plant.question().sums[0]))
    plan.solve(run)
    assert (run.status, run.conflict) == ("infeasible", ())
