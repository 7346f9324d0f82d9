"""First answers under every rule: a generated factory, and the kiln sample."""

from __future__ import annotations

import random
from pathlib import Path

from .harness import Settings, Table, plantc

KILNS = Path(__file__).parent.parent / "samples" / "kilns.plant"
STEPS, FAMILIES, CELL = 5, 8, 10


def factory(orders: int, machines: int, objective: str, seed: int = 1) -> str:
    """Cells of ten machines of mixed speeds in two shifts, with setups and a maintenance crew."""
    rng = random.Random(seed)
    cells, products = machines // CELL, orders // 10
    lines = [
        "start 2027-01-04 06:00",
        "calendar shifts { mon..fri 06:00..22:00; sat 06:00..14:00 }",
        f"crew fitters {{ size {cells} }}",
    ]
    within = "; ".join(f"f{family} -> f{family} takes 5" for family in range(FAMILIES))
    for cell in range(cells):
        names = [f"m{cell}_{number}" for number in range(CELL)]
        speeds = rng.choices([1, 1, 1.25, 2], k=CELL)
        lines += [
            f"machine {name} {{ speed {speed}; calendar shifts }}"
            for name, speed in zip(names, speeds, strict=True)
        ]
        lines += [
            f"group cell{cell} = {', '.join(names)}",
            f"setup cell{cell} {{ * -> * takes 30; {within} }}",
            f"maintenance cell{cell} {{ takes 2h; every 5d; crew fitters }}",
        ]
    for product in range(products):
        steps = "; ".join(
            f"step s{step} on cell{rng.randrange(cells)} takes {rng.randint(2, 12)}"
            + rng.choice(["", " pausable"])
            for step in range(STEPS)
        )
        lines.append(f"product p{product} {{ family f{product % FAMILIES}; {steps} }}")
    span = 130 * orders * STEPS // machines  # minutes; a little less than the work takes
    lines += [
        f"order o{order} {{ product p{rng.randrange(products)}; quantity {rng.randint(5, 20)}; "
        f"due {rng.randint(span // 8, span)}; weight {rng.randint(1, 3)} }}"
        for order in range(orders)
    ]
    return "\n".join([*lines, f"schedule {{ minimize {objective} }}"])


def run(settings: Settings) -> list[Table]:
    orders, machines = (100, 20) if settings.quick else (2000, 100)
    limit = settings.time_limit
    trials = [("`samples/kilns.plant`, mean completion", KILNS, limit)]
    for objective in ("weighted_tardiness", "makespan"):
        path = settings.scratch / f"factory_{objective}.plant"
        path.write_text(factory(orders, machines, objective))
        name = f"{orders:,} orders, {machines} machines, {objective.replace('_', ' ')}"
        trials += [(name, path, limit), (name, path, 3 * limit)]
    return [
        Table(
            "Large shops under every rule",
            "Generated factories whose orders have 5 steps, with setups, shifts, maintenance by a "
            "shared crew and due dates. *First* is the first checked answer, shifted left, from "
            "a run with "
            "`--gap 1`. Memory is the peak of the largest process.",
            ["Plant", "First", "after", "Limit", "Final", "Bound", "Command", "Memory"],
            [_trial(*trial) for trial in trials],
        )
    ]


def _trial(name: str, path: Path, limit: float) -> list[object]:
    first = plantc("solve", path, "--json", "--time-limit", limit, "--gap", 1)
    final = plantc("solve", path, "--json", "--time-limit", limit)
    values = first.json().get("objective"), final.json().get("objective"), final.json().get("bound")
    begun, ended, bound = ("none" if value is None else f"{value:,.0f}" for value in values)
    command = f"{final.seconds:.1f} s", f"{final.megabytes:.0f} MB"
    return [name, begun, f"{first.seconds:.1f} s", f"{limit:g} s", ended, bound, *command]
