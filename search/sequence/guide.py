"""The beam's estimate of the cost to come, priced from a known schedule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .instance import Floats, Instance, Singles
from .schedule import Schedule

_ROWS = 128


class Weights(NamedTuple):
    """The guide's parameters. The search varies them on the instance."""

    idle: float = 1.4  # idle time costs more than its price, since work cannot fill it later
    fade: float = 4.0  # by how much that falls from the first depth to the last
    tilt: float = 3.0  # and from the first machine to the last
    even: float = 2.0  # the part spread over all machines, against 1 for the known bottlenecks
    floor: float = 5.0  # jobs' worth of price that machine time has even when nothing is late
    size: float = 0.4  # how strongly long jobs are put off
    urgency: float = 1.0  # the preference for jobs with little slack
    pull: float = 0.02  # and for those that come early in the known schedule


class Guide(NamedTuple):
    """A node scores its cost, its idle time at `idle`, and `deferral` for each job still to come.

    Each row serves an equal share of the depths.
    """

    idle: Singles  # by machine
    deferral: Singles  # by job


def make_guide(instance: Instance, known: Schedule, weights: Weights) -> Guide:
    """A Lagrangian estimate: machine time costs what a delay costs in the known schedule, and a
    job that is put off pays for its cheapest later place."""
    n, m = instance.times.shape
    rows = min(n, _ROWS)
    depths = np.arange(rows)[:, None] * n // rows
    ends = known.free[1:-1, -1]
    pace = max(ends[-1] - ends[0], 1) / n
    prices = known.prices[depths[:, 0] + 1]
    price = prices.sum(axis=1, keepdims=True) + weights.floor * instance.mean_cost

    work = instance.times.mean(axis=1)
    rent = price * weights.size * (work - work.mean()) + price * pace
    end = np.append(ends, ends[-1] + pace)[depths + 1]
    slack = instance.due - end
    cost = instance.completion_cost * end + instance.tardiness_cost * (-slack).clip(0)
    deferral = np.minimum.accumulate((cost + rent)[::-1])[::-1] - rent
    deferral -= (
        weights.urgency * pace * instance.tardiness_cost * np.log1p(slack.clip(0) / pace / 3)
    )
    deferral -= weights.pull * pace * price * (np.argsort(known.jobs[1:]) - depths) / n

    bottlenecks = _shares(np.exp(-8 * np.abs(depths - depths.T) / n) @ prices + 1e-12)
    shares = _shares(bottlenecks + weights.even / m * weights.tilt ** np.linspace(0.5, -0.5, m))
    idle = weights.idle * weights.fade ** (0.5 - depths / n) * price * shares
    return Guide(idle.astype(np.float32), deferral.astype(np.float32))


def _shares(table: Floats) -> Floats:
    shares: Floats = table / table.sum(axis=1, keepdims=True)
    return shares
