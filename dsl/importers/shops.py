"""Job shops, flexible job shops, unrelated machines with setups, and assignment problems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .numbers import Numbers

Lines = list[str]
_MAKESPAN = "schedule { minimize makespan }"
_TIME = "a processing time"


def jobshop(numbers: Numbers, instance: str | int | None = None) -> Lines:
    return numbers.instance(_jobshop, instance)


def fjsp(numbers: Numbers, instance: str | int | None = None) -> Lines:
    return numbers.instance(_fjsp, instance)


def upmsp(numbers: Numbers, instance: str | int | None = None) -> Lines:
    return numbers.instance(_upmsp, instance)


def gap(numbers: Numbers, instance: str | int | None = None) -> Lines:
    if numbers.skip_prose() and len(numbers.line) == 1:
        numbers.whole("the number of instances")
    return numbers.instance(_gap, instance)


def size(numbers: Numbers) -> tuple[int, int]:
    """Jobs and machines. What else stands on their line is of no use to a plant."""
    jobs = numbers.whole("the number of jobs")
    line = numbers.position
    machines = numbers.whole("the number of machines")
    if numbers.position == line:
        numbers.skip_line()
    return jobs, machines


def jobs_with(routes: Sequence[Sequence[str]]) -> Iterator[str]:
    """A product and an order for each job. A route holds what follows `on` in each step."""
    for job, route in enumerate(routes, 1):
        yield f"product j{job} {{"
        yield from (f"  step op{number} on {options}" for number, options in enumerate(route, 1))
        yield "}"
    yield ""
    yield from (f"order j{job} {{ product j{job} }}" for job in range(1, len(routes) + 1))
    yield ""


def _pair(numbers: Numbers, first: int, machines: int) -> tuple[int, str]:
    machine = numbers.whole("a machine's number", first, first + machines - 1)
    return machine, f"m{machine} takes {numbers.number(_TIME)}"


def _jobshop(numbers: Numbers) -> Lines:
    jobs, machines = size(numbers)
    routes = []
    for _ in range(jobs):
        begin = numbers.position
        routes.append([_pair(numbers, 0, machines)[1] for _ in range(machines)])
        numbers.end_row(begin, 2 * machines)
    return [f"machine m[0..{machines - 1}]", "", *jobs_with(routes), _MAKESPAN]


def _options(numbers: Numbers, count: int, first: int, machines: int) -> str:
    options: dict[int, str] = {}
    for _ in range(count):
        machine, option = _pair(numbers, first, machines)
        if options.setdefault(machine, option) != option:
            message = f"machine {machine} has two times for one operation"
            raise numbers.mistake(message, "keep one; is the format the right one?")
    return " or ".join(options.values())


def _fjsp(numbers: Numbers) -> Lines:
    jobs, machines = size(numbers)
    routes = []
    for _ in range(jobs):
        begin, route = numbers.position, []
        for _ in range(numbers.whole("the number of operations", 0)):
            count = numbers.whole("the number of an operation's machines", 1, machines)
            route.append(_options(numbers, count, 1, machines))
        numbers.end_row(begin)
        routes.append(route)
    return [f"machine m[1..{machines}]", "", *jobs_with(routes), _MAKESPAN]


def _upmsp(numbers: Numbers) -> Lines:
    jobs, machines = size(numbers)
    if len(numbers.line) == 1:
        numbers.whole("the number of machines again", 0)
    routes = []
    for _ in range(jobs):
        begin = numbers.position
        routes.append([_options(numbers, machines, 0, machines)])
        numbers.end_row(begin, 2 * machines)
    lines = [f"machine m[0..{machines - 1}]", "", *jobs_with(routes)]
    for machine in range(machines):
        numbers.skip_prose()
        rows = [numbers.row(jobs, "a setup time") for _ in range(jobs)]
        if changes := list(_changes(rows)):
            lines += [f"setup m{machine} {{", *changes, "}", ""]
    return [*lines, _MAKESPAN]


def _changes(rows: Iterable[Sequence[str]], width: int = 4) -> Iterator[str]:
    """No job follows itself, so the diagonal means nothing."""
    for source, row in enumerate(rows, 1):
        times = enumerate(row, 1)
        changes = [f"j{source} -> j{to} takes {time}" for to, time in times if to != source]
        yield from (
            "  " + "; ".join(changes[at : at + width]) for at in range(0, len(changes), width)
        )


def _gap(numbers: Numbers) -> Lines:
    agents, jobs = numbers.whole("the number of agents"), numbers.whole("the number of jobs")
    costs = [[numbers.number("a cost") for _ in range(jobs)] for _ in range(agents)]
    uses = [[numbers.number("a resource use") for _ in range(jobs)] for _ in range(agents)]
    begin = numbers.position
    lines = [
        f"machine m{agent + 1} {{ capacity {numbers.number('a capacity')} }}"
        for agent in range(agents)
    ]
    numbers.end_row(begin, agents)
    lines.append("")
    for job in range(jobs):
        options = (f"m{at + 1} takes {uses[at][job]} cost {costs[at][job]}" for at in range(agents))
        lines += [
            f"product j{job + 1} {{",
            f"  step op1 on {' or '.join(options)}",
            "  demand 1",
            "}",
        ]
    return [*lines, "", "plan { whole units }"]
