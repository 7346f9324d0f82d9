"""Looser shops. Where the model leaves some schedules out, the proof comes from one of these."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from ...ir.plant import Plant
from ...ir.shop import Closure, Shop
from .clock import Clock
from .ticks import with_clock


def pauses(shop: Shop) -> bool:
    return any(
        task.pausable and shop.closure(choice.machine, task.crews)
        for task in shop.tasks
        for choice in task.choices
    )


def may_pause_on_purpose(shop: Shop) -> bool:
    """Can it pay to keep a sliver of work until after a pause, to touch what follows?

    Any sliver will do, so the best schedules lie between the ticks, and none of them is the best.
    """
    if not pauses(shop):
        return False
    no_wait = shop.no_blocking and any(bay.buffer is not None for bay in shop.stages)
    return shop.no_idle or no_wait or _shares_visits(shop)


def _shares_visits(shop: Shop) -> bool:
    for job in shop.jobs if shop.stages else ():
        machines = [choice.machine for task in job.tasks for choice in shop.tasks[task].choices]
        if len(set(machines)) < len(machines):
            return True
    return False


def rounded_down(plant: Plant, shop: Shop, tick: Fraction) -> Shop:
    """Each true schedule gives one of this shop, with every moment rounded down to a tick.

    Steps then no longer touch, so the rules that need them to are dropped.
    """
    low = with_clock(plant, Clock(tick, exact=False, lenient=True))
    tasks = []
    for task, routed in zip(low.tasks, shop.tasks, strict=True):
        machines = {choice.machine for choice in routed.choices}
        tasks.append(task._replace(choices=tuple(c for c in task.choices if c.machine in machines)))
    unlimited = tuple(bay._replace(buffer=None) for bay in shop.stages)
    anchored = pauses(shop) or any(task.fixed is not None for task in tasks)
    low = replace(
        shop,
        tick=tick,
        exact=False,
        machines=low.machines,
        jobs=low.jobs,
        tasks=tuple(tasks),
        stages=() if anchored and _shares_visits(shop) else unlimited,
        crews=low.crews,
        no_idle=False,
    )
    # A pause has its true length only if closed time begins and ends on ticks.
    if pauses(shop) and low.closures != with_clock(plant, Clock(tick, exact=False)).closures:
        return _open_after(low, -1)
    return low


def without_late_shifts(shop: Shop, until: int) -> Shop:
    """Never closed after this moment, so that a safe horizon is short."""
    if may_pause_on_purpose(shop):  # a step that loses its pause no longer touches the next
        shop = replace(shop, stages=(), no_idle=False)
    return _open_after(shop, until)


def _open_after(shop: Shop, moment: int) -> Shop:
    cut = {closure: Closure(closure.until(moment)) for closure in dict.fromkeys(shop.closures)}
    return replace(
        shop,
        machines=tuple(each._replace(closed=cut[each.closed]) for each in shop.machines),
        crews=tuple(each._replace(closed=cut[each.closed]) for each in shop.crews),
    )
