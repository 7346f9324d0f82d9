"""The inside of a worker process: call what the parent sends, and die with the parent."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from typing import Any, BinaryIO

from ..ir.diagnostics import PlantError, SolverError
from .sessions import kill_session

_BACKSTOP = 30  # seconds past its deadline at which a call ends itself, if no parent has


class _Link:
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()
        self.stop = threading.Event()

    def send(self, message: Any) -> None:
        self.post("message", message)

    def stopped(self) -> bool:
        return self.stop.is_set()

    def post(self, kind: str, value: Any) -> None:
        data = pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL)
        with self._lock:
            self._pipe.write(data)
            self._pipe.flush()


def main(scratch: str) -> None:
    """`scratch` is a folder that goes when this process does, however that happens."""
    gc.set_threshold(200_000, 50, 100)  # a large shop is many objects and no garbage
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    link = _Link(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # whatever a solver prints goes to the log
    requests: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(link, requests, scratch), daemon=True).start()
    while True:
        kind, *details = requests.get()
        if kind == "call":
            _call(link, *details)
        else:
            with contextlib.suppress(ImportError):  # the call that needs it will say so
                for module in details[0]:
                    importlib.import_module(module)


def _call(link: _Link, function: Any, arguments: tuple[Any, ...], deadline: float) -> None:
    _alarm(int(min(max(deadline - time.monotonic(), 0), 1e8)) + _BACKSTOP)
    try:
        answer = "return", function(*arguments, link)
    except (PlantError, SolverError) as error:
        answer = "raise", error
    except Exception as error:
        traceback.print_exc()
        answer = "raise", f"{type(error).__name__}: {error}"
    _alarm(0)
    sys.stdout.flush()
    try:
        link.post(*answer)
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        link.post("raise", f"its result cannot be sent: {error}")


def _alarm(seconds: int) -> None:
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)


def _listen(link: _Link, requests: queue.SimpleQueue[tuple[Any, ...]], scratch: str) -> None:
    try:
        while True:
            request = pickle.load(sys.stdin.buffer)
            if request[0] == "stop":
                link.stop.set()
            else:
                link.stop.clear()
                requests.put(request)
    except EOFError:
        pass
    except Exception as error:
        link.post("raise", f"{type(error).__name__}: {error}")
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        kill_session(os.getpid())
        os._exit(1)
