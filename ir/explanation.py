"""What the compiler saw and did, for `explain`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Size:
    variables: int = 0
    constraints: int = 0


@dataclass(frozen=True)
class Pattern:
    """Columns of the incidence matrix that are alike: steps that can use the same groups."""

    steps: Sequence[str]  # each `product.step`
    groups: Sequence[int]  # positions in the component's `groups`


@dataclass(frozen=True)
class Component:
    machines: Sequence[str]
    groups: Sequence[Sequence[str]]  # structurally uniform machines
    rank: int
    exact: bool  # can it be merged whole without changing the optimum?
    reason: str  # what was merged, and what stops the rest
    scales: Mapping[str, float] = field(default_factory=dict)  # by machine
    rows: Sequence[Sequence[str]] = ()  # the machines of each capacity row or pooled resource
    incidence: Sequence[Pattern] = ()  # in block order


@dataclass(frozen=True)
class Aggregation:
    components: Sequence[Component] = ()
    detailed: Size = Size()
    aggregated: Size = Size()


@dataclass(frozen=True)
class FamilySize:
    name: str
    comment: str
    size: int


@dataclass(frozen=True)
class Explanation:
    plant: str
    question: str
    mode: str  # the value of `--aggregate`
    formulation: str
    fidelity: str  # exact, relaxation, restriction or approximation
    backend: str
    aggregation: Aggregation
    model: Size
    families: Sequence[FamilySize] = ()  # of rows
    notes: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = _lists(asdict(self))
        return data


def _lists(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _lists(item) for key, item in value.items()}
    return [_lists(item) for item in value] if isinstance(value, (list, tuple)) else value
