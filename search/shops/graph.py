"""A solution as a graph: the machines' sequences, and the longest paths through each operation.

Each machine's operations form a ring with its anchor. A move repairs the topological order only
where it broke, and then recomputes the paths from there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import inner, lean
from .network import OPERATION, Indexes, Network, Record, Records, Solution

ANY_OPTION = 2**32 - 1  # in a solution to load: the machine that would end it first

_NODE = np.dtype(
    [
        ("end", np.int64),
        ("tail", np.int64),  # the longest path from its start
        ("time", np.int64),
        ("setup", np.int64),  # before it
        ("before", np.uint32),
        ("after", np.uint32),
        ("machine", np.uint32),
        ("option", np.uint32),
        ("rank", np.uint32),  # in `order`
        ("marked", np.bool_),
        *OPERATION.descr,  # last, or Numba warns that it takes a node for an operation
    ],
    align=True,
)


class Graph(NamedTuple):
    nodes: Records
    order: Indexes
    spare: Indexes
    options: Records
    setups: Records
    sheets: Indexes


def to_graph(network: Network) -> Graph:
    nodes = np.zeros(len(network.operations), _NODE)
    nodes[list(OPERATION.names or ())] = network.operations
    order, spare = np.zeros((2, network.size), np.uint32)
    return Graph(nodes, order, spare, network.options, network.setups, network.sheets)


@inner
def setup(setups: Records, sheet: int, before: Record, after: Record) -> int:
    if setups.shape[1] == 0 or after.job < 0 or after.group == before.group:
        return 0
    ticks: int = setups[sheet, before.kind, after.kind]
    return ticks


@inner
def ready(nodes: Records, node: Record) -> int:
    """When its job lets it start."""
    moment: int = nodes[node.job_before].end + node.lag
    return moment


@inner
def rest(nodes: Records, node: Record) -> int:
    """The longest path from its end by way of its job."""
    after = nodes[node.job_after]
    length: int = after.lag + after.tail
    return length


@inner
def may_reach(source: Record, target: Record) -> bool:
    """False proves that no path leads from one to the other, even over steps of no length."""
    if source.job < 0 or target.job < 0 or source.rank > target.rank:
        return False
    result: bool = source.rank == target.rank or (
        source.end <= target.end - target.time and source.tail - source.time >= target.tail
    )
    return result


@lean
def load(graph: Graph, solution: Solution) -> int:
    """Make the graph that of the solution, fill in its open options, and return the makespan."""
    nodes, size = graph.nodes, len(graph.order)
    for anchor in range(size, len(nodes)):
        nodes[anchor].before = nodes[anchor].after = anchor
    for rank in range(size):
        number = graph.order[rank] = solution.order[rank]
        node = nodes[number]
        if solution.options[number] == ANY_OPTION:
            earliest = 2**63 - 1
            for option in range(np.int64(node.first_option), node.options_end):
                machine = graph.options[option].machine
                last = nodes[nodes[size + machine].before]
                free = last.end + setup(graph.setups, graph.sheets[machine], last, node)
                end = max(free, ready(nodes, node)) + graph.options[option].time
                if end < earliest:
                    earliest, solution.options[number] = end, option
        option = solution.options[number]
        _link(graph, number, option, nodes[size + graph.options[option].machine].before)
        node.rank = rank
        node.end = max(ready(nodes, node), nodes[node.before].end + node.setup) + node.time
    return _update(nodes, graph.order, size, size - 1)


@inner
def move(graph: Graph, number: int, option: int, before: int) -> int:
    """Put an operation behind `before`, which must close no cycle, and return the makespan."""
    nodes = graph.nodes
    node = nodes[number]
    left, right = nodes[node.before], nodes[node.after]
    left.after, right.before = node.after, node.before
    right.setup = setup(graph.setups, graph.sheets[node.machine], left, right)
    _link(graph, number, option, before)
    left, right = nodes[node.before], nodes[node.after]
    origin = goal = node.rank
    if left.job >= 0 and left.rank > origin:
        goal = left.rank
    elif right.job >= 0 and right.rank < origin:
        goal = right.rank
    _reorder(nodes, graph.order, graph.spare, origin, goal)
    return _update(nodes, graph.order, min(origin, goal), max(origin, goal))


@inner
def _link(graph: Graph, number: int, option: int, before: int) -> None:
    node, left = graph.nodes[number], graph.nodes[before]
    right = graph.nodes[left.after]
    node.option = option
    node.machine, node.time = graph.options[option].machine, graph.options[option].time
    node.before, node.after = before, left.after
    left.after = right.before = number
    node.setup = setup(graph.setups, graph.sheets[node.machine], left, node)
    right.setup = setup(graph.setups, graph.sheets[node.machine], node, right)


@inner
def _reorder(nodes: Records, order: Indexes, spare: Indexes, origin: int, goal: int) -> None:
    """Carry the operation at one rank past another rank, with all between that depend on it."""
    step = 1 if goal > origin else -1
    carried, free = 0, origin
    for rank in range(origin, goal + step, step):
        number = order[rank]
        node = nodes[number]
        if step > 0:
            depends = nodes[node.job_before].marked | nodes[node.before].marked
        else:
            depends = nodes[node.job_after].marked | nodes[node.after].marked
        if depends or rank == origin:
            node.marked, spare[carried] = True, number
            carried += 1
        else:
            node.rank, order[free] = free, number
            free += step
    for index in range(carried):
        node = nodes[spare[index]]
        node.marked, node.rank, order[free] = False, free, spare[index]
        free += step


@inner
def _update(nodes: Records, order: Indexes, first: int, last: int) -> int:
    """Recompute the ends from rank `first` on, and the tails from rank `last` back."""
    for rank in range(first, len(order)):
        node = nodes[order[np.uint32(rank)]]
        node.end = max(ready(nodes, node), nodes[node.before].end + node.setup) + node.time
    for back in range(last + 1):
        node = nodes[order[np.uint32(last - back)]]
        after = nodes[node.after]
        node.tail = max(rest(nodes, node), after.setup + after.tail) + node.time
    makespan = 0
    for anchor in range(len(order), len(nodes)):
        makespan = max(makespan, nodes[nodes[anchor].before].end)
    return makespan
