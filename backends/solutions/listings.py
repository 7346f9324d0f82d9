"""Solution files with a line for each variable."""

from __future__ import annotations

import re

from .parsed import Parsed

_SCIP_HEADINGS = ("solution status:", "primal solution", "=====", "#")


def scip(parsed: Parsed) -> None:
    """`objective value: 7`, then `name value (obj:cost)`."""
    parsed.omits_zeros = True
    status = re.search(r"^solution status: *(.*)", parsed.text, re.MULTILINE)
    if "no solution available" in parsed.text or "objective value:" not in parsed.text:
        raise parsed.empty(status[1] if status else "no solution available")
    for number, line in parsed.lines():
        if line.startswith("objective value:"):
            parsed.objective = parsed.number(line.partition(":")[2].strip(), number)
        elif not line.startswith(_SCIP_HEADINGS):
            if not (match := re.fullmatch(r"(\S+)\s+(\S+)(\s+\(obj:.*\))?", line)):
                raise parsed.unreadable(number)
            parsed.add(match[1], match[2], number)


def cbc(parsed: Parsed) -> None:
    """`Optimal - objective value 7`, then `index name value cost`, perhaps after the rows."""
    parsed.omits_zeros = True
    (first, heading), *lines = parsed.lines()
    status, _, objective = heading.partition(" - objective value")
    if re.search("infeasible|unbounded|no integer solution|unknown", status, re.IGNORECASE):
        raise parsed.empty(status)
    parsed.objective = parsed.number(objective.strip(), first)
    last = -1
    for number, line in lines:
        if not (match := re.fullmatch(r"(?:\*\*\s*)?(\d{1,12})\s+(\S+)\s+(\S+)\s+\S+", line)):
            raise parsed.unreadable(number)
        if int(match[1]) == 0 <= last:  # so far these were the rows
            parsed.values.clear()
        last = int(match[1])
        parsed.add(match[2], match[3], number)


def gurobi(parsed: Parsed) -> None:
    """`# Objective value = 7`, then `name value` for every variable."""
    for number, line in parsed.lines():
        if match := re.match(r"# *Objective value *= *(\S+)", line):
            parsed.objective = parsed.number(match[1], number)
        elif not line.startswith("#"):
            if len(words := line.split()) != 2:
                raise parsed.unreadable(number)
            parsed.add(words[0], words[1], number)


def highs_raw(parsed: Parsed) -> None:
    """`# Columns 5`, then `name value`. A negative count leaves out zeros and adds an index."""
    lines = parsed.lines()
    status = re.search(r"^Model status *\n(.*)", parsed.text, re.MULTILINE)
    for number, line in lines:
        if line.startswith("Objective "):
            parsed.objective = parsed.number(line.split()[1], number)
        elif match := re.fullmatch(r"# Columns (-?)(\d+)( sparse)?", line):
            parsed.omits_zeros = bool(match[1]) or match[2] == "0"
            break
        elif line in ("None", "Infeasible"):
            raise parsed.empty(status[1] if status else line)
    else:
        raise parsed.empty(status[1] if status else "nothing")
    for number, line in lines:
        if line.startswith("#"):
            return
        if len(words := line.split()) != 2 + parsed.omits_zeros:
            raise parsed.unreadable(number)
        parsed.add(words[0], words[1], number)


def highs_pretty(parsed: Parsed) -> None:
    """A table: index, perhaps a status, bounds, value, perhaps dual and type, and the name."""
    status = re.search(r"^Model status: *(.*)", parsed.text, re.MULTILINE)
    if status and re.search("infeasible|unbounded", status[1], re.IGNORECASE):
        raise parsed.empty(status[1])
    if stated := re.search(r"^Objective value: *(\S+)", parsed.text, re.MULTILINE):
        parsed.objective = parsed.number(stated[1])
    for number, line in parsed.lines():
        if line == "Rows":
            return
        if match := re.fullmatch(r"\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +(\S+) (?:.* )?(\w+)", line):
            parsed.add(match[2], match[1], number)
        elif not line.startswith(("Columns", "Index")):
            raise parsed.unreadable(number)


def glpk(parsed: Parsed) -> None:
    """The report of `glpsol -o`. A long name pushes its numbers to the next line."""
    status = re.search(r"^Status: *(.*)", parsed.text, re.MULTILINE)
    if not status or not re.fullmatch("(INTEGER )?(OPTIMAL|NON-OPTIMAL|FEASIBLE) *", status[1]):
        raise parsed.empty(status[1] if status else "nothing")
    if stated := re.search(r"^Objective: .*= (\S+)", parsed.text, re.MULTILINE):
        parsed.objective = parsed.number(stated[1])
    table = parsed.text.partition(" Column name")[2].partition("\n\n")[0]
    entry = r"^ *\d+ (\S+)\s+(?:(?:\*|B|N[LUFS]) +)?(\S+)"
    for name, value in re.findall(entry, table, re.MULTILINE):
        parsed.add(name, value)
