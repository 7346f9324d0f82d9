"""How time and cores are shared between search, which finds, and the solver, which proves."""

from __future__ import annotations

import itertools
import math
import threading
import time
from dataclasses import replace

from ...ir.shop import Shop
from ...search import flow
from ...search.dispatch.routing import scarce_tools
from ..run import Run
from ..solvers import SEARCH, solve_formulation, warm_up
from .formulation import SOLVER, formulate_shop, known_from, model_size
from .neighbourhoods import MOST_TASKS, Neighbourhoods
from .problem import Problem, dispatched

# Sizes of models, as `model_size` counts them.
_TINY = 600  # proved sooner than a search has loaded
_SMALL = 3000  # likely to be proved, if it has few steps too
_FEW_TASKS = 200
_FEW_IN_LINE = 6  # orders, for each core
_PER_SECOND = 1500  # worth building, for a bound
_PER_SECOND_BESIDE_SPECIALIST = 120
_LAST_RESORT = 400_000  # worth building when there is no answer otherwise
_STALL = 5.0  # seconds without a gain, after which a small model gets every core
_PATIENCE = 2.5  # and after which the solver tries neighbourhoods
_MANY_TASKS = 2000
_HANDLING = 7e-5  # seconds for each step, to fetch, check and write the last answer


def solve_shop(run: Run, shop: Shop) -> None:
    problem = Problem(run, shop)
    run.deadline -= min(_HANDLING * len(shop.tasks), run.left / 10)
    if run.options.backend in ("auto", SEARCH):
        strategy = _Strategy(problem)
        strategy.begin()
        (strategy.in_turns if run.options.cores == 1 else strategy.side_by_side)()
    else:
        _by_named_solver(problem)
    problem.tidy()


def _by_named_solver(problem: Problem) -> None:
    """A dispatched schedule sets the horizon and the start. It is the answer if none follows."""
    run, shop = problem.run, problem.shop
    warm_up(run, SOLVER)
    start = run.best or dispatched(run.plant, run.question, shop, run.goal, problem.routes)
    known = known_from(shop, run.goal, start.verdict) if start else None
    run.fallback = start
    problem.enter_bounds()
    with run.session.phase("formulate"):
        formulation = formulate_shop(run.plant, shop, run.goal, run.options.aggregate, known)
    if run.status != "infeasible":
        hint = formulation.encode(start.answer) if start and formulation.encode else None
        solve_formulation(run, formulation, replace(run.effort(), hint=hint))


def _routes_matter(shop: Shop) -> bool:
    """Can a step choose its stage, or is it held to the machines that get its tools?"""
    return len(shop.tasks) <= _MANY_TASKS and any(
        len({shop.machines[choice.machine].stage for choice in task.choices}) > 1
        or (len(task.choices) > 1 and scarce_tools(shop, task, task.choices[0].machine))
        for task in shop.tasks
    )


class _Strategy:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.run = problem, problem.run
        self.size = model_size(problem.shop)
        self.small = self.size <= _SMALL and len(problem.shop.tasks) <= _FEW_TASKS
        self.neighbourhoods = Neighbourhoods(problem)
        # On a long line, the search's own first answer is as quick as a dispatched one.
        self.long_line = problem.specialist is flow and len(problem.shop.tasks) > _MANY_TASKS

    @property
    def solver_allowed(self) -> bool:
        return self.run.options.backend == "auto" and not self.problem.solver_refuses

    @property
    def solver_pays(self) -> bool:
        shop = self.problem.shop
        if self.problem.specialist and shop.same_order and (self.run.best or self.long_line):
            # Beam search proves more lines than the solver does, and puts each core to use.
            return self.solver_allowed and len(shop.jobs) <= _FEW_IN_LINE * self.run.options.cores
        rate = _PER_SECOND_BESIDE_SPECIALIST if self.problem.specialist else _PER_SECOND
        most = min(rate * self.run.options.seconds, _LAST_RESORT) if self.run.best else _LAST_RESORT
        return self.solver_allowed and (self.small or self.size <= most)

    @property
    def neighbourhoods_pay(self) -> bool:
        problem = self.problem
        fits = 0 < len(problem.shop.tasks) <= MOST_TASKS
        return self.solver_allowed and fits and not problem.specialist and bool(self.run.best)

    def begin(self) -> None:
        """A first answer and first bounds; for a tiny plant, most likely the proof too."""
        problem, run = self.problem, self.run
        tiny = self.size <= _TINY and len(problem.shop.tasks) <= 40 and self.solver_allowed
        if not tiny:
            run.session.workers.prepare(SEARCH, ("numba",))
        problem.enter_bounds()
        if problem.routes is None and not problem.over and self.solver_allowed:
            problem.balance_routes(replace(run.effort(), gap=1.0))
        if not problem.over and not (self.long_line and run.left > _STALL):
            problem.dispatch()
        if tiny and not problem.over:
            if run.options.cores == 1:
                problem.solve(replace(run.effort(), work=1.0))
            else:
                problem.solve(problem.effort(min(2.0, run.left / 2), run.options.cores))
        if self.solver_allowed and not problem.over and _routes_matter(problem.shop):
            # The searches keep the stages and the loading that they start from.
            seconds = min(2.0, run.left / 4) if run.options.cores > 1 else math.inf
            effort = problem.effort(seconds, run.options.cores)
            problem.balance_routes(replace(effort, work=0.5, gap=0.02))
            problem.dispatch()

    def in_turns(self) -> None:
        """On one thread each has its turn, by counts of work, so that a run repeats exactly."""
        problem = self.problem
        for round_ in itertools.count():
            if problem.over or not (problem.routes or self.solver_pays):
                return
            work = 0.5 * 2.0 ** min(round_, 20)
            effort = problem.effort(math.inf, 1, round_)
            before = self.run.best
            problem.search(replace(effort, work=work))
            stalled = self.run.best is before
            if self.solver_pays and not problem.over:
                problem.solve(replace(effort, work=work * (2 if self.small else 0.25)))
            if self.neighbourhoods_pay and stalled and not self.small:
                self.neighbourhoods.improve(effort, work)

    def side_by_side(self) -> None:
        problem, run = self.problem, self.run
        cores = run.options.cores
        if self.solver_pays and not problem.over:
            self._search_and_solve()
        if self.solver_pays and (self.small or not run.best) and not problem.over:
            problem.solve(problem.effort(run.left * (0.75 if run.best else 1), cores))
        if len(problem.shop.tasks) > _MANY_TASKS and run.best and not problem.specialist:
            self._search_and_dispatch()
        for round_ in itertools.count(1):
            if problem.over or not problem.routes:
                return
            self._search_until_stalled(round_)
            if self.neighbourhoods_pay and not problem.over:
                self._search_and_improve(_PATIENCE * 1.5 ** min(round_, 20), round_)

    def _search_and_dispatch(self) -> None:
        """On a very large shop, a better rule gains more than annealing can in the same time."""
        problem, run = self.problem, self.run
        done = threading.Event()
        problem.rules_tried = True

        def dispatch() -> None:
            rest, took = 0.6 * run.left, run.session.seconds.get("dispatch", 0.0)
            try:
                while problem.rules and not (problem.rules.spent or problem.over):
                    # Annealing takes about as long as a rule to start again.
                    if run.left < took or 2 * took < run.left < rest:
                        break
                    left = run.left
                    problem.dispatch()
                    took = left - run.left
                run.session.stop.wait(run.left if run.left < took else 0)
            finally:
                done.set()

        if not problem.over:
            effort = run.effort(threads=run.options.cores - 1)
            run.together(dispatch, lambda: problem.search(effort, done.is_set))

    def _search_until_stalled(self, round_: int) -> None:
        """While annealing gains, it makes better use of a core than the solver does."""
        began = time.monotonic()

        def stalled() -> bool:
            heard = max(self.problem.heard, began)
            waited = time.monotonic() - heard
            return self.neighbourhoods_pay and waited > _PATIENCE + (heard - began) / 2

        self.problem.search(self.problem.effort(math.inf, self.run.options.cores, round_), stalled)

    def _search_and_solve(self) -> None:
        problem, run = self.problem, self.run
        began, cores = time.monotonic(), run.options.cores
        searchers = max(cores // 4, 1) if self.small else cores // 2
        share = run.left / 4

        def handing_over() -> bool:
            now = time.monotonic()
            if not run.best:
                return False
            if not self.small:
                return now > began + share
            return now > max(began, problem.heard) + _STALL and run.left > 2 * _STALL

        def solve() -> None:
            warm_up(run, SOLVER)
            # A good start shortens the horizon, so the search has the first word.
            while not problem.over and time.monotonic() < min(
                began + share / 2, began + 1.5, (problem.heard or math.inf) + 0.3
            ):
                time.sleep(0.02)
            if not problem.over:
                problem.solve(problem.effort(math.inf, cores - searchers), handing_over)

        run.together(lambda: problem.search(run.effort(threads=searchers), handing_over), solve)

    def _search_and_improve(self, seconds: float, round_: int) -> None:
        problem, cores = self.problem, self.run.options.cores
        self.run.together(
            lambda: problem.search(problem.effort(seconds, cores // 2, round_)),
            lambda: self.neighbourhoods.improve(problem.effort(seconds, cores - cores // 2)),
        )
        if self.run.failure:
            raise self.run.failure
