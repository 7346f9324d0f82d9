"""An event-driven dispatcher. Its priority is the apparent tardiness cost with setups of Lee,
Bhaskaran and Pinedo, as a logarithm, with further terms.

A machine that falls free calls the most urgent operation in its queue. That is placed at once by
serial generation; if any rule then makes it start later, it is taken back and waits until then.
"""

from __future__ import annotations

import math

from ..calendars import NEVER, earliest_run, open_time
from ..records import Table, copy_row, out_of_line
from .generation import append, cut
from .profiles import unbook_from
from .queues import Floor, Queue, Rule
from .sequences import commit, head, mix, tail, unlink
from .tables import Instance, Schedule
from .timing import begins, ready_time

_LAST_RESORT = NEVER // 2  # when a forbidden change is made, for the search to mend
_PINNED = 1e9  # the priority of an operation whose pinned start has come
_MOST_CALLS = 4  # of one machine at one moment, for operations that then have to wait


@out_of_line
def _set_wake(queues: Table[Queue], tree: Table[int], machine: int, moment: int) -> None:
    queues[machine].wake, node = moment, (len(queues) + machine) >> 1
    while node:
        a, b = queues[tree[2 * node]], queues[tree[2 * node + 1]]
        sooner = a.wake < b.wake or (a.wake == b.wake and a.urgency >= b.urgency)
        tree[node] = tree[2 * node + (not sooner)]
        node >>= 1


@out_of_line
def _add_load(shop: Instance, floor: Floor, rule: Rule, op: int, sign: float) -> None:
    operation = shop.operations[op]
    share = sign / (operation.last_mode - operation.first_mode) / shop.facts.typical
    for at in range(operation.first_mode, operation.last_mode):
        queue = floor.queues[shop.modes[at].machine]
        queue.load += share * shop.modes[at].ticks
        queue.backlog += min(share, 0.0) * shop.modes[at].ticks
        queue.hunger = rule.hunger / (1 + abs(queue.load) / rule.short_queue)


@out_of_line
def _announce(shop: Instance, s: Schedule, floor: Floor, rule: Rule, op: int) -> None:
    """Put it in the queue of each of its machines."""
    operation, facts, waiting = shop.operations[op], floor.urgencies[op], floor.waiting[op]
    waiting.available = ready_time(shop, s, op)[0]
    waiting.latest = facts.due - rule.lead * facts.remaining
    priority = rule.weight * facts.weight - rule.remaining * facts.remaining_log
    priority += rule.deadline * facts.binding - rule.job_work * facts.job_work
    priority += floor.priorities[op] + _PINNED * facts.pinned
    priority -= rule.lateness * waiting.latest / shop.facts.typical
    priority += rule.noise * (math.sin(op + 1 / rule.noise) * 43758.5 % 1)
    _add_load(shop, floor, rule, op, 1.0)
    for at in range(operation.first_mode, operation.last_mode):
        mode = shop.modes[at]
        queue, machine = floor.queues[mode.machine], shop.machines[mode.machine]
        entry, ticks = floor.entries[queue.last], mode.ticks / shop.facts.typical
        queue.last += 1
        entry.priority = priority - rule.ticks * math.log(ticks + 0.01)
        entry.priority -= rule.slow * (ticks - facts.shortest)
        entry.operation, entry.group, entry.pinned = op, operation.group, facts.pinned
        entry.next_machine = facts.next_machine
        if machine.has_setups:
            entry.column = shop.classes[machine.columns + operation.setup_class]
        wake = max(waiting.available, s.placed[s.placed[tail(shop, mode.machine)].before].leave)
        if wake < queue.wake:
            _set_wake(floor.queues, floor.tree, mode.machine, wake)


def _most_urgent(
    shop: Instance, s: Schedule, floor: Floor, rule: Rule, number: int
) -> tuple[int, int]:
    """The operation to call now, or -1; and the next moment at which another is there."""
    queue, machine = floor.queues[number], shop.machines[number]
    before = shop.operations[s.placed[tail(shop, number)].before]
    row = shop.classes[machine.rows + before.setup_class] if machine.has_setups else 0
    now, scale = queue.wake, 1 / shop.facts.typical
    clock = float(open_time(shop.calendars[floor.scales.calendar], shop.spans, now))
    setup_weight = rule.setup * floor.scales.setup_in_ticks
    best, highest, best_wait, upcoming = -1, -math.inf, 0, NEVER
    at = int(queue.first)
    while at < min(queue.last, queue.first + floor.scales.look):
        entry = floor.entries[at]
        waiting, setup = floor.waiting[entry.operation], 0
        available = waiting.available
        at += 1
        if available == NEVER:
            copy_row(floor.entries, at - 1, floor.entries[queue.first])
            queue.first += 1
            continue
        if machine.has_setups and entry.group != before.group:
            setup = shop.setups[row + entry.column].ticks
        if setup < 0:
            setup = max(machine.maintenance, 0)
            available = available if machine.maintenance >= 0 else max(available, _LAST_RESORT)
        wait = max(max(available - setup, waiting.put_off) - now, 0)
        upcoming = min(upcoming, now + wait) if wait else upcoming
        lost = setup_weight * setup + rule.wait * wait + rule.slack * max(waiting.latest - clock, 0)
        priority = entry.priority + floor.queues[entry.next_machine].hunger - lost * scale
        priority -= waiting.progress
        if priority > highest and not (wait and entry.pinned):
            best, highest, best_wait = int(entry.operation), priority, wait
    s.trial.work += 2 + (at - queue.first) // 3
    queue.urgency = highest + rule.backlog * queue.backlog
    return -1 if best_wait else best, upcoming


def _follow_dates(shop: Instance, s: Schedule, floor: Floor, op: int) -> bool:
    """Stępień's second stage: work that would run into a maintenance date goes after it."""
    placed = s.placed[op]
    date = floor.dates[floor.queues[placed.machine].date]
    return placed.end > date.moment and not (placed.maintained or placed.maintain)


def _pass_dates(shop: Instance, s: Schedule, floor: Floor, op: int) -> None:
    """Go on to its machine's next maintenance date and pin."""
    placed = s.placed[op]
    queue = floor.queues[placed.machine]
    queue.date += placed.maintained and floor.dates[queue.date].moment < NEVER
    while placed.maintained and floor.dates[queue.date].moment < placed.start:
        queue.date += 1
    while floor.dates[queue.pin].moment < NEVER and (
        floor.waiting[floor.dates[queue.pin].operation].available == NEVER
    ):
        queue.pin += 1
    s.placed[tail(shop, placed.machine)].hold = floor.dates[queue.pin].clear_by


def _put_off(shop: Instance, s: Schedule, floor: Floor, op: int, now: int) -> int:
    """The moment until which an operation that has been tried must wait, or `now`."""
    placed = s.placed[op]
    pin = floor.dates[floor.queues[placed.machine].pin]
    own = shop.operations[pin.operation].job == shop.operations[op].job
    if placed.end > pin.clear_by and now <= pin.moment and not own:
        return pin.moment + 1
    return now if floor.urgencies[op].pinned else max(begins(shop, placed), now)


@out_of_line
def _start(shop: Instance, s: Schedule, floor: Floor, rule: Rule) -> None:
    size, costs = shop.facts.size, s.costs
    s.trial.first, s.trial.last = 0, size - 1
    costs.mode_setup = rule.mode_setup * floor.scales.setup_in_ticks
    costs.mode_work, costs.mode_wait = rule.mode_work, rule.mode_wait
    costs.mode_cost = (0.5 + rule.mode_work) * floor.scales.cost_in_ticks
    cut(shop, s, 0)
    mix(s, 0, size - 1)
    for op in range(size):
        operation = shop.operations[op]
        floor.waiting[op].progress = 0.0
        floor.waiting[op].available = floor.waiting[op].put_off = 0
        floor.waiting[op].missing = operation.last_lag - operation.first_lag
        s.placed[op].maintain, s.prices[op].exit = False, 0.0
    count = len(floor.queues)
    for machine in range(count):
        copy_row(floor.queues, machine, floor.initial[machine])
        floor.queues[machine].hunger = rule.hunger * (machine < count - 1)
        floor.tree[machine], floor.tree[count + machine] = machine, machine
        if machine < count - 1:
            s.placed[head(shop, machine)].hold = 0
            s.placed[tail(shop, machine)].hold = floor.dates[floor.queues[machine].pin].clear_by
    for node in range(count - 1, 0, -1):
        floor.tree[node] = floor.tree[2 * node]


def dispatch(shop: Instance, s: Schedule, floor: Floor, rule: Rule) -> None:
    """Make the schedule anew by this rule."""
    _start(shop, s, floor, rule)
    facts, rank, released = shop.facts, 0, 0
    while rank < facts.size:
        machine = floor.tree[1]
        queue = floor.queues[machine]
        now = s.trial.now = queue.wake
        if released < len(floor.releases):
            op = floor.releases[released]
            if shop.operations[op].release - 2 * facts.typical <= now:
                _announce(shop, s, floor, rule, op)
                released += 1
                continue
        op, upcoming = _most_urgent(shop, s, floor, rule, machine)
        if op < 0 or queue.calls >= _MOST_CALLS:
            queue.calls = 0
            _set_wake(
                floor.queues, floor.tree, machine, upcoming if upcoming < NEVER or op < 0 else now
            )
            continue
        last = shop.jobs[shop.operations[op].job].last if facts.whole_orders else op + 1
        while True:
            append(shop, s, op, last, rank, True)
            later = _put_off(shop, s, floor, op, now)
            again = later == now and rule.by_dates > 0 and _follow_dates(shop, s, floor, op)
            if later == now and not again:
                break
            unbook_from(s, rank)
            for each in range(op, last):
                unlink(shop, s, each)
            s.placed[op].maintain = again
            if not again:
                break
        if later > now:
            floor.waiting[op].put_off = later
            queue.calls += 1
            continue
        rank += last - op
        _add_load(shop, floor, rule, op, -1.0)
        for each in range(op, last):
            floor.waiting[each].available = NEVER
            _pass_dates(shop, s, floor, each)
        job = shop.jobs[shop.operations[op].job]
        for each in range(job.first, job.last if floor.urgencies[op].free else 0):
            floor.waiting[each].progress += rule.backlog * floor.urgencies[op].shortest
        used = s.placed[op].machine
        floor.queues[used].calls = 0
        _set_wake(floor.queues, floor.tree, used, _reopens(shop, used, s.placed[op].leave))
        operation = shop.operations[last - 1]
        for at in range(operation.first_successor, operation.last_successor):
            floor.waiting[shop.successors[at]].missing -= 1
            if not floor.waiting[shop.successors[at]].missing:
                _announce(shop, s, floor, rule, shop.successors[at])
    for machine in range(len(shop.machines)):
        s.placed[tail(shop, machine)].hold = NEVER
    s.trial.now = NEVER
    commit(s)


def _reopens(shop: Instance, machine: int, moment: int) -> int:
    calendar = shop.calendars[shop.machines[machine].calendar]
    opens = earliest_run(calendar, shop.spans, moment, 1, 1)[0]
    return opens if opens < NEVER else moment
