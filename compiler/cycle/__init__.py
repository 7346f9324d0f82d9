"""The question `cycle`: the order in which a set of orders repeats soonest on a flow line."""

from __future__ import annotations

from ...ir.plant import Plant
from ...ir.questions import Cycle
from ..formulation import Formulation
from ..goal import Goal
from ..options import Options
from ..run import Run
from .formulation import Loop, formulate_loop


def formulate(plant: Plant, question: Cycle, goal: Goal, options: Options) -> Formulation:
    return formulate_loop(Loop.of(plant, question, options.aggregate), goal)


def solve(run: Run) -> None:
    from .strategy import Strategy

    assert isinstance(run.question, Cycle)
    with run.session.phase("ticks"):
        loop = Loop.of(run.plant, run.question, run.options.aggregate)
    Strategy(run, loop).pursue()
