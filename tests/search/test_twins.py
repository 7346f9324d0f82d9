"""The parts of Numba beyond its public API that compiled twins rest on."""

import importlib
import sys

import pytest

from plantc.search import jit, twins
from plantc.search.drive import COMPILING
from plantc.search.records import blank, column, record, table

PLAIN = """
from dataclasses import dataclass
from typing import NamedTuple

from plantc.search.records import Index, Table, copy_row, out_of_line

@dataclass
class Node:
    time: "int"
    share: "float"
    before: "Index"
    seen: "bool"

class Graph(NamedTuple):
    total: Node
    nodes: Table[Node]
    order: Table[int]

@out_of_line
def halves(node: Node, more: bool) -> tuple[int, float]:
    return node.time // 2 + more + {}, node.share / 2

def visit(graph: Graph, at: int) -> None:
    node = graph.nodes[at]
    node.time, node.share = halves(graph.nodes[node.before], node.seen)

def walk(graph: Graph, extra: Table[float], scale: float) -> float:
    for at in range(len(graph.order)):
        visit(graph, graph.order[at])
        graph.total.time += graph.nodes[at].time
    copy_row(graph.nodes, 0, graph.nodes[2])
    graph.order[0] = 2
    extra[1] = scale
    return graph.nodes[0].share * scale
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports the plain functions as a new process would."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def load(offset=0):
        (tmp_path / "plain.py").write_text(PLAIN.format(offset))
        sys.modules.pop("plain", None)
        for cached in (jit._stamp, jit._source, jit._imports):
            cached.cache_clear()
        return importlib.import_module("plain")

    yield load
    sys.modules.pop("plain", None)


def outcome(module, compiled):
    rows = [(2**60, 8.0, 0, False), (0, 0.0, 0, True), (5, 1.0, 1, True)]
    nodes = table(module.Node, [module.Node(*row) for row in rows], compiled)
    total = record(module.Node(1, 0.0, 0, False), compiled)
    graph, extra = (
        module.Graph(total, nodes, table(int, [1, 2], compiled)),
        blank(float, 2, compiled),
    )
    value = (twins.twin(module.walk) if compiled else module.walk)(graph, extra, 1.5)
    return value, total.time, column(nodes, "time"), list(graph.order), list(extra)


def test_a_twin_does_what_its_plain_function_does(fresh):
    module = fresh()
    times = [2**58 + 1, 2**59 + 1, 2**58 + 1]
    assert outcome(module, False) == (3.0, 2**60 + 2**59 + 2, times, [2, 2], [0, 1.5])
    assert outcome(module, True) == outcome(module, False)


def test_a_twin_is_cached_until_its_module_changes(fresh):
    for offset, compiles in ((0, True), (0, False), (7, True)):
        COMPILING.clear()
        module = fresh(offset)
        assert outcome(module, True) == outcome(module, False)
        assert COMPILING.is_set() == compiles
