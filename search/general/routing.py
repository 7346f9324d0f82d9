"""A machine for every step that respects the stages and can be tooled: it fixes the visits."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence

from ...ir.shop import Job, Mode, Shop

_ATTEMPTS = 20
_MOST_TRIALS = 2000  # for one order


def find_routes(shop: Shop) -> list[int] | None:
    """One order of each product gets the fewest tools; the others then spread the load."""
    if not shop.features & {"stages", "scarce tools"}:
        return [op.modes[0].machine for op in shop.operations]
    seen: set[tuple[object, ...]] = set()
    leaders: list[Job] = []
    others: list[Job] = []
    for job in shop.jobs:
        shape = tuple(id(shop.operations[op].modes) for op in job.operations)
        (others if shape in seen else leaders).append(job)
        seen.add(shape)
    leaders.sort(key=lambda job: sum(len(shop.operations[op].modes) for op in job.operations))
    shuffler = random.Random(0)
    for _ in range(_ATTEMPTS):
        router = _Router(shop)
        if all(router.route(job, True) for job in leaders):  # noqa: SIM102
            if all(router.route(job, False) for job in others):
                return router.machines
        shuffler.shuffle(leaders)
    return None


class _Router:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.machines = [0] * len(shop.operations)
        self._load = [0] * len(shop.machines)
        self._users: Counter[tuple[int, int]] = Counter()  # of each (machine, tool)
        self._filled = [0] * len(shop.machines)
        self._copies = [0] * len(shop.tools)

    def route(self, job: Job, thrifty: bool) -> bool:
        """Depth first through the order's steps."""
        untried: list[list[Mode]] = []
        taken: list[Mode] = []
        for _ in range(_MOST_TRIALS + len(job.operations)):
            if len(taken) == len(job.operations):
                return True
            op = job.operations[len(taken)]
            if len(untried) == len(taken):
                untried.append(self._candidates(op, taken, thrifty))
            if untried[-1]:
                taken.append(untried[-1].pop())
                self._use(op, taken[-1], 1)
            elif taken:
                untried.pop()
                self._use(op - 1, taken.pop(), -1)
            else:
                break
        return False

    def _candidates(self, at: int, taken: Sequence[Mode], thrifty: bool) -> list[Mode]:
        """The choices that are still open, the best last."""
        shop, op = self.shop, self.shop.operations[at]
        stage = [shop.machines[self.machines[before]].stage or 0 for before in op.predecessors]
        visited = {shop.machines[c.machine].stage: c.machine for c in taken} if shop.stages else {}
        ranked = []
        for mode in op.modes:
            machine, facts = mode.machine, shop.machines[mode.machine]
            if (facts.stage or 0) < max(stage, default=0):
                continue
            new = [t for t in shop.scarce_tools(op, machine) if not self._users[machine, t]]
            room = sum(shop.tools[tool].sizes[machine] for tool in new)
            if (
                visited.get(facts.stage, machine) == machine
                and (facts.magazine is None or self._filled[machine] + room <= facts.magazine)
                and all(self._copies[tool] != shop.tools[tool].copies for tool in new)
            ):
                ranked.append((room * thrifty, self._load[machine] + mode.ticks, mode))
        return [mode for _, _, mode in sorted(ranked, reverse=True)]

    def _use(self, at: int, mode: Mode, step: int) -> None:
        machine = self.machines[at] = mode.machine
        self._load[machine] += step * mode.ticks
        for tool in self.shop.scarce_tools(self.shop.operations[at], machine):
            self._users[machine, tool] += step
            if self._users[machine, tool] == (step > 0):
                self._filled[machine] += step * self.shop.tools[tool].sizes[machine]
                self._copies[tool] += step
