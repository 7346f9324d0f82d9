"""The formulations of `configure`, and the choice between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...ir.constraint import ConstraintModel
from ...ir.explanation import Aggregation, Component, Size
from ...ir.limits import check_model
from ...ir.linear import LinearModel
from ..formulation import Fidelity, Formulation
from ..lowering import lower
from .counted import CountedModel
from .detailed import DetailedModel, detailed_size
from .durations import counted_size, pooled, possible_durations, single
from .frame import Frame
from .products import FLOW

_MOST_POOLED = 12_000  # variables
_GROWTH = 8  # how many times larger than the paper's a counted model may be
_ROUNDED = "the times are too fine for the solver and were rounded up, so the model proves nothing"


def exact_formulation(frame: Frame, aggregate: bool) -> Formulation:
    """Counted if many products are equal and there are few durations."""
    if aggregate and frame.repetitive:
        durations = poolable_durations(frame)
        if durations and counted_size(frame, single(durations)) <= _GROWTH * detailed_size(frame):
            return counted_formulation(frame, durations)
    return detailed_formulation(frame, aggregate)


def poolable_durations(frame: Frame) -> Mapping[int, int] | None:
    """None if even the pooled model would be too large."""
    durations = possible_durations(frame)
    if durations and counted_size(frame, pooled(durations)) <= _MOST_POOLED:
        return durations
    return None


def detailed_formulation(frame: Frame, ordered: bool) -> Formulation:
    shop = frame.shop
    check_model(detailed_size(frame), shop.plant.question("configure").origin.place)
    detailed = DetailedModel(frame, ordered)
    name = "numbered configurations on each line (Sitek, Wikarek and Zaborowski)"
    reason = (
        "too few products are equal, or there are too many durations, for counting to pay; "
        "configurations and equal lines are put in order of length"
        if ordered
        else "aggregation is off"
    )
    return Formulation(
        f"{name}, in order of length" if ordered else name,
        detailed.model,
        _fidelity(frame),
        lambda values: shop.to_answer(detailed.decode(values)),
        lambda: _describe(frame, detailed.model, False, reason),
        "cpsat",
        lambda answer: detailed.encode(shop.to_layout(answer)),
        notes=() if frame.exact else (_ROUNDED,),
    )


def counted_formulation(frame: Frame, durations: Mapping[int, int]) -> Formulation:
    counted = CountedModel(frame, single(durations))
    kinds = ", ".join(
        f"{len(kind)} like {frame.shop.products[kind[0]].name}" for kind in frame.kinds
    )
    reason = (
        f"equal products ({kinds}) and equal lines are counted, which removes their symmetry; "
        "`solve` starts from a smaller model, which pools the configurations of each duration"
    )
    return Formulation(
        "configurations by duration, with equal products and equal lines counted",
        counted.model,
        _fidelity(frame),
        lambda values: frame.shop.to_answer(counted.decode(values)),
        lambda: _describe(frame, counted.model, True, reason),
        "highs",
        notes=() if frame.exact else (_ROUNDED,),
    )


def with_fractional_products(model: ConstraintModel) -> LinearModel:
    """A further relaxation, in which a solver branches on configurations alone."""
    linear = lower(model)
    integer = linear.integer.copy()
    integer[np.flatnonzero([variable.family == FLOW for variable in model.variables])] = False
    return replace(linear, integer=integer)


def _fidelity(frame: Frame) -> Fidelity:
    return Fidelity.EXACT if frame.exact else Fidelity.RESTRICTION


def _describe(frame: Frame, model: ConstraintModel, counted: bool, reason: str) -> Aggregation:
    names = [line.name for line in frame.shop.plant.lines]
    groups = [[names[line] for line in twins] for twins in sorted(frame.twins)]
    paper = DetailedModel(frame, ordered=False).model
    component = Component(names, groups, len(groups), counted, reason)
    return Aggregation([component], Size(*paper.size), Size(*model.size))
