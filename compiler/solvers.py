"""Hand a model or a search to a worker process, and enter what comes back in the run."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..backends.base import Backend
from ..backends.registry import find
from ..ir.constraint import ConstraintModel
from ..ir.diagnostics import PlantError
from ..ir.linear import Floats
from ..ir.solving import Effort, Model, Outcome
from ..search.drive import Compiling
from .formulation import Formulation
from .run import SOLVER_ERROR, Run

SEARCH = "search"  # the back end that is no solver, and the family of its processes
_COMPILING = (
    "compiling the search, which takes some of this run's time and is then cached; "
    "`plantc warmup` does it ahead of time"
)


def chosen_backend(run: Run, preferred: str) -> Backend:
    """The user's solver, or else the preferred one."""
    name = run.options.backend
    return find(preferred if name in ("auto", SEARCH) else name)


def warm_up(run: Run, preferred: str) -> None:
    """Start the solver's process now, while the model is still being built."""
    backend = chosen_backend(run, preferred)
    run.session.workers.prepare(backend.name, backend.imports)


def solve_model(
    run: Run,
    model: Model,
    backend: Backend,
    effort: Effort,
    on_outcome: Callable[[Outcome], None] = lambda outcome: None,
    stopped: Callable[[], bool] | None = None,
) -> Outcome:
    """Solve a model, and enter nothing. `on_outcome` sees the state after each batch of news."""
    variables = model.size[0]
    if isinstance(model, ConstraintModel) and ConstraintModel not in backend.takes:
        from .lowering import lower

        with run.session.phase("lower"):
            model = lower(model)
    if reason := backend.refusal(model):
        raise PlantError.at(None, f"{backend.name} cannot solve this model: {reason}")
    state = Outcome("unknown")

    def receive(outcomes: list[Outcome]) -> None:
        nonlocal state
        for outcome in outcomes:
            state = _updated(state, outcome, variables)
        on_outcome(state)

    with run.session.phase("solve"):
        last = run.session.workers.call(
            backend.name,
            backend.solve,
            (model, effort),
            deadline=effort.deadline,
            stopped=stopped or run.should_stop,
            receive=receive,
        )
    if last and last.note:
        run.session.note(last.note)
    return _updated(state, last, variables) if last else state


def _updated(old: Outcome, new: Outcome, variables: int) -> Outcome:
    """The news, with what it leaves out kept from before, and without a lowering's columns."""
    if new.status == "infeasible":
        return new
    bound = max((b for b in (old.bound, new.bound) if b is not None), default=None)
    if new.values is None:
        return replace(old, bound=bound)
    return replace(new, values=new.values[:variables], bound=bound)


def solve_formulation(
    run: Run,
    formulation: Formulation,
    effort: Effort | None = None,
    stopped: Callable[[], bool] | None = None,
) -> Outcome:
    """Solve from the run's best answer, and enter the answers and the proofs."""
    backend = chosen_backend(run, formulation.backend)
    effort = effort or run.effort()
    if run.best and formulation.encode and effort.hint is None:
        effort = replace(effort, hint=formulation.encode(run.best.answer))
    for note in formulation.notes:
        run.session.note(note)
    decoded: Floats | None = None

    def enter(outcome: Outcome, last: bool = False) -> None:
        nonlocal decoded
        values = outcome.values if last or formulation.cheap_decode else None
        if values is not None and (decoded is None or not np.array_equal(values, decoded)):
            decoded = values
            with run.session.phase("disaggregate"):
                answer = formulation.decode(values)
            if answer:
                run.offer(answer, backend.name)
        enter_proof(run, outcome, formulation, backend.name)

    outcome = solve_model(run, formulation.model, backend, effort, enter, stopped)
    enter(outcome, last=True)
    if formulation.relaxation and _finished(outcome, effort.gap) and not run.over:
        # Without an answer, some time is left for a search to find what the restriction lacks.
        rest = run.effort(1.0 if run.best else 0.5, effort.threads)
        prove_by_relaxation(run, formulation.relaxation, rest)
    return outcome


def _finished(outcome: Outcome, gap: float) -> bool:
    if outcome.objective is None or outcome.bound is None:
        return outcome.status in ("optimal", "infeasible")
    return outcome.objective - outcome.bound <= gap * abs(outcome.objective)


def prove_by_relaxation(run: Run, relaxation: Callable[[], Formulation], effort: Effort) -> None:
    with contextlib.suppress(PlantError):  # it is too large for the solver, so there is no proof
        with run.session.phase("formulate"):
            relaxed = relaxation()
        solve_formulation(run, relaxed, effort)


def enter_proof(run: Run, outcome: Outcome, formulation: Formulation, source: str) -> None:
    if outcome.status == "infeasible":
        run.refute(source, formulation.fidelity)
    elif outcome.status == "optimal" and outcome.objective is not None:
        error = SOLVER_ERROR * max(1.0, abs(outcome.objective))
        if formulation.rounded:
            error = SOLVER_ERROR * abs(outcome.objective)
        elif isinstance(formulation.model, ConstraintModel):  # its values lie a `scale` apart
            error = min(error, float(formulation.model.scale) / 2)
        run.prove(outcome.objective, source, formulation.fidelity, error)
    elif outcome.bound is not None:
        run.prove(outcome.bound, source, formulation.fidelity)


def search(
    run: Run,
    function: Callable[..., Any],
    *arguments: Any,
    effort: Effort,
    receive: Callable[[list[Any]], None] = lambda messages: None,
    stopped: Callable[[], bool] | None = None,
) -> Any:
    """Return `function(*arguments, effort, link)` from a worker; None if it had to be killed."""

    def attend(messages: list[Any]) -> None:
        if any(isinstance(message, Compiling) for message in messages):
            run.session.tell(_COMPILING)
        receive(messages)

    with run.session.phase(SEARCH):
        return run.session.workers.call(
            SEARCH,
            function,
            (*arguments, effort),
            deadline=effort.deadline,
            stopped=stopped or run.should_stop,
            receive=attend,
        )
