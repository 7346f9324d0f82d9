"""Turns a table's cells into the words that a plant file would have."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from ...ir import limits
from ..declarations import Word
from ..report import Report, shortened
from ..syntax.source import unquoted
from ..values import Unreadable
from .dates import Dates, date_parts, from_compact, from_serial
from .grid import Doubtful, Exact, Faulty
from .layout import NAME_LISTS, NAMES, Request
from .numerals import Numerals
from .opening import Table

_NUMBER_LISTS = ("capacity", "demand")
_MOMENTS = ("release", "due", "deadline")
_LISTED_NAME = re.compile(r'"(?:[^"]|"")+"|[^,;\s][^,;\n]*')
_BETWEEN_NUMBERS = re.compile(r"[,;]\s+|;")
_CALCULATE = "open the workbook in a spreadsheet program, let it calculate, and save it"
_YES = re.compile("yes|y|true|t|1|x|✓|pausable|ja|j|wahr|tak|prawda|oui|vrai|sí|si")
_NO = re.compile("no|n|false|f|0|-|nein|falsch|nie|fałsz|non|faux")

Spell = Callable[[str], list[str]]


@dataclass(slots=True)
class Record:
    """One row. An empty cell has no entry, and one with a mistake has no words."""

    number: int
    cells: dict[str, list[Word]]
    broken: bool = False

    def word(self, column: str) -> Word | None:
        words = self.cells.get(column)
        return words[0] if words else None


class Cells:
    def __init__(
        self, table: Table, request: Request, start: datetime | None, report: Report
    ) -> None:
        self._table, self._report = table, report
        texts = {
            column: {row[at] for _, row in table.rows if type(row[at]) is str and row[at]}
            for at, column in enumerate(table.columns)
            if column not in NAMES + NAME_LISTS
        }
        numbers = (
            part for column in texts for cell in texts[column] for part in _parts(column, cell)
        )
        self._numerals = Numerals(numbers, request.settings.get("decimal"), table.grid.separator)
        moments = (cell for column in _MOMENTS for cell in texts.get(column, ()))
        self._dates = Dates(moments, request.settings.get("dates"), start, table.grid.epoch)
        self._settled: set[str] = set()  # the hints of the ambiguities that have been reported

    def records(self) -> Iterator[Record]:
        grid = self._table.grid
        columns = [
            (column, position, self._speller(at, column), dict[tuple[type, str], list[str]]())
            for at, (column, position) in enumerate(self._table.columns.items())
        ]
        for number, row in self._table.rows:
            record, first = Record(number, {}), grid.at(number, 0)
            for (column, position, spell, known), cell in zip(columns, row, strict=True):
                if not cell:
                    continue
                if type(cell) is Doubtful:
                    message = "this formula is saved as 0, and may never have been calculated"
                    self._report.warn(grid.place(first + position), message, _CALCULATE)
                try:
                    if (texts := known.get(key := (type(cell), cell))) is None:
                        texts = known[key] = spell(_valued(cell))
                    record.cells[column] = [Word(text, grid, first + position) for text in texts]
                except Unreadable as mistake:
                    record.cells[column], record.broken = [], True
                    self._refuse(first + position, *mistake.args)
            yield record

    def _refuse(self, at: int, message: str, hint: str) -> None:
        """One setting settles all the cells that are ambiguous, so one of them is named."""
        if "ambiguous" in message and hint in self._settled:
            self._report.faults += 1
        else:
            self._report.error(self._table.grid.place(at), message, hint)
        self._settled.add(hint)

    def _speller(self, at: int, column: str) -> Spell:
        if column in NAMES:
            return lambda cell: [_name(cell)]
        if column in NAME_LISTS:
            return lambda cell: [_name(name.strip()) for name in _LISTED_NAME.findall(cell)]
        if column == "pausable":
            return lambda cell: [_flag(cell)]
        if column not in _MOMENTS:
            return lambda cell: [self._number(part) for part in _parts(column, cell)]
        cells = {row[at] for _, row in self._table.rows}
        serial = self._dates.counts_days(cell.replace(",", ".") for cell in cells)
        compact = self._dates.are_compact(cells)

        def moment(cell: str) -> list[str]:
            if not isinstance(cell, Exact) and (parts := date_parts(cell)):
                return [self._dates.spelled(cell, parts)]
            number = self._number(cell)
            if ":" in cell or isinstance(cell, Exact):
                self._dates.check_not_clock(number)
            if compact:
                return [from_compact(number)]
            epoch = self._table.grid.epoch
            return [number if serial is False else from_serial(number, bool(serial), epoch)]

        return moment

    def _number(self, cell: str) -> str:
        return str(cell) if isinstance(cell, Exact) else self._numerals.spelled(cell)


def _valued(cell: str) -> str:
    if isinstance(cell, Faulty):
        raise Unreadable(f"this cell holds {cell}", "mend the cell" if "#" in cell else _CALCULATE)
    return cell


def _flag(cell: str) -> str:
    """A column with gaps comes out of a data frame as 1.0 and 0.0."""
    text = re.sub(r"[.,]0+$", "", cell).lower()
    if _YES.fullmatch(text) or _NO.fullmatch(text):
        return "yes" if _YES.fullmatch(text) else "no"
    raise Unreadable(f"`{shortened(cell)}` is neither yes nor no", "write `yes` or `no`")


def _parts(column: str, cell: str) -> list[str]:
    if column not in _NUMBER_LISTS or isinstance(cell, Exact):
        return [cell]
    return [part.strip() for part in _BETWEEN_NUMBERS.split(cell) if part.strip()] or [cell]


def _name(cell: str) -> str:
    """Kept as written: `007` is not 7. Only `="007"`, a guard against Excel, is undone."""
    if len(cell) > limits.NAME_LENGTH.most:
        [refusal] = limits.NAME_LENGTH.refusal(None, "this name").diagnostics
        raise Unreadable(refusal.message, refusal.hint)
    if len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):
        cell = unquoted(cell[1:])
    if "\n" in cell or "\r" in cell:
        raise Unreadable("this name runs over several lines", "is a quote left open?")
    return unicodedata.normalize("NFC", str(cell))
