"""A result or an explanation as the bytes of a file."""

from __future__ import annotations

from ..ir.diagnostics import PlantError
from ..ir.explanation import Explanation
from ..ir.result import Result
from .json_text import json_bytes

SUFFIXES = (".json", ".csv", ".xlsx", ".html")
EXPLANATION_SUFFIXES = (".json", ".html")


def render(result: Result, suffix: str) -> bytes:
    if suffix.lower() == ".json":
        return json_bytes(result.to_dict())
    raise PlantError.at(None, f"cannot write a result as `{suffix}`")


def render_explanation(explanation: Explanation, suffix: str) -> bytes:
    if suffix.lower() == ".json":
        return json_bytes(explanation.to_dict())
    raise PlantError.at(None, f"cannot write an explanation as `{suffix}`")
