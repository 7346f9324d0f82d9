"""A first layout: products of like length side by side, and the longest configurations first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .presses import Aim, Batch, Layout, Presses


def first_layout(shop: Presses, aim: Aim) -> Layout:
    """The best of a few. Each product must fit some line."""
    return min(_layouts(shop), key=lambda layout: aim.score(shop.measures(layout)))


def _layouts(shop: Presses) -> Iterator[Layout]:
    whole = [(at, part.demand) for at, part in enumerate(shop.parts)]
    for pieces in (whole, _cut(shop)):
        yield _shelved(shop, sorted(pieces, key=lambda piece: _size(shop, piece), reverse=True))
    widest = sorted(whole, key=lambda piece: _size(shop, piece)[::-1], reverse=True)
    yield _shelved(shop, widest, widest_lines=True)


def _size(shop: Presses, piece: tuple[int, int]) -> tuple[int, int]:
    part = shop.parts[piece[0]]
    return part.takt * piece[1], part.stations


def _cut(shop: Presses) -> list[tuple[int, int]]:
    """The products, with those that outlast an even share of the work cut into equal pieces."""
    area = sum(part.stations * part.takt * part.demand for part in shop.parts)
    stations = sum(line.stations for line in shop.lines)
    pieces = []
    for at, part in enumerate(shop.parts):
        fitting = sum(line.stations >= part.stations for line in shop.lines)
        shares = -(-part.takt * part.demand * stations // max(area, 1))
        count = max(1, min(shares, fitting, part.demand))
        pieces += [(at, (part.demand + number) // count) for number in range(count)]
    return pieces


def _shelved(
    shop: Presses, pieces: Sequence[tuple[int, int]], widest_lines: bool = False
) -> Layout:
    """The first piece left opens a configuration where it ends soonest, and the next fill it."""
    widest = max((line.stations for line in shop.lines), default=0)
    totals = [0] * len(shop.lines)
    layout: list[Batch] = []
    while pieces:
        needed = widest if widest_lines else shop.parts[pieces[0][0]].stations
        _, line = min(
            (totals[at] + press.changeover, at)
            for at, press in enumerate(shop.lines)
            if press.stations >= needed
        )
        quantities, pieces = _filled(shop, shop.lines[line].stations, pieces)
        layout.append(shop.batch(line, quantities))
        totals[line] += layout[-1].duration + shop.lines[line].changeover
    return layout


def _filled(
    shop: Presses, free: int, pieces: Sequence[tuple[int, int]]
) -> tuple[dict[int, int], list[tuple[int, int]]]:
    """One configuration, and the pieces that are left."""
    quantities: dict[int, int] = {}
    left = []
    for number, piece in enumerate(pieces):
        at, quantity = piece
        if at in quantities or shop.parts[at].stations > free:
            left.append(piece)
            continue
        quantities[at] = quantity
        free -= shop.parts[at].stations
        if not free:
            left += pieces[number + 1 :]
            break
    return quantities, left
