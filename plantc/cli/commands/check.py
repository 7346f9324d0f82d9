"""Report every mistake in plant files, solving nothing."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence

from ...ir.diagnostics import Diagnostic, PlantError
from .. import console
from ..shared import READING, add_shared, definitions
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="the plant files")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    add_shared(parser, READING, ask="a question that each file must ask")


def run(arguments: Namespace) -> int:
    params = dict(definitions(arguments))
    found: list[Diagnostic] = []
    for path in arguments.files:
        diagnostics = _diagnostics(path, params, arguments.ask)
        found += diagnostics
        if not arguments.json:
            console.diagnose(diagnostics)
            if _sound(diagnostics) and not arguments.quiet:
                console.say(f"{path}: no mistakes")
    if arguments.json:
        console.emit_json({"ok": _sound(found), "diagnostics": [each.to_dict() for each in found]})
    return Exit.DONE if _sound(found) else Exit.MISTAKE


def _diagnostics(path: str, params: Mapping[str, str], ask: str | None) -> Sequence[Diagnostic]:
    from ...dsl import load

    try:
        plant = load(path, params)
        if ask:
            plant.question(ask)
    except PlantError as error:
        return error.diagnostics
    return plant.warnings


def _sound(diagnostics: Sequence[Diagnostic]) -> bool:
    return all(each.severity != "error" for each in diagnostics)
