"""Tell a solution file's format from its content: most of them are called `.sol`."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...ir.diagnostics import Place, PlantError
from . import listings, minizinc, structured
from .parsed import Parsed

# The first whose pattern matches from the start of some line.
_FORMATS: tuple[tuple[str, str, Callable[[Parsed], None]], ...] = (
    ("CPLEX", r"\A\s*<", structured.cplex),
    ("Gurobi", r'\A\s*\{[\s\S]*"(SolutionInfo|Vars)"\s*:', structured.gurobi_json),
    ("MiniZinc", r"-{10} *$|={5}[A-Z]|\A\s*\{|\w+ = \S+; *$", minizinc.read),
    ("HiGHS", r"Model status *$|# Primal solution values", listings.highs_raw),
    ("HiGHS", r"\A\s*Columns *$", listings.highs_pretty),
    ("GLPK", r"\A\s*Problem: ", listings.glpk),
    ("SCIP", r"solution status:|objective value:|no solution available", listings.scip),
    ("CBC", r"\A\s*[A-Z].{0,80} - objective value", listings.cbc),
    ("Gurobi", r"# (Objective value|Solution)|\A\s*\w+[ \t]+[-+.\deE]+ *$", listings.gurobi),
)


def parse(text: str, name: str) -> Parsed:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise PlantError.at(Place(name, 1), "the file is empty", "did the solver find a solution?")
    for solver, pattern, read in _FORMATS:
        if re.search(f"^(?:{pattern})", text, re.MULTILINE):
            parsed = Parsed(name, text, solver)
            read(parsed)
            return parsed
    solvers = ", ".join(sorted({solver for solver, _, _ in _FORMATS}))
    message = "this is not a solution file that we know"
    raise PlantError.at(Place(name, 1), message, f"we read those of {solvers}")
