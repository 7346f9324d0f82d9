"""Results and explanations as text for a terminal."""

from __future__ import annotations

from ...ir.diagnostics import printable
from ...ir.explanation import Explanation
from ...ir.result import Result


def show_result(result: Result, width: int = 100, color: bool = False) -> str:
    lines = [f"{result.question}: {result.status}, {result.objective} (bound {result.bound})"]
    lines += [*result.notes, *(clash.message for clash in result.conflict)]
    return "".join(f"{printable(line)}\n" for line in lines)


def show_explanation(explanation: Explanation, width: int = 100, color: bool = False) -> str:
    return printable(f"{explanation.question}: {explanation.formulation}") + "\n"
