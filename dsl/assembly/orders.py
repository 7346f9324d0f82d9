"""Orders, and the steps that they pin."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ...ir.diagnostics import Origin
from ...ir.plant import ZERO, Fix, Order
from ..declarations import Attribute, Word
from .names import Thing
from .scope import Reader, Scope, one


def orders(scope: Scope) -> tuple[Order, ...]:
    def release(word: Word) -> Fraction | None:
        moment = scope.values.moment(word)
        return ZERO if moment is not None and moment.numerator < 0 else moment

    readers: Mapping[str, Reader] = {
        **dict.fromkeys(("quantity", "weight"), one(scope.values.number)),
        **dict.fromkeys(("due", "deadline"), one(lambda word: scope.values.moment(word, end=True))),
        "release": one(release),
        "product": scope.named("product"),
    }

    def order(thing: Thing) -> Order | None:
        block = scope.read(thing, readers)
        fixes = tuple(_fixes(scope, block.repeated)) if block.repeated else ()
        if not scope.require(thing, block, "product", "NAME"):
            return None
        return Order(thing.name, fixes=fixes, origin=block.origin, **block.fields)

    return scope.build("order", order)


def _coming(scope: Scope, word: Word) -> Fraction | None:
    moment = scope.values.moment(word)
    if moment is not None and moment.numerator < 0:
        hint = f"the plant starts at {scope.values.start:%Y-%m-%d %H:%M}; write 0 for `at once`"
        scope.report.error(word, f"`{word.text}` lies before the start", hint)
        return None
    return moment


def _fixes(scope: Scope, lines: Sequence[Attribute]) -> Iterator[Fix]:
    for keyword, [step], parts in lines:
        machine, at = scope.names.find(parts["on"][0], "machine"), _coming(scope, parts["at"][0])
        if machine and at is not None:
            places = {"step": step.place, "on": parts["on"][0].place, "at": parts["at"][0].place}
            yield Fix(step.text, machine, at, origin=Origin(keyword.place, places))
