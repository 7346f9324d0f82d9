"""Records that are turned into text many at a time, with no Python object for any of them.

A pattern such as `" {value:+} {column}"` is filled for a chunk of records as fixed-width bytes,
and the padding is then dropped.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from string import Formatter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...ir.linear import Indexes
from .names import Texts

Field = Callable[[Indexes], NDArray[Any]]  # from positions to texts or floats

_CHUNK = 1 << 14  # records; their text stays in the processor's cache
_INFINITY = {
    "": ("-inf", "inf"),
    "mzn": ("-infinity", "infinity"),
    "real": ("-infinity", "infinity"),
}


@lru_cache(1 << 16)
def number(value: float, style: str = "") -> str:
    """The shortest text that reads back as the same float."""
    if style in ("+", "factor"):
        sign, size = "-" if value < 0 else "+", number(abs(value))
        return sign + size if style == "+" else f"{sign} {size}".removesuffix(" 1")
    if style not in _INFINITY:
        raise ValueError(f"a number has no style `{style}`; there are +, factor, mzn and real")
    if math.isinf(value):
        return _INFINITY[style][value > 0]
    text = repr(value + 0.0)
    return text if style == "real" else text.removesuffix(".0")


class Table:
    """Some records, each with the same fields."""

    def __init__(self, fields: Mapping[str, Field], members: Indexes | range) -> None:
        self._fields, self._members = fields, members

    def __len__(self) -> int:
        return len(self._members)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """One by one, for a template that cares less about speed."""
        for at in self._chunks():
            columns = [field(at) for field in self._fields.values()]
            lists = [(c.astype(str) if c.dtype.kind == "S" else c).tolist() for c in columns]
            for values in zip(*lists, strict=True):
                yield dict(zip(self._fields, values, strict=True))

    def lines(self, pattern: str) -> Iterator[str]:
        """The pattern, filled for each record."""
        return (_text(self.filled(pattern, at)) for at in self._chunks())

    def filled(self, pattern: str, at: Indexes, lead: Texts | None = None) -> Texts:
        parts = [np.array(b"") if lead is None else lead]
        for literal, name, style, _ in Formatter().parse(pattern):
            parts.append(np.array(literal.encode()))
            if name is not None:
                parts.append(self._field(name, style or "", at))
        records = np.empty(len(at), [(f"f{k}", part.dtype) for k, part in enumerate(parts)])
        for k, part in enumerate(parts):
            records[f"f{k}"] = part
        return records.view(f"S{records.itemsize}")

    def _field(self, name: str, style: str, at: Indexes) -> Texts:
        if name not in self._fields:
            raise ValueError(f"there is no field `{name}` here, only {', '.join(self._fields)}")
        values = self._fields[name](at)
        if values.dtype.kind == "S":
            return values
        distinct = np.unique(values)
        texts = np.array([number(float(value), style) for value in distinct.tolist()], "S")
        return texts[np.searchsorted(distinct, values)]

    def _chunks(self) -> Iterator[Indexes]:
        for first in range(0, len(self), _CHUNK):
            part = self._members[first : first + _CHUNK]
            yield np.arange(part.start, part.stop) if isinstance(part, range) else part


class Sums(Table):
    """Consecutive records that each have terms: record `r` has `starts[r]:starts[r + 1]`."""

    def __init__(
        self,
        fields: Mapping[str, Field],
        members: range,
        term_fields: Mapping[str, Field],
        starts: Indexes,
        per_line: int,
    ) -> None:
        super().__init__(fields, members)
        self._first, self._starts = members.start, starts[members.start : members.stop + 1]
        self._term_fields, self._per_line = term_fields, per_line

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for at, record in enumerate(super().__iter__()):
            yield record | {"terms": Table(self._term_fields, range(*self._starts[at : at + 2]))}

    def sums(self, head: str, term: str, tail: str, wrap: str = "") -> Iterator[str]:
        """For each record its head, its terms and its tail, with `wrap` after every few terms."""
        starts, terms = self._starts, Table(self._term_fields, range(0))
        # Heads, terms and tails form one sequence, which is cut into chunks wherever they fall.
        heads = starts - starts[0] + 2 * np.arange(len(starts))
        heads, tails, size = heads[:-1], heads[1:] - 1, int(heads[-1])
        for first in range(0, size, _CHUNK):
            ends = first, min(first + _CHUNK, size)
            opened, closed = (np.arange(*np.searchsorted(each, ends)) for each in (heads, tails))
            kinds = np.zeros(ends[1] - first, np.int8)
            kinds[heads[opened] - first], kinds[tails[closed] - first] = 1, 2
            slots = np.flatnonzero(kinds == 0)
            owner = np.searchsorted(heads, first) - 1 + np.cumsum(kinds == 1)[slots]
            rank = slots + first - heads[owner] - 1
            breaks = np.where((rank % self._per_line == 0) & (rank > 0), wrap.encode(), b"")
            parts = (
                (heads[opened] - first, self.filled(head, opened + self._first)),
                (slots, terms.filled(term, starts[owner] + rank, breaks)),
                (tails[closed] - first, self.filled(tail, closed + self._first)),
            )
            records = np.empty(len(kinds), f"S{max(texts.itemsize for _, texts in parts)}")
            for places, texts in parts:
                records[places] = texts
            yield _text(records)


def _text(records: Texts) -> str:
    return records.tobytes().translate(None, b"\0").decode()
