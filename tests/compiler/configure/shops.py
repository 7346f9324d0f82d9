"""Small random press shops, and all their answers by enumeration."""

import functools
import itertools
from random import Random

from tests.compiler.pairs import frontier


def shop_text(lines, products, objective="makespan"):
    """Lines are (stations, changeover), and products (stations, takt, demand)."""
    text = [f"line l{at} {{ stations {k}; changeover {t} }}" for at, (k, t) in enumerate(lines)]
    for at, (stations, takt, demand) in enumerate(products):
        text.append(f"product p{at} {{ stations {stations}; takt {takt}; demand {demand} }}")
    return "\n".join([*text, f"configure {{ minimize {objective} }}"])


def random_shop(seed):
    """Two kinds of product, two of each, so that the counted models are used."""
    rng = Random(seed)
    lines = [(rng.randint(3, 4), rng.choice((0, 0.5, 1, 2))) for _ in range(2)]
    if rng.random() < 0.5:
        lines = [lines[0]] * rng.randint(2, 3)
    kinds = [(rng.randint(1, 3), rng.choice((1, 1.5, 2, 3)), rng.randint(2, 3)) for _ in range(2)]
    return tuple(lines), tuple(kinds * 2)


@functools.cache
def best_pairs(lines, products):
    """The frontier of (makespan, configurations), with no limit on the configurations."""
    outputs = list(itertools.product(*(range(demand + 1) for _, _, demand in products)))
    alone = {line: _on_one_line(line, products, outputs) for line in lines}
    reached = {outputs[0]: [(0, 0)]}
    for line in lines:
        reached = {
            output: frontier(
                (max(a[0], b[0]), a[1] + b[1])
                for part, rest in _splits(output)
                for a in reached.get(rest, ())
                for b in alone[line][part]
            )
            for output in outputs
        }
    return reached[outputs[-1]]


def _on_one_line(line, products, outputs):
    stations, changeover = line
    pairs = {outputs[0]: [(0, 0)]}
    for output in outputs[1:]:
        options = []
        for part, rest in _splits(output):
            made = [
                (product, units) for product, units in zip(products, part, strict=True) if units
            ]
            if made and sum(product[0] for product, _ in made) <= stations:
                length = changeover + max(product[1] * units for product, units in made)
                options += [(time + length, count + 1) for time, count in pairs[rest]]
        pairs[output] = frontier(options)
    return pairs


def _splits(output):
    for part in itertools.product(*(range(units + 1) for units in output)):
        yield part, tuple(a - b for a, b in zip(output, part, strict=True))
