"""Solution files in JSON and XML."""

from __future__ import annotations

import json
from typing import Any
from xml.etree import ElementTree

from .parsed import Parsed

_GUROBI_STATUS = {"3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}
_CPLEX_NONZERO_ONLY = ("3", "4")  # values of `writeLevel`


def json_object(parsed: Parsed, text: str, first_line: int = 1) -> dict[str, Any]:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        line = first_line + error.lineno - 1
        raise parsed.error(f"this is not valid JSON: {error.msg}", line) from error
    except (ValueError, RecursionError) as error:
        raise parsed.error("this JSON is too deep, or its numbers too long") from error
    if not isinstance(data, dict):
        raise parsed.unreadable(first_line)
    return data


def gurobi_json(parsed: Parsed) -> None:
    """`{"SolutionInfo": {"ObjVal": 7}, "Vars": [{"VarName": "x", "X": 1}]}`."""
    parsed.omits_zeros = True
    data = json_object(parsed, parsed.text)
    info, variables = data.get("SolutionInfo", {}), data.get("Vars", [])
    listed = isinstance(variables, list) and all(isinstance(each, dict) for each in variables)
    if not (listed and isinstance(info, dict)):
        raise parsed.error("`SolutionInfo` must be an object, and `Vars` a list of objects")
    status = str(info.get("Status"))
    solved = info.get("SolCount") not in (0, "0") and ("Vars" in data or "ObjVal" in info)
    if status in _GUROBI_STATUS or not solved:
        raise parsed.empty(_GUROBI_STATUS.get(status, f"status {status}"))
    if "ObjVal" in info:
        parsed.objective = parsed.number(info["ObjVal"])
    for variable in variables:
        parsed.add(variable.get("VarName"), variable.get("X"))


def cplex(parsed: Parsed) -> None:
    """`<CPLEXSolution>` with a `<header>` and `<variable name= value=>`; of a pool, the best."""
    if "<!DOCTYPE" in parsed.text:  # its entities could unfold without end
        raise parsed.error("a CPLEX solution has no DOCTYPE")
    try:
        root = ElementTree.fromstring(parsed.text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise parsed.error(f"this is not valid XML: {error}") from error
    solutions = [(each, _header(each)) for each in root.iter("CPLEXSolution")]
    if not solutions:
        raise parsed.error("this XML holds no `CPLEXSolution`")
    solution, header = min(solutions, key=lambda s: parsed.number(s[1].get("objectiveValue", 0)))
    if header.get("primalFeasible") == "0":
        raise parsed.empty(header.get("solutionStatusString", "not feasible"))
    if "objectiveValue" in header:
        parsed.objective = parsed.number(header["objectiveValue"])
    parsed.omits_zeros = header.get("writeLevel") in _CPLEX_NONZERO_ONLY
    for variable in solution.iter("variable"):
        parsed.add(variable.get("name"), variable.get("value"))


def _header(solution: ElementTree.Element) -> dict[str, str]:
    header = solution.find("header")
    return {} if header is None else header.attrib
