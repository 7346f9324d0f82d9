"""Trickle flow: an amount that passed a big-M, as a solver took a small fraction for 0."""

from __future__ import annotations

import numpy as np

from ...ir.linear import Floats, LinearModel
from ..export import safe_tolerance
from ..matrix import excess, term_rows
from ..writers.names import column_names

NEARLY_WHOLE = 1e-4  # what some solver may take for whole
_SETTINGS = {
    "Gurobi": "`IntegralityFocus=1` or `IntFeasTol={}`",
    "CPLEX": "`set mip tolerances integrality {}`",
    "SCIP": "`set numerics feastol {}`",
    "HiGHS": "`mip_feasibility_tolerance = {}`",
    "CBC": "`-integerTolerance {} -preprocess off`",
}
_OTHERS = "an integrality tolerance of {}"


def find_leak(
    model: LinearModel, read: Floats, rounded: Floats, solver: str, precision: float
) -> str | None:
    """What happened and what avoids it, if rows break that nearly whole values would keep."""
    rows, count = term_rows(model), model.size[1]
    over = excess(model, rounded, precision)
    weight = np.abs(model.values) * model.integer[model.columns]
    room = NEARLY_WHOLE * np.bincount(rows, weight, count)
    leaking = (over > 0) & (over <= room)
    # Some formats round the integers. Beside rows that are plainly broken, that is no evidence.
    if (over > room).any():
        leaking &= np.bincount(rows, (read != rounded)[model.columns], count) > 0
    if not leaking.any():
        return None
    heaviest = np.zeros(count)
    np.maximum.at(heaviest, rows, weight)
    first, *others = np.unique(model.columns[leaking[rows] & (weight == heaviest[rows])])
    switches = f"`{column_names(model)[first]}`" + (f" (and {len(others)} more)" if others else "")
    tolerance = safe_tolerance((over[leaking] / heaviest[leaking]).min())
    return (
        f"a big-M has leaked: {solver}'s tolerance let an amount through {switches}, which was "
        f"only nearly whole; solve again with {_SETTINGS.get(solver, _OTHERS).format(tolerance)}"
    )
