"""Print a plant file for an instance in a public benchmark format."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import console
from ..outputs import STANDARD_OUTPUT, Outputs, add_outputs

# Repeated here, since loading the importers would slow the start of every command.
FORMATS = ("jobshop", "fjsp", "upmsp", "flowshop", "hybrid", "gap")
LAYOUTS = ("job-rows", "machine-rows", "pairs")


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("format", metavar="FORMAT", choices=FORMATS, help="%(choices)s")
    parser.add_argument("file", metavar="FILE", help="the instance")
    add_outputs(parser, "the plant, and do not print it")
    parser.add_argument(
        "--instance",
        metavar="N",
        help="which of several, by its name or its number from 1 (flowshop, jobshop, gap)",
    )
    parser.add_argument(
        "--buffers",
        "--buffer",
        metavar="PLACES",
        help="one size for all buffers, or a list such as 1,0,unlimited (flowshop, hybrid)",
    )
    parser.add_argument(
        "--no-wait", action="store_true", help="let no order wait or block (flowshop, hybrid)"
    )
    parser.add_argument("--cycle", action="store_true", help="ask `cycle` (flowshop)")
    parser.add_argument(
        "--layout", choices=LAYOUTS, help="how to read a file that is ambiguous (flowshop)"
    )


def run(arguments: Namespace) -> int:
    from ...dsl.importers import import_plant

    arguments.outputs = arguments.outputs or [STANDARD_OUTPUT]
    outputs = Outputs(arguments, lambda path: ".plant")
    outputs.come_from([arguments.file])
    names = "instance", "buffers", "no_wait", "cycle", "layout"
    options = {name: getattr(arguments, name) for name in names}
    imported = import_plant(arguments.format, arguments.file, **options)
    console.diagnose(imported.warnings)
    return outputs.write(lambda _: [imported.text.encode()])
