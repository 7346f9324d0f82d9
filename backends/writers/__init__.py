"""A model as the text of a file. Templates lay it out; NumPy fills in their patterns in bulk."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...ir.diagnostics import PlantError

if TYPE_CHECKING:
    from ...ir.solving import Model

FORMATS = ("lp", "mps", "mzn", "cip", "py")


def render(
    model: Model, format: str, templates: str | os.PathLike[str] | None = None
) -> Iterator[str]:
    """The file in pieces. Only `mzn` holds a constraint model: lower it for the others.

    `templates` is a folder whose files take the place of ours of the same name.
    """
    from ...ir.linear import LinearModel
    from .constraint_view import ConstraintView, for_minizinc
    from .environment import fill
    from .linear_view import LinearView

    if format not in FORMATS:
        hint = f"choose from {', '.join(FORMATS)}"
        raise PlantError.at(None, f"there is no model format `{format}`", hint)
    if format == "mzn":
        model = for_minizinc(model)
    if isinstance(model, LinearModel):
        return fill(f"{format}.j2", templates, LinearView(model))
    if format != "mzn":
        raise TypeError(f"a constraint model must be lowered before it is written as {format}")
    return fill("mzn.j2", templates, ConstraintView(model))
