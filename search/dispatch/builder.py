"""The dispatching builder: a first schedule under every rule, in plain Python."""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from ...ir.shop import FORBIDDEN
from . import layout as at
from .packing import Packed
from .placing import arrival, best_option, decode, place_turn
from .planning import change, plan
from .priorities import lot_facts, rules
from .scoring import Rating, rate
from .stops import maintenance_dates
from .timeline import undo

# How many of the most pressing lots are looked at for a short setup, and what it costs, as a
# share of a typical lot, to pass one over.
_LOOKS = ((30, 0.005), (8, 0.05), (120, 0.0005), (1, 0.0))


def constructions(packed: Packed) -> Iterator[tuple[Rating, list[int]]]:
    """Placed memories. One setting is varied at a time, with the others at their best so far."""
    shop, facts = packed.shop, lot_facts(packed)
    looks = _LOOKS if any(machine.setups for machine in shop.machines) else _LOOKS[-1:]
    choices = list(rules(packed, facts))
    plans: list[Mapping[int, Sequence[int]]] = [{}]
    crewed = any(machine.upkeep and machine.upkeep.crew is not None for machine in shop.machines)
    if crewed and not packed.memory[at.WHOLE_JOBS]:
        work = sum(facts.get(packed.memory[job + at.FIRST_LOT], (0,))[0] for job in packed.jobs)
        horizon = max((job.release for job in shop.jobs), default=0) + work
        plans.insert(0, maintenance_dates(shop, horizon))
    ratings: dict[tuple[int, ...], Rating] = {}
    best: tuple[int, ...] = (0, 0, 0)
    for axis, values in 2 * [*enumerate((choices, looks, plans))]:
        for value in range(len(values)):
            if (setting := (*best[:axis], value, *best[axis + 1 :])) not in ratings:
                priority = {lot: choices[setting[0]](fact) for lot, fact in facts.items()}
                m = _construct(packed, priority, looks[setting[1]], plans[setting[2]])
                ratings[setting] = rate(m, packed.sheet)
                yield ratings[setting], m
        best = min(ratings, key=ratings.__getitem__)


def _construct(
    packed: Packed,
    priority: Mapping[int, float],
    look: tuple[int, float],
    dates: Mapping[int, Sequence[int]],
) -> list[int]:
    m = packed.memory.copy()
    if m[at.WHOLE_JOBS]:
        order = _whole_orders(packed, m, priority, look)
    else:
        order = _Floor(packed, m, priority, look, dates).run()
    m[m[at.ORDER] : m[at.ORDER] + len(order)] = order
    m[at.VALID] = len(order)
    decode(m, len(order))
    return m


def _take_turn(m: list[int], order: list[int], lot: int) -> None:
    place_turn(m, lot)
    order.append(lot)
    m[m[at.MARKS] + len(order)] = m[at.TRAIL]


class _Floor:
    """Time runs forward; each machine that falls free calls the most pressing lot that waits."""

    def __init__(
        self,
        packed: Packed,
        m: list[int],
        priority: Mapping[int, float],
        look: tuple[int, float],
        dates: Mapping[int, Sequence[int]],
    ) -> None:
        self.m, self.priority = m, priority
        self.looks, self.passing = look[0], look[1] * m[at.TYPICAL]
        self.dates = {packed.machines[number]: deque(each) for number, each in dates.items()}
        self.queues: dict[int, list[tuple[float, int]]] = {each: [] for each in packed.machines}
        self.asleep = set(packed.machines)
        self.order: list[int] = []
        self.placed: set[int] = set()
        # (moment, is it a machine that falls free rather than a lot that arrives?, its address)
        self.events: list[tuple[int, bool, int]] = []
        for job in packed.jobs:
            self._announce(job, m[job + at.FIRST_LOT])

    def run(self) -> list[int]:
        while True:
            while self.events:
                moment, is_machine, address = heapq.heappop(self.events)
                if is_machine:
                    self._call(address, moment)
                else:
                    self._arrive(address, moment)
            # What no machine may change to is placed all the same, for the search to mend.
            stuck = (e for queue in self.queues.values() for e in queue if e[1] not in self.placed)
            if (first := min(stuck, default=None)) is None:
                return self.order
            self._place(first[1])
            for machine in sorted(self.asleep):
                self._wake(machine, 0)

    def _announce(self, job: int, lot: int) -> None:
        if lot < self.m[job + at.END_LOT]:
            heapq.heappush(self.events, (arrival(self.m, lot), False, lot))

    def _wake(self, machine: int, moment: int) -> None:
        self.asleep.discard(machine)
        heapq.heappush(self.events, (max(moment, self.m[machine + at.FREE]), True, machine))

    def _arrive(self, lot: int, moment: int) -> None:
        m = self.m
        if m[lot + at.PIN] >= 0:
            self._place(lot)
            return
        entry = self.priority[lot], lot
        for machine in m[m[lot + at.OPTIONS] : m[lot + at.OPTIONS_END] : at.OPTION_SIZE]:
            heapq.heappush(self.queues[machine], entry)
            if machine in self.asleep:
                self._wake(machine, moment)

    def _call(self, machine: int, moment: int) -> None:
        if self.m[machine + at.FREE] <= moment:
            if (lot := self._choose(machine)) is None:
                self.asleep.add(machine)
                return
            self._place(lot)
        self._wake(machine, moment)

    def _choose(self, machine: int) -> int | None:
        m, queue = self.m, self.queues[machine]
        seen: list[tuple[float, int]] = []
        best, least, allowed = None, 0.0, 0
        while queue and allowed < self.looks:
            entry = heapq.heappop(queue)
            if entry[1] in self.placed:
                continue
            seen.append(entry)
            job, setup = m[entry[1] + at.JOB], 0
            if job != m[machine + at.LAST_JOB]:
                setup = change(m, machine, m[machine + at.LAST_KIND], m[job + at.KIND])[0]
            if setup == FORBIDDEN:
                if not m[machine + at.UPKEEP]:
                    continue
                setup = m[machine + at.UPKEEP_TICKS]
            score = setup * m[at.SETUP_BIAS] + allowed * self.passing
            if best is None or score < least:
                best, least = entry[1], score
            if not setup:
                break
            allowed += 1
        for entry in seen:
            heapq.heappush(queue, entry)
        return best

    def _place(self, lot: int) -> None:
        m = self.m
        if m[lot + at.PIN] < 0:
            option = m[lot + at.PICK] = best_option(m, lot, arrival(m, lot))
            if dates := self.dates.get(m[option + at.MACHINE]):
                self._keep_date(lot, option, dates)
        _take_turn(m, self.order, lot)
        self.placed.add(lot)
        self._announce(m[lot + at.JOB], lot + at.LOT_SIZE)

    def _keep_date(self, lot: int, option: int, dates: deque[int]) -> None:
        """Stępień's second stage: work that would run into a maintenance date goes after it."""
        m = self.m
        plan(m, lot, option, arrival(m, lot))
        if m[at.PLAN_END] > dates[0] or m[at.PLAN_SERVICED]:
            m[lot + at.SERVICE] = dates.popleft()
            while dates and dates[0] < m[at.PLAN_START]:
                m[lot + at.SERVICE] = dates.popleft()


def _whole_orders(
    packed: Packed, m: list[int], priority: Mapping[int, float], look: tuple[int, float]
) -> list[int]:
    """Order by order. One that breaks a rule, or stands in a pinned order's way, is put off."""
    order: list[int] = []
    if (sequence := packed.shop.sequence) is not None:
        for job in sequence:
            if packed.shop.jobs[job].tasks:
                _take_turn(m, order, m[packed.jobs[job] + at.FIRST_LOT])
        return order
    firsts = m[m[at.ORDER] : m[at.ORDER] + m[at.TURNS]]
    pins = sorted((m[lot + at.PIN], m[m[lot + at.JOB] + at.FIRST_LOT]) for lot in packed.lot_tasks)
    pinned = list(dict.fromkeys(first for pin, first in pins if pin >= 0))
    coming = sorted(set(firsts) - set(pinned), key=lambda lot: (arrival(m, lot), lot), reverse=True)
    waiting: list[int] = []
    now = 0
    while coming or waiting or pinned:
        if coming and (not waiting or arrival(m, coming[-1]) <= now):
            now = max(now, arrival(m, coming[-1]))
            while coming and arrival(m, coming[-1]) <= now:
                waiting.append(coming.pop())
            waiting.sort(key=priority.__getitem__)
        lot = _next_order(m, waiting, pinned, look)
        (waiting if lot in waiting else pinned).remove(lot)
        _take_turn(m, order, lot)
        now = max(now, m[lot + at.END])
    return order


def _next_order(
    m: list[int], waiting: Sequence[int], pinned: Sequence[int], look: tuple[int, float]
) -> int:
    looks = max(look[0] // 4, 1)
    if looks == len(waiting[:2]) == 1 and not pinned:
        return waiting[0]
    mark, fault, setups = m[at.TRAIL], m[at.FAULT], m[at.SETUP_TIME]
    trials = []
    for rank, lot in enumerate(islice(waiting, 12 * looks)):
        place_turn(m, lot)
        score = m[at.SETUP_TIME] - setups + rank * look[1] * m[at.TYPICAL]
        if pinned:
            place_turn(m, pinned[0])
        broken = not m[at.NO_IDLE] and m[at.FAULT] > fault
        undo(m, mark)
        trials.append((broken, score, rank, lot))
        if rank + 1 >= looks and not min(trials)[0]:
            break
    return pinned[0] if pinned and (not trials or min(trials)[0]) else min(trials)[3]
