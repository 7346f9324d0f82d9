"""A sweep's rows as one table."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from ..ir.diagnostics import printable
from ..reports.json_text import json_bytes

SUFFIXES = (".json", ".csv")
Rows = Sequence[Mapping[str, Any]]


def render(rows: Rows, suffix: str) -> bytes:
    if suffix == ".json":
        return json_bytes({"scenarios": list(rows)})
    text = io.StringIO()
    csv.writer(text).writerows([map(_inert, line) for line in _cells(rows)])
    return text.getvalue().encode("utf-8-sig", "backslashreplace")


def shown(rows: Rows) -> str:
    """Numbers stand to the right, and words to the left."""
    columns = []
    for column in zip(*_cells(rows), strict=True):
        numeric = any(isinstance(cell, int | float) for cell in column)
        texts = [_text(cell) for cell in column]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def _cells(rows: Rows) -> list[list[Any]]:
    known = [row["measures"] or {} for row in rows]
    measures = list(dict.fromkeys(m for each in known for m in each if each[m] is not None))
    fixed = ["status", "objective", "bound"]
    errors = ["error"] * any(row["error"] for row in rows)
    lines = [[*rows[0]["params"], *fixed, *measures, *errors]]
    for row, values in zip(rows, known, strict=True):
        line = [*row["params"].values(), *map(row.get, fixed), *map(values.get, measures)]
        lines.append([*line, *map(row.get, errors)])
    return lines


def _text(cell: Any) -> str:
    return (
        f"{cell:.8g}" if isinstance(cell, float) else "" if cell is None else printable(str(cell))
    )


def _inert(cell: Any) -> Any:
    """No text may become a formula in a spreadsheet."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")):
        return f"'{printable(cell)}"
    return printable(cell) if isinstance(cell, str) else cell
