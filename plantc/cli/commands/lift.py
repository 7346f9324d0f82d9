"""Turn another solver's solution of the compiled model into a checked result.

It reads the solution files of SCIP, HiGHS, CBC, MiniZinc, Gurobi and CPLEX. Give the same --ask,
-D and --aggregate as to `compile`. The status is `feasible`, since the file holds no proof.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import console
from ..answers import add_result_options, present, result_outputs
from ..shared import COMPILING, add_plant, add_shared, read_plant, settings
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    add_plant(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="the solver's solution file")
    add_result_options(parser)
    add_shared(parser, COMPILING)


def run(arguments: Namespace) -> int:
    from ...api import lift
    from ...results import BrokenAnswer

    chosen, outputs = settings(arguments), result_outputs(arguments)
    plant = read_plant(arguments)
    outputs.come_from([*plant.sources, arguments.solution])
    try:
        result = lift(plant, arguments.solution, **chosen)
    except BrokenAnswer as refusal:
        for rule in refusal.broken:
            console.error(f"`{arguments.solution}` breaks a rule: {rule}")
        return Exit.NO_ANSWER
    return present(result, outputs)
