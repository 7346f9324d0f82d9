"""Disaggregation by a solver: keep what is made, and find its cheapest shares on the machines.

With divisible units this is the paper's transportation problem, generalised to any times.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...aggregation.disaggregation import disaggregate
from ...aggregation.merging import merge
from ...aggregation.whole import whole_shares
from ...ir.linear import Floats, Indexes, LinearBuilder, LinearModel, grid
from .capacity import add_capacity
from .decoding import Draft

Solver = Callable[[LinearModel, float], Floats | None]  # given its share of the time that is left


def reallocate(plan: Draft, solver: Solver, cheapest: bool) -> Draft:
    """Mend the overloaded periods, or with `cheapest` redo all. It ends at one past mending."""
    overloaded = plan.overloaded().sum(axis=0) > 0
    periods = np.argsort(~overloaded, kind="stable")[: None if cheapest else overloaded.sum()]
    # Periods are independent now. That saves a linear program little, and a tree search much.
    batches = np.split(periods, len(periods)) if plan.problem.whole and len(periods) else [periods]
    for done, batch in enumerate(batches if len(periods) else ()):
        if better := _allocated(plan, batch, solver, 1 / (len(batches) - done)):
            plan = better
        elif overloaded[batch].any():
            break
    return plan


def _allocated(plan: Draft, periods: Indexes, solver: Solver, share: float) -> Draft | None:
    problem = plan.problem
    made = plan.made[problem.product_of][:, periods]
    workload = problem.workload.loaded_with(plan.loading).during(periods)
    network = merge(workload, range(len(workload.machines)) if problem.whole else ())
    builder = LinearBuilder(problem.plant.name)
    keys = grid([task.label for task in workload.tasks], [str(at + 1) for at in periods])
    make = builder.columns("make", "Units made.", keys, lower=made, upper=made)
    flows = add_capacity(builder, network, make.reshape(made.shape))
    if (values := solver(builder.build(), share)) is None:
        return None
    shares = disaggregate(network, made, np.maximum(values[flows], 0))
    if problem.whole:
        shares = whole_shares(workload, shares, made)
    return plan.reallocated(periods, shares)
