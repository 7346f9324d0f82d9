"""Arithmetic on a linear model's arrays."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..ir.linear import Floats, Indexes, LinearModel


def term_rows(model: LinearModel) -> Indexes:
    """The row of each term."""
    return np.repeat(np.arange(model.size[1]), np.diff(model.starts))


def objective_of(model: LinearModel, values: Floats) -> float:
    return float(model.cost @ values) + model.constant


def with_whole_bounds(model: LinearModel) -> LinearModel:
    """The same model, with the bounds of integer columns rounded inwards."""
    if not model.integer.any():
        return model
    lower = np.where(model.integer, np.ceil(model.lower - 1e-9) + 0.0, model.lower)
    upper = np.where(model.integer, np.floor(model.upper + 1e-9), model.upper)
    return replace(model, lower=lower, upper=upper)


def snapped(model: LinearModel, values: Floats) -> Floats:
    """The values within their bounds, and whole where they have to be."""
    return np.clip(np.where(model.integer, np.round(values), values), model.lower, model.upper)


def holds(model: LinearModel, values: Floats, precision: float = 1e-7) -> bool:
    """Do the rows hold, but for the error of floating point?"""
    return bool((excess(model, values, precision) <= 0).all())


def excess(model: LinearModel, values: Floats, precision: float) -> Floats:
    """By how much each row is broken, beyond the error of floating point.

    Whole values are exact, so the error that a row may have grows only with its other terms.
    """
    rows, count = term_rows(model), model.size[1]
    terms = model.values * values[model.columns]
    activity = np.bincount(rows, terms, count)
    error = np.abs(terms) * np.where(model.integer[model.columns], 1e-12, precision)
    allowed = 5 * precision + np.bincount(rows, error, count)
    return np.asarray(np.maximum(model.row_lower - activity, activity - model.row_upper) - allowed)


def is_sequencing(model: LinearModel) -> bool:
    """Is much of it rows in which a switch puts one time after another?

    The linear relaxation of such a model says little, so cuts and strong branching do not pay.
    """
    if not model.integer.all():
        return False
    rows, count = term_rows(model), model.size[1]
    switch = (model.upper - model.lower <= 1)[model.columns]
    kinds = (switch, ~switch & (model.values == 1), ~switch & (model.values == -1))
    switches, later, earlier = (np.bincount(rows, kind, count) for kind in kinds)
    return bool(((switches > 0) & (later == 1) & (earlier == 1)).sum() > 0.15 * count)
