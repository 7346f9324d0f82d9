"""How far a solver in floating point can be believed, judged by what scaling could not even out.

The limits are empirical: they lie below where HiGHS and SCIP erred on plans with known optima.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..ir.linear import Floats
from .matrix import term_rows
from .scaling import Scaled

_USUAL, _TIGHTEST = 1e-7, 1e-9  # tolerances
_PRECISION = 1e-15  # of a double, with room for a few operations
_PLAIN_SPREAD = 1e5  # beyond this, presolve now and then cuts off the optimum
_PLAIN_ROW_SPREAD = 1e8
WIDEST_SPREAD = 1e10
_LEAST_COEFFICIENT = 1e-8  # solvers drop a tenth of this
_LEAST_COST = 1e-4  # well above their dual tolerance


class Trust(NamedTuple):
    # To try in turn while a proof does not close: that of the first run, and of a confirming one.
    # They differ where they can, as solvers err in one way when tight and in another when loose.
    tolerances: tuple[tuple[float, float], ...]
    confirm: bool  # a proof counts only if a run without presolve agrees
    bound_error: float  # to be taken off every bound, in the scaled objective
    obstacle: str  # why nothing can be proved, or else empty


def trust(scaled: Scaled) -> Trust:
    model, switch = scaled.model, big_m(scaled)
    inexact = ~model.integer
    spread = _largest((scaled.columns.most / scaled.columns.least)[inexact])
    # Only integers escape scaling. Beside other amounts, their size limits the tolerance.
    largest = np.nanmax(scaled.columns.most[model.integer], initial=0) * inexact.any()
    tightest = float(np.clip(largest * _PRECISION, _TIGHTEST, _USUAL))
    tight = float(np.clip(0.01 / switch, tightest, _USUAL))
    costs = np.abs(model.cost[model.cost != 0])
    faint = bool((costs < _LEAST_COST).any())
    obstacle = ""
    if spread > WIDEST_SPREAD:
        obstacle = f"amounts of one thing lie {spread:.0e} times apart"
    elif largest * _PRECISION > _USUAL:
        obstacle = f"whole numbers reach {largest:.0e}"
    elif switch > (WIDEST_SPREAD if inexact.any() else 1 / _TIGHTEST):
        obstacle = f"a big-M is {switch:.0e} times the least amount in its row"
    elif (np.abs(model.values) < _LEAST_COEFFICIENT).any():
        obstacle = "the numbers in one of the rows lie too far apart"
    row_spread = _largest(scaled.rows.most / scaled.rows.least)
    uneven = max(spread, switch) > _PLAIN_SPREAD or row_spread > _PLAIN_ROW_SPREAD
    confirm = bool(inexact.any()) and (uneven or faint)
    return Trust(
        tuple(dict.fromkeys([(tight, _USUAL if confirm else tight), (tightest, tightest)])),
        confirm,
        _bound_error(scaled) if faint else 0.0,
        obstacle,
    )


def big_m(scaled: Scaled) -> float:
    """The largest coefficient of an integer, in the least amounts that matter in its row."""
    model = scaled.model
    whole = model.integer[model.columns]
    return _largest(np.abs(model.values[whole]) / scaled.rows.least[term_rows(model)[whole]])


def _largest(ratios: Floats) -> float:
    return float(np.nanmax(ratios, initial=1))


def _bound_error(scaled: Scaled) -> float:
    """What a solver may overlook in the least costs, and lose in rounding beside the largest."""
    most = np.nan_to_num(scaled.columns.most)
    return float(10 * (_USUAL * most.sum() + _PRECISION * np.abs(scaled.model.cost) @ most))
