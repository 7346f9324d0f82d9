"""The rows of the regular model.

Work fits on machines of one scale exactly if, for every set of them, the work that can go nowhere
else fits in their time. A set that is not a connected union of the steps' own sets adds nothing:
its row follows from the rows of its parts.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def regular_rows(sets: Iterable[Sequence[int]], limit: int) -> list[tuple[int, ...]] | None:
    """The connected unions of the sets, smallest first; None if there are more than `limit`."""
    given = list(dict.fromkeys(frozenset(members) for members in sets))
    containing: dict[int, list[frozenset[int]]] = {}
    for members in given:
        for member in members:
            containing.setdefault(member, []).append(members)
    unions, seen = list(given), set(given)
    for union in unions:  # it grows as we go
        for other in {each for member in union for each in containing[member]}:
            if (larger := union | other) not in seen:
                seen.add(larger)
                unions.append(larger)
        if len(unions) > limit:
            return None
    return sorted((tuple(sorted(union)) for union in unions), key=lambda row: (len(row), row))
