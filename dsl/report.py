"""Collects every mistake of a run, and keeps one mistake from causing false others."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import islice

from ..ir import limits
from ..ir.diagnostics import Diagnostic, Place, PlantError
from .declarations import Word

ANY = "*"  # as a kind of declaration, or as its name
_QUOTED = re.compile("`[^`]*`")
_SUGGESTIONS = 60  # each looks at every name


class Report:
    def __init__(self) -> None:
        self._found: dict[object, Diagnostic] = {}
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
            if key in self._found:
                continue
            if place and (heading := self.headings.get((place.file, place.sheet, place.column))):
                message += f" (row {place.line}, column `{shortened(heading)}`)"
            self._found[key] = replace(diagnostic, message=message)
            self._errors += failed
            if self._errors >= limits.MISTAKES.most:
                raise Flooded(limits.MISTAKES.refusal(place, "the input").diagnostics)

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

        return sorted(self._found.values(), key=position)

    def failure(self, *last: Diagnostic) -> PlantError:
        errors = [found for found in self.diagnostics() if found.severity == "error"]
        return PlantError([*errors, *last])


class Flooded(PlantError):
    """Too many mistakes to go on."""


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
