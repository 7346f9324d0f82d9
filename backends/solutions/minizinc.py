"""What MiniZinc prints: assignments, JSON, or a stream of JSON. The last solution is the best."""

from __future__ import annotations

import re

from .parsed import Parsed
from .structured import json_object

Lines = list[tuple[int, str]]

_TRUTH = {"true": 1, "false": 0}
_NOT_VARIABLES = ("objective_units", "_objective", "_output", "_checker")


def read(parsed: Parsed) -> None:
    lines = _last_solution(parsed, _printed(parsed))
    if lines[0][1].startswith("{"):
        text = "\n".join(line for _, line in lines)
        for name, value in json_object(parsed, text, lines[0][0]).items():
            parsed.add(name, value)
    else:
        for number, line in lines:
            if not (match := re.fullmatch(r"(\w+) *= *([^\s;]+) *;", line)):
                raise parsed.unreadable(number)
            parsed.add(match[1], _TRUTH.get(match[2], match[2]), number)
    parsed.objective = parsed.values.pop("objective", None)
    for name in _NOT_VARIABLES:
        parsed.values.pop(name, None)


def _printed(parsed: Parsed) -> Lines:
    """The lines as they would be without `--json-stream`."""
    lines = [(n, line) for n, line in parsed.lines() if not line.startswith(("%", "Warning:"))]
    if not any(re.match(r'\{ *"type" *:', line) for _, line in lines):
        return lines
    printed: Lines = []
    for number, line in lines:
        message = json_object(parsed, line, number)
        if message.get("type") == "status":
            printed.append((number, f"====={message.get('status')}====="))
        elif message.get("type") == "solution" and isinstance(parts := message.get("output"), dict):
            if isinstance(values := parts.get("json"), dict):
                text = [f"{name} = {str(value).lower()};" for name, value in values.items()]
            else:
                text = str(parts.get("dzn") or parts.get("raw") or "").split("\n")
            printed += [(number, each) for each in (*text, "-" * 10) if each]
    return printed


def _last_solution(parsed: Parsed, lines: Lines) -> Lines:
    last: Lines = []
    current: Lines = []
    status = "nothing"
    for number, line in lines:
        if line == "-" * 10:
            last, current = current, []
        elif line.startswith("====="):
            status = line.strip("=")
        else:
            current.append((number, line))
    if not (last or current):
        raise parsed.empty(status)
    return last or current
