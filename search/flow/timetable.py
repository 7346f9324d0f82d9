"""The times of a line's visits, as a timetable of the shop's steps and setups."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ...ir.shop import Busy, Placed, Shop, Timetable
from .line import Line
from .timing import Timing


def to_timetable(shop: Shop, line: Line, timing: Timing) -> Timetable:
    order = timing.order.tolist()
    operations = []
    for job, starts, leaves in zip(
        order, timing.starts.tolist(), timing.leaves.tolist(), strict=True
    ):
        visits: dict[int, list[int]] = {machine: [] for machine in line.machines}
        for op in shop.jobs[job].operations:
            visits[shop.operations[op].modes[0].machine].append(op)
        for (machine, visit), start, leave in zip(visits.items(), starts, leaves, strict=True):
            for op in visit:
                end = start + shop.operations[op].modes[0].ticks
                stays = op == visit[-1] and machine != line.machines[-1]
                operations.append(Placed(op, machine, start, end, leave if stays else end))
                start = end
    period = None if timing.cycle_time is None else Fraction(timing.cycle_time)
    return Timetable(operations, _setups(line, timing), sequence=order, cycle_time=period)


def _setups(line: Line, timing: Timing) -> list[Busy]:
    """Each starts as the order before it leaves; in a cycle, the seam's follows the last order."""
    cyclic = timing.cycle_time is not None
    lengths = line.setups_along(timing.order, cyclic)
    begins = np.roll(timing.leaves, 1, axis=0)
    if not cyclic:
        begins[0] = 0
    at = np.nonzero(lengths)
    rows = np.column_stack([np.array(line.machines)[at[1]], begins[at], (begins + lengths)[at]])
    return [Busy(*row) for row in rows.tolist()]
