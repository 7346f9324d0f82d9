"""Is this answer valid for this plant, and what are its measures?

The checker is written from the language's rules alone. It shares no logic with the compiler, so
that one mistake is not made twice. It raises on no answer, however wrong.
"""

from __future__ import annotations

import importlib

from ..ir.answer import Answer, Verdict
from ..ir.plant import Plant
from ..ir.questions import Question


def check(plant: Plant, question: Question, answer: Answer) -> Verdict:
    """The plant must have passed `dsl.checked`. The answer may be anything."""
    rules = importlib.import_module(f"{__name__}.{question.keyword}")
    verdict: Verdict = rules.check(plant, question, answer)
    return verdict
