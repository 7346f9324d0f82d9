"""From a constraint model to a linear model with the same solutions.

The passes, in order: `ranges` tightens the variables' bounds; `resources` and `circuits` restate
the scheduling constraints as enforced rows; `ties` adds rows that only strengthen; `rows` makes
all of them linear, with big-Ms from the bounds.
"""

from __future__ import annotations

from ...ir.constraint import Circuit, ConstraintModel, Cumulative, NoOverlap
from ...ir.linear import LinearModel
from ...ir.solving import Model
from .circuits import lower_circuit
from .orders import Orders
from .ranges import interval_rows, tightened
from .resources import Resources
from .rows import Rows
from .ties import tie_orders

_INTERVALS = "An interval that is present ends its size after its start."


def lower(model: ConstraintModel) -> LinearModel:
    """The first columns are the model's variables, in order."""
    rows = Rows(model, tightened(model))
    orders = Orders(rows)
    resources = Resources(rows, orders)
    for interval in model.intervals:
        for row in interval_rows(interval):
            rows.family(f"{interval.family}_span", _INTERVALS).add(*row)
    for rule in model.rules:
        family = rows.family(rule.name, rule.comment)
        for constraint in rule.constraints:
            if isinstance(constraint, NoOverlap):
                resources.no_overlap(family, constraint)
            elif isinstance(constraint, Cumulative):
                resources.cumulative(family, constraint)
            elif isinstance(constraint, Circuit):
                lower_circuit(rows, family, constraint)
            else:
                family.add(*constraint)
    tie_orders(rows, orders)
    return rows.build()


def for_format(model: Model, format: str) -> Model:
    """The model in the kind that a file format can hold."""
    return lower(model) if isinstance(model, ConstraintModel) and format != "mzn" else model
