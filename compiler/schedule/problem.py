"""One shop and one goal, with each way to work on them: rules, searches and the solver."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from types import ModuleType

from ...checker import check
from ...ir.answer import Answer
from ...ir.constraint import UNSOUND, largest_value
from ...ir.diagnostics import PlantError
from ...ir.plant import Plant
from ...ir.questions import Question
from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort
from ...search import dispatch, flow, shops
from ..goal import Goal, noise
from ..run import Best, Run
from ..solvers import SEARCH, chosen_backend, search, solve_formulation, solve_model
from .bounds import Bounds
from .formulation import ROUNDED, SOLVER, formulate_shop, known_from, whole
from .horizon import Known
from .model import build_routes
from .model.decode import chosen_machines
from .timetable import to_answer, to_timetable

_FIRST_LOTS = 3000  # placed by dispatching rules before anything else starts


def aim_of(goal: Goal) -> dispatch.Aim:
    margins = (noise(cap.limit) * (-2 if cap.strict else 0.5) for cap in goal.caps)
    caps = [(c.weights, c.limit + margin) for c, margin in zip(goal.caps, margins, strict=True)]
    return dispatch.Aim(goal.weights, caps)


def dispatched(
    plant: Plant, question: Question, shop: Shop, goal: Goal, routes: Sequence[int] | None
) -> Best | None:
    """A checked first answer that is entered in no run."""
    if routes is None:
        return None
    if (timetable := dispatch.Rules(shop, aim_of(goal), routes).try_next(_FIRST_LOTS)) is None:
        return None
    answer = to_answer(plant, shop, timetable)
    verdict = check(plant, question, answer)
    if verdict.broken or not goal.admits(verdict.measures):
        return None
    return Best(goal.value(verdict.measures), answer, verdict, SEARCH)


class Problem:
    def __init__(self, run: Run, shop: Shop) -> None:
        self.run, self.shop = run, shop
        self.routes = dispatch.find_routes(shop)
        self.specialist = self._specialist()
        self.exhausted = False  # the solver has finished with the whole model
        self.solver_refuses = False
        self.rules: dispatch.Rules | None = None
        self.rules_tried = False  # so that annealing need not try them again
        self._taken: tuple[Answer, Timetable] | None = None
        self.heard = 0.0  # when a search last improved the answer

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.shop)

    @property
    def over(self) -> bool:
        return self.run.over or self.exhausted

    def _specialist(self) -> ModuleType | None:
        """The search that knows this shape of plant and this goal, if one does."""
        if self.run.goal.single is None:
            return None
        preferred = (flow, shops) if self.shop.same_order else (shops, flow)
        return next((s for s in preferred if s.accepts(self.shop, self.run.goal.weights)), None)

    def offer(self, timetable: Timetable | None, source: str = SEARCH) -> bool:
        if timetable is None:
            return False
        answer = to_answer(self.run.plant, self.shop, timetable)
        if taken := self.run.offer(answer, source):
            self._taken = answer, timetable
        return taken

    def best(self) -> Timetable | None:
        best, taken = self.run.best, self._taken
        if best and taken and taken[0] is best.answer:
            return taken[1]
        return to_timetable(self.shop, best.answer) if best else None

    def known(self) -> Known | None:
        best = self.run.best
        return known_from(self.shop, self.run.goal, best.verdict) if best else None

    def enter_bounds(self) -> None:
        run, bounds = self.run, self.bounds
        if not self.shop.exact:
            run.session.note(ROUNDED.format(tick=float(self.shop.tick), unit=run.plant.unit))
            return
        least = {name: float(bounds.measure(name)) for name in run.goal.measures}
        unreachable = not run.goal.admits(dict.fromkeys(run.question.measures, 0.0) | least)
        if unreachable or bounds.misses_a_date():
            run.refute(SEARCH)
        else:
            run.prove(float(bounds.of(run.goal.weights)), SEARCH)

    def dispatch(self) -> None:
        """Try the first few dispatching rules, or the next few."""
        if self.routes is None:
            return
        with self.run.session.phase("dispatch"):
            self.rules = self.rules or dispatch.Rules(self.shop, aim_of(self.run.goal), self.routes)
            timetable = self.rules.try_next(_FIRST_LOTS)
        self.offer(timetable)

    def tidy(self) -> None:
        """A solver leaves whatever the objective does not see: late starts, needless stops."""
        run, timetable = self.run, self.best()
        if not (run.best and timetable) or run.best.source == SEARCH:
            return
        if len(self.shop.tasks) <= _FIRST_LOTS:
            for tidier in dispatch.tidied(self.shop, aim_of(run.goal), timetable):
                answer = to_answer(run.plant, self.shop, tidier)
                if run.offer(answer, run.best.source, wins_ties=True):
                    return

    def balance_routes(self, effort: Effort) -> None:
        """The solver's routes and loading, where a rule of thumb finds none or poor ones."""
        run = self.run
        model, variables = build_routes(self.shop)
        backend = chosen_backend(run, SOLVER)
        outcome = solve_model(run, model, backend, effort)
        if outcome.status == "infeasible" and largest_value(model) < UNSOUND:
            run.refute(backend.name)
        elif outcome.values is not None:
            self.routes, self.rules = chosen_machines(variables, whole(outcome.values)), None

    def search(self, effort: Effort, stopped: Callable[[], bool] = lambda: False) -> None:
        run, shop, specialist = self.run, self.shop, self.specialist
        if self.routes is None:
            return

        def receive(messages: list[Timetable | int]) -> None:
            timetables = [message for message in messages if isinstance(message, Timetable)]
            if timetables and self.offer(timetables[-1]):
                self.heard = time.monotonic()
            for ticks in messages:
                if isinstance(ticks, int) and self.shop.exact:
                    price = run.goal.weights["makespan"]
                    run.prove(float(price * ticks * self.shop.tick), SEARCH)
                    if specialist is flow and not run.best and flow.allows_no_order(shop, ticks):
                        run.refute(SEARCH)

        def should_stop() -> bool:
            return run.should_stop() or self.exhausted or stopped()

        improve = specialist.improve if specialist else dispatch.improve
        # The dispatching rules need routes, and are tried until there is an answer to start from.
        routes = None if self.rules_tried and run.best else self.routes
        task = (run.goal.weights,) if specialist else (aim_of(run.goal), routes)
        arguments = (shop, *task, self.best())
        self.rules_tried = True
        last = search(run, improve, *arguments, effort=effort, receive=receive, stopped=should_stop)
        receive([last] if last else [])
        if effort.work is None and effort.left and not should_stop():
            self.specialist = None  # it has nothing more to try

    def solve(self, effort: Effort, stopped: Callable[[], bool] = lambda: False) -> None:
        """The whole model. `auto` carries on without it, if it is too much for the solver."""
        run = self.run
        try:
            with run.session.phase("formulate"):
                formulation = formulate_shop(
                    run.plant, self.shop, run.goal, run.options.aggregate, self.known()
                )
            outcome = solve_formulation(
                run, formulation, effort, lambda: run.should_stop() or stopped()
            )
        except PlantError as error:
            self.solver_refuses = True
            run.session.note(f"only search was used: {error.diagnostics[0].message}")
            return
        if outcome.status == "optimal" or (outcome.status == "infeasible" and run.best):
            self.exhausted = True
        elif outcome.status == "infeasible":  # of a restriction: search may still find an answer
            self.solver_refuses = True

    def effort(self, seconds: float, threads: int, round_: int = 0) -> Effort:
        """For so many seconds at most, with a seed of its own for each round."""
        effort = self.run.effort(threads=threads)
        deadline = min(effort.deadline, time.monotonic() + seconds)
        return replace(effort, deadline=deadline, seed=(effort.seed + round_) % 2**31)
