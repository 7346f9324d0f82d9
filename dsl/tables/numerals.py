"""Numbers as spreadsheets write them, to numbers as a plant file does."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from ..report import shortened
from ..syntax.mistakes import UNIT_WORDS
from ..values import Unreadable

_CELL = re.compile(
    r"[$€£¥₹]? ?(?P<sign>[-+]?)[$€£¥₹]?(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)"
    r"(?:[eE](?P<power>[-+]?[0-9]{1,2}))? ?(?:(?P<percent>%)|[$€£¥₹]|zł|(?P<unit>[A-Za-z]+))?"
)
# With this decimal mark. Thousands may be grouped in the Indian way too: 12,34,567.
_FORMS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{other}' ])(?:[0-9]{{3}}(?P=by))*[0-9]{{3}}"
        rf"|[1-9][0-9]?(?:{other}[0-9]{{2}})+{other}[0-9]{{3}})(?:[{mark}](?P<part>[0-9]+))?"
    )
    for mark, other in ((".", ","), (",", r"\."))
}
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?")
_NAMES = {".": "point", ",": "comma"}


class Numerals:
    """Reads the numbers of one table. Those that are clear decide those that are not."""

    def __init__(self, cells: Iterable[str], setting: str | None, separator: str | None) -> None:
        self._setting = setting
        marks = {tuple(_readings(cell)) for cell in set(cells)}
        seen = [mark for mark in ".," if (mark,) in marks]
        self._mark = setting or (seen[0] if len(seen) == 1 else None)
        # With nothing to go by, a file is taken to keep the habit that goes with its separator.
        self._habit = None if seen else "," if separator == ";" else "."
        self._separator = separator

    def spelled(self, cell: str) -> str:
        if cell.isascii() and cell.isdigit():
            return cell
        if clock := _CLOCK.fullmatch(cell):
            if clock[3] is None:
                hint = f"write `{cell}:00` for hours and minutes, or a unit, as in 90min"
                raise Unreadable(f"`{cell}` may be hours and minutes, or minutes and seconds", hint)
            return f"{int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])}s"
        readings = _readings(cell)
        if not readings:
            return cell  # the plant's own reader takes it, or says what is wrong
        if self._setting and self._setting not in readings:
            message = f"`{shortened(cell)}` is not a number with a decimal {_NAMES[self._setting]}"
            raise Unreadable(message, "see the table's `decimal` setting")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if mark := self._mark or self._habitual(cell):
            return readings[mark]
        # Only a cell such as `1.200` gets here, and that spelling would explain nothing.
        either = (re.sub(r"\.0+\b|(\.[0-9]*?)0+\b", r"\1", value) for value in readings.values())
        raise Unreadable(
            f"`{cell}` is ambiguous: it may be {' or '.join(either)}",
            "write `decimal = point` or `decimal = comma` in the table's block",
        )

    def _habitual(self, cell: str) -> str | None:
        if self._habit and (self._habit in cell or self._separator == ","):
            return self._habit
        return None


def _readings(cell: str) -> dict[str, str]:
    """The cell's value under each decimal mark that it can have."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("’", "'").replace("\u2212", "-")
    found = _CELL.fullmatch(cell) if len(cell) < 100 else None
    if not found or (cell[0] == "$" and found["unit"]):
        return {}
    unit = (found["unit"] or "").lower()
    power = int(found["power"] or 0) - 2 * bool(found["percent"])
    readings = {}
    for mark, form in _FORMS.items():
        if parts := form.fullmatch(found["digits"]):
            whole = re.sub("[^0-9]", "", parts["whole"]) or "0"
            value = Decimal(f"{found['sign']}{whole}.{parts['part'] or ''}e{power}")
            readings[mark] = format(value, "f") + UNIT_WORDS.get(unit, unit)
    return readings
