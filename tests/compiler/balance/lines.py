"""Small random lines, and all their answers by enumeration."""

import itertools
from random import Random

from plantc.checker import check
from plantc.compiler.facts.tools import needed_loading
from plantc.ir.answer import Answer, Route

_TRAITS = ("", "", "reliability 0.93", "reliability 0.87", "mtbf 70", "down 2..4", "speed 1.5")


def random_line(seed, objective="bottleneck"):
    rng = Random(seed)
    text = [f"tool f {{ size 2; copies {rng.randint(1, 3)} }}", "tool g"]
    for stage, count in enumerate(rng.choice(((2, 2), (1, 2, 1), (2, 1)))):
        traits = [rng.choice(_TRAITS)] * 2 if rng.random() < 0.5 else rng.sample(_TRAITS, 2)
        room = rng.randint(2, 3)
        text += [f"machine m{stage}{at} {{ magazine {room}; {traits[at]} }}" for at in range(count)]
        text.append(
            f"stage s{stage} {{ machines {', '.join(f'm{stage}{at}' for at in range(count))} }}"
        )

    def step(name, ending=""):
        other = rng.choice(("s1", "s1", "m10"))
        needs = rng.choice(("", "", " needs f", " needs g"))
        times = rng.randint(1, 6), rng.choice((1, 2.5, 4, 5))
        return f"step {name} on s0 takes {times[0]} or {other} takes {times[1]}{needs}{ending}"

    text.append(f"product p {{ {step('a')}; {step('b', rng.choice(('', ' after none')))} }}")
    text.append(f"variant v of p {{ {step('c', rng.choice(('', ' after a before b')))} }}")
    text.append("order p[1..2] { product p }")
    text.append(f"order v {{ product v; quantity {rng.choice((1, 1.5, 2))} }}")
    return "\n".join([*text, f"balance {{ minimize {objective} }}"])


def all_measures(plant):
    """The (bottleneck, visits) of every answer that the checker accepts."""
    found = set()
    for routes in itertools.product(*(_routes(plant, order) for order in plant.orders)):
        rows = list(itertools.chain(*routes))
        uses = [(plant.order[row.order].product, row.step, row.machine) for row in rows]
        answer = Answer(routes=rows, loading=needed_loading(plant, uses))
        verdict = check(plant, plant.question(), answer)
        if not verdict.broken:
            found.add((round(verdict.measures["bottleneck"], 10), verdict.measures["visits"]))
    return found


def _routes(plant, order):
    stage = {name: at for at, each in enumerate(plant.stages) for name in each.machines}
    product = plant.product[order.product]
    names = [step.name for step in product.steps]
    for machines in itertools.product(*(step.on for step in product.steps)):
        on = dict(zip(names, machines, strict=True))
        forward = all(stage[on[a]] <= stage[on[b]] for b in names for a in product.predecessors[b])
        if forward and len(set(machines)) == len({stage[name] for name in machines}):
            yield [Route(order.name, *pair) for pair in on.items()]
