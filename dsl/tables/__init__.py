"""CSV, TSV and XLSX tables, as the declarations that the same facts written out would be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...ir import limits
from ...ir.diagnostics import PlantError
from ..declarations import Declaration
from ..files import Files
from ..report import ANY, Flooded, Report
from ..values import Values
from .cells import Cells
from .headings import warn_of_ignored
from .kinds import Rows
from .layout import KINDS, Request, read_request
from .opening import Opener, Table
from .spelling import Spelling
from .totals import drop_totals

# What may be missing from the plant if a table of this kind cannot be read.
_DECLARES = {
    "machines": ("machine", "group"),
    "products": ("product",),
    "steps": ("product", "machine"),
    "orders": ("order",),
    "demand": ("demand",),
    "setups": ("setup",),
}


def with_tables(
    statements: Sequence[Declaration], files: Files, values: Values, report: Report
) -> list[Declaration]:
    """The statements, with each table's rows in the place of its `table`."""
    opener, periods = Opener(files, report), _periods(statements, values)
    tables: dict[int, tuple[Request, Table]] = {}
    for number, statement in enumerate(statements, 1):
        if statement.kind == "table":
            with _reading(statement, report):
                if request := read_request(statement, report):
                    tables[number] = request, opener.open(request)
                else:
                    _give_up(statement, report)
    spelling = Spelling(statements, list(tables.values()), values, report)
    rows: dict[int, list[Declaration]] = {}
    count = len(statements) - len(tables)
    # KINDS lists the tables that declare a name before those that refer to it.
    for number in sorted(tables, key=lambda number: list(KINDS).index(tables[number][0].kind)):
        statement, (request, table) = statements[number - 1], tables[number]
        with _reading(statement, report):
            drop_totals(request.kind, table, spelling, report)
            cells = Cells(table, request, values.start, report)
            records = spelling.as_declared(request.kind, cells.records())
            reader = Rows(table, records, number, periods, values, report)
            rows[number] = list(getattr(reader, request.kind)())
            spelling.learn(request.kind, rows[number])
            warn_of_ignored(request, table, report)
            count += len(rows[number])
        limits.THINGS.check(count, statement.name.place, "the plant")
    spelling.warn()
    return [
        declaration
        for number, statement in enumerate(statements, 1)
        for declaration in (rows.get(number, ()) if statement.kind == "table" else (statement,))
    ]


@contextmanager
def _reading(statement: Declaration, report: Report) -> Iterator[None]:
    """A table that cannot be read does not keep the others from it."""
    try:
        yield
    except Flooded:
        raise
    except PlantError as error:
        report.add(*error.diagnostics)
        _give_up(statement, report)


def _give_up(statement: Declaration, report: Report) -> None:
    for kind in _DECLARES.get(statement.name.text.lower(), (ANY,)):
        report.unread.add(kind)
        report.damage(kind)


def _periods(statements: Sequence[Declaration], values: Values) -> int | None:
    plan = next((statement for statement in statements if statement.kind == "plan"), None)
    if plan is None or plan.broken:
        return None
    word = plan.first("periods")
    periods = values.whole(word) if word else 1
    return periods if periods and periods <= limits.PERIODS.most else None
