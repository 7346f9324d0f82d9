"""The cycle time by a graph method, to compare with: Howard's policy iteration, in Numba."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from plantc.search.flow.line import Whole
from plantc.search.jit import kernel

_NOISE = 1e-7


def graph_cycle_time(times: Whole, places: int) -> int:
    """For the jobs in the order of the rows, with so many places before each machine."""
    jobs, machines = times.shape
    position, machine = np.divmod(np.arange(times.size), machines)
    before = np.maximum(machine - 1, 0)
    # Each start follows its order's previous step, the order before, and a place coming free.
    behind = np.column_stack([machine == 0, 1 + 0 * machine, 1 + places + 0 * machine])
    sets, rows = np.divmod(position[:, None] - behind, jobs)
    columns = np.column_stack([before, machine, np.minimum(machine + 1, machines - 1)])
    delays = times[rows, columns] * (1, 1, 0)
    return round(_howard(rows * machines + columns, delays, -sets))


@kernel
def _howard(tails: Whole, delays: Whole, sets: Whole) -> float:
    """The largest ratio of delay to sets over all circuits. A row holds a node's incoming arcs."""
    policy = np.ones(len(tails), np.int64)
    ratio, level = np.zeros(len(tails)), np.zeros(len(tails))
    changed = True
    while changed:
        _follow(tails, delays, sets, policy, ratio, level)
        changed = False
        for node in range(len(tails)):
            for arc in range(tails.shape[1]):
                tail = tails[node, arc]
                reach = level[tail] + delays[node, arc] - ratio[tail] * sets[node, arc]
                gain = ratio[tail] - ratio[node]
                if gain > _NOISE or (gain > -_NOISE and reach > level[node] + _NOISE):
                    policy[node], ratio[node], level[node] = arc, ratio[tail], reach
                    changed = True
    return float(ratio.max())


@kernel
def _follow(
    tails: Whole,
    delays: Whole,
    sets: Whole,
    policy: Whole,
    ratio: NDArray[np.float64],
    level: NDArray[np.float64],
) -> None:
    """Give each node the ratio of the circuit that the policy leads it to, and its level."""
    seen, path = np.full(len(tails), -1), np.zeros(len(tails), np.int64)
    for first in range(len(tails)):
        node, length = first, 0
        while seen[node] < 0:
            seen[node], path[length] = first, node
            node, length = tails[node, policy[node]], length + 1
        if seen[node] == first:  # a new circuit
            delay, turns = 0, 0
            for member in path[:length][::-1]:
                delay, turns = (
                    delay + delays[member, policy[member]],
                    turns + sets[member, policy[member]],
                )
                if member == node:
                    break
            ratio[node] = delay / turns
        for member in path[:length][::-1]:
            arc = policy[member]
            ratio[member] = ratio[tails[member, arc]]
            level[member] = (
                level[tails[member, arc]] + delays[member, arc] - ratio[member] * sets[member, arc]
            )
