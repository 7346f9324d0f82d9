"""Dependencies in the form that Make reads."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from ..ir.diagnostics import PlantError


def rule(targets: Sequence[str], inputs: Sequence[str]) -> bytes:
    """Each input but the first has an empty rule too, so that Make does not miss a deleted one."""
    inputs = list(dict.fromkeys(inputs))
    made = " ".join(_escaped(path, "%") for path in targets)
    lines = [f"{made}: {' '.join(_escaped(path, '|') for path in inputs)}"]
    lines += [f"{_escaped(path, '%')}:" for path in inputs[1:]]
    return os.fsencode("\n".join(lines) + "\n")


def _escaped(path: str, special: str) -> str:
    """`special` is what has a meaning on this side of the colon alone."""
    if re.search(r"[\t\n\r;]|\\$|\)$", path):
        raise PlantError.at(None, f"Make has no way to name the file `{path}`", "rename it")
    path = re.sub(rf"(\\*)([ #:*?[{special}])", r"\1\1\\\2", path)
    return path.replace("$", "$$").replace("=", "$(strip =)")
