from random import Random

import numba
import numpy as np
import pytest

from plantc.search.shops import graph as graphs
from plantc.search.shops.graph import ANY_OPTION, may_reach, move, to_graph
from plantc.search.shops.network import Solution, to_network
from plantc.search.shops.rules import visits
from tests.search.shops.helpers import load, random_plant


@numba.njit  # not cached: the cache would miss a change behind an absolute import
def move_if_safe(graph, number, option, before):
    nodes = graph.nodes
    node, left = nodes[number], nodes[before]
    if before == number or left.after == number or may_reach(nodes[node.job_after], left):
        return -1
    if may_reach(nodes[left.after], nodes[node.job_before]):
        return -1
    return move(graph, number, option, before)


@pytest.mark.parametrize("seed", range(8))
def test_the_paths_after_a_move_are_those_of_a_fresh_graph(seed):
    _, shop = load(random_plant("flexible", seed, orders=6, steps=4, machines=3))
    network = to_network(shop, [visits(shop, job) for job in shop.jobs])
    size, rng, moves = network.size, Random(seed), 0
    graph, fresh = to_graph(network), to_graph(network)
    nodes = graph.nodes[:size]
    graphs.load(graph, Solution(np.arange(size, dtype="u4"), np.full(size, ANY_OPTION, "u4")))
    for _ in range(600):
        number = rng.randrange(size)
        option = rng.randrange(nodes["first_option"][number], nodes["options_end"][number])
        machine = int(network.options["machine"][option])
        before = rng.choice([size + machine, *np.flatnonzero(nodes["machine"] == machine)])
        if (makespan := move_if_safe(graph, number, option, int(before))) >= 0:
            moves += 1
            assert graphs.load(fresh, Solution(graph.order, nodes["option"].copy())) == makespan
            assert np.array_equal(fresh.nodes, graph.nodes)
    assert moves > 50
