"""The question `plan`: how much to make, when, and on which machine."""

from __future__ import annotations

from ...ir.diagnostics import PlantError
from ...ir.plant import Plant
from ...ir.questions import Plan
from ..formulation import Formulation
from ..goal import Goal
from ..options import Options
from ..run import Run

BACKEND = "highs"  # what `auto` solves a plan with


def formulate(plant: Plant, question: Plan, goal: Goal, options: Options) -> Formulation:
    from .standalone import standalone

    return standalone(plant, question, goal, options)


def solve(run: Run) -> None:
    from ..solvers import SEARCH, warm_up

    if run.options.backend == SEARCH:
        hint = "leave out `--backend`, or choose `highs` or `scip`"
        raise PlantError.at(run.question.origin.place, "`plan` has no local search", hint)
    warm_up(run, BACKEND)
    from .parts import solve_in_parts

    solve_in_parts(run)
