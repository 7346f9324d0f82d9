import itertools
import random

import numpy as np
import pytest

from plantc.backends.matrix import holds
from plantc.compiler.lowering import for_format, lower
from plantc.compiler.lowering.ranges import tightened
from plantc.ir.constraint import Arc, ConstraintBuilder
from plantc.ir.expression import total
from plantc.ir.linear import LinearModel
from tests.backends.models import optimum, random_model, satisfies
from tests.backends.solving import run
from tests.support import needs


def agrees(outcome, model, best):
    if best is None:
        return outcome.status == "infeasible"
    values = [round(value) for value in outcome.values[: model.size[0]]]
    exact = outcome.objective == pytest.approx(best)
    return outcome.status == "optimal" and exact and satisfies(model, values)


@pytest.mark.parametrize("seeds", [range(first, first + 30) for first in range(0, 90, 30)])
def test_the_lowering_and_cpsat_agree_with_enumeration(seeds, workers):
    for seed in seeds:
        model = random_model(seed)
        best = optimum(model)
        assert agrees(run(workers, "cpsat", model), model, best), seed
        assert agrees(
            run(workers, ("highs", "scip", "cpsat")[seed % 3], lower(model)), model, best
        ), seed


@needs("minizinc")
@pytest.mark.parametrize("seed", range(10))
def test_minizinc_agrees_with_enumeration(seed, workers):
    model = random_model(seed)
    assert agrees(run(workers, "minizinc", model), model, optimum(model))


def points(lower_bounds, upper_bounds):
    ranges = (range(int(a), int(b) + 1) for a, b in zip(lower_bounds, upper_bounds, strict=True))
    return itertools.product(*ranges)


def test_the_solutions_are_the_same_not_only_the_optimum():
    compared = 0
    for seed in range(150):
        model = random_model(seed)
        linear = lower(model)
        if np.prod(linear.upper - linear.lower + 1) > 600:
            continue
        compared += 1
        inside = points(linear.lower, linear.upper)
        kept = {p[: model.size[0]] for p in inside if holds(linear, np.array(p, float))}
        every = points([v.lower for v in model.variables], [v.upper for v in model.variables])
        assert kept == {point for point in every if satisfies(model, point)}, seed
    assert compared > 40


def chain():
    builder = ConstraintBuilder("chain")
    first, second = (builder.integer("start", (name,), 0, 100) for name in "ab")
    rule = builder.rule("order", "One after the other.")
    rule.row(("a",), first + 30 <= second)
    rule.row(("b",), second <= 40)
    return builder, rule, first, second


def test_a_big_m_comes_from_the_propagated_bounds():
    builder, _, first, second = chain()
    builder.rule("early", "If so.").row((), first <= 3, builder.boolean("switch", ()))
    linear = lower(builder.build(second))
    assert (linear.lower.tolist(), linear.upper.tolist()) == ([0, 30, 0], [10, 40, 1])
    assert (linear.values[-2:].tolist(), linear.row_upper[-1]) == ([1, 7], 10)
    assert (linear.row_families[-1].name, linear.row_families[-1].comment) == ("early", "If so.")


def test_a_condition_that_cannot_hold_is_false():
    builder, rule, first, second = chain()
    rule.row((), first >= 11, builder.boolean("switch", ()))
    assert tightened(builder.build(second))[2].upper == 0


def test_a_circle_of_rows_does_not_creep_for_ever(workers):
    builder = ConstraintBuilder("circle")
    one, other = (builder.integer("start", (name,), 0, 10**8) for name in "ab")
    builder.rule("order", "").row((), one + 1 <= other)
    builder.rule("order", "").row((), other + 1 <= one)
    assert run(workers, "highs", lower(builder.build(one))).status == "infeasible"


@pytest.mark.parametrize("stated", [False, True])
def test_an_order_that_the_model_has_is_not_made_again(stated):
    builder = ConstraintBuilder("pair")
    a, b = (builder.integer("start", (name,), 0, 20) for name in "ab")
    rule = builder.rule("machine", "One at a time.")
    rule.no_overlap((), [builder.interval("work", (), start, 3, start + 3) for start in (a, b)])
    if stated:
        first = builder.boolean("first", ())
        rule.row((), a + 4 <= b, first)
        rule.row((), b + 3 <= a, ~first)
    assert lower(builder.build(a + b)).size[0] == 3


def test_only_minizinc_takes_the_model_as_it_is():
    model = random_model(0)
    assert for_format(model, "mzn") is model
    assert isinstance(for_format(model, "lp"), LinearModel)


def changeovers(seed):
    """One machine with a tour through optional work, and a cleaning before some of it."""
    rng, builder = random.Random(seed), ConstraintBuilder("changeovers")
    rule, work, others, costs = builder.rule("machine", "One at a time."), [], [], []
    arcs = [Arc(0, 0, builder.boolean("unused", ()))]
    for node in range(1, 5):
        labels, size = (str(node),), rng.randint(0, 4)
        start = builder.integer("start", labels, rng.randint(0, 4), rng.randint(8, 20))
        on = builder.boolean("on", labels) if rng.random() < 0.6 else None
        work.append(builder.interval("work", labels, start, size, start + size, on))
        arcs += [Arc(node, node, ~on)] if on else []
        cleaning, cleans = builder.integer("cleaning", labels, 0, 20), builder.boolean("c", labels)
        others.append(builder.interval("cleaning", labels, cleaning, 2, cleaning + 2, cleans))
        rule.row(labels, cleaning + 2 <= start, cleans)
        costs += [start * rng.randint(-1, 3), ~cleans * rng.randint(0, 9), ~on * 30 if on else 0]
    for tail, head in itertools.permutations(range(5), 2):
        arcs.append(Arc(tail, head, chosen := builder.boolean("next", (str(tail), str(head)))))
        if tail and head:
            rule.row((), work[tail - 1].end + rng.randint(0, 2) <= work[head - 1].start, chosen)
    rule.no_overlap((), work + others)
    rule.circuit((), arcs, work)
    return builder.build(total(costs))


@pytest.mark.parametrize("seed", range(8))
def test_the_rows_that_tie_orders_keep_the_optimum(seed, workers):
    model = changeovers(seed)
    linear = lower(model)
    assert {"machine_chain", "machine_neighbours"} <= {each.name for each in linear.row_families}
    assert agrees(run(workers, "cpsat", linear), model, run(workers, "cpsat", model).objective)
