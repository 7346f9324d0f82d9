"""Write a commented starter file for one of the five questions."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from ...files import is_stream
from ...ir.diagnostics import PlantError
from ...ir.questions import QUESTIONS
from .. import console
from ..outputs import STANDARD_OUTPUT, check_output, deliver
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "example",
        metavar="EXAMPLE",
        nargs="?",
        default="plan",
        choices=tuple(QUESTIONS),
        help="%(choices)s (default: %(default)s)",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="F",
        help="a file that does not exist yet, or - for standard output (default: EXAMPLE.plant)",
    )


def run(arguments: Namespace) -> int:
    from importlib.resources import files

    name = f"{arguments.example}.plant"
    path = arguments.output or name
    is_file = path != STANDARD_OUTPUT and not is_stream(path)
    if is_file and os.path.lexists(path):
        raise PlantError.at(None, f"`{path}` exists already", "name another file with `-o F`")
    check_output(path)
    deliver(path, [(files("plantc") / "starters" / name).read_bytes()])
    if is_file:
        console.tell(f"wrote {path}; now try `plantc solve {path}`")
    return Exit.DONE
