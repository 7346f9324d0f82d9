"""The broken rules of one answer, and how numbers are judged and shown in them."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

ERROR = 1e-6  # the relative error that an answer may have
LARGEST = 1e30  # no number of an answer may reach this, so no sum or product overflows
MOST = 25  # breaches of one rule that are spelled out


class Findings:
    def __init__(self) -> None:
        self._messages: list[str] = []
        self._counts: Counter[str] = Counter()

    def add(self, rule: str, what: str) -> None:
        self._counts[rule] += 1
        if self._counts[rule] <= MOST:
            self._messages.append(f"{rule}: {what}")

    def add_unspelled(self, rule: str, count: int) -> None:
        """Count breaches past the first `MOST`."""
        self._counts[rule] += count

    def broken(self) -> list[str]:
        more = [f"{rule}: and {n - MOST} more" for rule, n in self._counts.items() if n > MOST]
        return self._messages + more


def usable(value: float) -> bool:
    """False for NaN too."""
    return -LARGEST < value < LARGEST


def shown(value: float | Fraction) -> str:
    try:
        return f"{float(value):.12g}"
    except OverflowError:
        return "a vast number"
