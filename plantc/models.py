"""A compiled model: out to a file, and back from another solver's solution."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator

from .backends.writers import FORMATS, render
from .checker import check
from .compiler.formulation import Formulation
from .compiler.goal import weighed
from .files import FilePath, refuse_inputs, suffix_of, write_whole
from .ir.limits import ANSWER_SIZE
from .ir.linear import LinearModel
from .ir.plant import Plant
from .ir.questions import Question
from .results import BrokenAnswer, Result


class Model:
    def __init__(self, plant: Plant, question: Question, formulation: Formulation) -> None:
        self._plant, self._question, self._formulation = plant, question, formulation
        self.variables, self.constraints = formulation.model.size  # before any lowering
        self.fidelity = formulation.fidelity.value  # how it stands to the plant as written
        self.notes = formulation.notes

    def __repr__(self) -> str:
        size = f"{self.variables} variables, {self.constraints} constraints"
        return f"<plantc.Model of `{self._question.keyword}`: {size}, {self.fidelity}>"

    def pieces(self, format: str, templates: FilePath | None = None) -> Iterator[str]:
        """The model's text, piece by piece. Templates in the folder `templates` replace ours."""
        from .compiler.lowering import for_format

        return render(for_format(self._formulation.model, format), format, templates)

    def text(self, format: str, templates: FilePath | None = None) -> str:
        return "".join(self.pieces(format, templates))

    def write(
        self, path: FilePath, format: str | None = None, templates: FilePath | None = None
    ) -> None:
        """Write the file whole or not at all, in the format of its suffix unless one is named."""
        refuse_inputs(path, self._plant.sources)
        write_whole(path, map(str.encode, self.pieces(format or format_of(path), templates)))

    def lift(self, path: FilePath) -> Result:
        """The checked answer in a solution file. Raises BrokenAnswer if it breaks a rule.

        It is `feasible` at best, since the file holds no proof that we could check.
        """
        from .backends.solutions import read_solution
        from .dsl.text import read_text

        started, name = time.monotonic(), os.fspath(path)
        text = read_text(name, ANSWER_SIZE)
        values = read_solution(text, name, self._formulation.model, self._lowered)
        try:
            answer = self._formulation.decode(values)
        except (StopIteration, LookupError, ValueError, RuntimeError, ArithmeticError) as error:
            # Decoders count on the model's rows, such as that each step has a machine.
            raise BrokenAnswer(["model: the values break its rows, and spell no answer"]) from error
        if answer is None:
            what = f"the model is only a {self.fidelity}, and the machines cannot do this solution"
            raise BrokenAnswer([f"disaggregation: {what}; compile with `--aggregate off`"])
        verdict = check(self._plant, self._question, answer)
        if verdict.broken:
            raise BrokenAnswer(verdict.broken)
        return Result(
            self._plant,
            self._question.keyword,
            "feasible",
            "lift",
            weighed(self._question.sums[0], verdict.measures),
            answer=answer,
            verdict=verdict,
            seconds={"total": time.monotonic() - started},
            notes=self.notes,
        )

    def _lowered(self) -> LinearModel:
        from .compiler.lowering import lower

        model = self._formulation.model
        return model if isinstance(model, LinearModel) else lower(model)


def format_of(path: FilePath) -> str:
    return suffix_of(path, [f".{name}" for name in FORMATS]).removeprefix(".")
