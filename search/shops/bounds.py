"""A quick lower bound on the makespan, at which a search may stop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from .network import Network, Times, heads_and_tails, quickest
from .rules import Visit

_MOST_POOLS = 200


def lower_bound(network: Network, visits: Sequence[Visit]) -> int:
    """The longest job, or the work that only one pool of machines can do. Setups are left out."""
    heads, tails = heads_and_tails(network)
    times = quickest(network)
    bound = int((heads + times + tails).max())
    counts = Counter(frozenset(visit.ticks) for visit in visits)
    pools = [pool for pool, _ in counts.most_common(_MOST_POOLS)]
    first_options = network.operations["first_option"][: network.size]
    machines = network.options["machine"].astype(np.intp)
    for pool in [*pools, frozenset().union(*counts)]:
        in_pool = np.zeros(len(network.sheets), bool)
        in_pool[list(pool)] = True
        inside = np.logical_and.reduceat(in_pool[machines], first_options)
        bound = max(bound, _pool_bound(heads[inside], times[inside], tails[inside], len(pool)))
    return bound


def _pool_bound(heads: Times, times: Times, tails: Times, machines: int) -> int:
    """However many machines take part, each waits for some head and leaves some tail."""
    idle = np.cumsum(np.sort(heads)[:machines] + np.sort(tails)[:machines])
    return int((-(-(idle + times.sum()) // np.arange(1, len(idle) + 1))).min())
