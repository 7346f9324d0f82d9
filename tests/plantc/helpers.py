"""The command in a process of its own, and a plant to give it."""

import os
import subprocess
import sys
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "plantc"]
PLAN = """
let wanted = 10
machine m { capacity 100; cost 1 }
product p { step s on m takes 2; demand $wanted }
plan { }
"""
SHOP = """
machine m
product p { step s on m takes 5 }
order a { product p }
order b { product p }
schedule { }
"""
PATIENCE = 120  # seconds, for a machine under load


def start(*words, env=None, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([*COMMAND, *map(str, words)], env=os.environ | (env or {}), **options)


def finish(process):
    """Its exit status, output and errors. None may hold a traceback."""
    try:
        out, err = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert "Traceback" not in (err or "")
    return process.returncode, out, err


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


def is_gone(pid):
    """A zombie counts, since it is not ours to reap."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


def files(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())
