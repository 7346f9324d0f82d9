"""Collects every mistake of a run, and keeps one mistake from causing false others."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice

from ..ir import limits
from ..ir.diagnostics import Diagnostic, Place, PlantError
from .declarations import Word

ANY = "*"  # as a kind of declaration, or as its name
_QUOTED = re.compile("`[^`]*`")
_PARTICULARS = re.compile("`[^`]*`|[0-9][0-9,.]*")
_SUGGESTIONS = 60  # each looks at every name
_ONE_BY_ONE = 10  # more findings of one kind are one message


@dataclass
class _Kind:
    """The findings of one file, or one column, that differ only in their names and numbers."""

    first: list[Diagnostic] = field(default_factory=list)
    count: int = 0
    subjects: dict[str, None] = field(default_factory=dict)  # the first name in each

    def shown(self) -> list[Diagnostic]:
        if self.count <= _ONE_BY_ONE:
            return self.first
        first, *others = sorted(self.first, key=lambda each: each.place.line if each.place else 0)
        hints = [first.hint] if first.hint else []
        if len(self.subjects) > 1:
            hints.append(f"they concern {listed(self.subjects, _ONE_BY_ONE)}")
        elif lines := [str(each.place.line) for each in others[:3] if each.place]:
            unit = "lines" if first.place and first.place.text else "rows"
            hints.append(f"the next are in {unit} {', '.join(lines)}")
        message = f"{first.message}; there are {self.count:,} of this kind"
        return [replace(first, message=message, hint="; ".join(hints))]


class Report:
    def __init__(self) -> None:
        self._seen: set[object] = set()
        self._kinds: dict[object, _Kind] = {}
        self._errors = 0
        self._damaged: dict[str, set[str]] = {}
        self._near: dict[tuple[str, Place | None], str] = {}
        self.faults = 0  # counts the repeated and the unspoken too
        self.doubtful: set[str] = set()  # names that an unread statement may have declared
        self.unread: set[str] = set()  # kinds that an unread file may have declared
        self.headings: dict[tuple[str, str | None, int], str] = {}  # by file, sheet and column

    def error(self, at: Word | Place | None, message: str, hint: str = "") -> None:
        self.add(Diagnostic(message, at.place if isinstance(at, Word) else at, hint))

    def warn(self, at: Word | Place | None, message: str, hint: str = "") -> None:
        self.add(Diagnostic(message, at.place if isinstance(at, Word) else at, hint, "warning"))

    def add(self, *diagnostics: Diagnostic) -> None:
        for diagnostic in diagnostics:
            place, message = diagnostic.place, diagnostic.message
            failed = diagnostic.severity == "error"
            self.faults += failed
            # The members of a range share their place, and their mistakes but for the name.
            key = (
                place,
                _QUOTED.sub("", message) if place and failed else message,
                diagnostic.hint,
            )
            if key not in self._seen:
                self._seen.add(key)
                self._file(diagnostic)

    def _file(self, diagnostic: Diagnostic) -> None:
        place, message = diagnostic.place, diagnostic.message
        where = (place.file, place.sheet) if place else None
        heading = self.headings.get((place.file, place.sheet, place.column)) if place else None
        key = where, heading, diagnostic.severity, _PARTICULARS.sub("", message)
        # Outside a table's cells, the names in a warning tell one kind from another.
        alike = diagnostic.severity == "error" or heading is not None
        kind = self._kinds.setdefault(key if alike else (where, message), _Kind())
        kind.count += 1
        if subject := _QUOTED.search(message):
            kind.subjects[subject[0][1:-1]] = None
        if kind.count > _ONE_BY_ONE:
            return
        if place and heading:
            message += f" (row {place.line}, column `{shortened(heading)}`)"
        kind.first.append(replace(diagnostic, message=message))
        self._errors += diagnostic.severity == "error"
        check_mistakes(self._errors, place)

    def unknown(
        self, kind: str, name: str, at: Word | Place | None, known: Collection[str], hint: str = ""
    ) -> None:
        """A name that is not declared, unless an earlier mistake may be the reason."""
        stem = name.rstrip("0123456789")
        if self.unread & {kind.split()[0], ANY} or not self.doubtful.isdisjoint((name, stem + "[")):
            self.faults += 1
            return
        at = at.place if isinstance(at, Word) else at
        if (name, at) not in self._near:
            few = len(self._near) < _SUGGESTIONS
            self._near[name, at] = did_you_mean(name, known) if few else ""
        near = self._near[name, at]
        there = f"there is: {listed(known)}" if known else "the plant declares none"
        self.error(at, f"unknown {kind} `{shortened(name)}`", near or hint or there)

    def damage(self, kind: str, name: str = ANY) -> None:
        """Note that a part of this thing is missing from the plant, because of a mistake."""
        self._damaged.setdefault(kind, set()).add(name)

    def sound(self, kind: str, name: str) -> bool:
        """Is all that was written of this thing in the plant?"""
        names = self._damaged.get(kind, ())
        return not (name in names or ANY in names or ANY in self._damaged)

    def complete(self, *kinds: str) -> bool:
        """Is all that was written of these kinds in the plant?"""
        return not any(kind in self._damaged for kind in (*kinds, ANY))

    def diagnostics(self) -> list[Diagnostic]:
        """File by file, from top to bottom."""
        files: dict[object, int] = {}

        def position(diagnostic: Diagnostic) -> tuple[int, int, int]:
            place = diagnostic.place or Place("", 0)
            return files.setdefault((place.file, place.sheet), len(files)), place.line, place.column

        found = (each for kind in self._kinds.values() for each in kind.shown())
        return sorted(found, key=position)

    def failure(self, *last: Diagnostic) -> PlantError:
        errors = [found for found in self.diagnostics() if found.severity == "error"]
        return PlantError([*errors, *last])


class Flooded(PlantError):
    """Too many mistakes to go on."""


def check_mistakes(count: int, place: Place | None) -> None:
    if count >= limits.MISTAKES.most:
        raise Flooded(limits.MISTAKES.refusal(place, "the input").diagnostics)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.65) -> str | None:
    from difflib import get_close_matches

    def folded(text: str) -> str:
        letters = unicodedata.normalize("NFKD", text[:60].casefold())
        return "".join(c for c in letters if not unicodedata.combining(c))

    names = list(known)
    if len(names) > 500:
        lower = word.lower()
        same = [name for name in names if name.lower() == lower]
        alike = (name for name in names if name[:2] == word[:2] or name[-2:] == word[-2:])
        names = same or list(islice(alike, 500))
    by_form = {folded(name): name for name in reversed(names)}
    close = get_close_matches(folded(word), by_form, 1, cutoff)
    return by_form[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    near = nearest(word, known)
    return f"did you mean `{shortened(near)}`?" if near else ""


def shortened(text: str) -> str:
    return text if len(text) <= 80 else f"{text[:50]}...{text[-20:]}"


def listed(names: Collection[str], most: int = 6) -> str:
    shown = ", ".join(f"`{shortened(name)}`" for name in islice(names, most))
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
