"""The facts that a conflict may name, in the plant's words.

Dropping a fact must never make a plant harder, or the rest would be blamed for a clash that the
real plant does not have. Yet an order can bridge a forbidden change, a maintenance stands in for
a setup, and anything fills the time of a machine that may not idle. So a fact `keeps` those whose
absence could hurt it: they stay in the plant for as long as it does, without being named.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...ir.diagnostics import Place
from ...ir.plant import Machine, Order, Plant, Product
from ...ir.questions import Balance, Configure, Cycle, Plan, Question, Schedule
from .words import length, listed, moment, number

Key = tuple[Hashable, ...]  # the kind of fact, then which one
ORDER = "order"
_FILLER: Key = ("fills time",)


class Fact(NamedTuple):
    key: Key
    message: str
    place: Place | None
    keeps: tuple[Key, ...] = ()  # keys or tags
    tags: tuple[Key, ...] = ()


def closure(kept: Sequence[Fact], facts: Sequence[Fact]) -> list[Fact]:
    """The kept facts, and all that they keep."""
    held = {fact.key for fact in kept}
    while more := {key for fact in kept for key in fact.keeps} - held:
        held |= more
        kept = [fact for fact in facts if fact.key in held or not held.isdisjoint(fact.tags)]
    return list(kept)


def by_order(plant: Plant, facts: Sequence[Fact]) -> list[list[Fact]]:
    """Each order with its fixes, release and deadline. Those with the least leeway come first."""

    def leeway(order: Order) -> Fraction | float:
        if order.deadline is None:
            return 0 if order.fixes else math.inf
        return order.deadline - order.release - _least_time(plant, order)

    groups: dict[Hashable, list[Fact]] = {o.name: [] for o in sorted(plant.orders, key=leeway)}
    for fact in facts:
        if fact.key[0] in (ORDER, "fix", "release", "deadline"):
            groups[fact.key[1]].append(fact)
    return list(groups.values())


def facts_of(plant: Plant, question: Question) -> list[Fact]:
    """Each stands before those that it keeps."""
    match question:
        case Plan():
            parts = [
                _whole_units(question),
                _tools(plant),
                _capacity(plant),
                _demand(plant, question),
            ]
        case Balance():
            parts = [_tools(plant), _orders(plant)]
        case Cycle():
            parts = [_sequence(question), _forbidden(plant)]
        case Configure():
            parts = [_lines(plant), _sections(plant)]
        case _:
            assert isinstance(question, Schedule)
            parts = [
                _rules(question),
                _sequence(question),
                _forbidden(plant),
                _setups(plant),
                _maintenance(plant),
                _closed_time(plant),
                _room(plant),
                _tools(plant),
                _windows(plant),
                _orders(plant),
            ]
    kinds: dict[Hashable, list[Fact]] = {}
    for part in parts:
        for fact in part:
            kinds.setdefault(fact.key[0], []).append(fact)
    return [fact for kind in kinds.values() for fact in kind]


def _rules(question: Schedule) -> Iterator[Fact]:
    place = question.origin.of
    if question.no_idle:
        since = "from 0" if question.from_zero else "between its first step and its last"
        yield Fact(("no idle",), f"no machine may stand idle {since}", place("no idle"), (_FILLER,))
    if question.no_blocking:
        what = "an order must leave its machine the moment its visit ends"
        yield Fact(("no blocking",), what, place("no blocking"))
    if question.same_order:
        what = "all machines must take the orders in the same order"
        yield Fact(("same order",), what, place("same order"))


def _sequence(question: Schedule | Cycle) -> Iterator[Fact]:
    if question.sequence is not None:
        what = f"the orders must run in the sequence {listed(question.sequence)}"
        yield Fact(("sequence",), what, question.origin.of("sequence"))


def _forbidden(plant: Plant) -> Iterator[Fact]:
    for at, setup in enumerate(plant.setups):
        for line, change in enumerate(setup.changes):
            if change.takes is None:
                source, target = (
                    "anything" if side is None else f"`{side}`"
                    for side in (change.source, change.target)
                )
                what = f"{listed(setup.machines)} may not change from {source} to {target}"
                place = change.origin.place or setup.origin.place
                yield Fact(("forbidden", at, line), what, place, _on(setup.machines))


def _setups(plant: Plant) -> Iterator[Fact]:
    for at, setup in enumerate(plant.setups):
        if any(change.takes for change in setup.changes):
            what = f"changing products on {listed(setup.machines)} takes setup time"
            yield Fact(("setup", at), what, setup.origin.place, _on(setup.machines), (_FILLER,))
    for machine in plant.machines:
        if machine.last is not None:
            what = f"`{machine.name}` starts set up for `{machine.last}`"
            yield Fact(("last", machine.name), what, machine.origin.of("last"), tags=(_FILLER,))


def _on(machines: Iterable[str]) -> tuple[Key, ...]:
    return tuple(("on", machine) for machine in machines)


def _maintenance(plant: Plant) -> Iterator[Fact]:
    for at, rule in enumerate(plant.maintenance):
        what = (
            f"{listed(rule.machines)} must be maintained for {length(plant, rule.takes)} "
            f"every {length(plant, rule.every)}"
        )
        if rule.first_by is not None:
            what += f", first by {moment(plant, rule.first_by)}"
        yield Fact(
            ("maintenance", at), what, rule.origin.place, tags=(_FILLER, *_on(rule.machines))
        )


def _closed_time(plant: Plant) -> Iterator[Fact]:
    """A pause stretches a step, so within a visit it can be what makes the times fit."""
    pauses = any(step.pausable for product in plant.products for step in product.steps)
    tags = (_FILLER, ("pause",)) if pauses else ()
    for machine in plant.machines:
        for at, (begin, end) in enumerate(machine.down):
            span = f"from {moment(plant, begin)} to {moment(plant, end, end=True)}"
            what = f"`{machine.name}` is down {span}"
            yield Fact(("down", machine.name, at), what, machine.origin.of("down"), tags=tags)
    for kind, owners in (("machine", plant.machines), ("crew", plant.crews)):
        for owner in owners:
            if owner.calendar is not None:
                what = f"{kind} `{owner.name}` works only within calendar `{owner.calendar}`"
                place = owner.origin.of("calendar")
                yield Fact(("calendar", kind, owner.name), what, place, tags=tags)


def _room(plant: Plant) -> Iterator[Fact]:
    for stage in plant.stages:
        if stage.buffer is not None:
            what = f"the buffer of `{stage.name}` has room for {stage.buffer}"
            yield Fact(("buffer", stage.name), what, stage.origin.of("buffer"))
    for crew in plant.crews:
        yield Fact(
            ("crew", crew.name),
            f"crew `{crew.name}` has a size of {crew.size}",
            crew.origin.of("size"),
        )


def _tools(plant: Plant) -> Iterator[Fact]:
    for machine in plant.machines:
        if machine.magazine is not None:
            what = f"the magazine of `{machine.name}` has room for {number(machine.magazine)}"
            yield Fact(("magazine", machine.name), what, machine.origin.of("magazine"))
    for tool in plant.tools:
        if tool.copies is not None:
            what = f"tool `{tool.name}` can be on only {tool.copies} of the machines"
            yield Fact(("copies", tool.name), what, tool.origin.of("copies"))


def _windows(plant: Plant) -> Iterator[Fact]:
    for order in plant.orders:
        name, keeps, place = order.name, ((ORDER, order.name),), order.origin.of
        for at, fix in enumerate(order.fixes):
            what = (
                f"step `{fix.step}` of order `{name}` is fixed on `{fix.machine}` "
                f"at {moment(plant, fix.at)}"
            )
            yield Fact(("fix", name, at), what, fix.origin.place or place("fix"), keeps)
        if order.release:
            what = f"order `{name}` is released at {moment(plant, order.release)}"
            yield Fact(("release", name), what, place("release"), keeps)
        if order.deadline is not None:
            what = (
                f"order `{name}` has a deadline at {moment(plant, order.deadline, end=True)}, "
                f"and {_work(plant, order)}"
            )
            yield Fact(("deadline", name), what, place("deadline"), keeps)


def _orders(plant: Plant) -> Iterator[Fact]:
    for order in plant.orders:
        steps = plant.product[order.product].steps
        tools = list(dict.fromkeys(tool for step in steps for tool in step.tools))
        what = f"order `{order.name}` {_work(plant, order)}"
        what += f", with {listed(tools)}" if tools else ""
        keeps = (("pause",),) if plant.stages and any(step.pausable for step in steps) else ()
        machines = dict.fromkeys(machine for step in steps for machine in step.on)
        yield Fact((ORDER, order.name), what, order.origin.place, keeps, (_FILLER, *_on(machines)))


def _least_time(plant: Plant, order: Order) -> Fraction:
    return order.quantity * sum(
        min(option.takes / plant.machine[name].speed for name, option in step.on.items())
        for step in plant.product[order.product].steps
    )


def _work(plant: Plant, order: Order) -> str:
    steps = plant.product[order.product].steps
    machines = list(dict.fromkeys(machine for step in steps for machine in step.on))
    where = f" on {listed(machines)}" if machines else ""
    return f"needs at least {length(plant, _least_time(plant, order))}{where}"


def _whole_units(question: Plan) -> Iterator[Fact]:
    if question.whole_units:
        yield Fact(("whole units",), "only whole units are made", question.origin.of("whole units"))


def _capacity(plant: Plant) -> Iterator[Fact]:
    for machine in plant.machines:
        yield Fact(
            ("capacity", machine.name), _time_of(plant, machine), machine.origin.of("capacity")
        )


def _time_of(plant: Plant, machine: Machine) -> str:
    what = f"`{machine.name}` has only its open time in each period"
    if machine.capacity is not None:
        times = ", ".join(map(number, machine.capacity))
        what = f"`{machine.name}` has a capacity of {times} {plant.unit}"
    if machine.reliability is not None:
        what += f", at a reliability of {number(machine.reliability)}"
    return what + ", and limited overtime" * (machine.overtime is not None)


def _demand(plant: Plant, question: Plan) -> Iterator[Fact]:
    for product in plant.products:
        for period in range(question.periods if product.demand else 0):
            if amount := product.demand[period % len(product.demand)]:
                what = f"{number(amount)} of `{product.name}` are wanted in period {period + 1}"
                what += _unmade(product)
                yield Fact(("demand", product.name, period), what, product.origin.of("demand"))
    for order in plant.orders:
        what = f"order `{order.name}` wants {number(order.quantity)} of `{order.product}`"
        what += "" if order.due is None else f" by {moment(plant, order.due, end=True)}"
        what += _unmade(plant.product[order.product])
        yield Fact((ORDER, order.name), what, order.origin.place)


def _unmade(product: Product) -> str:
    return "" if product.steps or product.buy is not None else ", but it has no steps and no `buy`"


def _lines(plant: Plant) -> Iterator[Fact]:
    for line in plant.lines:
        what = f"line `{line.name}` has {line.stations} stations"
        yield Fact(("line", line.name), what, line.origin.of("stations"))


def _sections(plant: Plant) -> Iterator[Fact]:
    """A product goes with all its orders, since only their sum has to be whole."""
    wanted = {product.name: sum(product.demand, Fraction(0)) for product in plant.products}
    for order in plant.orders:
        wanted[order.product] += order.quantity
    for product in plant.products:
        if amount := wanted[product.name]:
            stations = product.stations or len(product.steps)
            what = f"{number(amount)} of `{product.name}` are wanted, in whole units"
            what += f" on {stations} stations"
            yield Fact(("product", product.name), what, product.origin.of("stations"))
