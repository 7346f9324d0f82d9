"""Models to test with: random tiny ones with their optimum by enumeration, and an awkward one."""

import itertools
import random
from fractions import Fraction

import numpy as np

from plantc.ir.constraint import Arc, Circuit, ConstraintBuilder, NoOverlap, Row
from plantc.ir.expression import Lit, expr, total
from plantc.ir.linear import LinearBuilder, grid


def random_model(seed):
    rng = random.Random(seed)
    builder = ConstraintBuilder(f"random {seed}")
    rng.choice([_resources, _resources, _tour])(rng, builder)
    terms = [expr(Lit(at)) for at in range(len(builder.variables))]
    switches = [Lit(at) for at, v in enumerate(builder.variables) if v[2:] == (0, 1)]
    for number in range(rng.randrange(3)):
        left = total(term * rng.randint(-3, 3) for term in rng.sample(terms, min(2, len(terms))))
        side = rng.randint(-1, 4)
        when = [rng.choice([lit, ~lit]) for lit in switches if rng.random() < 1.5 / len(switches)]
        relation = left.equals(side) if when and rng.random() < 0.4 else left <= side
        builder.rule("extra", "Any row.").row((str(number),), relation, *when)
    objective = total(term * rng.randint(-3, 3) for term in terms) + rng.randint(-5, 5)
    return builder.build(objective, Fraction(1, rng.choice([1, 3])))


def _resources(rng, builder):
    intervals, loose = [], rng.randrange(6)
    for number in range(rng.randint(2, 4)):
        labels = (str(number),)
        first = rng.randint(-1, 1)
        start = builder.integer("start", labels, first, first + rng.randint(0, 3))
        if number == loose:
            size = builder.integer("size", labels, rng.randint(-1, 1), 2)
            end = builder.integer("end", labels, 0, 3)
        else:
            size = rng.randint(0, 3)
            end = start + size
        present = builder.boolean("on", labels) if rng.random() < 0.4 else None
        present = ~present if present and rng.random() < 0.3 else present
        intervals.append(builder.interval("task", labels, start, size, end, present))
    for number in range(rng.randint(1, 2)):
        members = rng.sample(intervals, rng.randint(2, len(intervals)))
        if rng.random() < 0.4:
            builder.rule("machine", "One at a time.").no_overlap((str(number),), members)
        else:
            capacity = rng.choice([0, 1, 1, 1, 2, 2, 2, 2])
            builder.rule("crew", "A few at a time.").cumulative((), intervals, capacity)


def _tour(rng, builder):
    nodes = rng.randint(1, 5)
    pairs = list(itertools.product(range(nodes), repeat=2))
    ring = {(node, (node + 1) % nodes) for node in range(nodes)}
    pairs = sorted({*ring, *rng.sample(pairs, min(len(pairs), 7))})
    if nodes > 2 and rng.random() < 0.3:
        pairs.remove((0, 1))
    lits = [builder.boolean("arc", tuple(map(str, pair))) for pair in pairs]
    arcs = [Arc(*pair, rng.choice([lit, ~lit])) for pair, lit in zip(pairs, lits, strict=True)]
    builder.rule("route", "One tour.").circuit((), arcs)


def satisfies(model, values):
    """The meaning of each constraint, written as plainly as it can be."""
    if not all(v.lower <= x <= v.upper for v, x in zip(model.variables, values, strict=True)):
        return False
    for start, size, end in _present(model.intervals, values):
        if start + size != end or size < 0:
            return False
    return all(_holds(each, values) for rule in model.rules for each in rule.constraints)


def _present(intervals, values):
    return [
        (i.start.value(values), i.size.value(values), i.end.value(values))
        for i in intervals
        if i.present is None or i.present.value(values)
    ]


def _holds(constraint, values):
    if isinstance(constraint, Row):
        if not all(lit.value(values) for lit in constraint.when):
            return True
        left = constraint.relation.left.value(values)
        return left == 0 if constraint.relation.equal else left <= 0
    if isinstance(constraint, Circuit):
        return _is_tour(constraint.arcs, values)
    spans = _present(constraint.intervals, values)
    if isinstance(constraint, NoOverlap):
        return all(a[2] <= b[0] or b[2] <= a[0] for a, b in itertools.combinations(spans, 2))
    loads = (sum(start <= moment < end for start, _, end in spans) for moment, _, _ in spans)
    return all(load <= constraint.capacity for load in loads)


def _is_tour(arcs, values):
    nodes = list(range(1 + max(max(arc.tail, arc.head) for arc in arcs)))
    chosen = [(arc.tail, arc.head) for arc in arcs if arc.chosen.value(values)]
    if not sorted(t for t, _ in chosen) == sorted(h for _, h in chosen) == nodes:
        return False
    successor, tour = dict(chosen), [0]
    while successor[tour[-1]]:
        tour.append(successor[tour[-1]])
    return all(node in tour or successor[node] == node for node in nodes)


def optimum(model):
    """None if there is no solution."""
    points = itertools.product(*(range(v.lower, v.upper + 1) for v in model.variables))
    found = [model.objective.value(point) for point in points if satisfies(model, point)]
    return float(model.scale * min(found)) if found else None


NAMES = [
    "end",
    "inflow",
    "e1",
    "x+",
    "x-",
    "x",
    "3 Fräse",
    "a" * 299 + "b",
    "a" * 299 + "c",
    "铣床",
]
NAMES += ['"); import os #\n*/ \\ End', "a_b", "a b", "a__b", "", "_", "%", "\x00\x1b[2J", "\ud800"]


def awkward_model(terms=5000):
    """What readers disagree on. Its optimum is `AWKWARD_OPTIMUM`."""
    builder = LinearBuilder('coding: rot13\nEnd */ "; Fräse\r\\')
    builder.constant = 7.5
    named = builder.columns("make", "Any\nname", grid(NAMES), cost=np.arange(len(NAMES)) + 1.0)
    builder.terms(builder.rows("make", "Each at least 1.", grid(NAMES), lower=1), named)
    for word in [
        "end",
        "inflow",
        "e1",
        "bounds",
        "free",
        "st",
        "objective",
        "var",
        "nan",
        "domain",
    ]:
        builder.terms(builder.rows(word, "A keyword.", lower=1), builder.columns(word, "", cost=1))
    many = builder.columns("many", "Unbounded.", integer=True, cost=-1)
    builder.terms(builder.rows("third", "A third; [not] <more>.", upper=11 / 3), many, 1 / 3)
    builder.columns("off", "Fixed.", upper=0, integer=True, cost=-5)
    builder.columns("on", "Fixed.", lower=1, upper=1, integer=True, cost=5)
    builder.columns("unused", "In no row.")
    builder.columns("half", "Fractional bounds.", lower=-2.5, upper=-0.5, integer=True, cost=1)
    builder.columns("below", "No lower bound.", lower=-np.inf, upper=-2, cost=-1)
    above = builder.columns("above", "No upper bound.", lower=-3, integer=True, cost=-1)
    free = builder.columns(
        "loose", "Free.", grid("ab"), lower=-np.inf, cost=[1, -1], integer=[1, 0]
    )
    builder.terms(builder.rows("range", "Two sides.", grid("ab"), lower=-4.5, upper=6), free)
    builder.terms(builder.rows("cap", "One side.", upper=2.5), above)
    builder.terms(builder.rows("idle", "No sides."), free)
    builder.rows("empty", "No terms.", upper=1)
    cost = np.arange(terms) / 1000
    wide = builder.columns("wide", "", grid([str(k) for k in range(terms)]), upper=1, cost=cost)
    builder.terms(builder.rows("long", "Many terms.", lower=5, upper=5), wide)
    return builder.build()


AWKWARD_OPTIMUM = 7.5 + sum(range(len(NAMES) + 1)) + 10 - 11 + 5 - 2 + 2 - 2 - 4 - 6 + 0.01


def small_model(integer=False):
    """Its optimum is 21, at (1, 3)."""
    builder = LinearBuilder("small")
    builder.constant = 10
    keys = grid(["bracket", "Fräse"])
    make = builder.columns("make", "What is made.", keys, upper=9, cost=[2, 3], integer=integer)
    builder.terms(builder.rows("demand", "Demand is met.", lower=4), make)
    builder.terms(builder.rows("capacity", "The mill has limits.", upper=2.5), make[0], 2.5)
    return builder.build()


def job_shop(jobs, machines, seed=1):
    rng = random.Random(seed)
    builder = ConstraintBuilder("job shop")
    makespan = builder.integer("makespan", (), 0, 50 * jobs * machines)
    work = [[] for _ in range(machines)]
    for job in range(jobs):
        end = expr(0)
        for machine in rng.sample(range(machines), machines):
            labels, size = (str(job), str(machine)), rng.randint(1, 50)
            start = builder.integer("start", labels, 0, 50 * jobs * machines)
            builder.rule("route", "In order.").row(labels, end <= start)
            end = start + size
            work[machine].append(builder.interval("step", labels, start, size, end))
        builder.rule("makespan", "The last end.").row((str(job),), end <= makespan)
    for machine, intervals in enumerate(work):
        builder.rule("machine", "One at a time.").no_overlap((str(machine),), intervals)
    return builder.build(makespan)
