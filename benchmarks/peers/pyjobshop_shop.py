"""PyJobShop with CP-SAT on a public instance: pyjobshop_shop.py FORMAT FILE SECONDS THREADS."""

import json
import math
import sys
from itertools import accumulate, pairwise, permutations
from pathlib import Path

from pyjobshop import Model

Route = list[list[tuple[int, int]]]  # for each step, its pairs of machine and time


def pairs(numbers: list[int]) -> list[tuple[int, int]]:
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def flexible(row: list[int]) -> Route:
    numbers = iter(row)
    return [
        [(next(numbers) - 1, next(numbers)) for _ in range(next(numbers))]
        for _ in range(next(numbers))
    ]


def read(layout: str, path: Path) -> tuple[list[Route], list[list[int]]]:
    """The routes, and the rows of the machines' setup matrices, one matrix after another."""
    lines = [line.split() for line in path.read_text().splitlines()]
    head, *lines = (line for line in lines if line and line[0].isdigit())
    jobs, rows = int(head[0]), [list(map(int, line)) for line in lines]
    if layout == "jobshop":
        return [[[pair] for pair in pairs(row)] for row in rows], []
    if layout == "fjsp":
        return [flexible(row) for row in rows], []
    if layout == "upmsp":
        return [[pairs(row)] for row in rows[1 : jobs + 1]], rows[jobs + 1 :]
    stages = [range(*ends) for ends in pairwise([0, *accumulate(rows[1])])]
    return [
        [[(machine, time) for machine in stage] for stage, time in zip(stages, row, strict=True)]
        for row in rows[2:]
    ], []


def main(layout: str, path: str, seconds: str, threads: str) -> None:
    routes, setups = read(layout, Path(path))
    model = Model()
    count = 1 + max(machine for route in routes for step in route for machine, _ in step)
    machines = [model.add_machine() for _ in range(count)]
    for route in routes:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in route]
        for task, step in zip(tasks, route, strict=True):
            for machine, time in step:
                model.add_mode(task, machines[machine], time)
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    for number, machine in enumerate(machines if setups else ()):
        for one, other in permutations(range(len(routes)), 2):
            time = setups[number * len(routes) + one][other]
            model.add_setup_time(machine, model.tasks[one], model.tasks[other], time)
    result = model.solve(time_limit=float(seconds), display=False, num_workers=int(threads))
    print(json.dumps({"objective": result.objective if math.isfinite(result.objective) else None}))


if __name__ == "__main__":
    main(*sys.argv[1:])
