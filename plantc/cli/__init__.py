# PYTHON_ARGCOMPLETE_OK
"""The command line. Each command is a module of `commands`, with `declare` and `run`."""

from __future__ import annotations

import gc
import os
import sys
import time
from collections.abc import Sequence
from typing import NoReturn

from . import interrupts


def main() -> NoReturn:
    """The whole process: it takes over the signals, and ends without tearing anything down."""
    started = time.monotonic() - min(time.process_time(), 1.0)  # Python's own start counts too
    interrupts.install()
    # A large plant is millions of objects and no garbage, which the collector would scan in vain.
    gc.set_threshold(200_000, 50, 100)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow NumPy's import
    status = 130  # interrupted, unless `run` returns
    try:
        status = run(sys.argv[1:], started)
    finally:
        os._exit(status)


def run(words: Sequence[str], started: float | None = None) -> int:
    """Do one command, and return its exit status."""
    # Not at the top: Ctrl-C during these imports must find the handler in place.
    from . import console
    from .parser import parse
    from .status import Exit, failure

    try:
        arguments = parse(words)
        arguments.started = time.monotonic() if started is None else started
        console.quiet = arguments.quiet
        status: int = arguments.run(arguments)
        return status
    except SystemExit as end:  # from argparse
        return end.code if isinstance(end.code, int) else Exit.FAILURE
    except BaseException as error:
        return failure(error)
