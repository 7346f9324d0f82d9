"""What a back end is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from ..ir.linear import LinearModel
from ..ir.solving import Effort, Link, Model, Outcome


class Backend(ABC):
    """A solver. It is pickled and sent to a process of its own, where `solve` runs.

    Import the solver inside `solve`: two solvers may be unable to share a process.
    """

    name: ClassVar[str]
    install: ClassVar[str] = "see its documentation"  # how to get it, if it is missing
    has_variants: ClassVar[bool] = False
    # A constraint model is lowered to a linear one for a back end that does not take it.
    takes: ClassVar[tuple[type[Model], ...]] = (LinearModel,)
    imports: ClassVar[tuple[str, ...]] = ()  # modules that its process may load ahead of time

    def __init__(self, variant: str | None = None) -> None:
        self.variant = variant  # what follows the colon in `--backend NAME:VARIANT`

    @abstractmethod
    def version(self) -> str | None:
        """None if the solver is missing."""

    def refusal(self, model: Model) -> str | None:
        """Why it cannot solve this model, if it cannot."""
        return None

    @abstractmethod
    def solve(self, model: Model, effort: Effort, link: Link) -> Outcome:
        """Solve, sending each better `Outcome` on the link, and return the last."""
