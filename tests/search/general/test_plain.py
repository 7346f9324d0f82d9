"""The quicker methods for shops with few rules, against the checker and proved optima."""

import random
from itertools import pairwise

import pytest

import plantc
from plantc.search.general import plain
from plantc.search.general.plain import tabu
from plantc.search.general.team import Team
from plantc.search.general.timetables import to_timetable
from tests.search.general.helpers import Case, effort

SUMS = ["weighted_tardiness", "weighted_completion", "weighted_tardiness + 0.1 mean_completion"]


def job_shop(seed, orders, machines, times=(0, 1, 5, 9, 20)):
    """With steps of no length, and orders that return to a machine."""
    rng = random.Random(seed)
    lines = [f"machine m[1..{machines}]", f"schedule {{ minimize {rng.choice(SUMS)} }}"]
    for order in range(orders):
        steps = (
            f"step s{at} on m{rng.randint(1, machines)} takes {rng.choice(times)}"
            for at in range(rng.randint(2, machines + 1))
        )
        dates = f"release {rng.choice([0, 7])}; due {rng.randint(8, 60)}"
        lines.append(f"product p{order} {{ {'; '.join(steps)} }}")
        lines.append(f"order o{order} {{ product p{order}; {dates}; weight {rng.randint(1, 4)} }}")
    return plantc.loads("\n".join(lines))


def parallel_machines(seed, orders):
    rng = random.Random(seed)
    changes = (
        f"f{a} -> f{b} " + ("forbidden" if rng.random() < 0.1 else f"takes {rng.randint(0, 9)}")
        for a in range(3)
        for b in range(3)
    )
    lines = [
        "machine m1 { last p0 }; machine m2 { speed 2 }; machine m3",
        f"group g = m1, m2; setup g {{ {'; '.join(changes)} }}",
        f"schedule {{ minimize {rng.choice(SUMS)} + {rng.choice([0.5, 3])} setup_time }}",
    ]
    for order in range(orders):
        on = rng.sample(["m1", "m2", "m3"], rng.randint(1, 3))
        options = " or ".join(f"{machine} takes {rng.randint(0, 12)}" for machine in on)
        lines.append(f"product p{order} {{ family f{order % 3}; step s on {options} }}")
        lines.append(f"order o{order} {{ product p{order}; due {rng.randint(1, 3 * orders)} }}")
    return plantc.loads("\n".join(lines))


def improved(plant, rounds):
    """The checker's value after each round, of those that are valid."""
    case = Case(plant)
    team = Team(*case.packed(True), effort(100))
    (walker,) = team.walkers
    improve, values = plain.improver_for(team)(walker), []
    walker.dispatch(team.rule)
    for _ in range(rounds):
        improve(0.5)
        assert sorted(walker.solution().order) == list(range(team.packed.size))
        if not walker.rating()[0]:
            values.append(case.value(to_timetable(walker.packed, walker.schedule)))
    return values


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: job_shop(seed, 20, 5),
        lambda seed: job_shop(seed, 9, 4, (0, 0.001, 3, 1000000.007)),  # past single precision
        lambda seed: parallel_machines(seed, 25),
    ],
)
def test_each_round_leaves_a_valid_schedule_that_is_no_worse(make):
    gains = 0
    for seed in range(15):
        values = improved(make(seed), 5)
        assert all(b <= a * (1 + 1e-5) for a, b in pairwise(values)), seed
        gains += len(set(values)) > 1
    assert gains > 3


@pytest.mark.parametrize("make", [lambda s: job_shop(s, 4, 3), lambda s: parallel_machines(s, 6)])
def test_they_mostly_reach_the_proved_optimum(make):
    reached = 0
    for seed in range(10):
        best = plantc.solve(make(seed), backend="cpsat", threads=1)
        assert best.status == "optimal"
        reached += improved(make(seed), 10)[-1:] == [pytest.approx(best.objective)]
    assert reached >= 7


def test_the_tabu_search_has_room_for_more_machines_than_operations():
    plant = plantc.loads(
        "machine m[1..400]; product p { step x on m399 takes 2; step y on m400 takes 3 }\n"
        "order o { product p }; order q { product p }; schedule { minimize weighted_completion }"
    )
    team = Team(*Case(plant).packed(True), effort(100))
    graph = tabu.to_graph(team.packed, team.objective.sums[0])
    assert graph.machine.max() < len(graph.scratch)  # the kernel checks no index
    assert improved(plant, 1) == [5 + 8]


@pytest.mark.parametrize(
    ("fact", "measure"),
    [("; deadline 90", "mean_completion"), ("", "makespan"), ("; due 5", "late_orders")],
)
def test_they_are_left_out_under_other_rules_and_measures(fact, measure):
    plant = plantc.loads(
        "machine a; machine b; product p { step x on a takes 2; step y on b takes 3 }\n"
        f"order o {{ product p{fact} }}; order q {{ product p }}; schedule {{ minimize {measure} }}"
    )
    assert plain.improver_for(Team(*Case(plant).packed(True), effort(100))) is None


def test_projections_find_a_hidden_schedule_without_idle_time():
    """Each machine's time is cut at random, and each piece goes to the order that is free first."""
    rng, size, horizon = random.Random(0), 30, 10_000
    cuts = [[0, *sorted(rng.sample(range(1, horizon), size)), horizon] for _ in range(size)]
    pieces = sorted((*span, m) for m, each in enumerate(cuts, 1) for span in pairwise(each))
    routes, free = [[] for _ in range(size + 3)], [0] * (size + 3)
    for start, end, machine in pieces:
        order = free.index(min(free))
        routes[order].append(f"on m{machine} takes {end - start}")
        free[order] = end
    lines = [f"machine m[1..{size}]", "schedule { minimize makespan }"]
    for order, route in enumerate(routes):
        steps = (f"step s{at} {where}" for at, where in enumerate(route))
        lines.append(f"product p{order} {{ {'; '.join(steps)} }}")
        lines.append(f"order o{order} {{ product p{order} }}")
    case = Case(plantc.loads("\n".join(lines)))
    team = Team(*case.packed(True), effort(10))
    (walker,) = team.walkers
    list(plain.project(team))
    assert walker.dispatch(team.rule)[1] > 1.2 * horizon
    walker.load(team.kept.solution)
    assert case.value(to_timetable(walker.packed, walker.schedule)) <= 1.05 * horizon
