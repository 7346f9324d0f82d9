"""The incidence matrix in characters."""

from __future__ import annotations

from ..view.model import Incidence
from ..words import listed, tally, visible
from .text import Screen, cells, cut, padded


def draw(chart: Incidence, screen: Screen, most: int) -> tuple[list[str], str]:
    """The lines, and what was left out. Columns go by the numbers of the groups."""
    pitch = len(str(len(chart.groups))) + 1
    labels = [visible(listed(mark.steps, 2)) for mark in chart.marks[:most]]
    margin = min(max(map(cells, ["steps \\ group", *labels])), screen.width * 2 // 5)
    count = min(len(chart.groups), (screen.width - margin - 1) // pitch)
    numbers = "".join(str(at + 1).rjust(pitch) for at in range(count))
    corner = padded(cut("steps \\ group", margin), margin)
    lines = [screen.paint(f"{corner} {numbers}", "dim")]
    for label, mark in zip(labels, chart.marks, strict=False):
        color = ("cyan", "yellow")[mark.component % 2]
        row = (
            screen.paint("■", color) if at in mark.groups else screen.paint("·", "dim")
            for at in range(count)
        )
        marks = "".join(" " * (pitch - 1) + cell for cell in row)
        lines.append(f"{padded(cut(label, margin), margin)} {marks}")
    left = {"more row": len(chart.marks) - len(labels), "more group": len(chart.groups) - count}
    return lines, tally(left)
