"""CSV, TSV and XLSX tables, as the declarations that the same facts written out would be."""

from __future__ import annotations

from collections.abc import Sequence

from ...ir import limits
from ...ir.diagnostics import PlantError
from ..declarations import Declaration
from ..files import Files
from ..report import ANY, Flooded, Report
from ..values import Values
from .cells import Cells
from .kinds import Rows
from .layout import read_request
from .opening import Opener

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
    found: list[Declaration] = []
    for number, statement in enumerate(statements, 1):
        if statement.kind != "table":
            found.append(statement)
            continue
        try:
            if request := read_request(statement, report):
                table = opener.open(request)
                records = Cells(table, request, values.start, report).records()
                found += getattr(
                    Rows(table, records, number, periods, values, report), request.kind
                )()
        except Flooded:
            raise
        except PlantError as error:
            report.add(*error.diagnostics)
            request = None
        for kind in () if request else _DECLARES.get(statement.name.text.lower(), (ANY,)):
            report.unread.add(kind)
            report.damage(kind)
        limits.THINGS.check(len(found), statement.name.place, "the plant")
    return found


def _periods(statements: Sequence[Declaration], values: Values) -> int | None:
    plan = next((statement for statement in statements if statement.kind == "plan"), None)
    if plan is None or plan.broken:
        return None
    word = plan.first("periods")
    periods = values.whole(word) if word else 1
    return periods if periods and periods <= limits.PERIODS.most else None
