"""Rankings and trade-offs, as series of single goals. They serve every question.

Each goal gets a share of the time. Whatever the later ones leave goes back to those that were cut
short, so neither ends while it has both time and something unproved.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ..ir.diagnostics import SolverError
from ..ir.plant import Plant
from ..ir.questions import Question, Weights
from ..ir.result import Result, Status
from .goal import Cap, Goal, noise, weighed
from .questions import method
from .run import Run
from .session import Session

_LEAST = 1.5  # seconds for an attempt: on a busy machine, a solver takes most of that to start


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
        self.first = Run(session, plant, question, Goal(sums[0], caps), deadline)
        self._runs = [self.first]
        self._spent: set[Run] = set()  # more time would not help them

    @property
    def runs(self) -> list[Run]:
        """Without those whose cap an earlier sum has since improved on."""
        runs = list(self._runs)
        for at, (run, following) in enumerate(pairwise(runs), 1):
            if run.best and run.best.value < following.goal.caps[-1].limit:
                return runs[:at]
        return runs

    @property
    def unfinished(self) -> bool:
        runs = self.runs
        return any(map(self._is_open, runs)) or bool(len(runs) < len(self._sums) and runs[-1].best)

    def _is_open(self, run: Run) -> bool:
        return not (run.settled or run in self._spent)

    def pursue(self, deadline: float | None = None) -> bool:
        """Until nothing is unfinished, or the time is up. Is it?"""
        deadline, share = self.first.deadline if deadline is None else deadline, 0.6
        while self.unfinished:
            for level in range(len(self._sums)):
                if (run := self._level(level)) is None:
                    break
                last = level + 1 == len(self._sums)
                if (
                    self._is_open(run)
                    and self._attempt(run, deadline, 1 if last else share)
                    and last
                ):
                    return True
            if not _left(self.first.session, deadline):
                return True
            share = 0.8 if self.first.best else 1
        return False

    def _level(self, level: int) -> Run | None:
        """None while the sum before it has no answer."""
        self._runs = self.runs
        if level == len(self._runs) and (run := self._runs[-1]).best:
            goal = Goal(self._sums[level], (*run.goal.caps, Cap(run.goal.weights, run.best.value)))
            following = Run(run.session, run.plant, run.question, goal)
            following.adopt(run.best)
            self._runs.append(following)
        return self._runs[level] if level < len(self._runs) else None

    def _attempt(self, run: Run, deadline: float, share: float) -> bool:
        """Was it cut short?"""
        seconds = _part(share, _left(run.session, deadline))
        run.deadline = time.monotonic() + seconds
        if seconds:
            try:
                method(run.question).solve(run)
            except SolverError as error:
                run.fail(error)
            run.finish()
        if run.failure or run.left > seconds / 10:
            self._spent.add(run)
        return self._is_open(run)

    def result(self) -> Result:
        """The state so far. It may be asked for while `pursue` runs."""
        runs = self.runs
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


class TradeOff:
    """Every non-dominated pair: the best first sum, again and again with a lower second one."""

    def __init__(
        self, session: Session, plant: Plant, question: Question, deadline: float | None = None
    ) -> None:
        # By the value that the second sum must be below.
        self._points = {math.inf: Ranking(session, plant, question, question.sums, (), deadline)}
        self.first = self._points[math.inf].first

    def _second(self, result: Result) -> float:
        return weighed(self.first.question.sums[1], result.measures)

    def _chain(self) -> Iterator[tuple[float, Ranking | None]]:
        """Each point gives the limit for the next. It ends at one with no answer, or not begun."""
        limit = math.inf
        while True:
            yield limit, self._points.get(limit)
            if limit not in self._points or (found := self._points[limit].result()).answer is None:
                return
            limit = self._second(found)

    def pursue(self) -> None:
        first = self.first
        session, question, deadline = first.session, first.question, first.deadline
        share = 1 / 3  # of the time left, for one point
        while any(not point or point.unfinished for _, point in self._chain()):
            for limit, point in self._chain():
                if not (left := _left(session, deadline)):
                    return
                if point is None:
                    caps = (Cap(question.sums[1], limit, True),)
                    point = Ranking(session, first.plant, question, question.sums, caps)
                    for other in list(self._points.values()):
                        if best := other.runs[-1].best:
                            point.first.adopt(best)
                    self._points[limit] = point
                if point.pursue(time.monotonic() + _part(share, left)) and left <= _LEAST:
                    return
            share = 1 / 2

    def result(self) -> Result:
        results = [point.result() for point in list(self._points.values())]
        found = [result for result in results if result.answer is not None]
        if not found:
            return results[0]
        frontier: list[Result] = []
        for result in sorted(found, key=lambda each: (self._second(each), each.objective)):
            value = result.objective or 0.0
            if not frontier or value < (frontier[0].objective or 0.0) - noise(value):
                frontier.insert(0, result)
        *points, last = (point.result().status if point else None for _, point in self._chain())
        complete = last == "infeasible" and all(status == "optimal" for status in points)
        status: Status = "optimal" if complete else "feasible"
        return replace(frontier[0], status=status, bound=results[0].bound, frontier=frontier)


def pursuit(
    session: Session, plant: Plant, question: Question, deadline: float | None = None
) -> Ranking | TradeOff:
    if question.objective.versus:
        return TradeOff(session, plant, question, deadline)
    return Ranking(session, plant, question, question.sums, (), deadline)


def _part(share: float, left: float) -> float:
    return min(max(share * left, _LEAST), left)


def _left(session: Session, deadline: float) -> float:
    return 0.0 if session.stop.is_set() else max(0.0, deadline - time.monotonic())
