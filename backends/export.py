"""A linear model for a solver that we do not control, and that runs with its default tolerances."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..ir.linear import Family, Floats, Key, LinearModel, Magnitudes
from .conditioning import big_m
from .scaling import scale

LEAKY = 1e5  # a big-M, in least amounts: Gurobi, CPLEX and GLPK take 0.00001 for whole
_KEPT = 1e-3, 1e7  # amounts that stay in the plant's units
_SAFE = 1e-1, 1e6  # where the others are brought, if they fit
_FAINT = 1e-6  # a coefficient that asks for a closer look
_WIDEST = 1e8  # the ratio of amounts that default tolerances cope with


class Export(NamedTuple):
    model: LinearModel
    units: Floats  # by column: what a value of 1 stands for
    notes: tuple[str, ...]


def export(model: LinearModel) -> Export:
    """Very large and very small amounts count in powers of ten. The objective keeps its value."""
    if model.magnitudes is None or _is_plain(model, model.magnitudes):
        return Export(model, np.ones(model.size[0]), ())
    scaled = scale(model, _power_of_ten)
    units, notes = scaled.column_unit, []
    written = replace(scaled.model, cost=model.cost * units, constant=model.constant)
    if (units != 1).any():
        written = replace(written, column_families=_with_units(model.column_families, units))
        notes.append(
            "to suit solvers' tolerances, some variables count in the power of ten that ends their "
            "name (`_x1e3`: thousands, `_x1em3`: thousandths); `lift` converts them back"
        )
    least, most = scaled.columns
    if (switch := big_m(scaled)) >= LEAKY:
        notes.append(leak_warning(switch))
    if np.nanmax(most / least, initial=1) > _WIDEST:
        notes.append(
            f"the amounts of one product lie over {_WIDEST:.0e} times apart: "
            "another solver may wrongly call this model infeasible, or an answer optimal"
        )
    return Export(written, units, tuple(notes))


def leak_warning(big_m: float, where: str = "") -> str:
    return (
        f"{where}a big-M can reach {big_m:.0e} times the least amount that matters, so a solver's "
        "default tolerance can let that amount through a switch that is off; set its "
        f"integrality tolerance to {safe_tolerance(1 / big_m):g}"
    )


def safe_tolerance(fraction: float) -> float:
    """A tolerance that tells this fraction from 0, or else the least that solvers take."""
    return float(f"1e{max(math.floor(math.log10(fraction)) - 1, -9)}")


def _is_plain(model: LinearModel, stated: Magnitudes) -> bool:
    """A linear program of ordinary amounts needs nothing. This spares a large one the analysis."""
    outside = (stated.least < _KEPT[0]) | (stated.most > _KEPT[1])
    return not (model.integer.any() or outside.any() or (np.abs(model.values) < _FAINT).any())


def _power_of_ten(amounts: Magnitudes, integers: float) -> Floats:
    """The nearest to 1 that makes the amounts safe; where none does, the one that errs evenly."""
    least, most = amounts
    low, high = most / max(_SAFE[1], integers), least / _SAFE[0]
    unit = np.where(low <= high, np.clip(1, low, high), np.sqrt(low * high))
    outside = (least < _KEPT[0]) | (most > max(_KEPT[1], integers))
    return np.where(outside, 10.0 ** np.round(np.log10(unit)), 1)


def _with_units(families: tuple[Family, ...], units: Floats) -> tuple[Family, ...]:
    """Names say their unit, so that nobody takes a value for the plant's."""
    powers, index = np.unique(np.round(np.log10(units)).astype(int), return_inverse=True)
    labels = [f"x1e{power}".replace("-", "m") if power else "" for power in powers.tolist()]
    parts = np.split(index, np.cumsum([family.size for family in families])[:-1])
    return tuple(
        replace(family, keys=(*family.keys, Key(labels, part)))
        for family, part in zip(families, parts, strict=True)
    )
