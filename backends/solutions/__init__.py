"""Another solver's solution file to values, if it belongs to this model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...ir.constraint import ConstraintModel, Row
from ...ir.diagnostics import PlantError
from ...ir.linear import Floats, LinearModel
from ...ir.solving import Model
from ..matrix import holds, objective_of
from ..writers.constraint_view import for_minizinc, variable_names
from ..writers.names import column_names
from ..writers.portable import CONSTANT
from .formats import parse
from .leaks import NEARLY_WHOLE, find_leak
from .parsed import Parsed

_SAME_OPTIONS = "give `lift` the plant and the options that `compile` had"
_NOISE = 1e-5  # some formats print six digits


class Solution(NamedTuple):
    values: Floats
    objective: float | None  # as the file states it
    leak: str | None  # in words, with the setting that avoids it


def read_solution(
    text: str, name: str, model: Model, lowered: Callable[[], LinearModel]
) -> Solution:
    """A value for each of the model's variables. Whether they break a rule is not judged here."""
    parsed = parse(text, name)
    if parsed.solver == "MiniZinc" and isinstance(whole := for_minizinc(model), ConstraintModel):
        values = _values(parsed, variable_names(whole))
        written = model
    else:
        written = model if isinstance(model, LinearModel) else lowered()
        values = _values(parsed, column_names(written))
    if isinstance(model, ConstraintModel):
        _require_whole(parsed, values)
    integer = written.integer if isinstance(written, LinearModel) else True
    rounded = np.where(integer & _nearly_whole(values), values.round(), values)
    leak = None
    if isinstance(written, LinearModel):
        leak = find_leak(written, values, rounded, parsed.solver, _NOISE)
    # Values that break rows explain a wrong objective by themselves, and the checker says how.
    if (wrong := _misstated(parsed, written, rounded)) and (
        _misstated(parsed, written, values) if leak else _rows_hold(written, rounded)
    ):
        raise _foreign(parsed, wrong)
    return Solution(rounded[: model.size[0]], parsed.objective, leak)


def _values(parsed: Parsed, names: Sequence[str]) -> Floats:
    known = {*names, CONSTANT}
    if unknown := [name for name in parsed.values if name not in known]:
        reason = f"this model has no variable {_some(unknown)}"
        raise _foreign(parsed, reason, unknown[0])
    missing = [name for name in names if name not in parsed.values]
    if missing and not parsed.omits_zeros:
        raise _foreign(parsed, f"it has no value for {_some(missing)}")
    return np.array([parsed.values.get(name, 0.0) for name in names], float)


def _nearly_whole(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values - values.round()) <= NEARLY_WHOLE)


def _require_whole(parsed: Parsed, values: Floats) -> None:
    if not _nearly_whole(values).all():
        name = min(parsed.values, key=lambda each: abs(parsed.values[each] % 1 - 0.5))
        message = f"`{name}` is {parsed.values[name]:g}, but it has to be whole"
        hint = "is this the solution of the linear relaxation?"
        raise PlantError.at(parsed.place_of(name), message, hint)


def _misstated(parsed: Parsed, model: Model, values: Floats) -> str | None:
    if parsed.objective is None:
        return None
    if isinstance(model, LinearModel):
        objective, size = objective_of(model, values), float(np.abs(model.cost) @ np.abs(values))
    else:
        objective = size = float(model.scale * model.objective.value(list(map(int, values))))
    allowed = _NOISE * (1 + abs(size) + abs(objective))
    if abs(objective - parsed.objective) <= allowed:
        return None
    stated = f"it states the objective {parsed.objective:.10g}"
    return f"{stated}, but its values give {objective:.10g} here"


def _rows_hold(model: Model, values: Floats) -> bool:
    if isinstance(model, LinearModel):
        slack = _NOISE * (1 + np.abs(values))
        inside = (values >= model.lower - slack) & (values <= model.upper + slack)
        return bool(inside.all()) and holds(model, values, _NOISE)
    whole = list(map(int, values))
    rows = (each for rule in model.rules for each in rule.constraints if isinstance(each, Row))
    return all(
        left.value(whole) == 0 if equal else left.value(whole) <= 0
        for _, (left, equal), when in rows
        if all(lit.value(whole) for lit in when)
    )


def _some(names: Sequence[str]) -> str:
    more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
    return f"`{names[0][:100]}`{more}"


def _foreign(parsed: Parsed, reason: str, name: str = "") -> PlantError:
    message = f"this {parsed.solver} solution belongs to another model: {reason}"
    return PlantError.at(parsed.place_of(name), message, _SAME_OPTIONS)
