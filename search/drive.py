"""Run a search on several threads, and report its progress. This needs no Numba.

A search is a generator. It works in slices of a few hundredths of a second, offers what it finds
to the shared `Best`, and yields each slice's work, counted in steps and scaled to about seconds.
It never reads the clock, so on one thread the clock decides only where its path is cut off.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from ..ir.solving import Effort, Link

Solution = TypeVar("Solution")
Message = TypeVar("Message")

COMPILING = threading.Event()  # set whenever a kernel is not in the cache

_POLL = 0.02
_PAUSE = 0.25  # seconds between two messages
_PAUSE_PER_ITEM = 2e-4  # the receiver checks each message


class Compiling:
    """The message that a search has to wait for the compiler."""


class Best(Generic[Solution]):
    """The best solution of any thread. The search ends when its value meets `bound`."""

    def __init__(self, bound: float = -math.inf) -> None:
        self.bound = bound
        self.value = math.inf
        self.solution: Solution | None = None
        self._lock = threading.Lock()

    def offer(self, value: float, solution: Solution) -> bool:
        """Keep the solution if it is better. It must not be changed afterwards."""
        with self._lock:
            if value >= self.value:
                return False
            self.value, self.solution = value, solution
            return True

    def read(self) -> tuple[float, Solution | None]:
        """The value and the solution that belong together."""
        with self._lock:
            return self.value, self.solution

    @property
    def proved(self) -> bool:
        return self.value <= self.bound


def drive(
    search: Callable[[int], Iterator[float]],
    best: Best[Solution],
    to_message: Callable[[Solution], Message],
    effort: Effort,
    link: Link,
    size: int = 0,
    last_message: Callable[[Solution], Message] | None = None,
) -> Message | None:
    """Run `search(thread)` on each thread, and return the best as a message.

    It ends at the deadline, on a stop, at the bound, or when each thread has ended or has done
    `effort.work`. It waits for no thread that is still compiling. The more steps a solution has
    (`size`), the fewer are sent. One that `best` holds at the outset is not sent.
    `last_message`, if given, makes the one that is returned.
    """
    sent, message = best.solution, None  # read before any thread can change it
    COMPILING.clear()
    threads = _Threads(search, best, effort)
    next_send, told = 0.0, False
    try:
        while not (threads.ended(_POLL) or best.proved or link.stopped() or not effort.left):
            if COMPILING.is_set() and not told:
                link.send(Compiling())
                told = True
            solution = best.solution
            if solution is not None and solution is not sent and time.monotonic() >= next_send:
                sent, message = solution, to_message(solution)
                link.send(message)
                next_send = time.monotonic() + max(_PAUSE, size * _PAUSE_PER_ITEM)
    finally:
        threads.stop()
    if threads.errors:
        raise threads.errors[0]
    solution = best.solution
    if solution is not None and last_message:
        return last_message(solution)
    if solution is None or (solution is sent and message is not None):
        return message
    return to_message(solution)


class _Threads(Generic[Solution]):
    def __init__(
        self, search: Callable[[int], Iterator[float]], best: Best[Solution], effort: Effort
    ) -> None:
        self.errors: list[Exception] = []
        self._stop = threading.Event()
        work = math.inf if effort.work is None else effort.work
        self._threads = [
            threading.Thread(target=self._run, args=(search, number, best, work), daemon=True)
            for number in range(max(1, effort.threads))
        ]
        for thread in self._threads:
            thread.start()

    def _run(
        self,
        search: Callable[[int], Iterator[float]],
        number: int,
        best: Best[Solution],
        left: float,
    ) -> None:
        try:
            for work in search(number):
                left -= work
                if left <= 0 or best.proved or self._stop.is_set():
                    break
        except Exception as error:
            self.errors.append(error)

    def ended(self, patience: float) -> bool:
        """Has one failed, or have all ended within so many seconds?"""
        until = time.monotonic() + patience
        for thread in self._threads:
            thread.join(max(0.0, until - time.monotonic()))
        return bool(self.errors) or not any(thread.is_alive() for thread in self._threads)

    def stop(self) -> None:
        self._stop.set()
        self.ended(2 * _POLL)
