"""Show what the compiler sees in a plant, and what it makes of it.

That is the groups and components of machines, what is aggregated and why the rest is not, the
sizes before and after, the formulation and the back end.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from ..outputs import Outputs, add_outputs, by_suffix
from ..shared import COMPILING, add_plant, add_shared, read_plant, settings


def declare(parser: ArgumentParser) -> None:
    add_plant(parser)
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    add_outputs(parser, "it as .json or .html")
    add_shared(parser, (*COMPILING, "--backend"))


def run(arguments: Namespace) -> int:
    from ...api import explain
    from ...reports.files import EXPLANATION_SUFFIXES, render_explanation
    from ...reports.terminal import show_explanation

    chosen, outputs = settings(arguments), Outputs(arguments, by_suffix(EXPLANATION_SUFFIXES))
    plant = read_plant(arguments)
    outputs.come_from(plant.sources)
    explanation = explain(plant, **chosen)
    return outputs.publish(
        partial(render_explanation, explanation), partial(show_explanation, explanation)
    )
