"""What a solution file says, whatever its format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...ir.diagnostics import Place, PlantError

_LARGEST = 1e18


@dataclass(eq=False)
class Parsed:
    file: str
    text: str
    solver: str
    omits_zeros: bool = False
    objective: float | None = None
    values: dict[str, float] = field(default_factory=dict)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Those that are not blank, stripped, each with its number."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if line := line.strip():
                yield number, line

    def add(self, name: object, value: object, line: int | None = None) -> None:
        if not isinstance(name, str):
            raise self.error("a variable has no name", line)
        if name in self.values:
            raise self.error(f"`{name[:100]}` has a second value", line)
        self.values[name] = self.number(value, line)

    def number(self, value: object, line: int | None = None) -> float:
        try:
            if isinstance(value, (str, int, float)) and abs(number := float(value)) <= _LARGEST:
                return number
        except (ValueError, OverflowError):
            pass
        shown = f"`{value[:40]}`" if isinstance(value, str) else "a value"
        raise self.error(f"{shown} is not a number that a solution can hold", line)

    def error(self, message: str, line: int | None = None, hint: str = "") -> PlantError:
        return PlantError.at(self._place(line), message, hint)

    def unreadable(self, line: int | None) -> PlantError:
        return self.error(f"this is not a line of a {self.solver} solution", line)

    def empty(self, status: str) -> PlantError:
        return self.error(f"the file holds no solution: {self.solver} says `{status[:80]}`")

    def place_of(self, name: str) -> Place:
        found = re.search(rf"(?<!\w){re.escape(name[:200])}(?!\w)", self.text) if name else None
        if not found:
            return self._place(None)
        start = self.text.rfind("\n", 0, found.start()) + 1
        text = self._place(line := self.text.count("\n", 0, start) + 1).text
        return Place(self.file, line, found.start() - start + 1, len(name), text)

    def _place(self, line: int | None) -> Place:
        if line is None:
            return Place(self.file, 1)
        text = "".join(self.text.split("\n", line)[line - 1 : line])
        return Place(self.file, line, 1, len(text), text)
