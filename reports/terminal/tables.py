"""Tables that fit the terminal's width."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from ..view.model import Column, Dates, Table
from ..words import tally, visible
from .text import Screen, cells, cut, padded, wrapped

_GAP = 2
_METER = 10
_LEAST = {"text": 14, "prose": 24}  # narrower than this, a column is of little use
_MOST_LINES = 6  # of one cell


@dataclass
class _Strip:
    """A column as it will be printed."""

    column: Column
    values: list[Any]
    texts: list[str]
    heading: str
    width: int = 0
    meter: bool = False

    @property
    def natural(self) -> int:
        return max(map(cells, self.texts), default=0) + (_METER + 1) * self.meter

    @property
    def least(self) -> int:
        """A heading can wrap, a name can be cut, and a number can do neither."""
        word = max(map(cells, self.heading.split()), default=0)
        return max(min(self.natural, _LEAST.get(self.column.kind, self.natural)), min(word, 14))


def draw(table: Table, screen: Screen, dates: Dates, most: int | None) -> tuple[list[str], str]:
    """The lines, and what was left out. With `most` None, no row and no prose is."""
    count = len(table.rows) if most is None else min(most, len(table.rows))
    strips = [
        _Strip(
            column,
            [row[at] for row in table.rows[:count]],
            table.texts(at, count, dates),
            visible(column.heading),
        )
        for at, column in enumerate(table.columns[: screen.width])
    ]
    strips = _fitted(strips, screen.width)
    headings = [wrapped(strip.heading, strip.width) for strip in strips]
    height = max(map(len, headings))
    headings = [[""] * (height - len(heading)) + heading for heading in headings]
    lines = [screen.paint(line, "dim") for line in _joined(strips, headings, screen)]
    long = 0
    for at in range(count):
        row = [_cell(strip, at) for strip in strips]
        if most is not None and any(len(cell) > _MOST_LINES for cell in row):
            long += 1
            row = [[*cell[: _MOST_LINES - 1], "…"] if cell[_MOST_LINES:] else cell for cell in row]
        lines += _joined(strips, row, screen, at)
    hidden = [column.heading for column in table.columns[len(strips) :]]
    left = {"more row": len(table.rows) - count, "long cell": long, "more column": len(hidden)}
    return lines, tally(left) + (f": {', '.join(hidden)}" if 0 < len(hidden) <= 4 else "")


def _fitted(strips: list[_Strip], width: int) -> list[_Strip]:
    """The columns that fit at their narrowest, then widened while there is room."""
    kept: list[_Strip] = []
    spare = width + _GAP
    for strip in strips:
        strip.width = strip.least if kept else min(strip.least, width)
        if strip.width + _GAP > spare:
            break
        spare -= strip.width + _GAP
        kept.append(strip)

    def widen(strip: _Strip, to: int) -> None:
        nonlocal spare
        extra = max(0, min(spare, to - strip.width))
        strip.width, spare = strip.width + extra, spare - extra

    for strip in kept:
        widen(strip, min(strip.natural, 32))
    for strip in kept:
        if strip.column.kind == "meter" and spare > _METER:
            strip.meter = True
            widen(strip, strip.natural)
    for strip in kept:
        widen(strip, min(strip.natural, 48))
    if sum(max(0, cells(strip.heading) - strip.width) for strip in kept) <= spare:
        for strip in kept:
            widen(strip, cells(strip.heading))
    for strip in reversed(kept):
        widen(strip, strip.natural)
    return kept


def _cell(strip: _Strip, at: int) -> list[str]:
    text, value = strip.texts[at], strip.values[at]
    if strip.column.kind == "prose":
        return wrapped(text, strip.width)
    if strip.meter and value is not None:
        full = round(min(value, 1) * _METER)
        figure = text.rjust(strip.natural - _METER - 1)
        return [f"{'█' * full}{'·' * (_METER - full)} {figure}"]
    return [cut(text, strip.width)]


def _joined(
    strips: list[_Strip], row: list[list[str]], screen: Screen, at: int | None = None
) -> list[str]:
    lines = []
    for texts in zip_longest(*row, fillvalue=""):
        parts = []
        for strip, text in zip(strips, texts, strict=True):
            styles = () if at is None else _styles(strip.column, strip.values[at])
            parts.append(screen.paint(padded(text, strip.width, strip.column.numeric), *styles))
        lines.append((" " * _GAP).join(parts).rstrip())
    return lines


def _styles(column: Column, value: Any) -> tuple[str, ...]:
    if value is None:
        return ()
    if column.kind == "alert":
        return ("red",)
    if column.kind == "heat" and value >= 1 - 1e-6:
        return ("red",) if value > 1 + 1e-6 else ("yellow",)
    return ("cyan",) if column.kind == "meter" else ()
