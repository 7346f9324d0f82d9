"""End a worker together with every process that it started."""

from __future__ import annotations

import contextlib
import os
import signal


def kill_session(leader: int) -> None:
    """Kill a process that leads its own session, and all in that session.

    Its process group is not enough: MiniZinc gives its solver a group of its own.
    """
    if not hasattr(os, "killpg"):
        os.kill(leader, signal.SIGTERM)
        return
    if leader != os.getpid():
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)  # first, so that it starts no more
    for entry in os.listdir("/proc") if os.path.isdir("/proc") else ():
        with contextlib.suppress(OSError):
            if entry.isdigit() and os.getsid(pid := int(entry)) == leader != os.getpgid(pid):
                os.kill(pid, signal.SIGKILL)
    if leader == os.getpid():
        os.killpg(leader, signal.SIGKILL)
