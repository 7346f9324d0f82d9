"""The sheets of an XLSX workbook, as rows of text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from ...ir import limits
from ...ir.diagnostics import Place, PlantError
from .grid import Exact, Faulty, Grid, Row, check_size

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')
_UNSAVED = Faulty("a formula whose value was never saved")


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file = data, file
        self._books: dict[bool, Any] = {}
        self._rows: dict[str, list[Row]] = {}
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            # zipfile never unpacks more than the size that an entry states.
            size = sum(entry.file_size for entry in self._archive.infolist())
            limits.UNPACKED_SIZE.check(size, Place(file, 1), f"`{file}`")
            for entry in self._archive.infolist():
                with self._archive.open(entry) as part:
                    if b"<!DOCTYPE" in part.read(4096).replace(b"\0", b""):
                        raise ValueError("it declares XML entities")
            self.sheets: list[str] = [sheet.title for sheet in self._book(True).worksheets]

    def rows(self, title: str) -> list[Row]:
        if title not in self._rows:
            with self._reading():
                self._rows[title] = self._read(Grid(self._file, title), title)
        return self._rows[title]

    def _book(self, values: bool) -> Any:
        if values not in self._books:
            file = io.BytesIO(self._data)
            self._books[values] = load_workbook(file, True, data_only=values, keep_links=False)
        return self._books[values]

    def _cells(self, grid: Grid, title: str, values: bool) -> Iterator[tuple[int, Any]]:
        sheet = self._book(values)[title]
        sheet.reset_dimensions()  # many programs state a wrong size
        cells = 0
        for number, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row)
            check_size(grid, number, cells)
            if row:
                yield number, row

    def _read(self, grid: Grid, title: str) -> list[Row]:
        rows = {n: [_text(cell) for cell in row] for n, row in self._cells(grid, title, True)}
        # A read-only sheet shows neither its formulas beside their values nor its merged cells.
        with self._book(True)[title]._get_source() as source:
            xml = source.read()
        if _FORMULA.search(xml):
            self._mark_unsaved(grid, title, rows)
        filled = 0
        for merged in _MERGED.findall(xml):
            left, top, _, bottom = (edge or 1 for edge in range_boundaries(merged.decode()))
            if len(rows.get(top, ())) >= left:
                filled += abs(bottom - top)
                check_size(grid, bottom, filled)
                for row in (rows[n] for n in range(top + 1, bottom + 1) if n in rows):
                    filled += max(0, left - len(row))
                    check_size(grid, bottom, filled)
                    row += [""] * (left - len(row))
                    row[left - 1] = rows[top][left - 1]
        return list(rows.items())

    def _mark_unsaved(self, grid: Grid, title: str, rows: dict[int, list[str]]) -> None:
        for number, row in self._cells(grid, title, False):
            for at, cell in enumerate(row):
                if cell.data_type == "f" and rows[number][at] is _NOTHING:
                    rows[number][at] = _UNSAVED

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl warns of what it skips, and a damaged file raises errors of any class."""
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except PlantError:
            raise
        except Exception as error:
            message = f"this is not a readable XLSX workbook ({str(error)[:100]})"
            hint = "open it in a spreadsheet program, and save it as XLSX or CSV"
            raise PlantError.at(Place(self._file, 1), message, hint) from None


class _Nothing(str):
    """An empty cell, as opposed to a formula whose value is empty text."""


_NOTHING = _Nothing()


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return "" if cell.data_type == "str" else _NOTHING
    if cell.data_type == "e":
        return Faulty(f"the error {value}")
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(value, cell.number_format or "")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return Exact(f"{_number(round(value.total_seconds(), 3), '')}s")
    return _date(value, cell.number_format or "")


def _number(value: float, style: str) -> Exact:
    """A spreadsheet keeps 15 digits. The style `000` shows 7 as 007."""
    text = str(value) if isinstance(value, int) else format(Decimal(f"{value:.15g}"), "f")
    return Exact(text.zfill(len(style)) if text.isdigit() and not style.strip("0") else text)


def _date(value: date, style: str) -> Exact:
    """Midnight is a bare date, unless the cell shows a time."""
    if not isinstance(value, datetime):
        return Exact(value.isoformat())
    moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if moment.time() == time() and "h" not in _LITERAL.sub("", style).lower():
        return Exact(moment.date().isoformat())
    return Exact(moment.isoformat(" "))
