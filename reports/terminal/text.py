"""Text measured in a terminal's cells, and its colours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

_CODES = {"bold": "1", "dim": "2", "red": "31", "green": "32", "yellow": "33", "blue": "34"}
_CODES |= {"magenta": "35", "cyan": "36"}
_ASCII = str.maketrans("━─┄░▒▓█·■●…→×│┬\xa0", "=-~/%M#.#*~>x|+ ")


class Screen(NamedTuple):
    width: int
    color: bool

    def paint(self, text: str, *styles: str) -> str:
        if not (self.color and styles and text.strip()):
            return text
        return f"\x1b[{';'.join(_CODES[style] for style in styles)}m{text}\x1b[0m"

    def paragraph(self, text: str, *styles: str, lead: str = "") -> list[str]:
        first, *rest = wrapped(text, self.width - len(lead)) or [""]
        lines = [lead + first, *(" " * len(lead) + line for line in rest)]
        return [self.paint(line, *styles) for line in lines]


def to_ascii(text: str) -> str:
    """Our own drawing characters as ASCII, for a stream that cannot encode them."""
    return text.translate(_ASCII)


def cells(text: str) -> int:
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth  # its tables take a while to load

    return int(wcswidth(text))


def padded(text: str, width: int, right: bool = False) -> str:
    space = " " * (width - cells(text))
    return space + text if right else text + space


def cut(text: str, width: int) -> str:
    """Cut in the middle, since long names tend to differ at their ends."""
    if cells(text) <= width:
        return text
    tail = ""
    for letter in reversed(list(_letters(text[-4 * width :]))[1:]):
        if cells(letter + tail) > (width - 1) // 3:
            break
        tail = letter + tail
    return f"{_head(text, width - 1 - cells(tail))}…{tail}"


def wrapped(text: str, width: int) -> list[str]:
    lines: list[str] = []
    for word in re.findall("[^ ]+", text):
        if lines and cells(lines[-1]) + 1 + cells(word) <= width:
            lines[-1] += f" {word}"
            continue
        while word:
            lines.append(_head(word, width) or word[0])
            word = word[len(lines[-1]) :]
    return [line.replace("\xa0", " ") for line in lines]


def _head(text: str, width: int) -> str:
    if text.isascii():
        return text[:width]
    head = ""
    for letter in _letters(text):
        if cells(head + letter) > width:
            break
        head += letter
    return head


def _letters(text: str) -> Iterator[str]:
    """Characters, each with the marks that combine with it."""
    letter = ""
    for character in text:
        if letter and cells(character) and not letter.endswith("\u200d"):
            yield letter
            letter = ""
        letter += character
    yield letter
