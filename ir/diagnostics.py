"""Places in a user's files, and what we have to say about them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, slots=True)
class Place:
    """Lines and columns count from 1. In a table they are the row and the cell's column."""

    file: str
    line: int
    column: int = 1
    width: int = 1
    text: str = ""  # the whole line, to show above the caret
    sheet: str | None = None

    def __str__(self) -> str:
        sheet = f"[{self.sheet}]" if self.sheet else ""
        return f"{self.file}{sheet}:{self.line}:{self.column}"


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a thing was declared, and where each of its attributes was set, by keyword."""

    place: Place | None = None
    attributes: Mapping[str, Place] = field(default_factory=dict)

    def of(self, keyword: str) -> Place | None:
        return self.attributes.get(keyword, self.place)


@dataclass(frozen=True, slots=True)
class Diagnostic:
    message: str
    place: Place | None = None
    hint: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        """`path:line:column: error: what`, then the line, a caret and the hint."""
        place = self.place
        lines = [f"{place or 'plantc'}: {self.severity}: {self.message}"]
        if place and place.text:
            lines += _excerpt(place)
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(map(printable, lines))

    def to_dict(self) -> dict[str, Any]:
        place = self.place
        return {
            "severity": self.severity,
            "message": self.message,
            "hint": self.hint,
            "file": place.file if place else None,
            "sheet": place.sheet if place else None,
            "line": place.line if place else None,
            "column": place.column if place else None,
        }


def _excerpt(place: Place, room: int = 120) -> list[str]:
    """The part of the line around the place, and the caret under it."""
    text = place.text.replace("\t", " ")
    at = place.column - 1
    first = max(0, at - room // 2) if len(text) > room else 0
    lead = "..." if first else ""
    tail = "..." if len(text) > first + room else ""
    indent = len(printable(lead + text[first:at]))
    carets = "^" * max(1, min(place.width, first + room - at))
    return [f"  {lead}{text[first : first + room]}{tail}", f"  {' ' * indent}{carets}"]


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class PlantError(Exception):
    """Mistakes in the input or the request (exit status 2)."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))

    @classmethod
    def at(cls, place: Place | None, message: str, hint: str = "") -> PlantError:
        return cls([Diagnostic(message, place, hint)])


class SolverError(Exception):
    """A solver is missing, it crashed, or its answer failed the check (exit status 1)."""
