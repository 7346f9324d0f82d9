"""The report of what the compiler saw and did."""

from __future__ import annotations

from collections.abc import Sequence

from ...ir.explanation import Component, Explanation
from ..words import counted, number
from .model import Column, Figure, Incidence, Mark, Report, Section, Table

_FIDELITY = {
    "exact": "The model has the same optimum as the plant.",
    "relaxation": "The model gives a bound; its solution may not fit the real machines.",
    "restriction": "The model's solutions fit the plant, but it proves nothing.",
    "approximation": "The model neither bounds the plant nor is sure to fit it.",
}


def report(explanation: Explanation) -> Report:
    aggregation, model = explanation.aggregation, explanation.model
    components = aggregation.components
    findings = [
        _FIDELITY.get(explanation.fidelity, ""),
        f"It has {counted(model.variables, 'variable')} "
        f"and {counted(model.constraints, 'constraint')}.",
        f"The back end is {explanation.backend}, and aggregation is {explanation.mode}.",
    ]
    figures = [Figure("variables", model.variables), Figure("constraints", model.constraints)]
    if components:
        figures.append(Figure("components", len(components)))
        figures.append(Figure("groups", sum(len(component.groups) for component in components)))
    note = "Steps that can use the same groups share a row. Each block is a component."
    sections = [
        Section("Components", _components(components)),
        _sizes(explanation),
        Section("Groups", _groups(components), note="A group's machines can do the same steps."),
        Section("Incidence matrix", chart=_incidence(components), note=note),
        Section("Capacity rows", _rows(components), note="The machines that each row pools."),
        Section("Families of rows", _families(explanation), rank="essential"),
    ]
    return Report(
        explanation.plant or "Plant",
        f"{explanation.question}, explained",
        explanation.fidelity,
        f"{explanation.formulation}.",
        figures,
        list(filter(None, findings)),
        explanation.notes,
        [section for section in sections if not section.empty],
    )


def _sizes(explanation: Explanation) -> Section:
    before, after = explanation.aggregation.detailed, explanation.aggregation.aggregated
    rows = [
        ("variables", before.variables, after.variables),
        ("constraints", before.constraints, after.constraints),
    ]
    columns = [Column("size"), Column("detailed", "number"), Column("aggregated", "number")]
    table = Table(columns, rows) if any(row[1] or row[2] for row in rows) else None
    note = "One period's allocation variables and capacity rows." * (explanation.question == "plan")
    return Section("Before and after", table, note=note)


def _components(components: Sequence[Component]) -> Table:
    rows = [
        (
            *(at, len(component.machines), component.rank, len(component.rows) or None),
            *("yes" if component.exact else "no", component.reason or None),
        )
        for at, component in enumerate(components, 1)
    ]
    numbers = [Column(name, "number") for name in ("component", "machines", "rank", "rows")]
    return Table([*numbers, Column("exact"), Column("reason", "prose")], rows).trimmed()


def _groups(components: Sequence[Component]) -> Table:
    """Groups are numbered through all components, as in the matrix."""
    rows: list[tuple[object, ...]] = []
    for at, component in enumerate(components, 1):
        for group in component.groups:
            scales = [number(component.scales[m]) if m in component.scales else "-" for m in group]
            factors = ", ".join(scales) if set(scales) - {"-"} else None
            rows.append((len(rows) + 1, at, ", ".join(group), factors))
    numbers = [Column("group", "number"), Column("component", "number")]
    columns = [*numbers, Column("machines", "prose"), Column("scale factors", "prose")]
    return Table(columns, rows).trimmed()


def _incidence(components: Sequence[Component]) -> Incidence | None:
    groups: list[Sequence[str]] = []
    marks = []
    for at, component in enumerate(components):
        marks += [
            Mark(pattern.steps, at, [len(groups) + group for group in pattern.groups])
            for pattern in component.incidence
        ]
        groups += component.groups
    return Incidence(groups, marks) if marks else None


def _rows(components: Sequence[Component]) -> Table:
    rows = []
    for at, component in enumerate(components, 1):
        for machines in component.rows:
            whole = len(machines) == len(component.machines) > 8
            names = f"all {counted(len(machines), 'machine')}" if whole else ", ".join(machines)
            rows.append((at, names))
    return Table([Column("component", "number"), Column("machines", "prose")], rows)


def _families(explanation: Explanation) -> Table:
    rows = [(family.name, family.size, family.comment) for family in explanation.families]
    return Table([Column("family"), Column("rows", "number"), Column("meaning", "prose")], rows)
