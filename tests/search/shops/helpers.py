"""Random plants of each shape that the searches take, and their optima by enumeration."""

import math
import time
from fractions import Fraction
from itertools import product
from random import Random

from plantc import dsl
from plantc.checker import check
from plantc.compiler.schedule.primitives import to_shop
from plantc.compiler.schedule.timetable import to_answer
from plantc.ir.shop import FORBIDDEN
from plantc.ir.solving import Effort, Unlinked
from plantc.search import shops

MAKESPAN = {"makespan": Fraction(1)}
SHAPES = ("job shop", "flexible", "equal line", "line", "parallel")


def load(text):
    plant = dsl.loads(text)
    return plant, to_shop(plant, plant.question())


def improve(shop, start=None, link=None, seconds=600, **options):
    assert shops.accepts(shop, MAKESPAN)
    effort = Effort(time.monotonic() + seconds, **options)
    return shops.improve(shop, MAKESPAN, start, effort, link or Unlinked())


def checked_makespan(plant, shop, timetable):
    """In ticks."""
    verdict = check(plant, plant.question(), to_answer(plant, shop, timetable))
    assert not verdict.broken
    return round(verdict.measures["makespan"] / shop.tick)


def random_plant(shape, seed, orders, steps, machines):
    """`machines` counts those of one stage in a line. Many times are zero, as they make cycles."""
    rng = Random(f"{shape} {seed}")
    zeros = rng.choice([0, 0.2, 0.7])
    staged = "line" in shape
    groups = [
        [f"m{stage}_{n}" for n in range(rng.randint(1, machines) if staged else machines)]
        for stage in range(steps if staged else 1)
    ]
    text = [f"machine {name}" for group in groups for name in group]
    for stage, group in enumerate(groups if staged else ()):
        transport = f"transport {rng.randint(0, 3)}; transport {rng.randint(0, 9)} for p0"
        text.append(f"stage s{stage} {{ machines {', '.join(group)}; {transport} }}")

    def takes():
        return 0 if rng.random() < zeros else rng.randint(1, 9)

    def ways(group):
        if shape == "equal line":
            return " or ".join(f"{name} takes {time}" for time in [takes()] for name in group)
        if staged:  # a visit's steps share a machine
            chosen = [group[0], *(name for name in group[1:] if rng.random() < 0.8)]
        else:
            chosen = rng.sample(group, 1 if shape == "job shop" else rng.randint(1, len(group)))
        return " or ".join(f"{name} takes {takes()}" for name in chosen)

    kinds = [f"p{n}" for n in range(max(2, orders - 1))]
    for kind in kinds:
        if staged:
            route = sorted(rng.choices(range(steps), k=steps))
        else:
            route = [0] * (1 if shape == "parallel" else steps)
        lines = [f"step x{at} on {ways(groups[stage])}" for at, stage in enumerate(route)]
        text.append(f"product {kind} {{ {'; '.join(lines)} }}")
    releases = shape != "parallel" and rng.random() < 0.5
    for order in range(orders):
        release = rng.randint(0, 9) * releases
        text.append(f"order o{order} {{ product {kinds[order % len(kinds)]}; release {release} }}")
    if shape != "equal line" and rng.random() < 0.6:
        for group in groups:
            text = _with_setups(text, rng, group, kinds)
    return "\n".join([*text, "schedule { }"])


def _with_setups(text, rng, machines, kinds):
    """A pair is forbidden in one direction only, and rarely, so that most plants have an answer."""
    for name in machines:
        if rng.random() < 0.2:
            continue
        pairs = (
            f"{a} -> {b} "
            + ("forbidden" if a > b and rng.random() < 0.15 else f"takes {rng.randint(0, 12)}")
            for a, b in product(kinds, kinds)
        )
        text.append(f"setup {name} {{ {'; '.join(pairs)} }}")
        if rng.random() < 0.5:
            text[text.index(f"machine {name}")] += f" {{ last {rng.choice(kinds)} }}"
    return text


def optimum(shop):
    """Tries every order of the steps on every machine. Infinite if there is no schedule."""
    best = math.inf

    def extend(jobs, machines, makespan):
        """A job is (next task, ready); a machine is (free, setup state)."""
        nonlocal best
        if makespan >= best:
            return
        waiting = [n for n, job in enumerate(shop.jobs) if jobs[n][0] in job.operations]
        if not waiting:
            best = makespan
        for n in waiting:
            job, (op, ready) = shop.jobs[n], jobs[n]
            for machine, *_ in shop.operations[op].modes:
                station, (free, state) = shop.machines[machine], machines[machine]
                own = shop.operations[op].state
                setup = station.setups.between(state, own)[0] if station.setups and state else 0
                times = _visit(shop, job, op, machine)
                if setup == FORBIDDEN or None in times:
                    continue
                moved = shop.stages and op != job.operations[0]
                arrival = ready + (job.transport[station.stage] if moved else 0)
                end = max(arrival, free + setup) + sum(times)
                extend(
                    {**jobs, n: (op + len(times), end)},
                    {**machines, machine: (end, own)},
                    max(makespan, end),
                )

    extend(
        {n: (job.operations.start, job.release) for n, job in enumerate(shop.jobs)},
        {n: (0, machine.last) for n, machine in enumerate(shop.machines)},
        0,
    )
    return best


def _visit(shop, job, first, machine):
    """The times of the steps that must run back to back; None for one that it cannot do."""
    stage = shop.machines[machine].stage
    operations = [
        op
        for op in shop.operations[first : job.operations.stop if shop.stages else first + 1]
        if shop.machines[op.modes[0].machine].stage == stage
    ]
    return [next((c.ticks for c in op.modes if c.machine == machine), None) for op in operations]
