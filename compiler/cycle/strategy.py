"""The search and the solver of a cycle."""

from __future__ import annotations

from dataclasses import replace

from ...checker import check
from ...ir.shop import Timetable
from ...ir.solving import Effort, Outcome, Unlinked
from ...search.flow import improve_cycle
from ...search.flow.line import FEW_IN_CYCLE
from ..portfolio import Portfolio, Role, Stopped
from ..run import SOLVER_ERROR, Best, Run
from ..schedule.formulation import SOLVER
from ..schedule.timetable import to_answer
from ..solvers import SEARCH, chosen_backend, search, solve_formulation, warm_up
from .formulation import Loop, formulate_loop

_SMALL = 12  # orders that the solver is likely to prove
_SIZE_PER_SECOND = 150  # of the limit: a model that is worth building, for its bound
_MOST_SIZE = 300_000


class Strategy(Portfolio):
    def __init__(self, run: Run, loop: Loop) -> None:
        super().__init__(run)
        self.loop = loop
        self.start: Timetable | None = None
        self.search_done = loop.shop.sequence is not None or loop.line.jobs == 1

    def pursue(self) -> None:
        run = self.run
        for note in self.loop.notes:
            run.session.note(note)
        if run.options.backend not in ("auto", SEARCH):
            self._by_named_solver()
            return
        self._begin()
        self.race()

    def _by_named_solver(self) -> None:
        """A constructed order is the solver's start. It is the answer if no better one follows."""
        run = self.run
        warm_up(run, SOLVER)
        if timetable := self._construct(Unlinked()):
            answer = to_answer(run.plant, self.loop.shop, timetable)
            verdict = check(run.plant, run.question, answer)
            if not verdict.broken:
                run.fallback = Best(0.0, answer, verdict, SEARCH)
        self.solve(run.effort(), run.should_stop)

    def _construct(self, link: Unlinked) -> Timetable | None:
        with self.run.session.phase(SEARCH):
            return improve_cycle(self.loop.shop, None, replace(self.run.effort(), work=0), link)

    def _begin(self) -> None:
        """A first answer and a first bound, in this process. That settles a given sequence."""
        run, link = self.run, Unlinked()
        if not self.search_done and (self.loop.line.jobs > FEW_IN_CYCLE or self.solver_done):
            run.session.workers.prepare(SEARCH, ("numba",))
        self._construct(link)
        self._receive(link.messages)
        self.solver_done |= self.search_done and self.loop.shop.exact
        if self.loop.line.jobs <= FEW_IN_CYCLE and self.role() is not Role.NONE:
            # The solver is done sooner than the kernels have loaded.
            self.try_solver(replace(run.effort(1 if run.options.cores == 1 else 0.5), work=2))

    def role(self) -> Role:
        leads = self.loop.line.jobs <= _SMALL or not self.run.best
        rate = _SIZE_PER_SECOND * (100 if leads else 1)
        if self.loop.size > min(rate * self.run.options.seconds, _MOST_SIZE):
            return Role.NONE
        return Role.LEAD if leads else Role.BOUND

    def solve(self, effort: Effort, stopped: Stopped) -> None:
        """With overtaking, a relaxed model gives the bound first."""
        run, finished = self.run, True
        for relaxed in (True, False) if self.loop.line.overtaking.any() else (False,):
            if run.over:
                break
            with run.session.phase("formulate"):
                formulation = formulate_loop(self.loop, run.goal, relaxed)
            share = replace(effort, deadline=effort.deadline - relaxed * effort.left / 2)
            if run.fallback and not run.best and formulation.encode:
                share = replace(share, hint=formulation.encode(run.fallback.answer))
            outcome = solve_formulation(run, formulation, share, stopped)
            finished &= outcome.status in ("optimal", "infeasible")
            if not self.loop.shop.exact and (relaxed or not self.loop.line.overtaking.any()):
                self._allow_for_rounding(outcome)
        if finished:
            self.solver_done = self.search_done = True

    def _allow_for_rounding(self, outcome: Outcome) -> None:
        """A chain of events round the cycle meets each start and leave at most once.

        Each link is off by less than a tick. Whether there is a cycle does not depend on times.
        """
        run, shop = self.run, self.loop.shop
        source = chosen_backend(run, SOLVER).name
        if outcome.status == "infeasible" and not run.goal.caps:
            run.refute(source)
        elif outcome.bound is not None and not run.goal.caps:
            drift = run.goal.value(
                {"cycle_time": float((2 * len(shop.operations) + 1) * shop.tick)}
            )
            run.prove(outcome.bound - drift, source, error=SOLVER_ERROR * outcome.bound)

    def search(self, effort: Effort, stopped: Stopped) -> None:
        arguments = improve_cycle, self.loop.shop, self.start
        last = search(self.run, *arguments, effort=effort, receive=self._receive, stopped=stopped)
        self._receive([last] if last else [])
        self.search_done |= self.loop.line.jobs <= FEW_IN_CYCLE

    def _receive(self, messages: list[Timetable | int]) -> None:
        run, shop = self.run, self.loop.shop
        for timetable in [message for message in messages if isinstance(message, Timetable)][-1:]:
            if run.offer(to_answer(run.plant, shop, timetable), SEARCH) or not run.best:
                self.start = timetable
        for ticks in messages:
            if isinstance(ticks, int):
                measures = {"cycle_time": float(ticks * shop.tick)}
                if ticks > self.loop.line.horizon or not run.goal.admits(measures):
                    run.refute(SEARCH)
                else:
                    run.prove(run.goal.value(measures), SEARCH)
