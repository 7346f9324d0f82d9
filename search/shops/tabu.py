"""Tabu search on the blocks of one critical path.

A block is a run of critical operations on one machine. A move shifts an operation to an end of
its block, or an end into the block (N7, of Zhang, Li, Guan and Rao), or puts an operation on
another machine (Mastrolilli and Gambardella). Each is estimated from the ends and tails alone.
"""

from __future__ import annotations

from collections.abc import Generator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..drive import Best
from ..jit import Random, below, inner, lean
from .graph import Graph, load, may_reach, move, ready, rest, setup, to_graph
from .network import Indexes, Network, Record, Records, Solution, Times, heads_and_tails, quickest

_REACH = 24  # the most places that an operation shifts within its block
_SLICE = 4_000_000  # steps of work
_CALL = 40_000  # what a slice costs besides
_STEPS_PER_SECOND = 3e8
_TABU = 1e30  # the score of a forbidden move
_SLOTS = 1 << 15
_TENURE = 4  # moves, and up to `_TENURE_SPREAD` more
_TENURE_SPREAD = 8
_LEAST_THRIFT, _MOST_THRIFT = 0.01, 5.0

_STATE = np.dtype(
    [
        ("iteration", np.int64),
        ("improved", np.int64),  # the iteration that found `best`
        ("best", np.int64),
        ("makespan", np.int64),
        ("work", np.int64),
        ("score", np.float64),  # of the move chosen so far
        ("ties", np.int64),
        ("number", np.int64),
        ("option", np.int64),
        ("before", np.int64),
        ("thrift", np.float64),  # what a tick of added work counts for, in a change of machine
    ]
)


class _Memory(NamedTuple):
    state: Records
    arcs: Times  # by a hash of two operations: until when the first may not pass before the second
    returns: Times  # by option: until when it may not be taken again
    path: Indexes
    starts: Times
    cursors: Indexes  # by machine
    random: Random


class Tabu:
    """One thread's tabu search."""

    def __init__(self, network: Network, best: Best[Solution], random: Random) -> None:
        self.work = 0.0
        self._best = best
        self._graph = to_graph(network)
        self._thrifts = cycle(_thrifts(network))
        self._memory = _Memory(
            np.zeros(1, _STATE),
            np.zeros(_SLOTS, np.int64),
            np.zeros(len(network.options), np.int64),
            np.zeros(network.size, np.uint32),
            np.zeros(_REACH + 1, np.int64),
            np.zeros(len(network.sheets), np.uint32),
            random,
        )

    def descend(
        self, start: Solution, patience: int
    ) -> Generator[float, None, tuple[int, Solution]]:
        """Search until so many moves in a row bring nothing, and return the best on the way."""
        found = start.copy()
        state = self._memory.state[0]
        state["thrift"] = next(self._thrifts)
        state["iteration"] += _TENURE + _TENURE_SPREAD + len(found.order)  # nothing is tabu now
        state["improved"] = state["iteration"]
        state["best"] = state["makespan"] = self._settle(found)
        while True:
            value = int(state["best"])
            if value < self._best.value:
                self._best.offer(value, found.copy())
            work = (_CALL + len(found.order) + int(state["work"])) / _STEPS_PER_SECOND
            self.work, state["work"] = self.work + work, 0
            yield work
            if state["iteration"] - state["improved"] >= patience:
                return self._settle(found), found
            _search(self._graph, self._memory, found, patience)

    def seed(self) -> int:
        """A number from this thread's generator."""
        return below(self._memory.random, 2**31)

    def _settle(self, solution: Solution) -> int:
        """Sort its order by start, and load it."""
        load(self._graph, solution)
        nodes = self._graph.nodes[solution.order]
        solution.order[:] = solution.order[np.argsort(nodes["end"] - nodes["time"], kind="stable")]
        return load(self._graph, solution)


def _thrifts(network: Network) -> tuple[float, ...]:
    """One for each search in turn. The more the loads outweigh the longest job, the more thrift."""
    times = quickest(network)
    longest = max(1, (times + heads_and_tails(network)[1]).max())
    thrift = min(times.sum() / len(network.sheets) / longest / 2, _MOST_THRIFT)
    return thrift, _LEAST_THRIFT, thrift / 3, _LEAST_THRIFT


@lean
def _search(graph: Graph, memory: _Memory, found: Solution, patience: int) -> None:
    state, nodes, path = memory.state[0], graph.nodes, memory.path
    size = len(graph.order)
    while state.work < _SLICE and state.iteration - state.improved < patience:
        state.iteration += 1
        state.work += size + len(nodes)
        state.score, state.ties = np.inf, 0
        length = _critical_path(nodes, path, state.makespan, memory.random)
        for machine in range(len(memory.cursors)):
            memory.cursors[machine] = nodes[size + machine].after
        first = 0
        for index in range(length):
            node = nodes[path[index]]
            if node.options_end > node.first_option + 1:
                _try_machines(graph, memory, path[index])
            if index + 1 == length or node.after != path[index + 1]:
                _try_block(graph, memory, first, index, length)
                first = index + 1
        if not state.ties:
            state.iteration = state.improved + patience
            break
        _forbid_return(nodes, memory, length)
        state.makespan = move(graph, state.number, state.option, state.before)
        if state.makespan < state.best:
            state.best, state.improved = state.makespan, state.iteration
            for number in range(size):
                found.order[number] = graph.order[number]
                found.options[number] = nodes[number].option


@inner
def _critical_path(nodes: Records, path: Indexes, makespan: int, random: Random) -> int:
    """Write a longest path, chosen at random, and return its length."""
    number, ties = 0, 0
    for anchor in range(len(path), len(nodes)):
        last = nodes[anchor].before
        if last != anchor and nodes[last].end == makespan:
            ties += 1
            if below(random, ties) == 0:
                number = last
    length = 0
    while number < len(path):
        path[length] = number
        length += 1
        node = nodes[number]
        by_job, by_machine = ready(nodes, node), nodes[node.before].end + node.setup
        if by_job > by_machine or (by_job == by_machine and below(random, 2)):
            number = node.job_before
        else:
            number = node.before
    for index in range(length // 2):
        path[index], path[length - 1 - index] = path[length - 1 - index], path[index]
    return length


@inner
def _try_block(graph: Graph, memory: _Memory, first: int, last: int, length: int) -> None:
    """Without setups, only a new first or last operation can shorten a block."""
    inside = graph.setups.shape[1] > 0
    front = inside or first > 0 or ready(graph.nodes, graph.nodes[memory.path[first]]) > 0
    back = inside or last < length - 1
    for low in range(first, last):
        for high in range(low + 1, min(last, low + _REACH) + 1):
            if (front and low == first) or (back and high == last) or (inside and high - low < 5):
                for forward in range(1 if high == low + 1 else 0, 2):
                    _try_shift(graph, memory, low, high, forward)


@inner
def _try_shift(graph: Graph, memory: _Memory, low: int, high: int, forward: int) -> None:
    """Shift the path's operation `low` behind `high` (forward), or `high` in front of `low`."""
    state, nodes, path = memory.state[0], graph.nodes, memory.path
    front, back = nodes[path[low]], nodes[path[high]]
    if (
        may_reach(nodes[front.job_after], back)
        if forward
        else may_reach(front, nodes[back.job_before])
    ):
        return
    moved = path[low] if forward else path[high]
    sheet, count = graph.sheets[front.machine], high - low
    state.work += 4 * count + 8
    left, tabu, estimate = nodes[front.before], False, 0
    end = left.end
    for place in range(count + 1):
        if place == count * forward:
            number = moved
        else:
            number = path[low + place + 2 * forward - 1]
            arc = _slot(number, moved) if forward else _slot(moved, number)
            tabu |= memory.arcs[arc] > state.iteration
        node = nodes[number]
        end = max(ready(nodes, node), end + setup(graph.setups, sheet, left, node)) + node.time
        estimate, left = max(estimate, end + rest(nodes, node)), node
    right = nodes[back.after]
    estimate = max(estimate, end + setup(graph.setups, sheet, left, right) + right.tail)
    score = _TABU if tabu and estimate >= state.best else float(estimate)
    before = path[high] if forward else front.before
    _consider(state, memory.random, score, moved, nodes[moved].option, before)


@inner
def _try_machines(graph: Graph, memory: _Memory, number: int) -> None:
    """On each other machine, try the places between those that its job's head and tail allow."""
    state, nodes, setups = memory.state[0], graph.nodes, graph.setups
    node = nodes[number]
    head, tail = ready(nodes, node), rest(nodes, node)
    left, right = nodes[node.before], nodes[node.after]
    closed = setup(setups, graph.sheets[node.machine], left, right)
    saved = node.setup + node.time + right.setup - closed
    for option in range(np.int64(node.first_option), node.options_end):
        machine, time = graph.options[option].machine, graph.options[option].time
        if machine == node.machine:
            continue
        after, sheet = memory.cursors[machine], graph.sheets[machine]
        while nodes[after].job >= 0 and nodes[after].end <= head:
            after = nodes[after].after
        while nodes[nodes[after].before].end > head:
            after = nodes[after].before
        memory.cursors[machine] = after
        tabu = memory.returns[option] > state.iteration
        for _ in range(_REACH):
            state.work += 8
            right = nodes[after]
            left = nodes[right.before]
            if may_reach(nodes[node.job_after], left):
                break
            enter, leave = setup(setups, sheet, left, node), setup(setups, sheet, node, right)
            remainder = leave + right.tail
            estimate = max(head, left.end + enter) + time + max(tail, remainder)
            score = estimate + state.thrift * (enter + time + leave - right.setup - saved)
            if tabu and estimate >= state.best:
                score = _TABU
            _consider(state, memory.random, score, number, option, right.before)
            if remainder <= tail:
                break
            after = right.after


@inner
def _consider(
    state: Record, random: Random, score: float, number: int, option: int, before: int
) -> None:
    """Keep the move of least score, and any of several with equal chance."""
    if score <= state.score:
        state.ties = state.ties + 1 if score == state.score else 1
        if state.ties == 1 or below(random, state.ties) == 0:
            state.score, state.number, state.option, state.before = score, number, option, before


@inner
def _forbid_return(nodes: Records, memory: _Memory, length: int) -> None:
    """Make it tabu to undo the chosen move."""
    state = memory.state[0]
    node = nodes[state.number]
    until = state.iteration + _TENURE + below(memory.random, _TENURE_SPREAD + length // 12)
    if state.option != node.option:
        memory.returns[node.option] = until
        return
    target = nodes[state.before]
    if target.job >= 0 and target.rank > node.rank:
        other = node.after
        while other != target.after:
            memory.arcs[_slot(state.number, other)] = until
            other = nodes[other].after
    else:
        other = target.after
        while other != state.number:
            memory.arcs[_slot(other, state.number)] = until
            other = nodes[other].after


@inner
def _slot(first: int, second: int) -> int:
    return (first * 181 + second) & (_SLOTS - 1)
