"""Public benchmark formats to plant text."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from ...ir.diagnostics import Diagnostic, PlantError, printable
from ..report import did_you_mean, listed
from ..syntax.source import quoted
from ..text import FilePath, read_text
from . import flow, shops
from .flow import LAYOUTS
from .numbers import Numbers

__all__ = ["FORMATS", "LAYOUTS", "Imported", "import_plant"]

_IMPORTERS: Mapping[str, Callable[..., list[str]]] = {
    "jobshop": shops.jobshop,
    "fjsp": shops.fjsp,
    "upmsp": shops.upmsp,
    "flowshop": flow.flowshop,
    "hybrid": flow.hybrid,
    "gap": shops.gap,
}
FORMATS = tuple(_IMPORTERS)


class Imported(NamedTuple):
    text: str
    warnings: tuple[Diagnostic, ...] = ()


def import_plant(format: str, path: FilePath, **options: Any) -> Imported:
    """The plant file for a benchmark instance. An option that is None or False is not given."""
    importer = _IMPORTERS.get(format)
    if importer is None:
        hint = did_you_mean(format, FORMATS) or f"there is: {listed(FORMATS)}"
        raise PlantError.at(None, f"unknown format `{format}`", hint)
    given = {
        key: value for key, value in options.items() if value is not None and value is not False
    }
    allowed = list(inspect.signature(importer).parameters)[1:]
    if unknown := [_flag(key) for key in given if key not in allowed]:
        hint = f"it takes {listed([_flag(key) for key in allowed])}"
        raise PlantError.at(None, f"`{format}` does not take {listed(unknown)}", hint)
    numbers = Numbers(read_text(path), os.fspath(path))
    lines = importer(numbers, **given)
    name = printable(f"{PurePath(path).stem} {numbers.title}".strip())[:200] or format
    return Imported("\n".join([f"plant {quoted(name)}", "", *lines, ""]), tuple(numbers.warnings))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
