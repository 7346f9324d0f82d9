"""One sum to minimise, with caps on others: the unit that rankings and trade-offs are made of."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..ir.constraint import ConstraintBuilder, ConstraintModel
from ..ir.expression import Expr, total
from ..ir.questions import Weights

Measures = Mapping[str, float | None]


def noise(value: float) -> float:
    """The largest difference from this value that is only rounding."""
    return 1e-9 + 1e-11 * abs(value)


def weighed(weights: Weights, measures: Measures) -> float:
    return math.fsum(float(weight) * (measures[name] or 0) for name, weight in weights.items())


class Cap(NamedTuple):
    """The sum is at most `limit`, or below it if `strict`."""

    weights: Weights
    limit: float
    strict: bool = False

    def admits(self, measures: Measures) -> bool:
        excess = weighed(self.weights, measures) - self.limit
        return excess < -noise(self.limit) if self.strict else excess <= noise(self.limit)


class Scaled(NamedTuple):
    """A measure in a constraint model: its true value is `scale * whole`."""

    whole: Expr
    scale: Fraction = Fraction(1)


@dataclass(frozen=True)
class Goal:
    weights: Weights
    caps: tuple[Cap, ...] = ()

    @property
    def measures(self) -> list[str]:
        """Those that a model has to hold."""
        sums = (self.weights, *(cap.weights for cap in self.caps))
        return list(dict.fromkeys(name for each in sums for name in each if each[name]))

    @property
    def single(self) -> str | None:
        """The measure, if the goal is to minimise just one, with no caps."""
        names = self.measures
        return names[0] if len(names) == 1 and not self.caps else None

    def value(self, measures: Measures) -> float:
        return weighed(self.weights, measures)

    def admits(self, measures: Measures) -> bool:
        return all(cap.admits(measures) for cap in self.caps)

    def close(self, builder: ConstraintBuilder, measures: Mapping[str, Scaled]) -> ConstraintModel:
        """Add the caps and the objective, and build the model."""
        for number, cap in enumerate(self.caps, 1):
            whole, scale = _combined(cap.weights, measures)
            slack = noise(cap.limit)
            most = math.floor(Fraction(cap.limit + (-slack if cap.strict else slack)) / scale)
            rule = builder.rule("keep", "Keep what has been reached in another measure.")
            rule.row((str(number),), whole <= most)
        return builder.build(*_combined(self.weights, measures))


def common_unit(values: Iterable[Fraction]) -> Fraction:
    """The largest number that every value is a whole multiple of; 1 if all are 0."""
    distinct = set(values)
    numerator = math.gcd(*(value.numerator for value in distinct))
    return Fraction(numerator or 1, math.lcm(*(value.denominator for value in distinct)))


def _combined(weights: Weights, measures: Mapping[str, Scaled]) -> Scaled:
    factors = {name: weight * measures[name].scale for name, weight in weights.items() if weight}
    unit = common_unit(factors.values())
    whole = total(measures[name].whole * int(factor / unit) for name, factor in factors.items())
    return Scaled(whole, unit)
