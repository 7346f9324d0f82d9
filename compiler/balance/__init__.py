"""`balance`: route the orders through the stages, after Magiera's model M1."""

from __future__ import annotations

import math
from dataclasses import replace

from ...ir.plant import Plant
from ...ir.questions import Balance
from ..beyond import beating, solve_beyond
from ..formulation import Formulation
from ..goal import Goal
from ..options import Options
from ..run import Run
from ..solvers import SEARCH, chosen_backend, warm_up
from .bounds import least_measures
from .line import Line, to_line
from .model import PORTABLE, BalanceModel, choices
from .start import first_routes

_WHOLE = 10**14  # the largest sum in a row for CP-SAT, which works in whole numbers
_LARGEST = 300_000  # choices of a machine, beyond which `auto` builds no model


def formulate(plant: Plant, question: Balance, goal: Goal, options: Options) -> Formulation:
    return BalanceModel(to_line(plant), goal, options.aggregate != "off").formulation


def solve(run: Run) -> None:
    backend = run.options.backend
    if backend != SEARCH:
        warm_up(run, "cpsat")
    with run.session.phase("formulate"):
        line = to_line(run.plant)
    if backend in ("auto", SEARCH):
        _construct(run, line)
    if backend == "auto" and run.best and _size(run, line) > _LARGEST:
        run.session.note("the line is too large for a model; name a `--backend` to insist on one")
    elif backend != SEARCH and not run.over:
        _solve_models(run, line)


def _size(run: Run, line: Line) -> int:
    """About the number of variables. Counted orders take as many as one."""
    counted = run.options.aggregate != "off"
    return sum(choices(lot) // (len(lot.orders) if counted else 1) for lot in line.lots)


def _construct(run: Run, line: Line) -> None:
    least = {name: float(value) for name, value in least_measures(line).items()}
    run.prove(run.goal.value(least), SEARCH)
    if not run.goal.admits(least):
        run.refute(SEARCH)
        return
    with run.session.phase(SEARCH):
        for routes in first_routes(line, run.goal, least["bottleneck"], run.options.seed):
            run.offer(line.to_answer(routes), SEARCH)
            if run.over:
                return


def _solve_models(run: Run, line: Line) -> None:
    """After a rounded model, ask for a strictly better answer until there is none."""
    steps = _WHOLE if chosen_backend(run, "cpsat").name == "cpsat" else PORTABLE
    beaten = math.inf
    while not run.over:
        with run.session.phase("formulate"):
            goal = beating(run.goal, beaten)
            model = BalanceModel(line, goal, run.options.aggregate != "off", steps)
        outcome = solve_beyond(run, replace(model.formulation, notes=()), beaten, model.scale)
        if outcome.status != "optimal" or run.best is None or run.best.value >= beaten:
            return
        beaten = run.best.value
