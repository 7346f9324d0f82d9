"""Names that are readable, distinct, and legal in every format.

A name is its family's name and a word for each label, joined by `_`. Words hold ASCII letters,
digits and single underscores, so `__` is free to mark the number that tells equal names apart.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...ir.linear import Family, LinearModel
from .reserved import RESERVED

Texts = NDArray[np.bytes_]

_LONGEST_WORD = 32
_LONGEST_NAME = 80  # some readers stop at 96, and suffixes need room
_FEW = 16  # members; below this NumPy's overhead is the larger cost
_SIGNS = str.maketrans({"+": " plus ", "&": " and ", "%": " percent ", "*": " any "})
# Readers of LP files take these for the start of a number.
_NUMERIC = re.compile(r"\d|inf|nan|e(\d|e|$)", re.IGNORECASE)


class Namer:
    """Gives each label one word, the same in every name."""

    def __init__(self) -> None:
        self._words = {"": ""}
        self._taken: set[str] = set()
        self._numbered: Counter[str] = Counter()

    def names(self, families: Sequence[Family]) -> Texts:
        lists = {id(key.labels): key.labels for family in families for key in family.keys}
        self._learn(label for labels in lists.values() for label in labels)
        parts = [np.empty(0, "S1"), *map(self._of_family, families)]
        width = min(max(part.itemsize for part in parts), _LONGEST_NAME)
        return _distinct(np.concatenate(parts, dtype=f"S{-(-width // 8) * 8}"))

    def _learn(self, labels: Iterable[str]) -> None:
        fresh = {label: word(label) for label in dict.fromkeys(labels) if label not in self._words}
        # A label that is a word already has the first claim to it.
        for label, stem in sorted(fresh.items(), key=lambda pair: pair[0] != pair[1]):
            choice = stem
            while choice in self._taken:
                self._numbered[stem] += 1
                choice = f"{stem}_v{self._numbered[stem] + 1}"
            self._taken.add(choice)
            self._words[label] = f"_{choice}"

    def _of_family(self, family: Family) -> Texts:
        stem = word(family.name)
        stem = f"the_{stem}" if _NUMERIC.match(stem) else stem
        if family.size < _FEW:
            words = [[self._words[key.labels[at]] for at in key.index] for key in family.keys]
            return np.array(list(map("".join, zip([stem] * family.size, *words, strict=True))), "S")
        names = np.full(family.size, stem.encode())
        for key in family.keys:
            table = np.array([self._words[label] for label in key.labels], "S")
            names = np.strings.add(names, table[key.index])
        return names


def column_names(model: LinearModel) -> list[str]:
    names: list[str] = Namer().names(model.column_families).astype(str).tolist()
    return names


def word(label: str) -> str:
    text = ascii_text(label)
    text = re.sub(r"-$", " minus", text).translate(_SIGNS)
    text = "_".join(re.findall("[A-Za-z0-9]+", text)) or "x"
    if len(text) > _LONGEST_WORD:  # long names tend to differ at their ends
        text = f"{text[: _LONGEST_WORD - 9].rstrip('_')}_{text[-8:].lstrip('_')}"
    return text


def ascii_text(text: str) -> str:
    if text.isascii():
        return text
    from anyascii import anyascii

    return anyascii(text)


def remark(text: str) -> str:
    """Text for a one-line comment, which it can neither end nor turn into a directive."""
    text = re.sub(r"[^ -~]|\\|\*/|/\*|(?<=coding)[:=]", " ", ascii_text(text))
    return " ".join(text.split())[:200]


def _distinct(names: Texts) -> Texts:
    """Number the repeats, and the names that a format keeps for itself."""
    reserved = [name.encode() for name in RESERVED if len(name) <= names.itemsize]
    hashes = _hashes(names)
    ordered = np.sort(np.append(hashes, _hashes(np.array(reserved, names.dtype))))
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return names
    suspects = np.flatnonzero(np.isin(hashes, repeated))
    seen = Counter(reserved)
    renamed = []
    for name in names[suspects].tolist():
        seen[name] += 1
        renamed.append(name if seen[name] == 1 else b"%s__%d" % (name, seen[name]))
    names = names.astype(f"S{max(names.itemsize, *map(len, renamed), 1)}")
    names[suspects] = renamed
    return names


def _hashes(names: Texts) -> NDArray[np.uint64]:
    hashes = np.zeros(len(names), np.uint64)
    for part in names.view(np.uint64).reshape(len(names), names.itemsize // 8).T:
        hashes ^= part
        hashes *= np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    return hashes
