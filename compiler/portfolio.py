"""How search, which finds, and the solver, which proves, share time and cores on any question."""

from __future__ import annotations

import itertools
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from enum import Enum, auto

from ..ir.diagnostics import PlantError
from ..ir.solving import Effort
from .run import Run
from .solvers import SEARCH

Stopped = Callable[[], bool]

_STALL = 5.0  # seconds without a gain, after which a solver that leads gets every core
_HOPELESS = 0.3  # the gap at which it gives its cores to a search that is still gaining


class Role(Enum):
    """What the solver is likely to do with the whole model."""

    NONE = auto()  # nothing, within the time
    BOUND = auto()  # give a bound
    LEAD = auto()  # prove an answer, or find the first one
    FINISH = auto()  # the same, but it cannot be interrupted and taken up again


class Portfolio(ABC):
    """A question fills in its search and its solver, and calls `race`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.search_done = False  # it has nothing more to try
        self.solver_done = run.options.backend == SEARCH

    @abstractmethod
    def search(self, effort: Effort, stopped: Stopped) -> None:
        """Go on from the run's best answer, and enter what is found."""

    @abstractmethod
    def solve(self, effort: Effort, stopped: Stopped) -> None:
        """The same with the whole model. A `PlantError` says that it is too much for the solver."""

    @abstractmethod
    def role(self) -> Role: ...

    def effort(self, seconds: float, threads: int, round_: int = 0) -> Effort:
        """For so many seconds at most, with a seed of its own for each round."""
        effort = self.run.effort(threads=threads)
        deadline = min(effort.deadline, time.monotonic() + seconds)
        return replace(effort, deadline=deadline, seed=(effort.seed + round_) % 2**31)

    def race(self) -> None:
        """Until the run is over, or neither has anything left to try."""
        if self.run.options.cores == 1:
            self._in_turns()
        else:
            self._side_by_side()

    def try_search(self, effort: Effort, stopped: Stopped = lambda: False) -> None:
        if not (self.run.over or self.search_done):
            self.search(effort, lambda: self.run.should_stop() or self.search_done or stopped())

    def try_solver(self, effort: Effort, stopped: Stopped = lambda: False) -> None:
        try:
            if not (self.run.over or self.solver_done):
                self.solve(effort, lambda: self.run.should_stop() or stopped())
        except PlantError as error:
            self.solver_done = True
            self.run.session.note(f"only search was used: {error.diagnostics[0].message}")

    def _role(self) -> Role:
        return Role.NONE if self.solver_done or self.run.over else self.role()

    def _in_turns(self) -> None:
        """On one thread each has its turn, by counts of work, so that a run repeats exactly."""
        for round_ in itertools.count():
            if self.run.over or (self.search_done and self._role() is Role.NONE):
                return
            work, effort = 0.5 * 2.0 ** min(round_, 20), self.effort(math.inf, 1, round_)
            self.try_search(replace(effort, work=work))
            if (role := self._role()) is not Role.NONE:
                shares = {Role.BOUND: work / 4, Role.LEAD: 2 * work, Role.FINISH: None}
                self.try_solver(replace(effort, work=shares[role]))

    def _side_by_side(self) -> None:
        run, cores = self.run, self.run.options.cores
        if self._role() is not Role.NONE and not self.search_done:
            self._share_the_cores()
        if self._role() is Role.BOUND and self.search_done:
            self.try_solver(self.effort(math.inf, cores))
        if self._role() is Role.LEAD and run.best:
            self.try_search(self.effort(math.inf, cores, 1), self._stalled(time.monotonic()))
        if self._role() in (Role.LEAD, Role.FINISH):
            share = 0.75 if run.best and not self.search_done else 1
            self.try_solver(self.effort(share * run.left, cores))
        for round_ in itertools.count(2):
            if run.over or self.search_done:
                return
            self.try_search(self.effort(math.inf, cores, round_))

    def _stalled(self, began: float) -> Stopped:
        """Has search gained nothing for a while, with enough time left for the solver?"""
        run = self.run
        return lambda: run.left > 2 * _STALL and time.monotonic() > max(began, run.gained) + _STALL

    def _share_the_cores(self) -> None:
        """The solver has a quarter of the time; if it leads, for as long as it has a chance."""
        run, role, cores = self.run, self._role(), self.run.options.cores
        began, share = time.monotonic(), run.left / 4
        searchers = max(cores // 4, 1) if role is Role.LEAD else cores // 2
        stalled, solver_ended = self._stalled(began), False

        def handing_over() -> bool:
            value, bound = run.objective, run.bound
            if solver_ended or value is None or role is Role.FINISH:
                return solver_ended
            now, far = time.monotonic(), bound is None or value - bound > _HOPELESS * abs(value)
            gaining = now < min(run.gained + share / 3, began + 2 * share)
            return now > began + share and (role is Role.BOUND or (far and gaining))

        def solve() -> None:
            nonlocal solver_ended
            # A good start makes for a tight model, so the search has the first word.
            wait = began + min(share / 2, 1.5)
            while not run.over and (now := time.monotonic()) < wait:
                if began < run.gained < now - 0.3:
                    break
                time.sleep(0.02)
            try:
                self.try_solver(self.effort(math.inf, cores - searchers), ends)
            finally:
                solver_ended = True

        def ends() -> bool:
            return handing_over() or (role is Role.LEAD and bool(run.best) and stalled())

        seconds = share if role is Role.BOUND and run.best else math.inf
        run.together(lambda: self.try_search(self.effort(seconds, searchers), ends), solve)
