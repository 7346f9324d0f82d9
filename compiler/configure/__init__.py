"""`configure`: split flow lines into sections, after Sitek, Wikarek and Zaborowski."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from ...ir.plant import Plant
from ...ir.questions import Configure
from ...ir.solving import Effort
from ...search.configure.anneal import improve, polished
from ...search.configure.presses import Aim, Layout
from ...search.configure.start import first_layout
from ..formulation import Formulation
from ..goal import Goal
from ..options import Options
from ..portfolio import Portfolio, Role, Stopped
from ..run import Run
from ..solvers import SEARCH, chosen_backend, search, solve_formulation, warm_up
from .bounds import least_measures
from .detailed import detailed_size
from .frame import PORTABLE, Frame, to_frame
from .models import detailed_formulation, exact_formulation, poolable_durations
from .proof import prove_pooled
from .shop import PressShop, to_press_shop

_WHOLE = 10**13  # the most ticks for CP-SAT, which works in whole numbers
_LARGEST = 8_000  # variables, beyond which `auto` leaves a shop to the search
_FIRST_SEARCH = 0.008  # work for each product, in about seconds, before the models are built
_ONLY_SEARCH = 0.05  # the same on one thread, where no search runs beside them


def formulate(plant: Plant, question: Configure, goal: Goal, options: Options) -> Formulation:
    shop = to_press_shop(plant)
    frame = to_frame(shop, goal, _known(shop, goal))
    return exact_formulation(frame, options.aggregate != "off")


def solve(run: Run) -> None:
    shop = to_press_shop(run.plant)
    if shop.conflict:
        run.conflict = shop.conflict
        run.refute(run.options.backend)
    elif run.options.backend in ("auto", SEARCH):
        _search_and_prove(run, shop)
    else:
        _by_named_solver(run, shop)


def _known(shop: PressShop, goal: Goal) -> Layout | None:
    """A layout that keeps the caps, to limit the size of a model."""
    aim = shop.aim(goal, least_measures(shop.presses))
    return polished(shop.presses, aim, first_layout(shop.presses, aim)) if shop.products else []


def _by_named_solver(run: Run, shop: PressShop) -> None:
    """The layout that limits the model starts the solver. It is the answer if none follows."""
    warm_up(run, "cpsat")
    if not run.best and (layout := _known(shop, run.goal)) is not None:
        aside = Run(run.session, run.plant, run.question, run.goal)
        aside.offer(shop.to_answer(layout), SEARCH)
        run.fallback = aside.best
    _solve_model(run, shop, run.options.cores)


def _search_and_prove(run: Run, shop: PressShop) -> None:
    with run.session.phase(SEARCH):
        aim = shop.aim(run.goal, least_measures(shop.presses))
        start = first_layout(shop.presses, aim)
    run.prove(aim.objective.of(aim.least), SEARCH)
    if aim.score(aim.least)[0]:
        run.refute(SEARCH)
    run.offer(shop.to_answer(start), SEARCH)
    if not run.over:
        _Presses(run, shop, aim, start).race()


class _Presses(Portfolio):
    def __init__(self, run: Run, shop: PressShop, aim: Aim, start: Layout) -> None:
        super().__init__(run)
        self.shop, self.aim, self.start = shop, aim, start
        frame = _frame(run, shop)
        pooled = _pooled(run, frame)
        self.solver_done |= not (pooled or detailed_size(frame) <= _LARGEST)
        if not self.solver_done:
            warm_up(run, "highs" if pooled else "cpsat")
            work = len(shop.products) * (_FIRST_SEARCH if run.options.cores > 1 else _ONLY_SEARCH)
            self.try_search(replace(self.effort(math.inf, 1, -1), work=work))

    def role(self) -> Role:
        return Role.FINISH

    def search(self, effort: Effort, stopped: Stopped) -> None:
        """A process for each thread, since the search holds Python's lock."""
        run, shop = self.run, self.shop
        start = shop.to_layout(run.best.answer) if run.best else self.start

        def receive(layouts: list[Layout]) -> None:
            run.offer(shop.to_answer(layouts[-1]), SEARCH)

        def one(number: int) -> None:
            own = replace(effort, seed=effort.seed + 1009 * number)
            arguments = improve, shop.presses, self.aim, start
            if last := search(run, *arguments, effort=own, receive=receive, stopped=stopped):
                receive([last])

        run.together(*(partial(one, number) for number in range(effort.threads)))
        self.search_done |= bool(run.failure)

    def solve(self, effort: Effort, stopped: Stopped) -> None:
        self.solver_done = True
        _solve_model(self.run, self.shop, effort.threads)


def _solve_model(run: Run, shop: PressShop, threads: int) -> None:
    if run.over:
        return
    with run.session.phase("formulate"):
        whole = chosen_backend(run, "cpsat").name == "cpsat"
        frame = _frame(run, shop, _WHOLE if whole else PORTABLE)
    if durations := _pooled(run, frame):
        prove_pooled(run, frame, durations, run.effort(threads=threads))
        return
    with run.session.phase("formulate"):
        formulation = detailed_formulation(frame, run.options.aggregate != "off")
    start = run.best or run.fallback
    hint = formulation.encode(start.answer) if start and formulation.encode else None
    solve_formulation(run, formulation, replace(run.effort(threads=threads), hint=hint))


def _frame(run: Run, shop: PressShop, ticks: int = PORTABLE) -> Frame:
    known = run.best or run.fallback
    return to_frame(shop, run.goal, shop.to_layout(known.answer) if known else None, ticks)


def _pooled(run: Run, frame: Frame) -> Mapping[int, int] | None:
    """The durations, if the pooled models are the way to a proof."""
    coarse = frame.exact and frame.most.makespan <= PORTABLE
    wanted = run.options.aggregate != "off" and frame.repetitive
    return poolable_durations(frame) if coarse and wanted else None
