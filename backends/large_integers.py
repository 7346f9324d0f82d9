"""Relax and round: integers of many millions, which no tolerance can tell from their neighbours.

The model is solved with them continuous, which scales like any other and gives a bound. Whole
values are then sought around that solution, with the origin moved there to keep the numbers small.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..ir.linear import Floats, LinearModel
from ..ir.solving import Effort, Link, Outcome
from .matrix import objective_of, snapped, term_rows
from .progress import Progress

_RADIUS = 2**16  # how far a whole value may lie from the relaxed one
_RELAXATION_SHARE = 0.8  # of the time
_NEAR_ENOUGH = 2e-8  # a gap within what counts as optimal
_ROUNDING = 1e-15  # the relative error of a row's activity


@dataclass
class _Relay:
    """The link of an inner solve: it ends with the outer one, and hands it the news."""

    outer: Progress
    receive: Callable[[Outcome], None]

    def send(self, message: Outcome) -> None:
        self.receive(message)

    def stopped(self) -> bool:
        return self.outer.over


def relax_and_round(
    solve: Callable[[LinearModel, Effort, Link], Outcome],
    model: LinearModel,
    large: NDArray[np.bool_],
    effort: Effort,
    progress: Progress,
) -> bool:
    """Report a bound and solutions to `progress`. False if the model is proved infeasible."""

    def bounded(outcome: Outcome) -> None:
        if outcome.bound is not None:
            progress.bounded(outcome.bound)

    def found(outcome: Outcome) -> None:
        if outcome.values is not None:
            values = origin + outcome.values
            progress.found(values, objective_of(model, values))

    divisible = replace(model, integer=model.integer & ~large)
    early = replace(effort, deadline=time.monotonic() + _RELAXATION_SHARE * effort.left)
    with progress.watching():
        bounded(relaxed := solve(divisible, early, _Relay(progress, bounded)))
        if relaxed.values is not None:
            origin = snapped(model, relaxed.values.round())
            rough = replace(effort, gap=max(effort.gap, _NEAR_ENOUGH), hint=None)
            found(solve(_around(model, origin), rough, _Relay(progress, found)))
    return relaxed.status != "infeasible"


def _around(model: LinearModel, origin: Floats) -> LinearModel:
    """The model in steps from `origin`. Switches stay as they are there, and their big-Ms go."""
    switch = model.integer & (model.upper - model.lower <= 1)
    radius = np.where(switch, 0, np.where(model.integer, _RADIUS, np.inf))
    rows, count = term_rows(model), model.size[1]
    terms = model.values * origin[model.columns]
    activity = np.bincount(rows, terms, count)
    error = _ROUNDING * np.bincount(rows, np.abs(terms), count)
    error[model.row_lower == model.row_upper] = 0
    kept = ~switch[model.columns]
    return replace(
        model,
        lower=np.maximum(model.lower - origin, -radius),
        upper=np.minimum(model.upper - origin, radius),
        cost=np.where(switch, 0, model.cost),
        constant=objective_of(model, origin),
        row_lower=model.row_lower - activity - error,
        row_upper=model.row_upper - activity + error,
        starts=np.searchsorted(rows[kept], np.arange(count + 1)),
        columns=model.columns[kept],
        values=model.values[kept],
        magnitudes=None,
    )
