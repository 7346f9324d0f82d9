"""The entry for our own local search, which works on the plant and takes no model."""

from __future__ import annotations

from ...ir.diagnostics import SolverError
from ...ir.solving import Effort, Link, Model, Outcome
from ..base import Backend
from .packages import package_version

_NO_MODEL = "local search works on a plant, not on a model"


class Search(Backend):
    name = "search"
    install = "pip install numba"

    def version(self) -> str | None:
        return package_version("numba")

    def refusal(self, model: Model) -> str | None:
        return _NO_MODEL

    def solve(self, model: Model, effort: Effort, link: Link) -> Outcome:
        raise SolverError(_NO_MODEL)
