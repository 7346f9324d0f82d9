"""Work that is done once for each plant, since every better answer of a solve is checked."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

from ..ir.plant import Plant

T = TypeVar("T")


def per_plant(build: Callable[[Plant], T]) -> Callable[[Plant], T]:
    """Keep the value for as long as that very plant lives. It must not refer to the plant."""
    values: dict[int, T] = {}

    @functools.wraps(build)
    def kept(plant: Plant) -> T:
        key = id(plant)
        if key not in values:
            values[key] = build(plant)
            weakref.finalize(plant, values.pop, key, None).atexit = False
        return values[key]

    return kept
