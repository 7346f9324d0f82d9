"""A permutation flow shop as arrays. A single machine is a shop with one column."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]  # for the lanes


class Instance(NamedTuple):
    """Tables have a row for each job and a column for each machine. Costs are per tick.

    The setup from job a to job b on machine k is 0 within a group, and else
    `setups[row[a, k], column[b, k]]`. `group` and `row` end with one more entry, which stands
    for the state in which the machines begin.
    """

    times: Ints
    lags: Ints  # the release, then the transport to each later machine
    due: Ints
    completion_cost: Floats
    tardiness_cost: Floats
    group: Ints
    row: Ints
    column: Ints
    setups: Ints
    setup_cost: float
    plain: bool  # there are neither setups nor transport

    @property
    def mean_cost(self) -> float:
        """Of a tick by which a late job is delayed."""
        return float(np.mean(self.completion_cost + self.tardiness_cost))
