"""What each measure comes to at least, without a solver."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...search.configure.presses import Measures, Part, Press, Presses

Weight = Callable[[int], int]  # of stations. Sections that fit a line weigh no more than it does
_ROUNDS = 150  # of adjusting the lines' prices


def least_measures(shop: Presses) -> Measures:
    if not shop.parts:
        return Measures(0, 0)
    counts = Counter(part.stations for part in shop.parts)
    times: Counter[int] = Counter()  # by width: the least time that sections hold their stations
    for part in shop.parts:
        changeover = min(line.changeover for line in shop.lines if line.stations >= part.stations)
        times[part.stations] += part.takt * part.demand + changeover
    makespan = max(_priced(shop), *(_alone(shop, part) for part in set(shop.parts)))
    configurations = 1
    for weight in _weights(shop):
        rooms = [weight(line.stations) for line in shop.lines]
        makespan = max(makespan, ceiling(sum(weight(k) * t for k, t in times.items()), sum(rooms)))
        needed = sum(weight(stations) * count for stations, count in counts.items())
        configurations = max(configurations, ceiling(needed, max(rooms)))
    return Measures(makespan, configurations)


def ceiling(amount: int, unit: int) -> int:
    return -(-amount // unit)


def _alone(shop: Presses, part: Part) -> int:
    """The time that one product takes on all the lines that fit it."""
    changeovers = [line.changeover for line in shop.lines if line.stations >= part.stations]
    if not part.takt:
        return min(changeovers)

    def made(time: int) -> int:
        return sum(max(0, time - changeover) // part.takt for changeover in changeovers)

    low, high = 0, min(changeovers) + part.takt * part.demand
    while low < high:  # `bisect` stops at 64 bits
        middle = (low + high) // 2
        low, high = (low, middle) if made(middle) >= part.demand else (middle + 1, high)
    return low


def _priced(shop: Presses) -> int:
    """For unequal lines. At any prices for their stations' time, the products cost no more than
    all stations for the makespan. A product costs least whole, on the line cheapest for it.
    """
    lines, parts = Counter(shop.lines), Counter(shop.parts)
    if len(lines) == 1:
        return 0
    prices = dict(zip(lines, _prices(lines, parts), strict=True))
    cost = sum(
        count
        * stations
        * min(
            price * (takt * demand + line.changeover)
            for line, price in prices.items()
            if line.stations >= stations
        )
        for (stations, takt, demand), count in parts.items()
    )
    return ceiling(cost, sum(prices[line] * line.stations for line in shop.lines))


def _prices(lines: Counter[Press], parts: Counter[Part]) -> list[int]:
    """Raise the price of the lines that the products crowd, in ever smaller steps."""
    widths, changeovers = np.array(list(lines), float).T
    stations, takts, demands = np.array(list(parts), float).T[:, :, None]
    areas = stations * (takts * demands + changeovers) * np.array([*parts.values()])[:, None]
    areas[stations > widths] = np.inf
    room = widths * [*lines.values()]
    prices = np.ones(len(lines))
    best = 0.0, prices
    for number in range(_ROUNDS):
        chosen = (areas * prices).argmin(axis=1)
        used = np.bincount(chosen, areas[np.arange(len(areas)), chosen], len(lines))
        bound = (used * prices).sum() / (room * prices).sum()
        if bound > best[0]:
            best = bound, prices
        prices = prices * (1 + 0.4 * 0.95**number * np.sign(used - bound * room))
    return [1 + int(1e9 * price) for price in best[1] / best[1].max()]


def _weights(shop: Presses) -> Iterator[Weight]:
    """Superadditive functions: whole multiples of a width, and widths without the narrow ones."""
    widest = max(line.stations for line in shop.lines)
    for width in sorted({1} | {part.stations for part in shop.parts}):
        yield partial(_multiples, width)
        if 2 * width <= widest:
            yield partial(_without_narrow, width, widest)


def _multiples(width: int, stations: int) -> int:
    return stations // width


def _without_narrow(width: int, widest: int, stations: int) -> int:
    """A section that leaves no room for one of this width counts as the whole line."""
    if stations > widest - width:
        return widest
    return stations if stations >= width else 0
