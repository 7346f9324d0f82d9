"""Numbers, times and names as a conflict shows them."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction

from ...ir.plant import SECONDS, Plant


def number(value: Fraction) -> str:
    return f"{float(value):.10g}"


def length(plant: Plant, time: Fraction) -> str:
    return f"{number(time)} {plant.unit}"


def moment(plant: Plant, time: Fraction, end: bool = False) -> str:
    """As an `end`, midnight is 24:00 of the day before: that is the date that a planner wrote."""
    if plant.start is not None:
        try:
            date = plant.start + timedelta(seconds=round(time * SECONDS[plant.unit]))
            if end and not (date.hour or date.minute or date.second):
                return f"{date.date() - timedelta(days=1)} 24:00"
        except OverflowError:
            return number(time)
        return date.isoformat(" ", "seconds" if date.second else "minutes")
    return number(time)


def listed(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f"`{name}`" for name in names[:most]) + more
