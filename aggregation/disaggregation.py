"""The way back: from what is made, and what flows to each pool, to shares on single machines.

Tasks are poured into their kind's arcs, and the pieces into their pool's machines, one after the
other. A task is split only where an arc or a machine is full, so there are few shares.
"""

from __future__ import annotations

import numpy as np

from ..ir.linear import Floats, Indexes
from .network import Network, spans, totals
from .transport import Transport
from .workload import Shares

_SLIVER = 1e-11  # of a kind's or a pool's total: an overlap below this is rounding


def disaggregate(network: Network, made: Floats, flows: Floats) -> Shares:
    """`made` is by task and `flows` by routed arc, each with a column for every period.

    Shares always add up to what is made. What does not fit is spread over the machines in use.
    """
    transport = Transport(network)
    periods = range(made.shape[1])
    return Shares.joined(_period(network, transport, t, made[:, t], flows[:, t]) for t in periods)


def _period(
    network: Network, transport: Transport, period: int, made: Floats, flows: Floats
) -> Shares:
    work = totals(network.kind, network.work * made, len(network.routed))
    carried = work[network.arc_kind]
    carried[network.flows] = flows
    carried[transport.arcs] = 0
    taken = totals(network.arc_pool, carried * network.arc_time, network.pools)
    carried[transport.arcs] = transport.solve(period, work, taken)

    task = np.flatnonzero(made)
    piece, arc, share = _pour(
        network.kind[task], (network.work * made)[task], network.arc_kind, carried
    )
    task = task[piece]
    quantity = made[task] * share
    time = quantity * network.work[task] * network.arc_time[arc]

    timed, instant = np.flatnonzero(time), np.flatnonzero(time == 0)
    pool = network.arc_pool[arc[timed]]
    filled = _fill(network, period, totals(pool, time[timed], network.pools))
    piece, machine, share = _pour(pool, time[timed], network.pool, filled)
    chosen = np.concatenate([timed[piece], instant])
    return Shares(
        task[chosen],
        np.concatenate([machine, network.arc_machine[arc[instant]]]),
        np.full(len(chosen), period),
        quantity[chosen] * np.concatenate([share, np.ones(len(instant))]),
    )


def _fill(network: Network, period: int, load: Floats) -> Floats:
    """Each machine's part of its pool's load: the cheapest time first, and equal time evenly."""
    tiers = network.tiers
    load = load[tiers.pool]
    part = np.minimum(tiers.time[:, period], load) / np.where(load > 0, load, 1)
    before = np.cumsum(part) - part
    left = 1 - (before - before[np.searchsorted(tiers.pool, tiers.pool)])
    used = np.where(left > _SLIVER, np.minimum(left, part), 0)
    supply = np.nan_to_num(network.supply[:, :, period].ravel(), posinf=1)
    whole = totals(tiers.of_machine, supply, len(used))
    parts = supply * (used / np.where(whole > 0, whole, 1))[tiers.of_machine]
    return totals(np.tile(np.arange(len(network.pool)), 2), parts, len(network.pool))


def _pour(
    item_set: Indexes, amount: Floats, bin_set: Indexes, size: Floats
) -> tuple[Indexes, Indexes, Floats]:
    """Pieces as (item, bin, share of the item). Each set's items fill its bins in their ratio."""
    sets = int(bin_set.max(initial=-1)) + 1
    wanted = totals(item_set, amount, sets)
    size = np.where(totals(bin_set, size, sets)[bin_set] > 0, size, 1) * (wanted[bin_set] > 0)
    items = np.argsort(item_set, kind="stable")
    bins = np.flatnonzero(size)[np.argsort(bin_set[size > 0], kind="stable")]
    item_set, bin_set = item_set[items], bin_set[bins]
    # Laid end to end, every set takes up a length of 1 in both rows.
    item_edge = np.append(0, np.cumsum(amount[items] / wanted[item_set]))
    bin_edge = np.append(0, np.cumsum(size[bins] / totals(bin_set, size[bins], sets)[bin_set]))
    low, high = np.searchsorted(bin_set, item_set), np.searchsorted(bin_set, item_set, "right") - 1
    first = np.clip(np.searchsorted(bin_edge, item_edge[:-1] + _SLIVER) - 1, low, high)
    last = np.clip(np.searchsorted(bin_edge, item_edge[1:] - _SLIVER) - 1, first, high)
    item, at = spans(first, last - first + 1)
    overlap = np.minimum(item_edge[item + 1], bin_edge[at + 1])
    overlap = np.maximum(overlap - np.maximum(item_edge[item], bin_edge[at]), 1e-30)
    return items[item], bins[at], overlap / totals(item, overlap, len(items))[item]
