"""The method of each question. Each is a package here, named by its keyword and loaded on use."""

from __future__ import annotations

import importlib
from typing import Any, Protocol, cast

from ..ir.plant import Plant
from ..ir.questions import Question
from .formulation import Formulation
from .goal import Goal
from .options import Options
from .run import Run


class Method(Protocol):
    def formulate(self, plant: Plant, question: Any, goal: Goal, options: Options) -> Formulation:
        """The model that `compile` writes. The same arguments give the same model."""

    def solve(self, run: Run) -> None:
        """Offer answers and proofs to the run, until it is over or there is nothing left to try."""


def method(question: Question) -> Method:
    return cast(Method, importlib.import_module(f"{__package__}.{question.keyword}"))
