import math
from dataclasses import replace

import pytest

from plantc.ir.shop import Timetable
from plantc.ir.solving import Unlinked
from plantc.search.drive import Best
from plantc.search.shops import run
from tests.search.shops.helpers import (
    SHAPES,
    checked_makespan,
    improve,
    load,
    optimum,
    random_plant,
)

pytestmark = pytest.mark.parametrize("shape", SHAPES)


def medium(shape, seed):
    return load(random_plant(shape, seed, orders=9, steps=4, machines=3))


def test_tiny_shops_reach_the_optimum_and_the_bound_is_true(shape):
    for seed in range(25):
        orders, steps = (5, 1) if shape == "parallel" else [(3, 2), (2, 3), (3, 3)][seed % 3]
        plant, shop = load(random_plant(shape, seed, orders, steps, machines=2))
        link = Unlinked()
        found = improve(shop, link=link, work=0.03)
        makespan = checked_makespan(plant, shop, found) if found else math.inf
        assert makespan == optimum(shop), seed
        assert link.messages[0] <= makespan, seed


def test_every_solution_on_the_way_is_valid_and_has_the_value_claimed(shape, monkeypatch):
    offers = []

    class Recording(Best):
        def offer(self, value, solution):
            offers.append((value, solution))
            return super().offer(value, solution)

    def drive(search, best, to_message, *others):
        result = real_drive(search, best, to_message, *others)
        for value, solution in offers:
            assert checked_makespan(plant, shop, to_message(solution)) == value, seed
        return result

    real_drive = run.drive
    monkeypatch.setattr(run, "Best", Recording)
    monkeypatch.setattr(run, "drive", drive)
    answered = 0
    for seed in range(12):
        plant, shop = medium(shape, seed)
        offers.clear()
        answered += improve(shop, work=0.03, threads=1 + seed % 2) is not None
    assert answered >= 10


def test_one_thread_repeats_exactly(shape):
    _, shop = load(random_plant(shape, 1, orders=15, steps=5, machines=4))
    first, again, other = (improve(shop, work=0.03, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_start_is_improved_and_never_made_worse(shape):
    for seed in range(5):
        plant, shop = medium(shape, seed)
        if start := improve(shop, work=0.02):
            value = checked_makespan(plant, shop, start)
            assert checked_makespan(plant, shop, improve(shop, start, work=1e-9)) <= value
            assert (
                checked_makespan(plant, shop, improve(shop, delayed(start), work=1e-9)) < value + 9
            )


def delayed(timetable):
    return Timetable(
        [
            p._replace(start=p.start + 9, end=p.end + 9, leave=p.leave + 9)
            for p in timetable.operations
        ],
        [s._replace(start=s.start + 9, end=s.end + 9) for s in timetable.setups],
    )


def test_a_stop_ends_a_search_without_limits(shape):
    plant, shop = load(random_plant(shape, 1, orders=15, steps=5, machines=4))
    link = Unlinked()
    link.stopped = lambda: any(isinstance(message, Timetable) for message in link.messages)
    assert checked_makespan(plant, shop, improve(shop, link=link, seconds=math.inf, threads=2))


def test_rounded_times_prove_no_bound(shape):
    _, shop = medium(shape, 0)
    link = Unlinked()
    improve(replace(shop, rounding="up"), link=link, work=1e-9)
    assert not [message for message in link.messages if isinstance(message, int)]
