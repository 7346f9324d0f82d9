"""Random plants that mix every fact of `plan`."""

import random

FEATURES = (
    "unrelated", "costs", "rates", "overtime", "zeros", "components", "startup", "tools", "strict"
)  # fmt: skip


def random_plant(seed, whole=False, without=(), always=()):
    rng = random.Random(seed)
    on = {feature for feature in FEATURES if rng.random() < 0.4 and feature not in without}
    on.update(always)
    periods, count = rng.randint(1, 2 if whole else 3), rng.randint(2, 3 if whole else 5)
    groups = [[f"m{g}{k}" for k in range(rng.randint(1, 2))] for g in range(rng.randint(2, 4))]
    slowness = {machine: rng.choice([1, 1, 2]) for group in groups for machine in group}
    lines = [_machine(rng, on, name, periods) for name in slowness]
    if "tools" in on:
        lines += [f"tool t{k} {{ size {k + 1}; copies {rng.randint(1, 3)} }}" for k in range(2)]
    for product in range(count):
        facts = [_step(rng, on, step, groups, slowness) for step in range(rng.randint(1, 2))]
        if "components" in on and product and rng.random() < 0.2:
            facts = []
        facts += _commerce(rng, on, periods, bool(facts))
        if "components" in on:
            parts = [part for part in range(product + 1, count) if rng.random() < 0.5]
            facts += [f"consumes {rng.choice([1, 2, 0.5])} of p{part}" for part in parts]
        lines.append(f"product p{product} {{\n  " + "\n  ".join(facts) + "\n}")
    return "\n".join([*lines, f"plan {{ periods {periods}{'; whole units' * whole} }}"])


def _machine(rng, on, name, periods):
    least = 0 if "zeros" in on else 8
    capacity = ", ".join(str(rng.choice([least, rng.randint(9, 40)])) for _ in range(periods))
    facts = [f"capacity {capacity}", f"speed {rng.choice([1, 1, 1.5, 2])}"]
    if "rates" in on:
        facts += [f"cost {rng.choice([0, 0.2, 0.5])}", f"reliability {rng.choice([1, 0.9])}"]
    if "overtime" in on and rng.random() < 0.6:
        facts.append(f"overtime {rng.randint(1, 12)} cost {rng.randint(0, 3)}")
    if "tools" in on:
        facts.append(f"magazine {rng.randint(1, 3)}")
    return f"machine {name} {{ {'; '.join(facts)} }}"


def _step(rng, on, step, groups, slowness):
    takes, cost, options = rng.randint(1, 6), rng.randint(0, 2), []
    for group in rng.sample(groups, rng.randint(1, min(3, len(groups)))):
        own = rng.randint(1, 6) if "unrelated" in on and rng.random() < 0.3 else takes
        own = 0 if "zeros" in on and rng.random() < 0.15 else own
        extra = rng.randint(1, 4) if "costs" in on and rng.random() < 0.3 else 0
        options += [f"{m} takes {own * slowness[m]} cost {cost + extra}" for m in group]
    needs = rng.choice(["", " needs t0", " needs t1", " needs t0, t1"]) if "tools" in on else ""
    return f"step s{step} on {' or '.join(options)}{needs}"


def _commerce(rng, on, periods, made):
    demand = ", ".join(str(rng.randint(0, 7)) for _ in range(periods))
    facts = [f"demand {demand}", f"holding {rng.choice([0, 1, 1, 9])}"]
    if "strict" not in on or rng.random() < 0.5:
        facts.append(f"backlog {rng.randint(5, 30)}")
    if "components" in on:
        facts.append(f"stock {rng.choice([0, 3, 30])}")
        facts += [f"buy {rng.randint(3, 20)}"] * (rng.random() < (0.2 if made else 0.8))
    if "startup" in on:
        facts.append(f"startup {rng.randint(0, 25)}")
    return facts


def random_pairs(machines, products, seed):
    """Each step runs on two machines, so the regular rows would be past counting."""
    rng = random.Random(seed)
    lines = [f"machine m{at} {{ capacity {rng.randint(80, 120)} }}" for at in range(machines)]
    for product in range(products):
        (a, b), takes = rng.sample(range(machines), 2), rng.randint(1, 5)
        lines.append(
            f"product p{product} {{ step s on m{a} takes {takes} or m{b} takes {takes}\n"
            f"  demand {rng.randint(0, 20)}, {rng.randint(0, 20)}; holding 1; backlog 9 }}"
        )
    return "\n".join([*lines, "plan { periods 2 }"])
