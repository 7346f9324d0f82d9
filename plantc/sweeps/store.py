"""The results of earlier sweeps, one JSON file for each scenario, named by its content."""

from __future__ import annotations

from pathlib import Path

from ..files import rehearse, write_whole
from .scenario import Outcome

_DONE = ("optimal", "feasible", "infeasible")  # the others are tried again


class Store:
    def __init__(self, folder: str) -> None:
        """Raises OSError if nothing can be kept there."""
        self._folder = Path(folder)
        if not self._folder.is_dir():
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._folder / ".gitignore", [b"*\n"])
        rehearse(self.path("rehearsal"))

    def path(self, key: str) -> Path:
        return self._folder / f"{key}.json"

    def get(self, key: str) -> Outcome | None:
        """None too if the file is damaged."""
        try:
            outcome = Outcome(self.path(key).read_bytes())
            summary = outcome.summary()
            numbers = summary["objective"], summary["bound"], *summary["measures"].values()
            sound = all(isinstance(number, int | float | None) for number in numbers)
        except (OSError, ValueError, AttributeError, RecursionError):
            return None
        return outcome if sound and summary["status"] in _DONE else None

    def put(self, key: str, result: bytes) -> None:
        write_whole(self.path(key), [result])
