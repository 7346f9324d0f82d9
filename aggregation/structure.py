"""The structure of a plant: who can do what, whatever the times and costs.

Machines that can do the same steps form a *group*. Groups that are linked by shared steps form a
*component*, whose *rank* is its number of groups.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import networkx as nx

from ..ir.explanation import Component, Pattern


def alike(count: int, sets: Iterable[Iterable[int]]) -> list[list[int]]:
    """The numbers below `count`, gathered where they lie in the very same sets."""
    within: list[list[int]] = [[] for _ in range(count)]
    for at, members in enumerate(sets):
        for member in members:
            within[member].append(at)
    groups: dict[tuple[int, ...], list[int]] = {}
    for member, signature in enumerate(within):
        groups.setdefault(tuple(signature) or (-1 - member,), []).append(member)
    return list(groups.values())


def linked(count: int, sets: Iterable[Sequence[int]]) -> list[list[int]]:
    """The connected components of the numbers below `count`, where each set links its members."""
    graph: nx.Graph[int] = nx.empty_graph(count)
    graph.add_edges_from((members[0], other) for members in sets for other in members[1:])
    return sorted(sorted(component) for component in nx.connected_components(graph))


def components(machines: Sequence[str], steps: Mapping[str, Sequence[str]]) -> list[Component]:
    """The components in the machines' order, from each step's label and its machines.

    A machine that no step can use is a component of its own. `exact` and `reason` are left for
    the question to fill in.
    """
    position = {machine: at for at, machine in enumerate(machines)}
    patterns: dict[tuple[int, ...], list[str]] = {}
    for label, able in steps.items():
        if able:
            patterns.setdefault(tuple(sorted({position[name] for name in able})), []).append(label)
    group_at = {group[0]: group for group in alike(len(machines), patterns)}
    patterns_at: dict[int, list[tuple[int, ...]]] = {}
    for pattern in patterns:
        patterns_at.setdefault(pattern[0], []).append(pattern)
    found = []
    for members in linked(len(machines), patterns):
        groups = [group_at[member] for member in members if member in group_at]
        number = {group[0]: at for at, group in enumerate(groups)}
        incidence = [
            Pattern(patterns[pattern], [number[member] for member in pattern if member in number])
            for first in members
            for pattern in patterns_at.get(first, ())
        ]
        found.append(
            Component(
                machines=[machines[member] for member in members],
                groups=[[machines[member] for member in group] for group in groups],
                rank=len(groups),
                exact=False,
                reason="",
                incidence=sorted(incidence, key=_block_order),
            )
        )
    return found


def _block_order(pattern: Pattern) -> tuple[int, int, list[int]]:
    return pattern.groups[0], len(pattern.groups), list(pattern.groups)
