"""A machine for every step that respects the stages and can be tooled: it fixes the visits."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Sequence

from ...ir.shop import Choice, Job, Shop, Task

_ATTEMPTS = 20
_MOST_TRIALS = 2000  # for one order


def scarce_tools(shop: Shop, task: Task, machine: int) -> list[int]:
    """Those of the step's tools that cannot be taken for granted on the machine."""
    limited = shop.machines[machine].magazine is not None
    return [tool for tool in task.tools if limited or shop.tools[tool].copies is not None]


def find_routes(shop: Shop) -> list[int] | None:
    """One order of each product gets the fewest tools; the others then spread the load."""
    if not shop.stages and not any(task.tools for task in shop.tasks):
        return [task.choices[0].machine for task in shop.tasks]
    seen: set[tuple[object, ...]] = set()
    leaders: list[Job] = []
    others: list[Job] = []
    for job in shop.jobs:
        shape = tuple(id(shop.tasks[task].choices) for task in job.tasks)
        (others if shape in seen else leaders).append(job)
        seen.add(shape)
    leaders.sort(key=lambda job: sum(len(shop.tasks[task].choices) for task in job.tasks))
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
        self.machines = [0] * len(shop.tasks)
        self._load = [0] * len(shop.machines)
        self._users: Counter[tuple[int, int]] = Counter()  # of each (machine, tool)
        self._filled = [0] * len(shop.machines)
        self._copies = [0] * len(shop.tools)

    def route(self, job: Job, thrifty: bool) -> bool:
        """Depth first through the order's steps."""
        untried: list[list[Choice]] = []
        taken: list[Choice] = []
        for _ in range(_MOST_TRIALS + len(job.tasks)):
            if len(taken) == len(job.tasks):
                return True
            task = job.tasks[len(taken)]
            if len(untried) == len(taken):
                untried.append(self._candidates(task, taken, thrifty))
            if untried[-1]:
                taken.append(untried[-1].pop())
                self._use(task, taken[-1], 1)
            elif taken:
                untried.pop()
                self._use(task - 1, taken.pop(), -1)
            else:
                break
        return False

    def _candidates(self, at: int, taken: Sequence[Choice], thrifty: bool) -> list[Choice]:
        """The choices that are still open, the best last."""
        shop, task = self.shop, self.shop.tasks[at]
        stage = [shop.machines[self.machines[before]].stage or 0 for before in task.after]
        visited = {shop.machines[c.machine].stage: c.machine for c in taken} if shop.stages else {}
        ranked = []
        for choice in task.choices:
            machine, station = choice.machine, shop.machines[choice.machine]
            if (station.stage or 0) < max(stage, default=0):
                continue
            new = [t for t in scarce_tools(shop, task, machine) if not self._users[machine, t]]
            room = sum(shop.tools[tool].sizes[machine] for tool in new)
            if (
                visited.get(station.stage, machine) == machine
                and (station.magazine is None or self._filled[machine] + room <= station.magazine)
                and all(self._copies[tool] != shop.tools[tool].copies for tool in new)
            ):
                ranked.append((room * thrifty, self._load[machine] + choice.ticks, choice))
        return [choice for _, _, choice in sorted(ranked, reverse=True)]

    def _use(self, at: int, choice: Choice, step: int) -> None:
        machine = self.machines[at] = choice.machine
        self._load[machine] += step * choice.ticks
        for tool in scarce_tools(self.shop, self.shop.tasks[at], machine):
            self._users[machine, tool] += step
            if self._users[machine, tool] == (step > 0):
                self._filled[machine] += step * self.shop.tools[tool].sizes[machine]
                self._copies[tool] += step
