"""Results and explanations as text for a terminal."""

from __future__ import annotations

from ...ir.explanation import Explanation
from ...ir.result import Result
from ..view import explanation as explanations
from ..view import result as results
from ..view.model import Dates, Incidence, Report, Section, Timeline
from ..words import listed, number, visible
from . import gantt, matrix, tables
from .text import Screen, to_ascii

__all__ = ["show_explanation", "show_result", "to_ascii"]

_WHOLE, _CUT = 30, 15  # a list of up to 30 rows is shown whole; of a longer one, 15 rows are
_NARROWEST, _WIDEST = 20, 160
_STATUS = {"optimal": "green", "exact": "green", "infeasible": "red", "unknown": "red"}


def show_result(result: Result, width: int = 100, color: bool = False) -> str:
    report = results.report(result, most_rows=_WHOLE, most_points=1)
    page = _Page(width, color)
    page.report(report)
    for point in report.points:
        page.gap()
        page.report(point)
    return page.text("`-o result.html` or `-o result.xlsx` writes the rest.")


def show_explanation(explanation: Explanation, width: int = 100, color: bool = False) -> str:
    page = _Page(width, color)
    page.report(explanations.report(explanation))
    return page.text("`-o explain.html` or `--json` gives the rest.")


class _Page:
    def __init__(self, width: int, color: bool) -> None:
        self.screen = Screen(min(max(width, _NARROWEST), _WIDEST), color)
        self.lines: list[str] = []
        self.left: list[str] = []  # what is not shown at all
        self.cut = False

    def text(self, advice: str) -> str:
        if self.left or self.cut:
            self.gap()
            self.say(f"Not shown: {listed(self.left, 9)}. {advice}" if self.left else advice, "dim")
        return "".join(f"{line}\n" for line in self.lines)

    def gap(self) -> None:
        self.lines.append("")

    def say(self, text: str, *styles: str, lead: str = "") -> None:
        self.lines += self.screen.paragraph(visible(text), *styles, lead=lead)

    def report(self, report: Report) -> None:
        self.say(f"{report.title}: {report.topic}", "bold")
        status = report.status.capitalize()
        first, *rest = self.screen.paragraph(visible(f"{status}: {report.summary}"))
        painted = self.screen.paint(status, "bold", _STATUS.get(report.status, "yellow"))
        self.lines += [painted + first[len(status) :], *rest]
        if report.findings or report.notes:
            self.gap()
        for finding in report.findings:
            self.say(finding)
        others = [
            f"{label} {number(value)} {unit}".strip().replace(" ", "\xa0")
            for label, value, unit, stated in report.figures
            if not stated
        ]
        if others:
            self.say(f"Other measures: {', '.join(others)}.")
        for note in report.notes:
            self.say(note, "yellow", lead="Note: ")
        for section in report.sections:
            if section.rank != "data":
                self.section(section, report.dates)
        self.left += report.omitted

    def section(self, section: Section, dates: Dates) -> None:
        chart, table = section.chart, section.table
        if isinstance(chart, Timeline):
            lines, left = gantt.draw(chart, self.screen, _most(len(chart.lanes)))
        elif isinstance(chart, Incidence):
            lines, left = matrix.draw(chart, self.screen, _most(len(chart.marks)))
        elif table is None:
            return
        elif section.rank == "detail" and len(table.rows) > _WHOLE:
            self.left.append(f"the {section.title.lower()}")
            return
        else:
            most = None if section.rank == "essential" else _most(len(table.rows))
            lines, left = tables.draw(table, self.screen, dates, most)
        self.gap()
        self.say(section.title, "bold")
        if section.note:
            self.say(section.note, "dim")
        self.lines += lines
        if left:
            self.cut = True
            self.say(f"… and {left}", "dim")


def _most(count: int) -> int:
    return count if count <= _WHOLE else _CUT
