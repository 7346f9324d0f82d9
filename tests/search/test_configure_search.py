import time
from collections import Counter
from random import Random

import pytest

from plantc.ir.solving import Effort, Unlinked
from plantc.search.configure.anneal import improve
from plantc.search.configure.presses import Aim, Measures, Part, Press, Presses, Sum
from plantc.search.configure.start import first_layout

SHORTEST = Aim(Sum(1, 0), (), Measures(0, 0))


def random_presses(seed):
    rng = Random(seed)
    lines = [Press(6, 10), *(Press(rng.randint(4, 6), rng.randint(0, 20)) for _ in range(3))]
    parts = [Part(rng.randint(1, 5), rng.randint(0, 4), rng.randint(1, 60)) for _ in range(20)]
    return Presses(tuple(lines), tuple(parts))


def searched(shop, aim=SHORTEST):
    effort = Effort(time.monotonic() + 600, work=0.15)
    return improve(shop, aim, first_layout(shop, aim), effort, Unlinked())


@pytest.mark.parametrize("seed", range(4))
def test_the_search_improves_on_the_start_and_keeps_the_rules(seed):
    shop = random_presses(seed)
    layout = searched(shop)
    assert shop.measures(layout).makespan < shop.measures(first_layout(shop, SHORTEST)).makespan
    made = Counter()
    for batch in layout:
        assert batch == shop.batch(batch.line, batch.quantities)
        assert batch.stations <= shop.lines[batch.line].stations
        made.update(batch.quantities)
    assert made == {at: part.demand for at, part in enumerate(shop.parts)}


def test_a_seed_repeats():
    assert searched(random_presses(7)) == searched(random_presses(7))


def test_a_product_is_split_unevenly_over_unequal_lines():
    shop = Presses((Press(1, 0), Press(1, 10)), (Part(1, 1, 30),))
    assert shop.measures(searched(shop)) == (20, 2)


def test_only_layouts_within_the_caps_are_returned():
    shop = Presses((Press(1, 0), Press(1, 0)), (Part(1, 1, 30),))
    one = SHORTEST._replace(caps=(Sum(0, 1, 1),))
    assert shop.measures(searched(shop, one)) == (30, 1)
    assert searched(shop, one._replace(caps=(*one.caps, Sum(1, 0, 29)))) is None
