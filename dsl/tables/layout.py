"""What a `table` statement asks for, and where a file's header has it."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ..declarations import Declaration, Word
from ..report import Report, did_you_mean, listed, shortened

# For each kind: the columns that it needs, and those that it may have. `a|b` is either.
KINDS = {
    "machines": ("machine", "count group speed cost capacity reliability magazine"),
    "products": ("product", "family stock holding backlog startup buy demand stations takt"),
    "steps": ("product on takes|rate", "step cost needs after sequence pausable"),
    "orders": ("order product", "quantity release due deadline weight"),
    "demand": ("product period|1 quantity|1", ""),
    "setups": ("from to takes", "on"),
}
NAMES = ("machine", "group", "product", "family", "on", "step", "order", "from", "to")
NAME_LISTS = ("needs", "after")
_CHOICES = {
    "decimal": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "dates": {name: name for name in ("day_first", "month_first", "excel", "none")},
    "separator": {"tab": "\t", "comma": ",", "semicolon": ";", **{c: c for c in ",;|\t"}},
}
_SETTINGS = (*_CHOICES, "encoding", "header")
_SPACING = re.compile(r"[\s_\u200b\ufeff]+")


@dataclass
class Request:
    kind: str
    file: Word
    sheet: Word | None
    mapped: dict[str, Word] = field(default_factory=dict)  # their heading, by our column
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        names = " ".join(KINDS[self.kind]).replace("|", " ").split()
        return [name for name in names if name != "1"]

    def match(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """The positions of our columns in this row. A demand table's periods are columns too."""
        wanted: dict[str, list[str]] = {folded(word.text): [] for word in self.mapped.values()}
        for name in self.columns:
            if name in self.mapped:
                wanted[folded(self.mapped[name].text)].append(name)
            else:
                wanted.setdefault(name, [name])
        found: dict[str, list[int]] = {}
        for at, heading in enumerate(map(folded, cells)):
            period = self.kind == "demand" and re.fullmatch(r"0*([0-9]{1,9})(?:[.,]0+)?", heading)
            for name in wanted.get(heading, [period[1]] if period else []):
                found.setdefault(name, []).append(at)
        return found

    def used(self, found: Collection[str]) -> list[str]:
        """Demand comes by rows or by columns, never both."""
        if "period" in found and "quantity" in found:
            return [name for name in found if not name.isdigit()]
        unused = ("period", "quantity") if self.kind == "demand" else ()
        return [name for name in found if name not in unused]

    def missing(self, found: Mapping[str, object]) -> list[str]:
        needed = [each.split("|") for each in KINDS[self.kind][0].split()]
        absent = [names[0] for names in needed if not any(name in found for name in names)]
        return list(dict.fromkeys(absent + [name for name in self.mapped if name not in found]))


def folded(heading: str) -> str:
    return _SPACING.sub("", unicodedata.normalize("NFKC", heading[:200])).casefold()


def read_request(statement: Declaration, report: Report) -> Request | None:
    kind, (head, *lines) = statement.name.text.lower(), statement.attributes
    if kind not in KINDS:
        hint = did_you_mean(kind, KINDS) or f"there is: {listed(KINDS)}"
        report.error(statement.name, f"unknown kind of table `{shortened(kind)}`", hint)
        return None
    request = Request(kind, head.values[0], head.values[1] if head.values[1:] else None)
    faults, known = report.faults, [*request.columns, *_SETTINGS]
    for keyword, [value], _ in lines:
        key = keyword.text
        if key in request.mapped or key in request.settings:
            report.error(keyword, f"`{key}` is given twice", "keep one")
        elif key in request.columns:
            request.mapped[key] = value
        elif key in _SETTINGS:
            request.settings[key] = _setting(key, value, report)
        else:
            hint = did_you_mean(key, known) or f"there is: {listed(known, 20)}"
            report.error(keyword, f"a table of {kind} has no `{shortened(key)}`", hint)
    return None if report.faults > faults or statement.broken else request


def _setting(key: str, value: Word, report: Report) -> str:
    text = value.text
    if key in _CHOICES:
        choices = _CHOICES[key]
        if choice := choices.get(text.lower().replace(" ", "_").replace("-", "_")):
            return choice
        hint = f"write one of {listed([name for name in choices if len(name) > 1])}"
    elif key == "header":
        if re.fullmatch("[1-9][0-9]{0,6}", text):
            return text
        hint = "give the number of the row that holds the headings"
    elif _is_encoding(text):
        return text
    else:
        hint = "name a code page, such as `cp1252`, `cp1250` or `cp932`"
    report.error(value, f"`{key}` cannot be `{shortened(text)}`", hint)
    return ""


def _is_encoding(name: str) -> bool:
    """Python has codecs for other things than character sets, too."""
    try:
        escapes = re.search("escape|idna|punycode|utf-7|undefined", codecs.lookup(name).name)
        return not escapes and "a".encode(name).decode(name) == "a"
    except (LookupError, ValueError):
        return False
