"""Solve a plant, and print the checked answer.

Ctrl-C ends the search early, and the best answer so far is still written.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from .. import console
from ..answers import add_result_options, present, result_outputs
from ..shared import add_plant, add_shared, read_plant, settings

if TYPE_CHECKING:
    from ...compiler.session import Progress


def declare(parser: ArgumentParser) -> None:
    add_plant(parser)
    add_result_options(parser)
    add_shared(parser)


def run(arguments: Namespace) -> int:
    from ...api import solve
    from ...results import Interrupted

    chosen, outputs = settings(arguments), result_outputs(arguments)
    plant = read_plant(arguments)
    outputs.come_from(plant.sources)
    on_progress = None if arguments.verbose else _show
    console.tell_what_is_logged()
    try:
        result = solve(plant, on_progress=on_progress, started=arguments.started, **chosen)
    except Interrupted as interruption:
        result = interruption.result
    return present(result, outputs)


def _show(progress: Progress) -> None:
    best, bound, seconds = progress
    parts = [f"{seconds:5.1f} s", "no answer yet" if best is None else f"best {best:.8g}"]
    if bound is not None:
        parts.append(f"bound {bound:.8g}")
        if best:
            parts.append(f"gap {(best - bound) / abs(best):.2%}")
    console.progress("   ".join(parts))
