"""Looser shops. Where the model leaves some schedules out, the proof comes from one of these."""

from __future__ import annotations

from dataclasses import replace

from ...ir.plant import Plant
from ...ir.shop import Downtime, Shop
from .clock import Clock
from .primitives import with_clock


def may_pause_on_purpose(shop: Shop) -> bool:
    """Can it pay to keep a sliver of work until after a pause, to touch what follows?

    Any sliver will do, so the best schedules lie between the ticks, and none of them is the best.
    """
    if "pauses" not in shop.features:
        return False
    no_wait = shop.no_blocking and "limited buffers" in shop.features
    return shop.no_idle or no_wait or _shares_visits(shop)


def _shares_visits(shop: Shop) -> bool:
    for job in shop.jobs if shop.stages else ():
        machines = [mode.machine for op in job.operations for mode in shop.operations[op].modes]
        if len(set(machines)) < len(machines):
            return True
    return False


def rounded_down(plant: Plant, shop: Shop) -> Shop:
    """Each true schedule gives one of this shop, with every moment rounded down to a tick.

    Steps then no longer touch, so the rules that need them to are dropped.
    """
    low, pauses = with_clock(plant, shop, Clock(shop.tick, "down")), "pauses" in shop.features
    unlimited = tuple(stage._replace(buffer=None) for stage in shop.stages)
    anchored = pauses or "pins" in shop.features
    low = replace(low, stages=() if anchored and _shares_visits(shop) else unlimited, no_idle=False)
    # A pause has its true length only if closed time begins and ends on ticks.
    if pauses and low.downtimes != with_clock(plant, shop, Clock(shop.tick, "up")).downtimes:
        return _open_after(low, -1)
    return low


def without_late_shifts(shop: Shop, until: int) -> Shop:
    """Never closed after this moment, so that a safe horizon is short."""
    if may_pause_on_purpose(shop):  # a step that loses its pause no longer touches the next
        shop = replace(shop, stages=(), no_idle=False)
    return _open_after(shop, until)


def _open_after(shop: Shop, moment: int) -> Shop:
    cut = {downtime: Downtime(downtime.until(moment)) for downtime in dict.fromkeys(shop.downtimes)}
    return replace(
        shop,
        machines=tuple(each._replace(downtime=cut[each.downtime]) for each in shop.machines),
        resources=tuple(each._replace(downtime=cut[each.downtime]) for each in shop.resources),
    )
