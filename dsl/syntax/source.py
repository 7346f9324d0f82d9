"""The text of one file, and the way from a position in it to a place."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate

from ...ir.diagnostics import Place, PlantError

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_JOINERS = "_\u200c\u200d"  # the two invisible ones are part of Persian and Indic spelling


class Text:
    def __init__(self, text: str, file: str) -> None:
        self.file = file
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        # Files that were joined keep their byte-order marks, and DOS ended its files with Ctrl-Z.
        self.text = text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")
        self.lines = self.text.split("\n")
        self.starts = [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]
        if found := _NOT_TEXT.search(self.text):
            place = self.place(found.start(), 1)
            raise PlantError.at(
                Place(file, place.line, place.column),
                f"this is not text: it holds {described(found[0])}",
                "save the file as plain text, in UTF-8",
            )

    def place(self, at: int, width: int) -> Place:
        number = bisect_right(self.starts, at)
        line, offset = self.lines[number - 1], at - self.starts[number - 1]
        if offset + width > len(line):
            width = max(1, len(line) - offset)
        return Place(self.file, number, offset + 1, width, line)


def stray(name: str) -> str | None:
    """The first character that needs the name to be in quotes."""
    others = (c for c in name if c not in _JOINERS and unicodedata.category(c)[0] not in "LMN")
    return next(others, None)


def described(character: str) -> str:
    if character.isascii() and character.isprintable():
        return f"`{character}`"
    return f"U+{ord(character):04X} {unicodedata.name(character, '')}".rstrip()


def unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') else name


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
