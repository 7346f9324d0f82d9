"""A sweep's rows as one table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..reports.csv_text import csv_bytes
from ..reports.json_text import json_bytes
from ..reports.terminal.tables import draw
from ..reports.terminal.text import Screen
from ..reports.view.model import Column, Table

SUFFIXES = (".json", ".csv")
_WIDTH = 100_000  # no column is left out, whatever the terminal
Rows = Sequence[Mapping[str, Any]]


def render(rows: Rows, suffix: str) -> bytes:
    if suffix == ".json":
        return json_bytes({"scenarios": list(rows)})
    return csv_bytes(_table(rows), lambda _: None)


def shown(rows: Rows, color: bool) -> str:
    lines, _ = draw(_table(rows).trimmed(), Screen(_WIDTH, color), lambda _: None, None)
    return "".join(f"{line}\n" for line in lines)


def _table(rows: Rows) -> Table:
    measures = list(dict.fromkeys(name for row in rows for name in row["measures"] or ()))
    columns = [
        *map(Column, (*rows[0]["params"], "status")),
        *(Column(name, "number") for name in ("objective", "bound", *measures)),
        Column("error", "prose"),
    ]
    cells = [
        [
            *row["params"].values(),
            *(row[key] for key in ("status", "objective", "bound")),
            *map((row["measures"] or {}).get, measures),
            row["error"],
        ]
        for row in rows
    ]
    return Table(columns, cells)
