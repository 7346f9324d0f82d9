"""The rows of a workbook's tables, put into sheets that so far hold only their headings.

XlsxWriter keeps an object for each cell, and is about ten times slower than writing the rows' XML
directly. A text is always an inline string, so it cannot become a formula, a number or a link.
"""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from ...ir.result import tidy
from ..view.model import Column, Dates, Table
from ..words import day_ended, shortened, visible

_LONGEST_TEXT = 32_767
_EPOCH = datetime(1899, 12, 30)  # of Excel's day numbers, from March 1900 on
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read `_x0041_` as `A`
_BATCH = 2_000  # rows


class Filling(NamedTuple):
    table: Table
    styles: Sequence[int]  # each column's position among the workbook's cell formats
    day_end: int  # and that of the format for a due date at the end of its day


def cell_text(value: str) -> str:
    return shortened(visible(value), _LONGEST_TEXT)


def filled(package: bytes, fillings: Mapping[int, Filling], dates: Dates) -> bytes:
    """The fillings go by the numbers of their sheets, from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": filling for number, filling in fillings.items()}
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(package)) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            xml = source.read(name).decode()
            with target.open(name, "w") as part:  # dated 1980, whatever the clock says
                for piece in _sheet(xml, parts[name], dates) if name in parts else [xml]:
                    part.write(piece.encode())
    return output.getvalue()


def _sheet(xml: str, filling: Filling, dates: Dates) -> Iterator[str]:
    table, styles, day_end = filling
    letters = [xl_col_to_name(at) for at in range(len(table.columns))]
    head, tail = xml.split("</sheetData>")
    extent = f'<dimension ref="A1:{letters[-1]}{len(table.rows) + 1}"/>'
    yield re.sub("<dimension [^>]*>", extent, head)
    cells = [
        (f'<c r="{letter}', lru_cache(_BATCH)(_cell(column, style, day_end, dates)))
        for letter, column, style in zip(letters, table.columns, styles, strict=True)
    ]
    for top in range(0, len(table.rows), _BATCH):
        pieces = []
        for number, row in enumerate(table.rows[top : top + _BATCH], top + 2):
            at = f'{number}"'
            pieces.append(f'<row r="{at}>')
            for (opening, rest), value in zip(cells, row, strict=True):
                if value is not None:
                    pieces += (opening, at, rest(value))
            pieces.append("</row>")
        yield "".join(pieces)
    yield f"</sheetData>{tail}"


def _cell(column: Column, style: int, day_end: int, dates: Dates) -> Callable[[Any], str]:
    """Gives a cell's XML from its reference on."""

    def text(value: str) -> str:
        content = _ESCAPE.sub("_x005F_", escape(cell_text(value), quote=False))
        return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{content}</t></is></c>'

    def number(value: float, style: int = style) -> str:
        if not math.isfinite(value):
            return text(str(value))
        return f' s="{style}"><v>{tidy(value):.16g}</v></c>'

    def moment(value: float) -> str:
        if not (date := dates(value)):
            return number(value, style=0)
        if date.year <= 1900:
            return text(date.isoformat(" "))
        if column.due and (day := day_ended(date)):
            return number((day - _EPOCH).days, day_end)
        return number((date - _EPOCH) / timedelta(days=1))

    return moment if column.kind == "moment" else number if column.numeric else text
