"""Tools: what is loaded must fit, and a step needs its tools where it runs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..ir.answer import Loaded
from ..ir.plant import Plant
from .findings import Findings, shown


class Loading:
    def __init__(self, plant: Plant, rows: Sequence[Loaded], found: Findings) -> None:
        self._found = found
        self._on: dict[str, dict[str, None]] = {}
        for machine, tool in rows:
            if machine not in plant.machine:
                found.add("unknown name", f"`{tool}` is loaded on `{machine}`, which is no machine")
            elif tool not in plant.tool:
                found.add("unknown name", f"`{machine}` holds `{tool}`, which is no tool")
            elif tool in self._on.setdefault(machine, {}):
                found.add("repeated row", f"`{tool}` is loaded on `{machine}` twice")
            else:
                self._on[machine][tool] = None
        self._magazines(plant)
        self._copies(plant)

    def require(self, tools: Sequence[str], machine: str, owner: str, step: str) -> None:
        for tool in tools:
            if tool not in self._on.get(machine, ()):
                self._found.add(
                    "tool",
                    f"step `{step}` of `{owner}` needs `{tool}`, which `{machine}` does not hold",
                )

    def _magazines(self, plant: Plant) -> None:
        for machine, names in self._on.items():
            room = plant.machine[machine].magazine
            if room is None:
                continue
            tools = [plant.tool[name] for name in names]
            if (size := sum(tool.size_on.get(machine, tool.size) for tool in tools)) > room:
                self._found.add(
                    "magazine",
                    f"the tools on `{machine}` take {shown(size)}, and it has {shown(room)}",
                )

    def _copies(self, plant: Plant) -> None:
        for tool, count in Counter(tool for tools in self._on.values() for tool in tools).items():
            if (copies := plant.tool[tool].copies) is not None and count > copies:
                self._found.add(
                    "copies", f"`{tool}` is on {count} machines, and there are {copies} of it"
                )
