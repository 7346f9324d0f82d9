"""PyJobShop with CP-SAT on a Taillard file: pyjobshop_flow.py KIND FILE SECONDS THREADS.

KIND is `unlimited`, `blocking` or `no-wait`. Taillard's times are all positive, so in the last two
the machines share one order without being told to.
"""

import json
import math
import sys
from itertools import pairwise
from pathlib import Path

from pyjobshop import Model


def main(kind: str, path: str, seconds: str, threads: str) -> None:
    rows = [line.split() for line in Path(path).read_text().splitlines()[3:] if line.strip()]
    model = Model()
    machines = [model.add_machine() for _ in rows]
    follow = model.add_end_before_start if kind == "unlimited" else model.add_end_at_start
    routes = []
    for times in zip(*rows, strict=True):
        job = model.add_job()
        routes.append([model.add_task(job, allow_idle=kind == "blocking") for _ in machines])
        for task, machine, time in zip(routes[-1], machines, times, strict=True):
            model.add_mode(task, machine, int(time))
        for before, after in pairwise(routes[-1]):
            follow(before, after)
    if kind == "unlimited":
        queues = [list(tasks) for tasks in zip(*routes, strict=True)]
        for pair, tasks in zip(pairwise(machines), pairwise(queues), strict=True):
            model.add_same_sequence(*pair, *tasks)
    result = model.solve(time_limit=float(seconds), display=False, num_workers=int(threads))
    print(json.dumps({"objective": result.objective if math.isfinite(result.objective) else None}))


if __name__ == "__main__":
    main(*sys.argv[1:])
