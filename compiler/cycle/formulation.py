"""A cycle's model with the way back, and how it stands to the plant."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...ir.answer import Answer
from ...ir.explanation import Aggregation, Size
from ...ir.limits import check_model
from ...ir.linear import Floats
from ...ir.plant import Plant
from ...ir.questions import Cycle
from ...ir.shop import Shop
from ...search.flow.line import Line, Whole, to_line
from ...search.flow.timetable import to_timetable
from ...search.flow.timing import Timing, repeating
from ..formulation import Fidelity, Formulation
from ..goal import Goal, Scaled
from ..schedule.formulation import ROUNDED, SOLVER, whole
from ..schedule.primitives import to_shop
from ..schedule.timetable import to_answer
from .model import CycleModel, Lots, model_size


@dataclass(frozen=True, eq=False)
class Loop:
    """A plant as `cycle` sees it."""

    plant: Plant
    question: Cycle
    shop: Shop
    line: Line
    lots: Lots

    @classmethod
    def of(cls, plant: Plant, question: Cycle, aggregate: str) -> Loop:
        shop = to_shop(plant, question)
        line = to_line(shop)
        assert line is not None  # the reader refuses any other shape
        lots = [[job] for job in range(line.jobs)] if aggregate == "off" else line.twins
        return cls(plant, question, shop, line, lots)

    @property
    def size(self) -> int:
        return model_size(self.shop, self.line, self.lots)

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the best answer may go without a proof."""
        notes = []
        if not self.shop.exact:
            notes.append(ROUNDED.format(tick=float(self.shop.tick), unit=self.plant.unit))
        if late := [self.shop.stages[at].name for at in np.flatnonzero(self.line.overtaking)]:
            notes.append(
                f"transport into {', '.join(f'`{name}`' for name in late)} differs by product, so "
                "orders may overtake on the way; places in the buffer are given out in the orders' "
                "turn all the same, and the bound is that of an unlimited buffer there"
            )
        return tuple(notes)

    def answer(self, timing: Timing) -> Answer:
        return to_answer(self.plant, self.shop, to_timetable(self.shop, self.line, timing))

    def order_of(self, answer: Answer) -> Whole:
        """Its jobs, turned so that the first order leads, unless the sequence is given."""
        position = {job.name: at for at, job in enumerate(self.shop.jobs)}
        order = np.array([position[name] for name in answer.sequence or ()], np.int64)
        return order if self.shop.sequence else np.roll(order, -int(order.argmin()))


def formulate_loop(loop: Loop, goal: Goal, relaxed: bool = False) -> Formulation:
    """`relaxed` takes the limit off the buffers at which orders may overtake, to give a bound."""
    check_model(loop.size, loop.question.origin.place)
    line = loop.line.relaxed() if relaxed else loop.line
    model = CycleModel(loop.shop, line, loop.lots)

    def decode(values: Floats) -> Answer | None:
        timing = model.decode(whole(values))
        if timing is None:
            return None
        return loop.answer(repeating(loop.line, timing.order) if relaxed else timing)

    def encode(answer: Answer) -> Mapping[int, float]:
        return model.encode(repeating(line, loop.order_of(answer)))

    fidelity = Fidelity.RELAXATION if relaxed else Fidelity.EXACT
    if not loop.shop.exact or line.overtaking.any():
        fidelity = Fidelity.APPROXIMATION if relaxed else Fidelity.RESTRICTION
    return Formulation(
        "orders assigned to positions, with times by position that repeat after the cycle time",
        goal.close(model.builder, {"cycle_time": Scaled(model.cycle_time, loop.shop.tick)}),
        fidelity,
        decode,
        lambda: _aggregation(loop),
        SOLVER,
        encode,
        notes=loop.notes,
    )


def _aggregation(loop: Loop) -> Aggregation:
    """Machines stay apart; equal orders are counted. The sizes are those of the assignment."""
    from ...aggregation.structure import components

    plant, jobs = loop.plant, loop.line.jobs
    steps = {
        f"{name}.{step.name}": list(step.on)
        for name in dict.fromkeys(order.product for order in plant.orders)
        for step in plant.product[name].steps
    }
    reason = "a stage has one machine, so there are no machines to merge"
    found = [
        replace(part, exact=True, reason=reason, rows=[part.machines])
        for part in components([machine.name for machine in plant.machines], steps)
    ]
    if loop.shop.sequence is not None:
        return Aggregation(found)
    return Aggregation(found, *(Size(lots * jobs, lots + jobs) for lots in (jobs, len(loop.lots))))
