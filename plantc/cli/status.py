"""Exit statuses, and the one that each kind of error gives."""

from __future__ import annotations

import os
from enum import IntEnum

from ..ir.diagnostics import PlantError, SolverError
from . import console


class Exit(IntEnum):
    DONE = 0
    FAILURE = 1
    MISTAKE = 2
    NO_ANSWER = 3
    NOT_FOUND = 4
    INTERRUPTED = 130


def failure(error: BaseException) -> Exit:
    """Tell the user what went wrong."""
    if isinstance(error, PlantError):
        console.diagnose(error.diagnostics)
        return Exit.MISTAKE
    if isinstance(error, KeyboardInterrupt):
        console.tell("interrupted")
        return Exit.INTERRUPTED
    console.error(described(error))
    if os.environ.get("PLANTC_TRACEBACK"):
        import traceback

        traceback.print_exception(error)
    return Exit.FAILURE


def described(error: BaseException) -> str:
    if isinstance(error, SolverError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return f"internal fault: {type(error).__name__}: {error}"
