"""The question `schedule`: when and where each step runs."""

from __future__ import annotations

from dataclasses import replace

from ...ir.diagnostics import PlantError
from ...ir.plant import Plant
from ...ir.questions import Schedule
from ...ir.shop import Shop
from ..formulation import Fidelity, Formulation
from ..goal import Goal
from ..options import Options
from ..run import SOLVER_ERROR, Run
from ..solvers import SEARCH
from .bounds import Bounds, has_no_room
from .clock import COARSE, FINE
from .primitives import to_shop
from .relaxed import rounded_down


def formulate(plant: Plant, question: Schedule, goal: Goal, options: Options) -> Formulation:
    from ...search.general import find_routes
    from .formulation import formulate_shop, known_from
    from .levels import routed_shop
    from .problem import dispatched

    shop = _shop(plant, question, FINE)
    if question.route_by_balance:
        shop = routed_shop(plant, shop, options)
    # A dispatched schedule shows how much time is enough.
    first = dispatched(plant, question, shop, goal, find_routes(shop))
    known = known_from(shop, goal, first.verdict) if first else None
    formulation = formulate_shop(plant, shop, goal, options.aggregate, known)
    if not question.route_by_balance:
        return formulation
    note = (
        "this is the second level: `balance` had to be solved first, for its routes; "
        "`--ask balance` gives the first level"
    )
    return replace(formulation, fidelity=Fidelity.RESTRICTION, notes=(*formulation.notes, note))


def solve(run: Run) -> None:
    from .levels import solve_in_levels
    from .problem import solve_shop

    question = run.question
    assert isinstance(question, Schedule)
    whole_numbers = run.options.backend in ("auto", "cpsat", "search")
    with run.session.phase("ticks"):
        shop = _shop(run.plant, question, FINE if whole_numbers else COARSE)
    _judge_at_a_glance(run, shop)
    if run.status != "infeasible" or question.route_by_balance:
        (solve_in_levels if question.route_by_balance else solve_shop)(run, shop)


def _judge_at_a_glance(run: Run, shop: Shop) -> None:
    """What the model cannot show, as it ends too soon or its times are rounded up."""
    if not shop.exact:
        shop = rounded_down(run.plant, shop)
        bounds = Bounds(shop)
        if bounds.misses_a_date():
            run.refute(SEARCH)
        least = float(bounds.of(run.goal.weights))
        run.prove(least, SEARCH, error=SOLVER_ERROR * abs(least))
    if has_no_room(shop):
        run.refute(SEARCH)


def _shop(plant: Plant, question: Schedule, most_ticks: int) -> Shop:
    shop = to_shop(plant, question, most_ticks)
    if any(weights.get("occupancy") for weights in question.sums):
        paused = "pauses" in shop.features
        if paused or shop.tick.denominator != 1 or not shop.exact:
            cause = "a step can pause" if paused else f"some times are not whole {plant.unit}"
            raise PlantError.at(
                question.origin.of("minimize"),
                f"`occupancy` needs whole times and no pauses, but {cause}",
                "choose another measure" + ("" if paused else ", or a smaller unit with `time`"),
            )
    return shop
