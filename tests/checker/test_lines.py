"""`balance` and `configure`."""

import math

import pytest

from plantc.ir.answer import Answer, Configuration, Loaded, Route
from tests.checker.helpers import rules, verdict


def line(m="", n=""):
    return f"""
    machine m[1..2] {{ {m} }}; machine n {{ {n} }}; tool t
    stage one {{ machines m }}; stage two {{ machines n }}
    product p {{ step x on one takes 4 or two takes 5
        step y on one takes 3.5 or two takes 6 needs t }}
    order a {{ product p }}
    balance {{ }}
    """


def routes(x, y, holder=None):
    return Answer(
        routes=[Route("a", "x", x), Route("a", "y", y)], loading=[Loaded(holder or y, "t")]
    )


@pytest.mark.parametrize(
    ("answer", "broken"),
    [
        (routes("m1", "m1"), set()),
        (routes("m1", "m2"), {"one machine in a stage"}),
        (routes("n", "m1"), {"stage order"}),
        (routes("m1", "n", "m1"), {"tool"}),
        (routes("z", "n"), {"machine"}),
        (Answer(), {"missing row"}),
    ],
)
def test_rules_of_balance(answer, broken):
    assert rules(line(), answer) == broken


@pytest.mark.parametrize(
    ("m", "n", "horizon", "bottleneck"),
    [
        ("", "", 3, 6),  # 7.5 of work on 3 machines is 2.5, which rounds up
        ("", "down 3..9", 3, 6),
        ("", "down 1..3, 4..5", 6, 9),
        ("", "down 1..3; reliability 0.5", 5, 16),
        ("down 0..10", "", 13, 14),
        ("", "mtbf 30", 3, 6 * math.exp(0.1)),
    ],
)
def test_measures_of_balance(m, n, horizon, bottleneck):
    measures = verdict(line(m, n), routes("m1", "n")).measures
    assert measures == pytest.approx({"bottleneck": bottleneck, "visits": 2, "horizon": horizon})


PRESSES = """
machine m
line long { stations 4; changeover 5 }; line short { stations 3; changeover 1 }
product p { stations 2; takt 3; demand 4 }
product q { step x on m takes 1; step y on m takes 2; demand 1 }
order a { product q; quantity 2 }
configure { }
"""


@pytest.mark.parametrize(
    ("rows", "broken"),
    [
        ([("long", 12, {"p": 4, "q": 3})], set()),
        ([("short", 12, {"p": 4, "q": 3})], {"stations"}),
        ([("long", 11, {"p": 4, "q": 3})], {"duration"}),
        ([("long", 12, {"p": 4, "q": 2})], {"demand"}),
        ([("long", 12, {"p": 4, "q": 4})], {"demand"}),
        ([("long", 12, {"p": 4, "q": 3, "z": 1})], {"unknown name"}),
        ([("long", 12, {"p": 4, "q": 3}), ("z", 0, {})], {"unknown name"}),
        ([("long", 12, {"p": 4, "q": 3}), ("short", 0, {"p": 0.5})], {"whole quantities"}),
        ([("long", 12, {"p": 4, "q": 3}), ("short", 0, {"p": -1})], {"whole quantities"}),
    ],
)
def test_rules_of_configure(rows, broken):
    assert rules(PRESSES, Answer(configurations=[Configuration(*row) for row in rows])) == broken


def test_measures_of_configure():
    rows = [("long", 3, {"p": 1}), ("short", 9, {"p": 3}), ("short", 6, {"q": 3})]
    found = verdict(PRESSES, Answer(configurations=[Configuration(*row) for row in rows]))
    assert (found.broken, found.measures) == ([], {"makespan": 17, "configurations": 3})
    assert found.loads == [("long", 1, 8, 17, 0), ("short", 1, 17, 17, 0)]
