"""Prove an optimum with pooled models, refined until a solution has a way back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from ...ir.explanation import Aggregation
from ...ir.solving import Effort
from ..beyond import solve_beyond
from ..formulation import Fidelity, Formulation
from ..goal import noise
from ..run import Run
from ..solvers import chosen_backend, solve_formulation
from .counted import CountedModel
from .durations import Slot
from .frame import Frame
from .models import counted_formulation, with_fractional_products

_WAY_BACK = 4.0  # work, in about seconds


def prove_pooled(run: Run, frame: Frame, durations: Mapping[int, int], effort: Effort) -> None:
    """A pooled solution gives a bound, and the durations with which to look for an answer.

    If that falls short, the durations that it used more than once get a slot for each
    configuration, and at last the products are made whole. The model is then exact where it counts.
    """
    fractional = chosen_backend(run, "highs").name in ("highs", "scip")
    apart: set[int] = set()
    while not run.over:
        slots = [
            slot
            for duration, copies in durations.items()
            for slot in (
                [Slot(duration, 1)] * copies if duration in apart else [Slot(duration, copies)]
            )
        ]
        with run.session.phase("formulate"):
            counted = CountedModel(frame, slots)
            model = with_fractional_products(counted.model) if fractional else counted.model
        relaxed = Formulation("", model, Fidelity.RELAXATION, lambda _: None, Aggregation, "highs")
        outcome = solve_beyond(run, relaxed, math.inf, counted.model.scale, effort)
        if outcome.values is None or run.over:
            return
        used = counted.durations(outcome.values)
        shared = {duration for duration, count in used.items() if count > 1} - apart
        last = not (shared or fractional)
        way_back = replace(counted_formulation(frame, used), fidelity=Fidelity.RESTRICTION)
        solve_formulation(run, way_back, replace(effort, work=None if last else _WAY_BACK))
        if last or outcome.status != "optimal" or _fallback_is_proved(run):
            return
        apart |= shared
        fractional &= bool(shared)


def _fallback_is_proved(run: Run) -> bool:
    bound = run.bound
    return bool(run.fallback and bound is not None and run.fallback.value <= bound + noise(bound))
