"""Finds a table in its file: the sheet or the separator, the header, and the rows below it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING

from ...ir.diagnostics import Diagnostic, Place, PlantError
from ..declarations import Word
from ..files import Files
from ..report import Report, did_you_mean, listed, nearest, shortened
from ..text import OLE, ZIP
from .grid import SEPARATORS, Grid, Row, declared_separator, text_rows
from .layout import Request, folded

if TYPE_CHECKING:
    from .workbook import Workbook

_TITLE_ROWS = 100  # that may stand above the header
_INVISIBLE = "\u200b\ufeff\x1a"


@dataclass
class Table:
    grid: Grid
    header: int  # its row
    columns: dict[str, int]  # the position of each of ours
    rows: list[Row]  # the cells of our columns
    headings: Sequence[str]  # of all columns
    whole: list[Sequence[str]]  # all cells of the same rows

    def cells(self, column: str) -> list[str]:
        """One of our columns, from top to bottom. It is empty if the table lacks it."""
        if column not in self.columns:
            return []
        at = list(self.columns).index(column)
        return [row[at] for _, row in self.rows]

    def others(self) -> dict[int, str]:
        """The headings of the columns that are not ours, by position."""
        taken = set(self.columns.values())
        headings = enumerate(map(_trimmed, self.headings))
        return {at: heading for at, heading in headings if heading and at not in taken}


@dataclass
class _Header:
    grid: Grid
    number: int
    cells: Sequence[str]
    found: dict[str, list[int]]
    missing: list[str]
    below: Iterator[Row]


class Opener:
    def __init__(self, files: Files, report: Report) -> None:
        self._files, self._report = files, report
        self._workbooks: dict[str, Workbook] = {}

    def open(self, request: Request) -> Table:
        path, data = self._files.fetch(request.file)
        if data.startswith(OLE):
            message = "this workbook is in the old XLS format, or has a password"
            raise PlantError.at(Place(path, 1), message, "save it as XLSX, without a password")
        if data.startswith(ZIP):
            return self._table(request, self._sheet(request, path, data))
        if request.sheet:
            raise PlantError.at(request.sheet.place, f"`{path}` has no sheets", "drop `sheet`")
        text, guessed = self._files.decoder.decode(data, path, request.settings.get("encoding"))
        chosen = request.settings.get("separator") or declared_separator(text)
        grids = [Grid(path, None, separator) for separator in ([chosen] if chosen else SEPARATORS)]
        table = self._table(request, _best(request, [(g, text_rows(text, g)) for g in grids]))
        if guessed:
            hint = "name the right one in the table's block: `encoding = cp1250`"
            self._files.note_guess(_words(table), guessed, hint)
        return table

    def _sheet(self, request: Request, path: str, data: bytes) -> _Header:
        from .workbook import Workbook

        if path not in self._workbooks:
            self._workbooks[path] = Workbook(data, path)
        book = self._workbooks[path]
        wanted = request.sheet.text if request.sheet else request.kind
        titles = [title for title in book.sheets if title == wanted]
        titles = titles or [title for title in book.sheets if folded(title) == folded(wanted)]
        if request.sheet and not titles:
            hint = did_you_mean(wanted, book.sheets) or f"it has {listed(book.sheets)}"
            raise PlantError.at(request.sheet.place, f"`{path}` has no sheet `{wanted}`", hint)
        if not request.sheet:
            titles = self._unasked(request, path, book, titles)
        if len(fitting := _fitting(request, path, book, titles)) > 1:
            message = f"several sheets could hold these {request.kind}: {listed(fitting)}"
            raise PlantError.at(request.file.place, message, f'add `sheet "{fitting[0]}"`')
        header = _best(request, [(Grid(path, t, None, book.epoch), book.rows(t)) for t in titles])
        rows = book.rows(header.grid.sheet or "")
        self._files.decoder.learn("\n".join(c for _, row in rows for c in row if not c.isascii()))
        return header

    def _unasked(self, request: Request, path: str, book: Workbook, named: list[str]) -> list[str]:
        """The sheets to choose from: those named like the kind, or all. Hidden ones come last."""
        if shown := [title for title in named if title not in book.hidden]:
            return shown
        visible = [title for title in book.sheets if title not in book.hidden]
        if fitting := _fitting(request, path, book, visible):
            if named:
                message = f"the sheet `{fitting[0]}` is read, and not the hidden `{named[0]}`"
                self._report.warn(request.file.place, message, 'say which with `sheet "NAME"`')
            return fitting
        hidden = named or [title for title in book.sheets if title in book.hidden]
        if fitting := _fitting(request, path, book, hidden):
            message = f"the hidden sheet `{fitting[0]}` is read: no other has these {request.kind}"
            self._report.warn(request.file.place, message, f'to agree, add `sheet "{fitting[0]}"`')
        return fitting or visible or hidden

    def _table(self, request: Request, header: _Header) -> Table:
        grid, report = header.grid, self._report
        if header.missing:
            raise PlantError(_lacking(request, header, name) for name in header.missing)
        for name, positions in header.found.items():
            if positions[1:]:
                place = grid.place(grid.at(header.number, positions[1]))
                message = f"two columns are headed `{header.cells[positions[1]].strip()}`"
                raise PlantError.at(place, message, f"rename the one that is not `{name}`")
        columns = {name: header.found[name][0] for name in request.used(header.found)}
        for at in columns.values():
            report.headings[grid.file, grid.sheet, at + 1] = header.cells[at].strip()
        table = Table(grid, header.number, columns, [], header.cells, [])
        self._fill(table, header)
        if not table.rows:
            place = grid.place(grid.at(header.number + 1, 0))
            report.warn(place, "the table has no rows", "is the export complete?")
        return table

    def _fill(self, table: Table, header: _Header) -> None:
        """The rows with anything in our columns, but for a header that is repeated."""
        grid, width = header.grid, len(header.cells)
        positions = list(table.columns.values())
        headings = [_trimmed(header.cells[at]) for at in positions]
        for number, row in header.below:
            ours = [_trimmed(row[at]) if at < len(row) else "" for at in positions]
            if grid.separator and len(row) > width and any(cell.strip() for cell in row[width:]):
                self._report.error(
                    grid.place(grid.at(number, width)),
                    f"this row has {len(row)} cells, but the header has {width}",
                    f"a cell that holds `{grid.separator}` needs quotes",
                )
                self._report.doubtful.update(ours)
                self._report.damage("*")
            elif any(ours) and ours != headings:
                table.rows.append((number, ours))
                table.whole.append(row)


def _trimmed(cell: str) -> str:
    """Without stray spaces. What a sheet has typed stays as it is."""
    return cell.strip().strip(_INVISIBLE).strip() if type(cell) is str else cell


def _words(table: Table) -> Iterator[Word]:
    for number, row in table.rows:
        for at, cell in zip(table.columns.values(), row, strict=True):
            if not cell.isascii() and any(map(str.isalpha, cell)):
                yield Word(cell, table.grid, table.grid.at(number, at))


def _fits(header: _Header | None) -> bool:
    return header is not None and not header.missing


def _fitting(request: Request, path: str, book: Workbook, titles: Sequence[str]) -> list[str]:
    return [t for t in titles if _fits(_header(request, Grid(path, t), iter(book.rows(t))))]


def _best(request: Request, readings: Sequence[tuple[Grid, Iterable[Row]]]) -> _Header:
    """The reading in which the header is most nearly whole."""
    headers, failure = [], None
    for grid, rows in readings:
        try:
            headers.append(_header(request, grid, iter(rows)))
        except PlantError as error:
            failure = error
    found = [header for header in headers if header]
    if failure and not any(map(_fits, found)):
        raise failure
    if not found:
        place = Place(readings[0][0].file, 1, sheet=readings[0][0].sheet) if readings else None
        hint = f"it needs a row of headings, with {listed(request.missing({}))}"
        raise PlantError.at(place, "the table is empty", hint)
    # One column fits any separator; a comma then shows up a second cell that has no heading.
    return max(found, key=lambda h: (*_merit(h), h.grid.separator == ","))


def _merit(header: _Header) -> tuple[int, int, int]:
    return -len(header.missing), len(header.found), sum(map(bool, header.cells))


def _header(request: Request, grid: Grid, rows: Iterator[Row]) -> _Header | None:
    """The first row with all the headings that are needed, or else the nearest to that."""
    wanted = int(request.settings.get("header", 0))
    filled = ((n, cells) for n, cells in rows if n >= wanted and any(c.strip() for c in cells))
    candidates = []
    for number, cells in islice(filled, 1 if wanted else _TITLE_ROWS):
        found = request.match(cells)
        header = _Header(grid, number, cells, found, request.missing(found), rows)
        if header.missing:
            candidates.append(header)
            continue
        # Where one column is enough, a title such as "Product" passes for a header.
        ahead = list(islice(filled, 3)) if len(found) == 1 and not wanted else []
        for at, (_, below) in enumerate(ahead):
            if (more := request.match(below)).keys() > found.keys():
                return _Header(grid, *ahead[at], more, [], chain(ahead[at + 1 :], rows))
        header.below = chain(ahead, rows)
        return header
    return max(candidates, key=_merit, default=None)


def _lacking(request: Request, header: _Header, name: str) -> Diagnostic:
    grid, taken = header.grid, {positions[0] for positions in header.found.values()}
    free = [
        cell.strip() for at, cell in enumerate(header.cells) if cell.strip() and at not in taken
    ]
    heading = request.mapped[name].text if name in request.mapped else name
    near = nearest(heading, free)
    hint = f'name it in the table\'s block: `{name} = "{shortened(near or "Their column")}"`'
    if free and not near:
        hint += f"; the other headings are {listed(free, 12)}"
    place = grid.place(grid.at(header.number, 0))
    return Diagnostic(f"the table has no column `{shortened(heading)}`", place, hint)
