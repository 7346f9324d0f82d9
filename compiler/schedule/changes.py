"""Which line of which setup block holds for each pair of products on each machine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...ir.plant import ZERO, Plant, Setup


@dataclass(frozen=True, eq=False)
class ChangeTable:
    """`line[a, b]` is a position in `takes` and `crews`. Position 0 is "no setup"."""

    line: NDArray[np.int32]
    takes: Sequence[Fraction | None]  # None: forbidden
    crews: Sequence[str | None]


def kinds_of(plant: Plant) -> list[str]:
    """The products that can stand on either side of a setup."""
    names = [order.product for order in plant.orders]
    return list(dict.fromkeys(names + [m.last for m in plant.machines if m.last]))


def lineage(plant: Plant, product: str) -> Iterator[str]:
    """The product, then its base, and so on."""
    name: str | None = product
    while name is not None:
        yield name
        name = plant.product[name].base


def names_for(plant: Plant, product: str) -> list[str]:
    """The names that stand for a product, the most specific first."""
    family = plant.product[product].family
    return [*lineage(plant, product), *([family] if family else [])]


def change_tables(plant: Plant, kinds: Sequence[str]) -> list[ChangeTable | None]:
    """One for each machine. Machines with the same blocks share theirs."""
    blocks: dict[str, list[int]] = {machine.name: [] for machine in plant.machines}
    for at, block in enumerate(plant.setups):
        for machine in block.machines:
            blocks[machine].append(at)
    painter = _Painter(plant, kinds)
    tables = {
        key: painter.table([plant.setups[at] for at in key])
        for key in dict.fromkeys(map(tuple, blocks.values()))
        if key
    }
    return [tables.get(tuple(key)) for key in blocks.values()]


class _Painter:
    """Paints the lines onto the matrix from the weakest to the strongest."""

    def __init__(self, plant: Plant, kinds: Sequence[str]) -> None:
        self._position = {kind: at for at, kind in enumerate(kinds)}
        self._members: dict[str | None, list[int]] = {None: list(range(len(kinds)))}
        self._strength: dict[str | None, int] = {None: 0}
        roots = []
        for at, kind in enumerate(kinds):
            line = list(lineage(plant, kind))
            roots.append(line[-1])
            for name in names_for(plant, kind):
                self._members.setdefault(name, []).append(at)
                self._strength[name] = 1 + len(line) - line.index(name) if name in line else 1
        self._root = np.unique(roots, return_inverse=True)[1].tolist()

    def table(self, blocks: Sequence[Setup]) -> ChangeTable:
        members, strength = self._members, self._strength
        ranked = sorted(blocks, key=lambda block: block.own)
        usual_crew = next((block.crew for block in reversed(ranked) if block.crew), None)
        lines = [
            (block, change)
            for block in ranked
            for change in block.changes
            if change.source in members and change.target in members
        ]
        lines.sort(key=lambda x: (x[0].own, strength[x[1].source], strength[x[1].target]))
        matrix = np.zeros((len(self._root), len(self._root)), np.int32)
        written = {}
        for number, (_, change) in enumerate(lines, 1):
            rows, columns = members[change.source], members[change.target]
            if len(rows) == len(columns) == 1:
                matrix[rows[0], columns[0]] = number
            else:
                matrix[np.ix_(rows, columns)] = number
            a, b = (self._position.get(side or "") for side in (change.source, change.target))
            if a is not None and b is not None and self._root[a] == self._root[b]:
                written[a, b] = number
        matrix[np.equal.outer(self._root, self._root)] = 0
        for pair, number in written.items():
            matrix[pair] = number
        return ChangeTable(
            matrix,
            [ZERO, *(change.takes for _, change in lines)],
            [None, *(block.crew or usual_crew for block, _ in lines)],
        )
