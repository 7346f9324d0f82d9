"""Rankings and trade-offs, as series of single goals. They serve every question."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace

from ..ir.diagnostics import SolverError
from ..ir.plant import Plant
from ..ir.questions import Question, Weights
from ..ir.result import Result, Status
from .goal import Cap, Goal, noise, weighed
from .questions import method
from .run import Run
from .session import Session


class Ranking:
    """Minimise each sum in turn, keeping what the earlier ones have reached."""

    def __init__(
        self,
        session: Session,
        plant: Plant,
        question: Question,
        sums: Sequence[Weights],
        caps: tuple[Cap, ...] = (),
        deadline: float | None = None,
    ) -> None:
        self._sums = sums
        self.runs = [Run(session, plant, question, Goal(sums[0], caps), deadline)]

    def pursue(self) -> None:
        run = self.runs[0]
        deadline = run.deadline
        for weights in self._sums[1:]:
            run.deadline = time.monotonic() + 0.6 * run.left
            _attempt(run)
            if run.status == "unknown":  # an answer matters more than the later sums
                run.deadline = deadline
                _attempt(run)
            if run.best is None:
                return
            caps = (*run.goal.caps, Cap(run.goal.weights, run.best.value))
            following = Run(run.session, run.plant, run.question, Goal(weights, caps), deadline)
            following.adopt(run.best)
            self.runs.append(run := following)
        _attempt(run)

    def result(self) -> Result:
        """The state so far. It may be asked for while `pursue` runs."""
        runs = list(self.runs)
        first, best = runs[0], runs[-1].best
        status: Status = first.status
        proved = len(runs) == len(self._sums) and all(run.status == "optimal" for run in runs)
        result = Result(
            first.plant,
            first.question.keyword,
            "feasible" if status == "optimal" and not proved else status,
            best.source if best else first.prover or first.options.backend,
            bound=first.bound,
            levels=first.levels,
            conflict=first.conflict,
        )
        if best is None:
            return result
        objective = first.goal.value(best.verdict.measures)
        bound = objective if status == "optimal" else result.bound
        return replace(
            result, objective=objective, bound=bound, answer=best.answer, verdict=best.verdict
        )

    @property
    def first(self) -> Run:
        return self.runs[0]


class TradeOff:
    """Every non-dominated pair: the best first sum, again and again with a lower second one."""

    def __init__(
        self, session: Session, plant: Plant, question: Question, deadline: float | None = None
    ) -> None:
        self._points = [Ranking(session, plant, question, question.sums, (), deadline)]

    def pursue(self) -> None:
        first = self.first
        session, question, deadline = first.session, first.question, first.deadline
        share = 1 / 3  # of the time left, for one point
        while True:
            point = self._points[-1]
            run = point.first
            caps = run.goal.caps
            run.deadline = time.monotonic() + share * run.left
            point.pursue()
            found = point.result()
            if found.answer is not None:
                caps = (Cap(question.sums[1], weighed(question.sums[1], found.measures), True),)
            elif found.status == "unknown" and share < 1 and not run.failure:
                share = 1  # look again, with all the time there is
                self._points[-1] = Ranking(
                    session, run.plant, question, question.sums, caps, deadline
                )
                continue
            if found.answer is None or session.stop.is_set() or time.monotonic() > deadline:
                return
            self._points.append(
                Ranking(session, run.plant, question, question.sums, caps, deadline)
            )

    def result(self) -> Result:
        results = [point.result() for point in list(self._points)]
        found = [result for result in results if result.answer is not None]
        if not found:
            return results[0]
        # The second sum falls from point to point, so only a later point can dominate.
        frontier: list[Result] = []
        for result in reversed(found):
            value = result.objective or 0.0
            if not frontier or value < (frontier[0].objective or 0.0) - noise(value):
                frontier.insert(0, result)
        proved = all(result.status == "optimal" for result in found)
        complete = proved and results[-1].status == "infeasible"
        status: Status = "optimal" if complete else "feasible"
        return replace(frontier[0], status=status, bound=results[0].bound, frontier=frontier)

    @property
    def first(self) -> Run:
        return self._points[0].first


def pursuit(
    session: Session, plant: Plant, question: Question, deadline: float | None = None
) -> Ranking | TradeOff:
    if question.objective.versus:
        return TradeOff(session, plant, question, deadline)
    return Ranking(session, plant, question, question.sums, (), deadline)


def _attempt(run: Run) -> None:
    if run.left:
        try:
            method(run.question).solve(run)
        except SolverError as error:
            run.fail(error)
        run.finish()
