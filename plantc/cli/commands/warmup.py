"""Compile the search kernels now, so that no later solve has to.

They are kept on disk, so once after each install is enough.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace

from .. import console
from ..status import Exit


def declare(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(arguments: Namespace) -> int:
    from ...warming import SEARCHES

    for shape, warm in SEARCHES.items():
        began = time.monotonic()
        console.progress(f"compiling the search for {shape}")
        warm()
        console.tell(f"the search for {shape} is ready ({time.monotonic() - began:.1f} s)")
    return Exit.DONE
