"""Tools and magazines in whole numbers, and the rules of a loading in a constraint model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ...ir.answer import Loaded
from ...ir.constraint import ConstraintBuilder
from ...ir.expression import Lit, total
from ...ir.plant import Plant
from ...ir.shop import Tool
from ..goal import common_unit


def whole_sizes(plant: Plant) -> tuple[tuple[Tool, ...], list[int | None]]:
    """The tools, and each machine's magazine, on one whole scale."""
    sizes = [[t.size_on.get(m.name, t.size) for m in plant.machines] for t in plant.tools]
    unit = common_unit(size for row in sizes for size in row)
    kits = tuple(
        Tool(tool.name, tuple(size // unit for size in row), tool.copies)
        for tool, row in zip(plant.tools, sizes, strict=True)
    )
    return kits, [None if m.magazine is None else m.magazine // unit for m in plant.machines]


def choose_loading(
    builder: ConstraintBuilder,
    machines: Sequence[str],
    magazines: Sequence[int | None],
    kits: Sequence[Tool],
    wanted: Iterable[tuple[int, int]],
) -> Mapping[tuple[int, int], Lit]:
    """A literal for each wanted (machine, tool), within the magazines and the copies."""
    loaded = {
        (machine, tool): builder.boolean("load", (kits[tool].name, machines[machine]))
        for machine, tool in sorted(set(wanted))
    }
    rule = builder.rule("magazine", "The tools on a machine fit its magazine.")
    for at, room in enumerate(magazines):
        sizes = [lit * kits[tool].sizes[at] for (on, tool), lit in loaded.items() if on == at]
        if room is not None and sizes:
            rule.row((machines[at],), total(sizes) <= room)
    rule = builder.rule("copies", "A tool is on no more machines than it has copies.")
    for at, kit in enumerate(kits):
        copies = [lit for (_, tool), lit in loaded.items() if tool == at]
        if kit.copies is not None and len(copies) > kit.copies:
            rule.row((kit.name,), total(copies) <= kit.copies)
    return loaded


def needed_loading(plant: Plant, uses: Iterable[tuple[str, str, str]]) -> list[Loaded]:
    """The tools that these (product, step, machine) need, in the plant's order."""
    tools = {(p.name, step.name): step.tools for p in plant.products for step in p.steps}
    needed = {(machine, tool) for product, step, machine in uses for tool in tools[product, step]}
    pairs = (Loaded(machine.name, tool.name) for machine in plant.machines for tool in plant.tools)
    return [pair for pair in pairs if pair in needed]
