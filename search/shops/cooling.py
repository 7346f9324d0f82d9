"""Temperatures for annealing that do not depend on how long it may run."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

_FIRST = 4
_GROWTH = 1.5
_LONGEST = 1000


def rounds(hot: float, cold: float) -> Iterator[list[float]]:
    """Each round cools from hot to cold, in more steps than the one before."""
    length = _FIRST
    while True:
        yield np.geomspace(hot, cold, length).tolist()
        length = min(math.ceil(length * _GROWTH), _LONGEST)
