"""Among equally good schedules, one in which no step could start earlier without delaying another.

A solver or a search leaves whatever the objective does not see: late starts, needless stops.
"""

from __future__ import annotations

import contextlib
import time
from dataclasses import replace

from ...ir.diagnostics import PlantError
from ...ir.shop import Shop, Timetable
from ...ir.solving import Unlinked
from ...search import general
from ..goal import Cap, Goal
from ..run import Run
from ..solvers import chosen_backend, search, solve_model
from .formulation import SOLVER, model_size, whole
from .model import EARLINESS, build
from .model.decode import decode
from .model.encode import encode
from .model.variables import Scope
from .timetable import aim_of, to_answer, to_timetable

_MOST_IN_PLAIN_PYTHON = 2500  # operations
_MOST_FOR_THE_SOLVER = 3000  # as `model_size` counts


def seconds_to_shift(operations: int) -> float:
    return 2e-4 * operations if operations <= _MOST_IN_PLAIN_PYTHON else 0.7 + 6e-5 * operations


def shift_left(run: Run, shop: Shop, fine: Shop, timetable: Timetable, seconds: float) -> None:
    """Replace the run's answer, which is this timetable of `fine`. It may take so many seconds
    past the run's deadline."""
    assert run.best
    source, goal = run.best.source, run.goal
    kept = Goal(goal.weights, (*goal.caps, Cap(goal.weights, run.best.value)))
    effort = replace(run.effort(), deadline=time.monotonic() + run.left + seconds)
    arguments = fine, aim_of(kept), timetable
    if len(shop.operations) <= _MOST_IN_PLAIN_PYTHON:
        with run.session.phase("shift"):
            shifted = general.shift_left(*arguments, False, effort, Unlinked())
    elif effort.left < seconds_to_shift(len(shop.operations)) / 2:
        return
    else:
        stop = run.session.stop.is_set
        shifted = search(run, general.shift_left, *arguments, True, effort=effort, stopped=stop)
    taken = shifted and run.offer(to_answer(run.plant, fine, shifted), source, wins_ties=True)
    if shifted and taken and shifted.active:
        return
    small = model_size(shop) <= _MOST_FOR_THE_SOLVER
    if small and shop.exact and run.options.backend != "search" and effort.left:
        with contextlib.suppress(PlantError):
            _by_solver(run, shop, kept, source)


def _by_solver(run: Run, shop: Shop, kept: Goal, source: str) -> None:
    """For what serial generation cannot reach: the least sum of starts, with no end later."""
    assert run.best
    timetable = to_timetable(shop, run.best.answer)
    ends = [placed.end for placed in sorted(timetable.operations)]
    latest = [max([job.release, *(ends[at] for at in job.operations)]) for job in shop.jobs]
    model, variables = build(shop, Scope(latest, ends=ends), Goal(EARLINESS, kept.caps))
    effort = replace(run.effort(), hint=encode(variables, timetable), gap=0.0, work=0.5)
    effort = replace(effort, deadline=effort.deadline + 0.2)
    stop = run.session.stop.is_set
    outcome = solve_model(run, model, chosen_backend(run, SOLVER), effort, stopped=stop)
    if outcome.values is not None:
        shifted = decode(variables, whole(outcome.values))
        run.offer(to_answer(run.plant, shop, shifted), source, wins_ties=True)
