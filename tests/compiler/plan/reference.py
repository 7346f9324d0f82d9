"""The language's rules for `plan`, written out one by one. It shares no logic with the compiler."""

import time
from collections import defaultdict

from plantc.backends.registry import find
from plantc.ir.linear import LinearBuilder
from plantc.ir.solving import Effort

MANY = 2000  # more units than a test's plant can have a use for


def optimum_of(model, workers):
    """None if there is no solution."""
    highs, effort = find("highs"), Effort(time.monotonic() + 60)
    outcome = workers.call("highs", highs.solve, (model, effort), deadline=effort.deadline)
    assert outcome.status in ("optimal", "infeasible")
    return outcome.objective


def reference_model(plant):
    """For machines that have a `capacity`, and plants without orders."""
    question, builder = plant.question(), LinearBuilder("reference")
    inf = float("inf")

    def column(cost=0, upper=inf, integer=False):
        return builder.columns("x", "", cost=float(cost), upper=float(upper), integer=integer)[0]

    def row(terms, lower=-inf, upper=inf):
        at = builder.rows("r", "", lower=float(lower), upper=float(upper))
        builder.terms(at, [x for x, _ in terms], [float(factor) for _, factor in terms])

    def during(values, period):
        return values[period % len(values)] if values else 0

    load = {(m.name, t.name): column(0, 1, True) for m in plant.machines for t in plant.tools}
    for m in plant.machines:
        if m.magazine is not None:
            sizes = [(load[m.name, t.name], t.size_on.get(m.name, t.size)) for t in plant.tools]
            row(sizes, upper=m.magazine)
    for tool in plant.tools:
        if tool.copies is not None:
            row([(load[m.name, tool.name], 1) for m in plant.machines], upper=tool.copies)
    stock = {p.name: column() for p in plant.products}
    owed = {p.name: column(0, 0) for p in plant.products}
    for p in plant.products:
        row([(stock[p.name], 1)], p.stock, p.stock)
    for period in range(question.periods):
        made = {p.name: column(0, inf if p.steps else 0) for p in plant.products}
        work = defaultdict(list)
        for p in plant.products:
            for step in p.steps:
                shares = []
                for name, option in step.on.items():
                    takes = option.takes / plant.machine[name].speed
                    cost = option.cost + plant.machine[name].cost * takes
                    shares.append((share := column(cost, integer=question.whole_units), 1))
                    work[name].append((share, takes))
                    for tool in step.tools:
                        row([(share, 1), (load[name, tool], -MANY)], upper=0)
                row([*shares, (made[p.name], -1)], 0, 0)
            if p.startup:
                row([(made[p.name], 1), (column(p.startup, 1, True), -MANY)], upper=0)
            bought, shipped = column(p.buy or 0, 0 if p.buy is None else inf), column()
            kept, late = column(p.holding), column(p.backlog or 0, 0 if p.backlog is None else inf)
            used = [(made[q.name], -q.consumes.get(p.name, 0)) for q in plant.products]
            gained = [(stock[p.name], 1), (made[p.name], 1), (bought, 1)]
            row([*gained, *used, (shipped, -1), (kept, -1)], 0, 0)
            demand = during(p.demand, period)
            row([(late, 1), (owed[p.name], -1), (shipped, 1)], demand, demand)
            stock[p.name], owed[p.name] = kept, late
        for m in plant.machines:
            if m.overtime:
                work[m.name].append((column(m.overtime.cost, during(m.overtime.time, period)), -1))
            row(work[m.name], upper=during(m.capacity, period) * (m.reliability or 1))
    return builder.build()
