"""The columns that a table ignores, where their headings say that they were meant to count."""

from __future__ import annotations

import re

from ..report import Report, nearest, shortened
from .layout import KINDS, Request, folded
from .opening import Table

# What may be said of the things of each kind, though not in a column of that kind.
_ATTRIBUTES = {
    "machines": "overtime down downtime calendar mtbf last stage setup maintenance batch",
    "products": "consumes component variant lead minimum multiple safety receipt parallel",
    "steps": "before setup per_lot wait max_wait overlap family",
    "orders": "fix after done running",
    "demand": "",
    "setups": "crew forbidden pausable",
}
_ELSEWHERE = "buffer transport changeover size copies closed every first_by tool"
_KEYWORDS = {
    folded(keyword): keyword
    for words in (_ELSEWHERE, *_ATTRIBUTES.values(), *map(" ".join, KINDS.values()))
    for keyword in re.findall("[a-z_]+", words)
}
# Other words for our columns.
_ALIASES = {
    "quantity": "qty",
    "sequence": "seq",
    "pausable": "pause preemptive preemptable interruptible",
    "on": "machine machines workcenter workcentre resource",
    "needs": "crew crews tool tools",
    "after": "predecessor predecessors",
}
# Words that leave a heading's meaning as it is: `Due date`, `Holding cost`, `Order quantity`.
_FILLER = re.compile(
    "date|time|cost|price|per|unit|hour|hours|min|minutes|h|s|no|nr|number|id|name|is|initial"
    "|opening|order|product|machine|step|op|operation"
)
_STEP = r"(?:op|oper|operation|step|routingstep|arbeitsgang|vorgang|operacja|opération|operación)s?"
_NUMBER = r"(?:no|nr|num|number|#)"
_NAMES_STEP = re.compile(rf"{_STEP}(?:{_NUMBER}|id|name|code|description)?")
_NUMBERS_STEP = re.compile(rf"{_STEP}{_NUMBER}?|pos|position|order|steporder")
_REMARK = re.compile(r"(?:note|remark|comment)s?")
_FUZZY = 200  # columns that are also tried as misspellings


def is_step_heading(heading: str) -> bool:
    return bool(_NAMES_STEP.fullmatch("".join(_words(heading))))


def is_step_number(heading: str) -> bool:
    return bool(_NUMBERS_STEP.fullmatch("".join(_words(heading))))


def is_remark(heading: str) -> bool:
    return bool(_REMARK.fullmatch(folded(heading)))


def warn_of_ignored(request: Request, table: Table, report: Report) -> None:
    """Call it once all tables are open: a column that another table reads is not lost."""
    grid = table.grid
    absent = [name for name in request.columns if name not in table.columns]
    absent = [name for name in absent if name not in ("takes", "rate") and request.kind != "demand"]
    meanings = {folded(name): name for name in (*_ATTRIBUTES[request.kind].split(), *absent)}
    meanings |= {alias: name for name in absent for alias in _ALIASES.get(name, "").split()}
    for at, heading in table.others().items():
        if (grid.file, grid.sheet, at + 1) in report.headings:
            continue
        stems = _stems(heading)
        name = next((meanings[stem] for stem in stems if stem in meanings), None)
        name = name or _KEYWORDS.get(stems[0])
        if not name and at < _FUZZY:
            name = meanings.get(nearest(stems[0].removesuffix("date"), meanings, 0.85) or "")
        if not name and request.kind == "demand" and heading.isdigit():
            name = "period"
        if name and name not in request.mapped:  # a mapping has said which column counts
            place = grid.place(grid.at(table.header, at))
            message = f"the column `{shortened(heading)}` is ignored"
            report.warn(place, message, _remedy(request, name, heading, absent))


def _remedy(request: Request, name: str, heading: str, absent: list[str]) -> str:
    if name in absent:
        return f'to use it, write `{name} = "{shortened(heading)}"` in the table\'s block'
    if name not in request.columns:
        return f"a table of {request.kind} has no `{name}`; say it elsewhere, and rename the column"
    if request.kind == "demand":
        return "demand has either `period` and `quantity`, or a column for each period"
    return "another column says this; to choose, name one in the table's block"


def _words(heading: str) -> list[str]:
    """Without a unit in brackets."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.split(r"[(\[]", heading[:200])[0])
    return [folded(word) for word in re.findall(r"[^\W_]+|#", spaced)]


def _stems(heading: str) -> list[str]:
    """The heading, and what is left of it without its filler."""
    words = _words(heading)
    meant = [word for word in words if not _FILLER.fullmatch(word)]
    return ["".join(words), "".join(meant) or ("cost" if "cost" in words else "")]
