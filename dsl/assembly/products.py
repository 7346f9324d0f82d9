"""Products and variants, with their steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...ir import limits
from ...ir.diagnostics import Origin, Place
from ...ir.plant import ZERO, Option, Product, Step
from ..declarations import StepLine, Word
from ..report import listed
from .names import Thing
from .routing import step_lines
from .scope import Scope, each, one


def products(scope: Scope) -> tuple[Product, ...]:
    builder = _Products(scope)
    return scope.build("product", builder.product)


class _Products:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._built: dict[str, Product] = {}
        self._within: list[str] = []  # the variants that wait for their base
        values = scope.values
        self._readers = {
            **dict.fromkeys(("stock", "holding", "backlog", "startup", "buy"), one(values.number)),
            "family": one(lambda word: word.text),
            "demand": each(values.number),
            "stations": one(values.whole),
            "takt": one(values.duration),
        }

    def product(self, thing: Thing) -> Product:
        if thing.name not in self._built:
            self._within.append(thing.name)
            self._built[thing.name] = self._scope.guarded(thing, self._product)
            self._within.pop()
        return self._built[thing.name]

    def _product(self, thing: Thing) -> Product:
        scope = self._scope
        block = scope.read(thing, self._readers)
        base = next((self._base(line.values[0]) for line in block.all("of")), None)
        if base:
            scope.names.spend(sum(10 + len(step.on) for step in base.steps), thing.word)
            block.fields.setdefault("family", base.family)
        components = [
            (word, scope.names.find(word, "product"), scope.values.number(line.values[0]))
            for line in block.all("consumes")
            for word in line.parts["of"]
        ]
        inherited = base.steps if base else ()
        lines = step_lines(scope, thing, inherited)
        steps = (*inherited, *map(self._step, lines))
        if any(line.clauses for line in lines):
            unsure = bool(block.all("of")) and not base
            steps = self._ordered(steps, lines, unsure)
        return Product(
            thing.name,
            steps,
            base.name if base else None,
            consumes=scope.keyed("consumes", components),
            origin=block.origin,
            **block.fields,
        )

    def _base(self, word: Word) -> Product | None:
        scope, within = self._scope, self._within
        if not scope.names.find(word, "product"):
            return None
        if word.text in within:
            circle = listed(within[within.index(word.text) :])
            message = f"`{word.text}` is a variant of itself"
            scope.report.error(word, message, f"break the circle of {circle}")
            return None
        base = None
        if len(within) <= limits.NESTING.most:
            base = self.product(scope.names.things["product"][word.text])
        if base is None or self._depth(base) >= limits.NESTING.most:
            raise limits.NESTING.refusal(word.place, f"the variant `{within[0]}`")
        scope.report.faults += not scope.report.sound("product", base.name)
        return base

    def _depth(self, product: Product) -> int:
        return 1 + self._depth(self._built[product.base]) if product.base else 0

    def _step(self, line: StepLine) -> Step:
        names, values = self._scope.names, self._scope.values
        options = []
        places: dict[str, Place] = {}
        for where, takes, cost in line.choices:
            machines, time = names.machines(where), values.duration(takes)
            price = values.number(cost) if cost else None
            if cost and not places:
                places["cost"] = cost.place
            if machines:
                options.append(Option(machines, ZERO if time is None else time, price or ZERO))
        origin = Origin(line.name.place, places)
        if not line.clauses:
            return Step(line.name.text, tuple(options), origin=origin)
        needed: dict[str, Word] = {}
        for clause in line.clauses:
            if clause.keyword.text != "pausable" or not clause.values:  # a table's `no`
                places.setdefault(clause.keyword.text, clause.keyword.place)
            for word in clause.values if clause.keyword.text == "needs" else ():
                if (
                    names.find(word, "tool", "crew")
                    and needed.setdefault(word.text, word) is not word
                ):
                    self._scope.twice(word, f"`{word.text}`", needed[word.text].place)
        return Step(
            line.name.text,
            tuple(options),
            tools=tuple(name for name in needed if name in names.things["tool"]),
            crews=tuple(name for name in needed if name in names.things["crew"]),
            pausable="pausable" in places,
            origin=origin,
        )

    def _ordered(
        self, steps: Sequence[Step], lines: Sequence[StepLine], unsure: bool
    ) -> tuple[Step, ...]:
        """Put `after` in, and fold `before` into it. `unsure`: the base's steps are missing."""
        report = self._scope.report
        after = {step.name: step.after for step in steps}

        def known(words: Sequence[Word]) -> list[str]:
            for word in words:
                if word.text not in after and not unsure:
                    alone = "`none` stands alone after `after`" if word.text == "none" else ""
                    report.unknown("step", word.text, word, after, alone)
            return [word.text for word in words if word.text in after]

        leaders: dict[str, list[str]] = {}
        for line in lines:
            name = line.name.text
            for keyword, words, parts in line.clauses:
                if keyword.text == "after":
                    after[name] = (*(after[name] or ()), *known(words))
                    if "none" in parts and "none" in after:
                        hint = 'the step of that name needs quotes: `after "none"`; or rename it'
                        report.error(keyword, "`none` reads as a keyword here", hint)
                elif keyword.text == "before":
                    for follower in known(words):
                        leaders.setdefault(follower, []).append(name)
        ordered = []
        for at, step in enumerate(steps):
            names = after[step.name]
            if step.name in leaders:
                above = [steps[at - 1].name] if at else []
                names = (*(above if names is None else names), *leaders[step.name])
            ordered.append(
                step if names is None else replace(step, after=tuple(dict.fromkeys(names)))
            )
        return tuple(ordered)
