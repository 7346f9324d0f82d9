import subprocess
import sys
from fractions import Fraction

import pytest

from plantc.search.shops import accepts
from tests.search.shops.helpers import MAKESPAN, checked_makespan, improve, load

PLANT = """
start 2027-01-04
machine a {{ {machine} }}
machine b
product p {{ step x on a takes 3 {first}; step y on b takes 2 {second} }}
product q {{ step x on a takes 1; step y on b takes 4 }}
order o1 {{ product p; {order} }}
order o2 {{ product q }}
{facts}
schedule {{ {question} }}
"""
STAGES = "stage s {{ machines a; {} }}; stage t {{ machines b; {} }}"


def plant_with(**parts):
    blanks = dict.fromkeys(["machine", "first", "second", "order", "facts", "question"], "")
    return load(PLANT.format(**blanks | parts))


@pytest.mark.parametrize(
    "parts",
    [
        {"machine": "down 1..2"},
        {"machine": "calendar c", "facts": "calendar c { mon..fri 06:00..14:00 }"},
        {"facts": "maintenance a { takes 1; every 3 }"},
        {"first": "needs c", "facts": "crew c"},
        {"facts": "crew c; setup a { p -> q takes 1; crew c }"},
        {"first": "needs t", "machine": "magazine 1", "facts": "tool t"},
        {"first": "needs t", "facts": "tool t { copies 1 }"},
        {"second": "after none"},
        {"order": "deadline 9"},
        {"order": "fix x on a at 2"},
        {"facts": STAGES.format("", "buffer 0")},
        {"facts": STAGES.format("", "buffer 1")},
        {"facts": STAGES.format("", ""), "first": "or b takes 1"},
        {"question": "same order"},
        {"question": "sequence o1, o2"},
        {"question": "no idle"},
        {"question": "no idle from 0"},
    ],
    ids=str,
)
def test_an_unknown_rule_turns_the_search_off(parts):
    assert not accepts(plant_with(**parts)[1], MAKESPAN)


@pytest.mark.parametrize(
    ("parts", "makespan"),
    [
        ({}, 7),
        ({"order": "due 1; weight 2"}, 7),
        ({"first": "pausable"}, 7),
        ({"first": "needs t", "facts": "tool t"}, 7),
        ({"facts": STAGES.format("buffer 0", "buffer 2"), "question": "no blocking"}, 7),
        ({"facts": STAGES.format("transport 50", "transport 2")}, 9),
        (
            {
                "facts": "stage s { machines a }; stage u { machines c }; machine c; "
                "stage t { machines b }"
            },
            7,
        ),
        ({"order": "release 5"}, 10),
        ({"order": "quantity 0"}, 5),
        ({"facts": "product r; order o3 { product r; release 20 }"}, 20),
        ({"facts": "setup a { q -> p forbidden }"}, 9),
        ({"facts": "setup a { p -> q takes 2 }", "machine": "last p"}, 9),
    ],
    ids=str,
)
def test_a_known_or_harmless_rule_is_kept(parts, makespan):
    plant, shop = plant_with(**parts)
    assert checked_makespan(plant, shop, improve(shop, work=0.03)) * shop.tick == makespan


def test_nothing_is_returned_where_every_schedule_has_a_forbidden_setup():
    _, shop = plant_with(facts="setup a { q -> p forbidden; p -> q forbidden }")
    assert improve(shop, work=0.02) is None


def test_only_the_makespan_is_searched():
    _, shop = plant_with()
    one = Fraction(1)
    assert accepts(shop, {"makespan": one / 2, "cost": Fraction(0)})
    for prices in ({}, {"cost": one}, {"makespan": one, "setup_time": one}, {"makespan": -one}):
        assert not accepts(shop, prices)


def test_accepts_loads_no_numba():
    code = "import sys, plantc.search.shops; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", code]).returncode == 0
