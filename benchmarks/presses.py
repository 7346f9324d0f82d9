"""The press shop of Sitek, Wikarek and Zaborowski under other names, and a large shop."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random

from plantc import dsl

from .harness import Settings, Table, Timed, above, mean_percent, plantc

_SAMPLE = Path(__file__).parent.parent / "samples" / "press_shop.plant"


def shop_text(
    lines: Iterable[Sequence[object]], products: Sequence[Sequence[object]], rng: Random
) -> str:
    """Lines are (stations, changeover). Products are (stations, takt, demand), named at random."""
    text = [f"line l{at} {{ stations {k}; changeover {t} }}" for at, (k, t) in enumerate(lines)]
    names = rng.sample(range(100, 10_000), len(products))
    for name, (stations, takt, demand) in zip(names, products, strict=True):
        text.append(f"product {name} {{ stations {stations}; takt {takt}; demand {demand} }}")
    return "\n".join([*text, "configure { minimize makespan }\n"])


def run(settings: Settings) -> list[Table]:
    return [_press_shop(settings), _large_shops(settings)]


def _press_shop(settings: Settings) -> Table:
    plant = dsl.load(_SAMPLE)
    lines = [(line.stations, line.changeover) for line in plant.lines]
    products = [(product.stations, product.takt, product.demand[0]) for product in plant.products]
    paths = {"as published": _SAMPLE}
    for seed in range(1, 1 if settings.quick else 4):
        rng = Random(seed)
        path = paths[f"renamed and shuffled ({seed})"] = settings.scratch / f"press_{seed}.plant"
        path.write_text(shop_text(lines, rng.sample(products, len(products)), rng))
    limit = 2.0 if settings.quick else settings.time_limit
    rows = []
    for name, path in paths.items():
        early = _solve(path, 2.0).json().get("objective")
        rows.append([name, "default", early, *_cells(_solve(path, limit))])
    paper = ("--aggregate", "off", "--backend", "cpsat")
    early = _solve(_SAMPLE, 2.0, *paper).json().get("objective")
    rows.append(["as published", "the paper's", early, *_cells(_solve(_SAMPLE, limit, *paper))])
    method = (
        "The whole `plantc solve` command on 26 products and 3 lines, once with a limit of 2 s "
        f"and once with {limit:g} s. The paper's model is `{' '.join(paper)}`. It starts from our "
        "first answer, so only its bound and its status are its own."
    )
    header = ["Products", "Model", "Makespan in 2 s", "Makespan", "Bound", "Status", "Seconds"]
    return Table("The press shop", method, header, rows)


def _large_shops(settings: Settings) -> Table:
    limit = 2.0 if settings.quick else settings.time_limit
    rows = []
    for equal in (True,) if settings.quick else (True, False):
        rng = Random(0)
        products = [
            (rng.choice((1, 1, 2, 2, 3, 4)), rng.randint(1, 6), rng.randint(10, 120))
            for _ in range(200)
        ]
        lines = [(rng.choice((4, 5, 6, 8)), rng.choice((20, 30, 45))) for _ in range(10)]
        path = settings.scratch / f"large_shop_{len(rows)}.plant"
        path.write_text(shop_text([(6, 30)] * 10 if equal else lines, products, rng))
        command = _solve(path, limit)
        result = command.json()
        gap = above(result["objective"], result["bound"]) if result.get("bound") else None
        cells = [*_cells(command), mean_percent([gap]), f"{command.megabytes:.0f}"]
        rows.append(["equal" if equal else "of different sizes and changeovers", *cells])
    method = (
        f"The whole `plantc solve` command with a limit of {limit:g} s, on 200 random products and "
        "10 lines. Each answer has passed the checker. The gap is the makespan above our bound."
    )
    header = ["Lines", "Makespan", "Bound", "Status", "Seconds", "Gap", "MB"]
    return Table("200 products on 10 lines", method, header, rows)


def _solve(path: Path, limit: float, *options: str) -> Timed:
    return plantc("solve", path, "--json", "--time-limit", limit, *options)


def _cells(command: Timed) -> list[object]:
    result = command.json()
    return [*map(result.get, ("objective", "bound", "status")), f"{command.seconds:.1f}"]
