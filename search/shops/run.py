"""Choose the search by the shop's shape, and run it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ...ir.shop import Shop, Timetable
from ...ir.solving import Effort, Link
from ..drive import Best, drive
from ..jit import generator
from . import hybrid, parallel
from .bounds import lower_bound
from .elite import Elite
from .network import Solution, to_network
from .rules import visits
from .tabu import Tabu
from .timetables import to_solution, to_timetable


def run(shop: Shop, start: Timetable | None, effort: Effort, link: Link) -> Timetable | None:
    routes = [visits(shop, job) for job in shop.jobs]
    all_visits = [visit for route in routes for visit in route]
    network = to_network(shop, routes)
    bound = max(lower_bound(network, all_visits), *(job.release for job in shop.jobs))
    if shop.exact:
        link.send(bound)
    best: Best[Solution] = Best(bound)
    best.value = min(_makespan(start), network.never) if start else network.never
    if best.proved:
        return start
    first = to_solution(network, all_visits, start) if start else None
    stage_of, elite = hybrid.stages(network, all_visits), Elite(network)

    def search(thread: int) -> Iterator[float]:
        # A call that goes on from the last answer must not take the same path again.
        random = generator(effort.seed + (_makespan(start) << 32 if start else 0), thread)
        if parallel.fits(network):
            yield from parallel.search(network, best, first, random)
        elif stage_of is not None:
            yield from hybrid.search(network, stage_of, best, elite, first, random)
        else:
            tabu = Tabu(network, best, random)
            yield from elite.descend(tabu, first)
            while True:
                yield from elite.descend(tabu)

    to_message = partial(to_timetable, shop, network, all_visits)
    return drive(search, best, to_message, effort, link, len(shop.operations)) or start


def _makespan(timetable: Timetable) -> int:
    return max(placed.end for placed in timetable.operations)
