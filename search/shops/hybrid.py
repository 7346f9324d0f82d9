"""Hybrid flow shops: search the order of entry, then free each stage from that order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..drive import Best
from ..jit import Random
from . import sweep
from .cooling import rounds
from .elite import Elite
from .insertion import Insertion
from .network import Network, Solution, Times, places, quickest
from .rules import Visit
from .tabu import Tabu

_HOT, _COLD = 0.045, 0.01  # of an operation's mean time


def stages(network: Network, visits: Sequence[Visit]) -> Times | None:
    """Each operation's stage, if the shop is a line. Without stages, the n-th steps may be one."""
    numbers = [
        place if visit.stage is None else visit.stage
        for place, visit in zip(places(network).tolist(), visits, strict=True)
    ]
    uses = {(m, number) for number, visit in zip(numbers, visits, strict=True) for m in visit.ticks}
    if len(uses) > len({machine for machine, _ in uses}):
        return None
    return np.unique(numbers, return_inverse=True)[1].astype(np.int64)


def search(
    network: Network,
    stage_of: Times,
    best: Best[Solution],
    elite: Elite,
    start: Solution | None,
    random: Random,
) -> Iterator[float]:
    """Each round anneals the order of entry, and hands its best to the sweeps or to tabu search."""
    sides = (False,) if network.setups.size else (False, True)
    insertions = [Insertion(network, stage_of, side, best, start, random) for side in sides]
    scale = float(quickest(network).mean()) or 1.0
    equal = sweep.fits(network, stage_of)
    sweeps = sweep.Sweeps(network, stage_of, best, random) if equal else None
    tabu = Tabu(network, best, random)
    for turn, temperatures in enumerate(rounds(_HOT * scale, _COLD * scale)):
        # Both directions have their turns, but the better one has more.
        ranked = sorted(insertions, key=lambda insertion: insertion.value)
        insertion = ranked[-1] if turn % 4 == 1 else ranked[0]
        found = yield from insertion.anneal(temperatures)
        if sweeps:
            yield from sweeps.anneal(found, insertion.backward, temperatures[::2])
            continue
        starts = iter([start, found] if start else [found])
        while tabu.work < sum(insertion.work for insertion in insertions):
            yield from elite.descend(tabu, next(starts, None))
            start = None
