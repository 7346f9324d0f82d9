"""What all the runs of one solve share: the options, the clock, the processes and the notes."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..backends.workers import Workers
from .options import Options


class Progress(NamedTuple):
    objective: float | None
    bound: float | None
    seconds: float


@dataclass(eq=False)
class Session:
    options: Options
    workers: Workers
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    seconds: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    memo: dict[str, Any] = field(default_factory=dict)  # work that several goals can share
    on_progress: Callable[[Progress], None] | None = None
    _told: set[str] = field(default_factory=set)

    @property
    def deadline(self) -> float:
        """When solving ends. A little of the limit is kept for checking and writing the answer."""
        limit = self.options.seconds
        return self.started + limit - min(0.03 * limit, 1.0)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def tell(self, text: str) -> None:
        """Say once, and at once, what is going on. It is no part of the result."""
        if text not in self._told:
            self._told.add(text)
            logging.getLogger("plantc").warning(text)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Add the time of this block to a phase. Phases in several threads overlap."""
        began = time.monotonic()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.monotonic() - began
