"""Print the JSON Schema of results."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import console
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(arguments: Namespace) -> int:
    from importlib.resources import files

    console.emit([(files("plantc.reports") / "result.schema.json").read_bytes()])
    return Exit.DONE
