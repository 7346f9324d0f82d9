"""The families that give a constraint model's variables and rows their names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from ..ir.constraint import Labels, Variable
from ..ir.linear import Family, keys_of


def family_of(name: str, comment: str, names: Sequence[Labels]) -> Family:
    """Members may differ in their number of labels: an empty label adds nothing to a name."""
    width = max(1, *map(len, names))
    padded = [labels + ("",) * (width - len(labels)) for labels in names]
    return Family(name, comment, len(names), keys_of(padded))


def variable_families(variables: Sequence[Variable]) -> list[Family]:
    """A family for each run of neighbours with one name."""
    runs = groupby(variables, lambda variable: variable.family)
    return [family_of(name, "", [variable.labels for variable in run]) for name, run in runs]
