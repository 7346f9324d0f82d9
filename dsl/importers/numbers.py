"""A benchmark file as lines of numbers, each with its place."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from ...ir import limits
from ...ir.diagnostics import Diagnostic, Place, PlantError
from ..report import listed, shortened
from ..syntax.source import Text

T = TypeVar("T")

_NUMBER = re.compile(r"[0-9]{1,12}(?:\.[0-9]{1,12})?")
_INSTANCE = re.compile(r"\s*instance\s+(\S+)\s*", re.I)


class Line(NamedTuple):
    number: int
    words: list[str]


class Numbers:
    """A cursor over the file. A row may be wrapped over several lines, but ends at a line's end."""

    def __init__(self, text: str, file: str) -> None:
        self._source = Text(text, file)
        lines = enumerate(self._source.lines, 1)
        found = (Line(number, line.partition("#")[0].split()) for number, line in lines)
        self._lines = [line for line in found if line.words]
        self._at = self._column = 0
        self._last = (0, 0)  # of the number last taken
        self.title = ""  # of the instance, where the file gives one
        self.warnings: list[Diagnostic] = []

    @property
    def line(self) -> list[str]:
        """The words of the coming line."""
        return self._lines[self._at].words if self._at < len(self._lines) else []

    def skip_prose(self) -> bool:
        """Go on to the next line that begins with a number. Is there one?"""
        while self.line and not self.line[0].lstrip("-").replace(".", "").isdigit():
            if named := _INSTANCE.fullmatch(" ".join(self.line)):
                self.title = named[1]
            self._at += 1
        return bool(self.line)

    def skip_line(self) -> None:
        self._at, self._column = self._at + 1, 0

    def number(self, what: str) -> str:
        words = self.line
        if not words:
            raise self.mistake(f"the file ends where {what} should come", "is it cut short?")
        self._last = self._at, self._column
        word = words[self._column]
        self._column += 1
        if self._column == len(words):
            self.skip_line()
        if not _NUMBER.fullmatch(word):
            hint = "numbers are 0 or more, of at most 12 digits, and have spaces between them"
            raise self.mistake(f"expected {what}, found `{shortened(word)}`", hint)
        return word

    def whole(self, what: str, least: int = 1, most: int = limits.RANGE.most) -> int:
        word = self.number(what)
        if not word.isdigit() or not least <= int(word) <= most:
            message = f"expected {what}, found `{word}`"
            raise self.mistake(message, f"it is a whole number from {least} to {most:,}")
        return int(word)

    def row(self, count: int, what: str) -> list[str]:
        begin = self._at
        numbers = [self.number(what) for _ in range(count)]
        self.end_row(begin, count)
        return numbers

    def end_row(self, begin: int, count: int | None = None) -> None:
        """The row that began at this line must have come out even."""
        if self._column:
            self._last = begin, 0
            wanted = f"{count} numbers" if count else "as many numbers as it announces"
            message = f"this row has {len(self._lines[begin].words)} numbers"
            raise self.mistake(message, f"it should have {wanted}; is the format the right one?")

    @property
    def position(self) -> int:
        return self._at

    def place(self) -> Place:
        """Of the number last taken."""
        if not self._lines:
            return Place(self._source.file, 1)
        at, column = self._last
        number = self._lines[at].number
        word = list(re.finditer(r"\S+", self._source.lines[number - 1]))[column]
        return self._source.place(self._source.starts[number - 1] + word.start(), len(word[0]))

    def mistake(self, message: str, hint: str) -> PlantError:
        return PlantError.at(self.place(), message, hint)

    def warn(self, place: Place, message: str, hint: str) -> None:
        self.warnings.append(Diagnostic(message, place, hint, "warning"))

    def instance(self, read: Callable[[Numbers], T], wanted: str | int | None) -> T:
        """Read all of the file's instances, and give the wanted one, by number or by name."""
        found: list[tuple[str, T, list[Diagnostic]]] = []
        while self.skip_prose() or not found:
            title, self.title, self.warnings = self.title, "", []
            try:
                found.append((title, read(self), self.warnings))
            except PlantError as error:
                if not found:
                    raise
                [first] = error.diagnostics
                hint = f"read as instance {len(found) + 1}; or has the one above too many rows?"
                raise PlantError.at(first.place, first.message, hint) from None
        names = [title or str(number) for number, (title, _, _) in enumerate(found, 1)]
        choices = {str(at + 1): at for at in range(len(found))}
        choices |= {name.lower(): at for at, name in enumerate(names)}
        start, there = Place(self._source.file, 1), f"the file holds {listed(names)}"
        chosen = choices.get("1" if wanted is None else str(wanted).lower())
        if chosen is None:
            raise PlantError.at(start, f"there is no instance `{wanted}`", there)
        _, instance, self.warnings = found[chosen]
        self.title = names[chosen] if len(found) > 1 else ""
        if wanted is None and len(found) > 1:
            message = f"this is the first of {len(found)} instances"
            self.warn(start, message, f"{there}; choose with `--instance`")
        return instance
