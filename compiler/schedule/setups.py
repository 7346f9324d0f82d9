"""Setup classes, and which line of which block holds from class to class on each machine."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...ir.plant import ZERO, Plant, Setup
from ...ir.shop import SetupState


@dataclass(frozen=True, eq=False)
class SetupLines:
    """`line[rows[a], columns[b]]` is a position in `takes` and `crews`; 0 is "no setup"."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    line: NDArray[np.int32]
    takes: Sequence[Fraction | None]  # None: forbidden
    crews: Sequence[str | None]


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


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    """Equal keys get equal numbers, from 0 in order of first appearance."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


class SetupClasses:
    """Products are of one class if the same setup lines match them.

    A product needs no setup after itself, its base or a sister, so these form a group. Where a
    line does name such a pair, each of them is a class, and the tables decide.
    """

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        used = [order.product for order in plant.orders]
        used += [machine.last for machine in plant.machines if machine.last]
        self.products = {product: at for at, product in enumerate(dict.fromkeys(used))}
        self._root = root = {p: [*lineage(plant, p)][-1] for p in self.products}
        pairs = {(line.source, line.target) for block in plant.setups for line in block.changes}
        self._paired = {root[a] for a, b in pairs if a in root and b in root and root[a] == root[b]}
        named = {name for pair in pairs for name in pair}
        classes = _numbered(
            p if root[p] in self._paired else tuple(n for n in names_for(plant, p) if n in named)
            for p in self.products
        )
        self._states = dict(
            zip(self.products, map(SetupState, classes, _numbered(root.values())), strict=True)
        )
        self._examples = list(dict(zip(classes, self.products, strict=True)).values())

    def state(self, product: str, holder: int) -> SetupState:
        """`holder` is a number that only this order, or this machine's `last`, has."""
        state = self._states[product]
        return state._replace(group=-1 - holder) if self._root[product] in self._paired else state

    def tables(self) -> list[SetupLines | None]:
        """One for each machine. Machines with the same blocks share theirs."""
        plant = self._plant
        blocks: dict[str, list[int]] = {machine.name: [] for machine in plant.machines}
        for at, block in enumerate(plant.setups):
            for machine in block.machines:
                blocks[machine].append(at)
        keys = [tuple(key) for key in blocks.values()]
        tables = {key: self._table([plant.setups[at] for at in key]) for key in set(keys) if key}
        return [tables.get(key) for key in keys]

    def _side(self, names: set[str | None]) -> tuple[list[int], dict[str | None, list[int]]]:
        """Each class's row or column, and those that each of these names stands for."""
        matches = [[n for n in names_for(self._plant, p) if n in names] for p in self._examples]
        places = _numbered(
            p if self._root[p] in self._paired else tuple(each)
            for p, each in zip(self._examples, matches, strict=True)
        )
        members: dict[str | None, list[int]] = {}
        for place, each in dict(zip(places, matches, strict=True)).items():
            for name in (None, *each):
                members.setdefault(name, []).append(place)
        return places, members

    def _strength(self, name: str | None) -> int:
        if name is None or name not in self._plant.product:
            return int(name is not None)
        return 1 + len([*lineage(self._plant, name)])

    def _table(self, blocks: Sequence[Setup]) -> SetupLines:
        """Paints the lines onto the table, from the weakest to the strongest."""
        ranked = sorted(blocks, key=lambda block: block.own)
        usual_crew = next((block.crew for block in reversed(ranked) if block.crew), None)
        lines = [(block, change) for block in ranked for change in block.changes]
        rows, sources = self._side({change.source for _, change in lines})
        columns, targets = self._side({change.target for _, change in lines})
        lines = [line for line in lines if line[1].source in sources and line[1].target in targets]
        strength = {name: self._strength(name) for name in {*sources, *targets}}
        lines.sort(key=lambda x: (x[0].own, strength[x[1].source], strength[x[1].target]))
        table = np.zeros((max(rows, default=0) + 1, max(columns, default=0) + 1), np.int32)
        written = {}
        for number, (_, change) in enumerate(lines, 1):
            left, right = sources[change.source], targets[change.target]
            single = len(left) == len(right) == 1
            table[(left[0], right[0]) if single else np.ix_(left, right)] = number
            written[change.source, change.target] = number
        groups: dict[str, list[tuple[int, str]]] = {}
        for at, product in enumerate(self._examples):
            if self._root[product] in self._paired:
                groups.setdefault(self._root[product], []).append((at, product))
        for members in groups.values():
            for a, source in members:
                for b, target in members:
                    table[rows[a], columns[b]] = written.get((source, target), 0)
        return SetupLines(
            np.array(rows, np.intp),
            np.array(columns, np.intp),
            table,
            [ZERO, *(change.takes for _, change in lines)],
            [None, *(block.crew or usual_crew for block, _ in lines)],
        )
