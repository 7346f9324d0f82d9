import pytest

from plantc.ir.answer import Allocation, Answer, Loaded, Production
from tests.checker.helpers import rules, verdict


def cell(m="capacity 20", p="demand 5, 10", x="", facts="", ask="periods 2"):
    return f"""
    machine m {{ {m} }}; machine n {{ capacity 99 }}; machine k {{ capacity 99 }}
    product p {{ step x on m takes 2 or n takes 3 {x}; {p} }}
    {facts}
    plan {{ {ask} }}
    """


def plan(*periods, production=(), allocation=(), loading=()):
    """Each period's quantity, bought, stock and backlog of p, all made on m."""
    rows = [Production("p", t, *(*row, 0, 0, 0)[:4]) for t, row in enumerate(periods, 1)]
    shares = [Allocation("p", "x", "m", row.period, row.quantity) for row in rows]
    return Answer(
        [*rows, *(Production(*row) for row in production)],
        [*shares, *(Allocation(*row) for row in allocation)],
        loading=[Loaded(*row) for row in loading],
    )


GOOD = (5,), (10,)
KIT = cell(p="demand 5, 10; consumes 2 of part", facts="product part { stock 10; buy 1 }")
DUE = "order a { product p; quantity 5; due 20 }; order b { product p; quantity 10 }"


@pytest.mark.parametrize(
    ("plant", "answer", "broken"),
    [
        (cell(), plan(*GOOD), set()),
        (cell(), plan((5.000001,), (10.000001,)), set()),
        (cell(), plan(*GOOD, production=[("z", 1, 0, 0, 0, 0)]), {"unknown name"}),
        (cell(), plan(*GOOD, allocation=[("p", "z", "m", 1, 0)]), {"unknown name"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "k", 1, 0)]), {"machine"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "n", 3, 1)]), {"period"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "m", 1, 0)]), {"repeated row"}),
        (cell(), plan(*GOOD, production=[("p", 1, 5, 0, 0, 0)]), {"repeated row"}),
        (cell(p="demand 5, 0"), plan((5,)), {"missing row"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "n", 1, float("inf"))]), {"number"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "n", 1, -1)]), {"negative amount"}),
        (cell(), plan(*GOOD, allocation=[("p", "x", "n", 1, 1)]), {"every step"}),
        (cell(), plan((6,), (9,)), {"stock"}),
        (cell(), plan((6, 0, 1), (9,)), set()),
        (cell(), plan((4, 1), (10,)), {"buy"}),
        (cell(m="capacity 99"), plan((4, 0, 0, 1), (11,)), {"demand"}),
        (cell(p="demand 5, 10; backlog 1"), plan((4, 0, 0, 1), (10, 0, 0, 1)), set()),
        (cell(p="demand 5, 10; backlog 1"), plan((0, 0, 1, 6), (10, 0, 0, 5)), {"backlog"}),
        (cell(m="capacity 20, 19"), plan(*GOOD), {"capacity"}),
        (cell(m="capacity 20; reliability 0.9"), plan(*GOOD), {"capacity"}),
        (cell(m="capacity 20; reliability 0.9; overtime 2 cost 1"), plan(*GOOD), set()),
        (cell(m="capacity 10; speed 2"), plan(*GOOD), set()),
        (cell(m="down 10..20", ask="periods 2 of 20"), plan(*GOOD), set()),
        (cell(m="down 15..21", ask="periods 2 of 20"), plan(*GOOD), {"capacity"}),
        (cell(p="", facts=DUE, ask="periods 2 of 20"), plan(*GOOD), set()),
        (cell(p="", facts=DUE, ask="periods 2 of 19"), plan(*GOOD), {"stock"}),
        (cell(ask="periods 2; whole units"), plan((5.5, 0, 0.5), (9.5,)), {"whole units"}),
        (cell(x="needs t", facts="tool t"), plan(*GOOD), {"tool"}),
        (cell(x="needs t", facts="tool t"), plan(*GOOD, loading=[("m", "t")]), set()),
        (KIT, plan(*GOOD, production=[("part", 1, 0, 0, 0, 0), ("part", 2, 0, 20, 0, 0)]), set()),
        (
            KIT,
            plan(*GOOD, production=[("part", 1, 0, 0, 0, 0), ("part", 2, 0, 9, 0, 0)]),
            {"stock"},
        ),
        (
            KIT,
            plan(*GOOD, production=[("part", 1, 0, 0, 0, 0), ("part", 2, 20, 0, 0, 0)]),
            {"no steps"},
        ),
    ],
)
def test_rules(plant, answer, broken):
    assert rules(plant, answer) == broken


def test_costs_and_loads():
    plant = cell(
        m="capacity 10; overtime 9 cost 3; cost 0.5",
        p="demand 5, 10; holding 0.25; backlog 7; startup 11; buy 13",
    )
    found = verdict(plant, plan((7, 0, 2), (0, 5, 0, 3)))
    assert found.broken == []
    assert found.costs == {
        "steps": 7,
        "overtime": 12,
        "purchases": 65,
        "holding": 0.5,
        "backlog": 21,
        "startup": 11,
    }
    assert found.measures == {"cost": 116.5}
    assert found.loads[:2] == [("m", 1, 14, 10, 4), ("m", 2, 0, 10, 0)]


@pytest.mark.parametrize(
    ("demand", "made", "startups"),
    [("5, 0", (5, 1e-9), 1), ("5, 0.0000001", (5, 1e-7), 2), ("1000000, 0", (1e6, 0.01), 2)],
)
def test_a_tiny_quantity_pays_its_startup_and_noise_does_not(demand, made, startups):
    plant = cell(m="capacity 9000000", p=f"demand {demand}; startup 1")
    assert verdict(plant, plan(*zip(made))).costs["startup"] == startups


def test_a_tiny_demand_must_be_met():
    assert rules(cell(p="demand 5, 0.0000001"), plan((5,), (0,))) == {"stock"}


def test_many_breaches_of_one_rule_are_counted():
    found = verdict(cell(p="demand 1", ask="periods 100"), plan(*[(0,)] * 100))
    assert (len(found.broken), found.broken[-1]) == (26, "stock: and 75 more")
