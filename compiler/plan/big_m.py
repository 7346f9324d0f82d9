"""How much of a product an optimal plan makes at most: the big-Ms of start-ups and tools.

Among the optimal plans, take one that makes and buys least, and let stock leave in the order in
which it came. A unit that is made there is shipped, or consumed, or else left at the end. One that
is left could be struck out with all that went into it, unless that would leave opening stock lying
at a cost. So it is such stock, and nothing else, that makes a surplus pay.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...aggregation.network import Flags, totals
from ...ir.diagnostics import PlantError
from ...ir.linear import Floats
from .problem import Problem

_NOISE = 1e-9


class Ceilings(NamedTuple):
    """By product. A ceiling may be infinite."""

    each: Floats  # and by period
    total: Floats


def ceilings(problem: Problem) -> Ceilings:
    fits = _by_capacity(problem)
    if problem.whole:
        fits = np.floor(fits * (1 + _NOISE))
    room = _from_then_on(fits)
    surplus = _surplus(problem, room[:, 0])
    stock, late = problem.each(lambda p: p.stock), problem.having(lambda p: p.backlog)
    wanted = _from_then_on(problem.demand)
    wanted[late] = wanted[late, :1]  # what is owed may be made at any time

    def most(at: int | slice) -> Floats:
        """What is made from each period on."""
        need = np.minimum(wanted[at], np.maximum(wanted[at, :1] - stock[at, None], 0))
        need = np.ceil(need * (1 - 1e-15)) if problem.whole else need
        return np.minimum(need + surplus[at, None], room[at])

    for product, part, amount in problem.uses:
        wanted[part] += float(amount) * most(product)
    ahead = most(slice(None))
    return Ceilings(np.minimum(ahead, fits), ahead[:, 0])


def unbounded(problem: Problem, product: int) -> PlantError:
    """The one case without a ceiling, if a start-up or a tool needs one."""
    return PlantError.at(
        problem.products[product].origin.place,
        f"nothing limits how many whole units of `{problem.names[product]}` may pay off",
        "it takes no time, and may use up fractions of a component that cost `holding`; "
        "give one of its steps some time",
    )


def _from_then_on(table: Floats) -> Floats:
    return np.cumsum(table[:, ::-1], axis=1)[:, ::-1].copy()


def _by_capacity(problem: Problem) -> Floats:
    """What the machines could make of each product, were it the only one."""
    workload = problem.workload
    task, machine, time, _ = workload.pairs
    rate = np.divide(1, time, out=np.zeros(len(time)), where=time > 0)
    done = np.zeros((len(workload.tasks), problem.periods))
    for period, available in enumerate(workload.available.T):
        done[:, period] = totals(task, rate * available[machine], len(done))
    done[task[time == 0]] = np.inf
    fits = np.zeros(problem.demand.shape)
    fits[problem.product_of] = np.inf
    np.minimum.at(fits, problem.product_of, done)
    return fits


def _surplus(problem: Problem, room: Floats) -> Floats:
    """The most that is made only to use up components that cost `holding`."""
    stock, surplus = problem.each(lambda p: p.stock), np.zeros(len(room))
    broken = _fractional(problem)
    for product, part, amount in reversed(problem.uses):
        if problem.products[part].holding:
            lying = stock[part] + surplus[part]
            if not problem.whole:
                lying /= float(amount)
            elif broken[part]:  # every whole unit of the part may leave a fraction to use up
                lying = np.inf
            surplus[product] = min(surplus[product] + lying, room[product])
    return surplus


def _fractional(problem: Problem) -> Flags:
    broken: Flags = (problem.demand % 1).any(axis=1) | (problem.each(lambda p: p.stock) % 1 != 0)
    broken[[part for _, part, amount in problem.uses if amount.denominator > 1]] = True
    return broken
