"""A bound on the makespan that counts machines' speeds and their closed time."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable

from ...ir.shop import Downtime, Shop

_PRECISION = 1000
_MOST_WEEKS = 1000  # of shifts that are looked through


def time_to_do(shop: Shop, operations: Iterable[int]) -> int:
    """No schedule has done these operations sooner, even if it could split them at will.

    Put any price on each machine's time. Each operation then costs at least its cheapest mode, and
    the machines' open time must be worth as much as all of them. Speeds make good prices.
    """
    offers = [shop.operations[at].modes for at in operations]
    counts = Counter(map(id, offers))
    kinds = [(modes, counts[key]) for key, modes in {id(o): o for o in offers}.items()]
    least: Counter[int] = Counter()
    taken: Counter[int] = Counter()
    for modes, count in kinds:
        shortest = min(mode.ticks for mode in modes)
        for machine, ticks, _ in modes:
            least[machine] += count * shortest
            taken[machine] += count * ticks
    price = {m: _PRECISION * least[m] // taken[m] + 1 if taken[m] else 1 for m in least}
    needed = sum(count * min(price[c.machine] * c.ticks for c in each) for each, count in kinds)
    hours: Counter[Downtime] = Counter()
    for machine, worth in price.items():
        hours[shop.machines[machine].downtime] += worth

    def offered(until: int) -> int:
        return sum(worth * _open_ticks(downtime, until) for downtime, worth in hours.items())

    enough = 1
    while offered(enough) < needed and enough < (_MOST_WEEKS * shop.week or 2**60):
        enough *= 2
    return bisect_left(range(enough), needed, key=offered)


def _open_ticks(downtime: Downtime, until: int) -> int:
    return until - sum(min(end, until) - begin for begin, end in downtime.until(until))
