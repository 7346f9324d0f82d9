"""Things that can stand in for each other."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Thing = TypeVar("Thing")


def equals(things: Iterable[Thing], traits: Callable[[Thing], Hashable]) -> list[list[Thing]]:
    """The classes of things with the same traits, in the order in which they first appear."""
    classes: dict[Hashable, list[Thing]] = {}
    for thing in things:
        classes.setdefault(traits(thing), []).append(thing)
    return list(classes.values())
