"""Dates as spreadsheets write them, to dates as a plant file does."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction

from ..report import shortened
from ..values import Unreadable
from .grid import EXCEL_EPOCH

_TIME = (
    r"\.?(?:(?:,? |T)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]0+)?)?"
    r"(?: ?(?P<half>[AP])\.?M\.?)?(?P<zone> ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?)?"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(_WEEKDAY + form + _TIME, re.I | re.A)
    for form in (
        r"(?P<year>\d{4})(?:[-/]|\. ?)(?P<month>\d\d?)(?:[-/]|\. ?)(?P<day>\d\d?)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /](?P<month>[a-z]{{3,9}})\.?[- /]{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
    )
]
_MONTHS = "january february march april may june july august september october november december"
_SERIAL = re.compile(r"[0-9]{1,6}(?:\.[0-9]{1,20})?")
_COMPACT = re.compile(r"([0-9]{4})(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
_NEAR = 1100  # days: how far from the start most dates of a table lie
Parts = dict[str, str | None]


class Dates:
    """Reads the dates of one table. One such as 25/03/2027 decides the order for all."""

    def __init__(
        self, cells: Iterable[str], setting: str | None, start: datetime | None, epoch: datetime
    ) -> None:
        self._setting, self._start, self._epoch = setting, start, epoch
        slashed = [parts for parts in map(date_parts, set(cells)) if parts and parts.get("first")]
        orders = [
            order
            for order, key in (("day_first", "first"), ("month_first", "next"))
            if any(int(parts[key] or 0) > 12 for parts in slashed)
        ]
        self._mixed = len(orders) == 2
        self._order = orders[0] if len(orders) == 1 else None
        if setting in ("day_first", "month_first"):
            self._order = setting

    def spelled(self, cell: str, parts: Parts) -> str:
        if parts["zone"]:
            hint = "plantc counts in the plant's local time; write that, without a zone"
            raise Unreadable(f"`{cell}` has a time zone", hint)
        day, month = parts.get("day") or "", parts.get("month") or ""
        if not day:
            day, month = self._ordered(cell, parts["first"] or "", parts["next"] or "")
        year = int(parts["year"] or 0)
        try:
            text = datetime(year + 2000 * (year < 100), _month(month), int(day)).date().isoformat()
        except ValueError:
            order = f", read {self._order.replace('_', ' ')}" if self._order else ""
            raise Unreadable(
                f"`{shortened(cell)}` is not a date{order}", "write 2027-01-04"
            ) from None
        if parts["hour"] is None:
            return text
        hour = int(parts["hour"])
        if parts["half"] and hour <= 12:
            hour = hour % 12 + 12 * (parts["half"].upper() == "P")
        return f"{text} {hour:02}:{parts['minute']}:{parts['second'] or '00'}"

    def _ordered(self, cell: str, first: str, following: str) -> tuple[str, str]:
        if self._order == "month_first":
            return following, first
        if self._order or int(first) == int(following):
            return first, following
        why = "the table has dates of both orders" if self._mixed else "day or month may come first"
        hint = "write `dates = day_first` or `dates = month_first` in the table's block"
        raise Unreadable(f"the date `{cell}` is ambiguous: {why}", hint)

    def check_not_clock(self, duration: str) -> None:
        """Among dates, a time without one may be a time of day as well as a duration."""
        if self._start and self._setting != "none" and duration.endswith("s"):
            hint = "add the date; for durations, write `dates = none` in the table's block"
            raise Unreadable("a time without a date is ambiguous in a plant with `start`", hint)

    def counts_days(self, numbers: Iterable[str]) -> bool | None:
        """Are a column's plain numbers Excel's count of days? None if they may be."""
        if self._setting or not self._start:
            return self._setting == "excel"
        days = [float(text) for text in numbers if _SERIAL.fullmatch(text) and float(text)]
        # Numbers may have been pasted from a workbook that counts from the usual day.
        todays = {(self._start - epoch).days for epoch in (self._epoch, EXCEL_EPOCH)}
        near = sum(any(abs(day - today) <= _NEAR for today in todays) for day in days)
        return None if 2 * near > len(days) else False

    def are_compact(self, numbers: Iterable[str]) -> bool:
        """Are a column's plain numbers dates such as 20270125?"""
        if not self._start or self._setting in ("excel", "none"):
            return False
        found = [_COMPACT.fullmatch(text) for text in numbers if text.isdigit() and text.strip("0")]
        years = [int(each[1]) for each in found if each]
        near = sum(abs(year - self._start.year) <= _NEAR // 365 for year in years)
        return 2 * near > len(found)


def date_parts(cell: str) -> Parts | None:
    text = " ".join(cell.split())
    found = (form.fullmatch(text) for form in _FORMS) if 5 < len(text) < 60 else ()
    return next((each.groupdict() for each in found if each), None)


def from_compact(number: str) -> str:
    """20270125 as a date. 0, and a duration with its unit, stay as they are."""
    if found := _COMPACT.fullmatch(number):
        return "-".join(found.groups())
    if number.isdigit() and number.strip("0"):
        hint = "the column's other numbers are dates such as 20270125; give a duration its unit"
        raise Unreadable(f"`{shortened(number)}` is not a date", hint)
    return number


def from_serial(number: str, certain: bool, epoch: datetime) -> str:
    """Excel's count of days as a date. 0, and a duration with its unit, stay as they are."""
    if not _SERIAL.fullmatch(number) or not (days := Fraction(number)):
        return number
    moment = epoch + timedelta(seconds=round(days * 86400))
    text = moment.date().isoformat() if days.denominator == 1 else moment.isoformat(" ")
    if not certain:
        raise Unreadable(
            f"`{number}` is ambiguous: it may be a duration, or Excel's number for {text}",
            "write `dates = excel` in the table's block, or `dates = none` for durations",
        )
    return text


def _month(name: str) -> int:
    if name.isdigit():
        return int(name)
    months = enumerate(_MONTHS.split(), 1)
    return next((number for number, month in months if month.startswith(name.lower())), 0)
