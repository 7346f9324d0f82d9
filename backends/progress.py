"""Pass a running solver's news to the link, and tell the solver when to stop."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..ir.linear import Floats
from ..ir.solving import Effort, Link, Outcome

_POLL = 0.02
_PAUSE = 0.1  # seconds between two messages: the pipeline checks every solution that it gets


class Progress:
    """The best solution and bound so far. Any thread may report; news goes out in batches."""

    def __init__(self, effort: Effort, link: Link) -> None:
        self._effort, self._link = effort, link
        self._lock = threading.Lock()
        self._values: Floats | None = None
        self._objective = math.inf
        self._bound = -math.inf
        self._sent = (self._objective, self._bound)
        self._quiet_until = 0.0

    @property
    def over(self) -> bool:
        return self._link.stopped() or not self._effort.left

    def found(self, values: Floats, objective: float) -> None:
        with self._lock:
            first = self._values is None
            if objective <= self._objective:
                self._values, self._objective = values, objective
        if first:
            self._send()

    def bounded(self, bound: float) -> None:
        with self._lock:
            if math.isfinite(bound):
                self._bound = max(self._bound, bound)

    def outcome(self, proved: bool = False) -> Outcome:
        """What is known. `proved`: the solver has shown that there is no better solution."""
        with self._lock:
            if self._values is None:
                return Outcome("unknown", bound=self._bound if self._bound > -math.inf else None)
            if proved:
                return Outcome("optimal", self._values, self._objective, self._objective)
            bound = min(self._bound, self._objective) if self._bound > -math.inf else None
            return Outcome("feasible", self._values, self._objective, bound)

    @contextmanager
    def watching(self, stop: Callable[[], object] = lambda: None) -> Iterator[None]:
        """Send news while the block runs, and call `stop` again and again once time is up."""
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_POLL):
                if self.over:
                    stop()
                if self.over or time.monotonic() >= self._quiet_until:
                    self._send()

        thread = threading.Thread(target=watch, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _send(self) -> None:
        with self._lock:
            before, self._sent = self._sent, (self._objective, self._bound)
            objective, bound = self._sent
            if before == self._sent:
                return
            shown = min(bound, objective) if bound > -math.inf else None
            if objective < before[0]:
                self._link.send(Outcome("feasible", self._values, objective, shown))
            else:
                self._link.send(Outcome("unknown", bound=shown))
            self._quiet_until = time.monotonic() + _PAUSE
