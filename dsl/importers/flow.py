"""Flow shops in the layouts met in the wild, and hybrid flow shops."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...ir.diagnostics import PlantError
from ..report import listed, shortened
from .numbers import Numbers
from .shops import Lines, jobs_with, size

LAYOUTS = ("job-rows", "machine-rows", "pairs")
Buffers = str | int | Sequence[str | int | None] | None
Times = list[list[str]]  # a row for each job

_TIME = "a processing time"


def flowshop(
    numbers: Numbers,
    instance: str | int | None = None,
    buffers: Buffers = None,
    no_wait: bool = False,
    cycle: bool = False,
    layout: str | None = None,
) -> Lines:
    if layout not in (None, *LAYOUTS):
        raise PlantError.at(None, f"unknown layout `{layout}`", f"there is: {listed(LAYOUTS)}")
    if cycle and no_wait:
        raise PlantError.at(
            None, "a cycle cannot be no-wait", "`--buffers 0` gives a blocking line"
        )
    times = numbers.instance(lambda numbers: _flowshop(numbers, layout), instance)
    count = len(times[0])
    rules = "; no blocking" if no_wait else ""
    return [
        f"machine m[1..{count}]",
        *_stages([f"m{stage}" for stage in range(1, count + 1)], buffers, no_wait),
        *_jobs(times),
        "cycle { }" if cycle else f"schedule {{ minimize makespan; same order{rules} }}",
    ]


def hybrid(
    numbers: Numbers,
    instance: str | int | None = None,
    buffers: Buffers = None,
    no_wait: bool = False,
) -> Lines:
    widths, times = numbers.instance(_hybrid, instance)
    groups = [f"m{stage}_" for stage in range(1, len(widths) + 1)]
    return [
        *(f"machine {group}[1..{width}]" for group, width in zip(groups, widths, strict=True)),
        *_stages(groups, buffers, no_wait),
        *_jobs(times),
        f"schedule {{ minimize makespan{'; no blocking' if no_wait else ''} }}",
    ]


def _hybrid(numbers: Numbers) -> tuple[list[int], Times]:
    jobs, stages = numbers.whole("the number of jobs"), numbers.whole("the number of stages")
    begin = numbers.position
    widths = [numbers.whole("the number of a stage's machines") for _ in range(stages)]
    numbers.end_row(begin, stages)
    return widths, [numbers.row(stages, _TIME) for _ in range(jobs)]


def _flowshop(numbers: Numbers, layout: str | None) -> Times:
    seeded = len(numbers.line) > 2  # only Taillard's header goes on to a seed and bounds
    jobs, machines = size(numbers)
    numbers.skip_prose()
    layout = layout or _layout(numbers, jobs, machines, seeded)
    if layout == "machine-rows":
        rows = [numbers.row(jobs, _TIME) for _ in range(machines)]
        return [list(times) for times in zip(*rows, strict=True)]
    if layout == "job-rows":
        return [numbers.row(machines, _TIME) for _ in range(jobs)]
    first = 1 if numbers.line[:1] == ["1"] else 0
    return [_pairs(numbers, first, machines) for _ in range(jobs)]


def _layout(numbers: Numbers, jobs: int, machines: int, seeded: bool) -> str:
    row = numbers.line
    counting = ([str(first + at) for at in range(machines)] for first in (0, 1))
    if len(row) == 2 * machines and row[::2] in counting and not (seeded and len(row) == jobs):
        return "pairs"
    if seeded and (len(row) == jobs or len(row) != machines):
        return "machine-rows"
    if jobs == machines > 1:
        numbers.warn(
            numbers.place(),
            f"the layout is ambiguous at {jobs} x {machines}: a row is read as a job",
            "say which with `--layout job-rows` or `--layout machine-rows`",
        )
    if len(row) == machines or not row:
        return "job-rows"
    if len(row) == jobs:
        return "machine-rows"
    if len(row) == 2 * machines:
        return "pairs"
    numbers.number(_TIME)
    raise numbers.mistake(
        f"a row of {len(row)} numbers fits no layout of {jobs} jobs on {machines} machines",
        f"if rows are wrapped over lines, give `--layout`: {listed(LAYOUTS)}",
    )


def _pairs(numbers: Numbers, first: int, machines: int) -> list[str]:
    begin, times = numbers.position, []
    for machine in range(first, first + machines):
        if numbers.whole("a machine's number", 0) != machine:
            message = f"expected machine {machine}: in a flow shop all jobs take one route"
            raise numbers.mistake(message, "is this a `jobshop`?")
        times.append(numbers.number(_TIME))
    numbers.end_row(begin, 2 * machines)
    return times


def _jobs(times: Times) -> Iterator[str]:
    return jobs_with([[f"s{at} takes {time}" for at, time in enumerate(row, 1)] for row in times])


def _stages(machines: Sequence[str], buffers: Buffers, no_wait: bool) -> Iterator[str]:
    places = _places(0 if no_wait and buffers is None else buffers, len(machines) - 1)
    if no_wait and any(each != 0 for each in places):
        raise PlantError.at(None, "a no-wait line has no buffers", "leave `--buffers` out")
    yield ""
    for stage, (where, room) in enumerate(zip(machines, [None, *places], strict=True), 1):
        yield f"stage s{stage} {{ machines {where}{'' if room is None else f'; buffer {room}'} }}"
    yield ""


def _places(buffers: Buffers, gaps: int) -> list[int | None]:
    given = buffers.split(",") if isinstance(buffers, str) else buffers
    values = given if isinstance(given, Sequence) else [given]
    places: list[int | None] = []
    for word in ("unlimited" if each is None else str(each).strip().lower() for each in values):
        if word == "unlimited":
            places.append(None)
        elif word.isascii() and word.isdigit() and len(word) < 10:
            places.append(int(word))
        else:
            hint = "give a whole number of places, or `unlimited`"
            raise PlantError.at(None, f"`{shortened(word)}` is not the size of a buffer", hint)
    if len(places) not in (1, gaps):
        message = f"{len(places)} buffers are given, but the line has {gaps} gaps between stages"
        raise PlantError.at(None, message, "give one value, or one for each gap")
    return places * gaps if len(places) == 1 else places
