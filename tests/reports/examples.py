"""Results with known answers, so that tests can state each figure. The checker passes them all.

Each takes `n`, which renames everything in its plant.
"""

import random
from dataclasses import replace
from datetime import datetime
from fractions import Fraction as F

from plantc.checker import check
from plantc.ir import answer as rows
from plantc.ir import plant as facts
from plantc.ir import questions
from plantc.ir.answer import Answer
from plantc.ir.explanation import Aggregation, Component, Explanation, FamilySize, Pattern, Size
from plantc.ir.plant import Machine, Order, Plant, Product, Stage
from plantc.ir.result import Clash, Result

START = datetime(2027, 1, 4, 6)
BOTTLENECK = questions.Objective.of("bottleneck")
# Each of these is put before every name in a plant.
AWKWARD = {
    "markup": "</script></title><img src=x onerror=alert(1)>\"'&amp;<!--",
    "formula": "=1+1;=2+2,@",
    "controls": "\x1b[31m\x07\r\n\x9b\u202e\u2066\x00\ud800",
    "wide": "旋盤e\u0301👩\u200d🔧",
    "long": "x" * 300,
}


def checked(plant, answer, status="optimal", **more):
    question = plant.question()
    verdict = check(plant, question, answer)
    assert not verdict.broken
    objective = sum(float(w) * verdict.measures[name] for name, w in question.sums[0].items())
    more.setdefault("bound", objective)
    return Result(
        plant, question.keyword, status, "cpsat", objective, answer=answer, verdict=verdict, **more
    )


def step(name, machines, takes, **more):
    return facts.Step(name, (facts.Option(tuple(machines), F(takes)),), **more)


def schedule(n=str, start=START):
    """With a setup, a maintenance, downtime, blocking and one late order."""
    saw, mill, frame, door, cut, bore = map(n, ["saw", "mill", "frame", "door", "cut", "bore"])
    plant = Plant(
        n("Door shop"),
        start=start,
        machines=(Machine(saw, down=((F(100), F(120)),)), Machine(mill)),
        stages=(Stage(n("cutting"), (saw,)), Stage(n("boring"), (mill,), buffer=0)),
        products=(
            Product(frame, (step(cut, [saw], 30), step(bore, [mill], 60))),
            Product(door, (step(cut, [saw], 30), step(bore, [mill], 40))),
        ),
        orders=(
            Order(n("007"), frame, due=F(100)),
            Order(n("b"), door, due=F(130)),
            Order(n("c"), door, due=F(200)),
        ),
        setups=(facts.Setup((saw,), (facts.Change(frame, door, F(10)),)),),
        maintenance=(facts.Maintenance((mill,), F(15), F(100)),),
        questions=(questions.Schedule(),),
    )
    steps = [
        (n("007"), cut, saw, 0, 30, 30),
        (n("007"), bore, mill, 30, 90, 90),
        (n("b"), cut, saw, 40, 70, 105),
        (n("b"), bore, mill, 105, 145, 145),
        (n("c"), cut, saw, 120, 150, 150),
        (n("c"), bore, mill, 150, 190, 190),
    ]
    answer = Answer(
        steps=[rows.TimedStep(*row) for row in steps],
        setups=[rows.Stop(saw, 30, 40)],
        maintenance=[rows.Stop(mill, 90, 105)],
    )
    return checked(plant, answer, "feasible", bound=171.0)


def large_schedule(orders=1000, machines=50):
    """Five steps for each order, each as early as its machine allows."""
    rng = random.Random(1)
    names = [f"m{at}" for at in range(1, machines + 1)]
    products = [
        Product(f"p{at}", tuple(step(f"s{k}", names[k::5], rng.randint(10, 90)) for k in range(5)))
        for at in range(30)
    ]
    book = [
        Order(f"o{at}", rng.choice(products).name, due=F(at * 5 + rng.randint(300, 1200)))
        for at in range(orders)
    ]
    plant = Plant(
        "Large shop",
        start=START,
        machines=tuple(map(Machine, names)),
        products=tuple(products),
        orders=tuple(book),
        questions=(questions.Schedule(),),
    )
    free, steps = dict.fromkeys(names, 0), []
    for order in book:
        ready = 0
        for task in plant.product[order.product].steps:
            machine = min(task.on, key=free.get)
            start = max(ready, free[machine])
            ready = free[machine] = start + int(task.on[machine].takes)
            steps.append(rows.TimedStep(order.name, task.name, machine, start, ready, ready))
    return checked(plant, Answer(steps=steps), "feasible", bound=None)


def cycle(n=str):
    first, second, a, b = map(n, ["wash", "paint", "a", "b"])
    times = {a: (2, 5), b: (4, 3)}
    plant = Plant(
        n("Paint line"),
        machines=(Machine(first), Machine(second)),
        stages=(Stage(n("s1"), (first,)), Stage(n("s2"), (second,), buffer=0)),
        products=tuple(
            Product(name, (step(first, [first], one), step(second, [second], two)))
            for name, (one, two) in times.items()
        ),
        orders=(Order(a, a), Order(b, b)),
        questions=(questions.Cycle(),),
    )
    steps = [(a, first, first, 0, 2, 2), (a, second, second, 2, 7, 7)]
    steps += [(b, first, first, 2, 6, 7), (b, second, second, 7, 10, 10)]
    steps = [rows.TimedStep(*row) for row in steps]
    return checked(plant, Answer(steps=steps, sequence=[a, b], cycle_time=8.0))


def plan(n=str):
    """With overtime, stock, backlog and a purchase."""
    saw, mill, bracket, bolt, cut, drill = map(
        n, ["saw", "mill", "bracket", "bolt", "cut", "drill"]
    )
    plant = Plant(
        n("Bracket cell"),
        start=START,
        machines=(
            Machine(saw, capacity=(F(1000),), cost=F(1)),
            Machine(mill, capacity=(F(600),), overtime=facts.Overtime((F(60),), F(3))),
        ),
        products=(
            Product(
                bracket,
                (step(cut, [saw], 4), step(drill, [mill], 6)),
                demand=(F(80), F(150), F(70)),
                holding=F(1, 2),
                backlog=F(2),
            ),
            Product(bolt, demand=(F(0), F(0), F(40)), buy=F(3)),
        ),
        questions=(questions.Plan(periods=3, period_length=F(7 * 1440)),),
    )
    production = [
        (bracket, 1, 100, 0, 20, 0),
        (bracket, 2, 110, 0, 0, 20),
        (bracket, 3, 90, 0, 0, 0),
    ]
    production += [(bolt, 1, 0, 0, 0, 0), (bolt, 2, 0, 0, 0, 0), (bolt, 3, 0, 40, 0, 0)]
    allocation = [
        rows.Allocation(bracket, task, machine, period, made)
        for _, period, made, *_ in production[:3]
        for task, machine in ((cut, saw), (drill, mill))
    ]
    return checked(plant, Answer([rows.Production(*row) for row in production], allocation))


def large_plan(products=40, periods=52):
    names = [f"p{at}" for at in range(products)]
    plant = Plant(
        machines=(Machine("press", capacity=(F(10**7),)),),
        products=tuple(Product(p, (step("form", ["press"], 1),), demand=(F(1250),)) for p in names),
        questions=(questions.Plan(periods=periods),),
    )
    cells = [(name, at + 1) for name in names for at in range(periods)]
    production = [rows.Production(name, at, 1250.0, 0.0, 0.0, 0.0) for name, at in cells]
    allocation = [rows.Allocation(name, "form", "press", at, 1250.0) for name, at in cells]
    return checked(plant, Answer(production, allocation))


def balance(n=str, moved=1, objective=BOTTLENECK):
    """Each of the first `moved` orders does its second step in the second stage."""
    first, second, sleeve, feeder, turn, fit = map(n, ["m1", "m2", "sleeve", "ring", "turn", "fit"])
    steps = (step(turn, [first], 2), step(fit, [first, second], 6, tools=(feeder,)))
    plant = Plant(
        n("Sleeve line"),
        machines=(Machine(first, magazine=F(4)), Machine(second)),
        stages=(Stage(n("s1"), (first,)), Stage(n("s2"), (second,))),
        tools=(facts.Tool(feeder, F(3)),),
        products=(Product(sleeve, steps),),
        orders=tuple(Order(n(f"o{at}"), sleeve) for at in range(3)),
        questions=(questions.Balance(objective=objective),),
    )
    routes = []
    for at, order in enumerate(plant.order):
        routes.append(rows.Route(order, turn, first))
        routes.append(rows.Route(order, fit, second if at < moved else first))
    loading = [rows.Loaded(first, feeder), rows.Loaded(second, feeder)]
    return checked(plant, Answer(routes=routes, loading=loading))


def frontier(n=str):
    """Bottleneck and visits: (12, 5), (18, 4), (24, 3)."""
    versus = questions.Objective.of("bottleneck", "visits", versus=True)
    points = [balance(n, moved, versus) for moved in (2, 1, 0)]
    return replace(points[0], frontier=points)


def configure(n=str):
    first, spare, hood, wing, cap = map(n, ["press1", "press2", "hood", "wing", "cap"])
    shaped = (step(n("draw"), [n("die")], 1), step(n("trim"), [n("die")], 2))
    plant = Plant(
        n("Press shop"),
        machines=(Machine(n("die")),),
        lines=(facts.Line(first, 5, F(5)), facts.Line(spare, 1, F(5))),
        products=(
            Product(hood, demand=(F(10),), stations=3, takt=F(2)),
            Product(wing, shaped, demand=(F(5),)),  # 2 stations and a takt of 2, by its steps
            Product(cap, demand=(F(8),), stations=4, takt=F(1)),
        ),
        questions=(questions.Configure(),),
    )
    series = [(first, 20.0, {hood: 10, wing: 5}), (first, 8.0, {cap: 8})]
    return checked(plant, Answer(configurations=[rows.Configuration(*row) for row in series]))


def infeasible(n=str):
    conflict = [
        Clash(f"order {n('a')} has the deadline 6", "/home/plans/shop.plant", 4),
        Clash(f"order {n('b')} has the deadline 8", "/home/plans/shop.plant", 5),
        Clash(f"{n('saw')} does one thing at a time", None, None),
    ]
    return Result(schedule(n).plant, "schedule", "infeasible", "cpsat", conflict=conflict)


def unknown(n=str):
    notes = [f"times on {n('saw')} were rounded up"]
    return Result(schedule(n).plant, "schedule", "unknown", "cpsat", bound=171.0, notes=notes)


def explanation(n=str):
    a, b, c, d = map(n, ["mill1", "mill2", "lathe", "oven"])
    shared = Component(
        [a, b, c],
        [[a, b], [c]],
        2,
        False,
        f"{n('shaft.turn')} costs more on {c} than on {a}",
        {a: 1.0, b: 1.5, c: 0.5},
        [[a, b], [a, b, c]],
        [Pattern([n("shaft.drill"), n("hub.drill")], [0]), Pattern([n("shaft.turn")], [0, 1])],
    )
    alone = Component([d], [[d]], 1, True, "", {d: 1.0}, [[d]], [Pattern([n("hub.bake")], [0])])
    return Explanation(
        n("Shaft cell"),
        "plan",
        "auto",
        "the regular model",
        "exact",
        "highs",
        Aggregation([shared, alone], Size(36, 9), Size(12, 3)),
        Size(120, 45),
        [FamilySize("capacity", "Work fits the pooled machines.", 9)],
        [f"{d} is never shared"],
    )


RESULTS = [schedule, cycle, plan, balance, frontier, configure, infeasible, unknown]


def awkward(example, kind):
    return example(lambda name: AWKWARD[kind] + name)
