"""Among equally good schedules, one in which no step could start earlier without delaying another.

A solver or a search leaves whatever the objective does not see: late starts, needless stops.
"""

from __future__ import annotations

import contextlib
import time
from dataclasses import replace

from ...ir.diagnostics import PlantError
from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Unlinked
from ...search import general
from ...search.flow.line import to_line
from ..goal import Cap, Goal
from ..run import Run
from ..solvers import SEARCH, chosen_backend, search, solve_model
from .formulation import SOLVER, model_size, whole
from .model import EARLINESS, build
from .model.decode import decode
from .model.encode import encode
from .model.variables import Scope
from .timetable import aim_of, to_answer, to_timetable

_MOST_IN_PLAIN_PYTHON = 2500  # operations
_MOST_FOR_THE_SOLVER = 1500  # as `model_size` counts


def seconds_to_shift(operations: int) -> float:
    return 2e-4 * operations if operations <= _MOST_IN_PLAIN_PYTHON else 0.7 + 6e-5 * operations


def shift_left(run: Run, shop: Shop, fine: Shop, timetable: Timetable, seconds: float) -> None:
    """Replace the run's answer, which is this timetable of `fine`. It may take so many seconds
    past the run's deadline."""
    assert run.best
    source, goal = run.best.source, run.goal
    kept = Goal(goal.weights, (*goal.caps, Cap(goal.weights, run.best.value)))
    seconds += run.left
    if run.options.cores > 1:  # a run that has met its gap should end soon; one thread repeats
        seconds = min(seconds, 1 + seconds_to_shift(len(shop.operations)))
    effort = replace(run.effort(), deadline=time.monotonic() + seconds)
    shifted = timetable if timetable.active else _by_search(run, fine, kept, timetable, effort)
    if shifted and shifted is not timetable:
        run.offer(to_answer(run.plant, fine, shifted), source, wins_ties=True)
    # On a line whose orders keep one order, no step can pass another.
    line = shop.same_order and to_line(shop) is not None and not shop.no_idle
    complete = shifted and (line or shop.features <= general.SHIFTED_IN_FULL)
    solvable = (
        shop.exact and run.options.backend != SEARCH and model_size(shop) <= _MOST_FOR_THE_SOLVER
    )
    if solvable and not complete and (run.left or not shifted):
        with contextlib.suppress(PlantError):
            _by_solver(run, shop, kept, source)


def _by_search(
    run: Run, fine: Shop, kept: Goal, timetable: Timetable, effort: Effort
) -> Timetable | None:
    arguments, count = (fine, aim_of(kept), timetable), len(fine.operations)
    if count <= _MOST_IN_PLAIN_PYTHON:
        with run.session.phase("shift"):
            return general.shift_left(*arguments, False, effort, Unlinked())
    if effort.left < seconds_to_shift(count) / 2:
        return None
    stop = run.session.stop.is_set
    shifted: Timetable | None = search(
        run, general.shift_left, *arguments, True, effort=effort, stopped=stop
    )
    return shifted


def _by_solver(run: Run, shop: Shop, kept: Goal, source: str) -> None:
    """For what serial generation cannot reach: the least sum of starts, with no end later."""
    assert run.best
    timetable = to_timetable(shop, run.best.answer)
    ends = [placed.end for placed in sorted(timetable.operations)]
    latest = [max([job.release, *(ends[at] for at in job.operations)]) for job in shop.jobs]
    model, variables = build(shop, Scope(latest, ends=ends), Goal(EARLINESS, kept.caps))
    effort = replace(run.effort(), hint=encode(variables, timetable), gap=0.0, work=0.3)
    effort = replace(effort, deadline=effort.deadline + 0.2)
    stop = run.session.stop.is_set
    outcome = solve_model(run, model, chosen_backend(run, SOLVER), effort, stopped=stop)
    if outcome.values is not None:
        shifted = decode(variables, whole(outcome.values))
        run.offer(to_answer(run.plant, shop, shifted), source, wins_ties=True)
