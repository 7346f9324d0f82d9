"""What a shop has beyond orders whose steps follow each other on machines.

Each bound, reduction and search lists the features for which it is valid, and is skipped on a
shop that has any other. A new feature that nobody has listed so costs speed, but never truth.
"""

from __future__ import annotations

from typing import Literal

Feature = Literal[
    "alternative modes",
    "releases",
    "deadlines",
    "pins",
    "lags",  # a least time between two operations
    "free order",  # an order's operations are not a chain, but run one at a time
    "crews",
    "downtime",
    "pauses",
    "setups",
    "setup crews",
    "maintenance",
    "scarce tools",
    "stages",
    "alternative stages",
    "limited buffers",
    "same order",
    "sequence",
    "no idle",
]
Features = frozenset[Feature]


def valid_for(*features: Feature) -> Features:
    return frozenset(features)


# These only take schedules away: with them, each operation still has a machine to itself for at
# least its time, after its predecessors. What holds for all schedules without them holds with them.
RESTRICTIONS = valid_for(
    "releases",
    "deadlines",
    "pins",
    "lags",
    "crews",
    "downtime",
    "pauses",
    "setups",
    "setup crews",
    "maintenance",
    "scarce tools",
    "stages",
    "limited buffers",
    "same order",
    "sequence",
    "no idle",
)
# These leave a choice open, and change nothing else.
CHOICES = valid_for("alternative modes", "alternative stages", "free order")
