"""The linear model of a plan, on any network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...aggregation.network import Network, totals
from ...ir.answer import Answer
from ...ir.limits import check_model
from ...ir.linear import Floats, Indexes, LinearBuilder, LinearModel, grid
from ..goal import Goal, noise
from ..run import SOLVER_ERROR
from .big_m import Ceilings, ceilings, unbounded
from .capacity import add_capacity, direct_costs
from .covers import add_covers
from .materials import ABSENT, Materials, add_materials
from .problem import Problem
from .tools import Slot, add_gates, add_loading, gates, most_carried


@dataclass(frozen=True, eq=False)
class PlanModel:
    problem: Problem
    network: Network
    linear: LinearModel
    materials: Materials
    flows: Indexes  # by routed arc and period
    load: Mapping[Slot, int]

    def start_from(self, answer: Answer) -> dict[int, float]:
        """The answer's whole decisions. A solver finds the rest."""
        problem, network = self.problem, self.network
        values = np.zeros(self.linear.size[0] + 1)  # the last takes what is `ABSENT`
        made = np.array([row.quantity for row in answer.production]).reshape(problem.demand.shape)
        values[self.materials.make], values[self.materials.start] = made, made > 0
        machine = {each.name: at for at, each in enumerate(problem.plant.machines)}
        for name, tool in answer.loading:
            values[self.load.get((machine[name], tool), ABSENT)] = 1
        if network.whole.any():
            tasks = zip(network.workload.tasks, network.kind.tolist(), strict=True)
            kind = {(task.product, task.step): at for task, at in tasks}
            arcs = np.stack([network.arc_kind, network.arc_machine], axis=1)[network.flows]
            columns = dict(zip(map(tuple, arcs.tolist()), self.flows, strict=True))
            for product, step, on, period, quantity in answer.allocation:
                if (flow := columns.get((kind[product, step], machine[on]))) is not None:
                    values[flow[period - 1]] += quantity
        whole = np.flatnonzero(self.linear.integer)
        return dict(zip(whole.tolist(), values[whole].tolist(), strict=True))


def build(problem: Problem, network: Network, goal: Goal) -> PlanModel:
    size = (3 * len(problem.products) + len(network.flows) + len(network.rows)) * problem.periods
    check_model(size, problem.question.origin.place, linear=True)
    builder = LinearBuilder(problem.plant.name)
    switched = network.workload.scarce or any(product.startup for product in problem.products)
    most = ceilings(problem) if switched or problem.whole else None
    unit_cost = totals(problem.product_of, direct_costs(network), len(problem.products))
    materials = add_materials(builder, problem, unit_cost, most)
    if most:
        add_covers(builder, problem, materials, most.each)
    flows = add_capacity(builder, network, materials.make[problem.product_of], problem.plant.groups)
    load = _add_tools(builder, problem, network, flows, most) if most else {}
    linear = _closed(builder, goal)
    linear = replace(linear, magnitudes=materials.magnitudes(problem, linear.size[0]))
    return PlanModel(problem, network, linear, materials, flows, load)


def _add_tools(
    builder: LinearBuilder, problem: Problem, network: Network, flows: Indexes, most: Ceilings
) -> Mapping[Slot, int]:
    if not network.workload.scarce:
        return {}
    load = add_loading(builder, problem.plant, network.workload)
    made = most.total[problem.product_of]
    carried = most_carried(network, made)
    for flow, _ in gates(network):
        if np.isinf(carried[flow]):
            endless = np.isinf(made) & (network.kind == network.arc_kind[network.flows[flow]])
            raise unbounded(problem, problem.product_of[endless][0])
    add_gates(builder, network, flows, load, carried)
    return load


def _closed(builder: LinearBuilder, goal: Goal) -> LinearModel:
    """So far the objective is the cost. Give it the goal's weight, and add the goal's caps."""
    model = builder.build()
    cost: Floats = model.cost
    if goal.caps:
        margins = (
            -SOLVER_ERROR * max(1, abs(cap.limit)) if cap.strict else noise(cap.limit) / 2
            for cap in goal.caps
        )
        rows = builder.rows(
            "keep",
            "Keep the cost that has been reached.",
            grid([str(at + 1) for at in range(len(goal.caps))]),
            upper=[cap.limit + margin for cap, margin in zip(goal.caps, margins, strict=True)],
        )
        for row, cap in zip(rows, goal.caps, strict=True):
            builder.terms(row, np.arange(len(cost)), float(cap.weights.get("cost", 0)) * cost)
        model = builder.build()
    weight = float(goal.weights.get("cost", 0))
    return model if weight == 1 else replace(model, cost=weight * cost)
