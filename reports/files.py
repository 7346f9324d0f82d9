"""A result or an explanation as the bytes of a file. Each format loads only what it needs."""

from __future__ import annotations

from ..ir.diagnostics import PlantError
from ..ir.explanation import Explanation
from ..ir.result import Result
from .json_text import json_bytes

SUFFIXES = (".json", ".csv", ".xlsx", ".html")
EXPLANATION_SUFFIXES = (".json", ".html")


def render(result: Result, suffix: str) -> bytes:
    match suffix.lower():
        case ".json":
            return json_bytes(result.to_dict())
        case ".csv":
            from .csv_text import csv_bytes
            from .view.result import dispatch

            return csv_bytes(dispatch(result), result.date)
        case ".xlsx":
            from .workbook import workbook_bytes

            return workbook_bytes(result)
        case ".html":
            from .html import result_page

            return result_page(result).encode()
    raise _unknown("a result", suffix, SUFFIXES)


def render_explanation(explanation: Explanation, suffix: str) -> bytes:
    match suffix.lower():
        case ".json":
            return json_bytes(explanation.to_dict())
        case ".html":
            from .html import explanation_page

            return explanation_page(explanation).encode()
    raise _unknown("an explanation", suffix, EXPLANATION_SUFFIXES)


def _unknown(what: str, suffix: str, known: tuple[str, ...]) -> PlantError:
    return PlantError.at(None, f"cannot write {what} as `{suffix}`", f"use {', '.join(known)}")
