"""How `solve` and `lift` hand over a result."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import TYPE_CHECKING

from . import console, interrupts
from .outputs import Outputs, add_outputs, by_suffix
from .status import Exit

if TYPE_CHECKING:
    from ..ir.result import Result

_STATUS = {"infeasible": Exit.NO_ANSWER, "unknown": Exit.NOT_FOUND}


def add_result_options(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    add_outputs(parser, "the result as .json, .csv, .xlsx or .html")


def result_outputs(arguments: Namespace) -> Outputs:
    from ..reports.files import SUFFIXES

    return Outputs(arguments, by_suffix(SUFFIXES))


def present(result: Result, outputs: Outputs) -> Exit:
    from ..reports.files import render

    def report(width: int, color: bool) -> str:
        from ..reports.terminal import show_result

        return show_result(result, width, color)

    with interrupts.held():
        console.faults(result.notes)
        status = outputs.publish(partial(render, result), report)
    if result.interrupted:
        raise KeyboardInterrupt
    return status or _STATUS.get(result.status, Exit.DONE)
