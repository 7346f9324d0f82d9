"""Write a plant's model for another solver.

Nothing is solved, except that a schedule with `route by balance` needs its routes first;
`--ask balance` writes that first level.
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from ...backends.writers import FORMATS
from ...ir.diagnostics import PlantError
from .. import console
from ..outputs import STANDARD_OUTPUT, Outputs, add_outputs
from ..shared import COMPILING, add_plant, add_shared, read_plant, settings


def declare(parser: ArgumentParser) -> None:
    add_plant(parser)
    what = "the model as .lp, .mps, .mzn, .cip or .py, or with - to standard output"
    add_outputs(parser, what, required=True)
    parser.add_argument(
        "--format", type=str.lower, choices=FORMATS, help="the format, whatever the suffix of F"
    )
    parser.add_argument(
        "--templates", metavar="DIR", help="a folder of Jinja templates that replace ours"
    )
    add_shared(parser, (*COMPILING, "--time-limit"), time_limit="for `route by balance` alone")


def run(arguments: Namespace) -> int:
    from ...api import compile
    from ...models import format_of

    def kind(path: str) -> str:
        if path == STANDARD_OUTPUT and not arguments.format:
            raise PlantError.at(None, "`-o -` needs `--format`", "such as `--format lp`")
        return arguments.format or format_of(path)

    chosen, outputs = settings(arguments), Outputs(arguments, kind)
    templates = _templates(arguments.templates)
    plant = read_plant(arguments)
    outputs.come_from([*plant.sources, *templates])
    model = compile(plant, **chosen)
    for note in model.notes:
        console.tell(f"note: {note}")
    return outputs.write(lambda format: map(str.encode, model.pieces(format, arguments.templates)))


def _templates(folder: str | None) -> list[str]:
    if folder is None:
        return []
    if not os.path.isdir(folder):
        raise PlantError.at(None, f"there is no folder `{folder}` for `--templates`")
    paths = (os.path.join(root, name) for root, _, names in os.walk(folder) for name in names)
    return sorted(path for path in paths if path.endswith(".j2"))
