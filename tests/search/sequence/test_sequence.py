import math
import time
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import numpy as np
import pytest

from plantc.checker import check
from plantc.compiler.schedule.timetable import to_answer
from plantc.ir.solving import Effort, Unlinked
from plantc.search import sequence
from plantc.search.jit import generator
from plantc.search.sequence.beam import beam
from plantc.search.sequence.descent import iterate, make_tables
from plantc.search.sequence.guide import Weights, make_guide
from plantc.search.sequence.schedule import attempt, to_schedule
from plantc.search.sequence.shop import to_instance, to_timetable
from tests.search.shops.helpers import load

MEASURES = ("weighted_completion", "mean_completion", "weighted_tardiness", "setup_time")
TARDINESS = {"weighted_tardiness": Fraction(1)}
shapes = pytest.mark.parametrize("machines", [1, 3])


class Case:
    """A random plant with a random mix of the rules and measures that the search knows."""

    def __init__(self, seed, orders, machines, releases=True):
        rng = Random(f"{seed} {orders} {machines}")
        kinds = [f"p{n}" for n in range(max(1, orders - 2))]
        staged, setups, released = (rng.random() < 0.5 for _ in range(3))
        text = []
        for k in range(machines):
            last = f"last {rng.choice(kinds)}" if setups and rng.random() < 0.5 else ""
            text.append(f"machine m{k} {{ {last} }}")
            if staged:
                transport = f"transport {rng.randint(0, 2)}; transport {rng.randint(0, 9)} for p0"
                text.append(f"stage s{k} {{ machines m{k}; {transport} }}")
            if setups and rng.random() < 0.8:
                pairs = (f"{a} -> {b} takes {rng.randint(0, 9)}" for a, b in product(kinds, kinds))
                text.append(f"setup m{k} {{ {'; '.join(pairs)} }}")
        for kind in kinds:
            steps = (f"step x{k} on m{k} takes {rng.randint(0, 18) / 2}" for k in range(machines))
            text.append(f"product {kind} {{ {'; '.join(steps)} }}")
        for n in range(orders):
            due = f"due {rng.randint(0, 6 * orders)}" if rng.random() < 0.8 else ""
            release = rng.randint(0, 3 * orders) * (released and releases)
            facts = f"release {release}; weight {rng.randint(1, 8) / 2}; {due}"
            text.append(f"order o{n} {{ product {kinds[n % len(kinds)]}; {facts} }}")
        order = "same order" if machines > 1 else ""
        text.append(f"schedule {{ minimize weighted_tardiness; {order} }}")
        self.plant, self.shop = load("\n".join(text))
        chosen = rng.sample(MEASURES, rng.randint(1, 3))
        self.prices = {measure: Fraction(rng.randint(1, 6), 3) for measure in chosen}
        assert sequence.accepts(self.shop, self.prices)
        self.instance = to_instance(self.shop, self.prices)
        self.shuffled = np.array(rng.sample(range(orders), orders))

    def cost(self, order):
        return to_schedule(self.instance, np.array(order)).cost[-1]

    def checked(self, timetable):
        answer = to_answer(self.plant, self.shop, timetable)
        verdict = check(self.plant, self.plant.question(), answer)
        assert not verdict.broken
        return float(sum(price * verdict.measures[name] for name, price in self.prices.items()))

    def improve(self, start=None, seconds=600, **options):
        effort = Effort(time.monotonic() + seconds, **options)
        return sequence.improve(self.shop, self.prices, start, effort, Unlinked())


def moved(order, a, b, c, d):
    """Positions count from 1."""
    jobs = [None, *order]
    return [*jobs[1:a], *jobs[c:d], *jobs[b:c], *jobs[a:b], *jobs[d:]]


@pytest.fixture(autouse=True, scope="module")
def compiled():
    sequence.warm()


@shapes
def test_the_cost_of_a_sequence_is_the_checkers(machines):
    for seed in range(40):
        case = Case(seed, 1 + seed % 9, machines)
        timetable = to_timetable(case.shop, case.instance, case.shuffled)
        assert case.cost(case.shuffled) == pytest.approx(case.checked(timetable)), seed


@shapes
def test_tiny_shops_reach_the_optimum(machines):
    for seed in range(24):
        orders = 1 + seed % 6
        case = Case(seed, orders, machines)
        optimum = min(map(case.cost, permutations(range(orders))))
        found = case.improve(work=0.02, threads=1 + seed % 2)
        assert case.checked(found) == pytest.approx(optimum), seed


@shapes
def test_the_bound_refuses_exactly_the_moves_that_cost_too_much(machines):
    for seed in range(12):
        case = Case(seed, 9, machines)
        for a, b, c, d in combinations(range(1, 11), 4):
            for move in (a, b, c, d), (a, b, b, d):
                after = moved(case.shuffled, *move)
                change = case.cost(after) - case.cost(case.shuffled)
                schedule = to_schedule(case.instance, case.shuffled)
                assert not attempt(case.instance, schedule, move, change - 1e-6)[0]
                assert attempt(case.instance, schedule, move, change + 1e-6)[0]
                assert schedule.jobs[1:].tolist() == after


def test_a_descent_leaves_no_exchange_of_blocks_that_gains():
    for seed in range(8):
        case = Case(seed, 20, 1, releases=False)
        schedule = to_schedule(case.instance, case.shuffled)
        cost, _ = iterate(case.instance, schedule, make_tables(20), math.inf, generator(seed))
        order = schedule.jobs[1:]
        assert cost == pytest.approx(case.cost(order))
        for a, c, d in combinations(range(1, 22), 3):
            for b in (a + 1, c):
                assert case.cost(moved(order, a, b, c, d)) > cost - 1e-3, seed


@shapes
@pytest.mark.parametrize("width", [1, 50])
def test_a_beam_places_every_job_and_beats_chance(machines, width):
    def finished(case):
        guide = make_guide(case.instance, to_schedule(case.instance, case.shuffled), Weights())
        found.append((yield from beam(case.instance, guide, width)))

    cases, found = [Case(seed, 35, machines) for seed in range(5)], []
    for case in cases:
        assert len(list(finished(case))) == 35
        assert sorted(found[-1]) == list(range(35))
        assert case.cost(found[-1]) <= case.cost(case.shuffled)


@shapes
def test_one_thread_repeats_and_a_start_is_never_made_worse(machines):
    for seed in range(4):
        case = Case(seed, 25, machines)
        first = case.improve(work=0.05)
        assert first == case.improve(work=0.05, seconds=9000)
        assert case.checked(case.improve(first, work=1e-6, seed=1)) <= case.checked(first)


def test_a_search_without_a_limit_on_work_ends_when_nothing_is_late():
    text = LINE.replace("due 3", "due 9")
    plant, shop = load(text)
    found = sequence.improve(shop, TARDINESS, None, Effort(math.inf), Unlinked())
    verdict = check(plant, plant.question(), to_answer(plant, shop, found))
    assert verdict.measures["weighted_tardiness"] == 0


LINE = """
machine m1; machine m2
product a { step x on m1 takes 1; step y on m2 takes 3 }
product b { step x on m1 takes 4; step y on m2 takes 1 }
order a { product a; due 4 }
order b { product b; due 3 }
schedule { same order }
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("same order", ""),
        ("same order", "same order; no idle"),
        ("same order", "sequence a, b"),
        ("due 3", "deadline 30"),
        ("machine m2", "machine m2 { down 2..4 }"),
        ("machine m2", "machine m2; maintenance m2 { takes 1; every 9 }"),
        ("machine m2", "machine m2; setup m2 { a -> b forbidden }"),
        ("machine m2", "machine m2; crew c; setup m2 { a -> b takes 1; crew c }"),
        ("machine m2", "machine m2; stage s { machines m1 }; stage t { machines m2; buffer 1 }"),
        ("machine m2", "machine m2; stage s { machines m1, m2 }"),
        ("m2 takes 3 }", "m2 takes 3 needs c }; crew c"),
        ("m2 takes 3", "m2 takes 3 or m1 takes 5"),
        ("m2 takes 3", "m2 takes 3 after none"),
        ("; step y on m2 takes 3", ""),
        ("on m2", "on m1"),
        ("x on m1 takes 4; step y on m2", "x on m2 takes 4; step y on m1"),
    ],
)
def test_other_rules_are_refused(old, new):
    assert sequence.accepts(load(LINE)[1], TARDINESS)
    assert not sequence.accepts(load(LINE.replace(old, new))[1], TARDINESS)


@pytest.mark.parametrize(
    "prices",
    [{}, {"makespan": 1}, {"late_orders": 1, **TARDINESS}, {"setup_time": -1, **TARDINESS}],
)
def test_other_objectives_are_refused(prices):
    assert not sequence.accepts(load(LINE)[1], prices)
