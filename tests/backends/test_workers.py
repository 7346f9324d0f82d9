import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from plantc.backends import workers as module
from plantc.backends.workers import Workers
from plantc.ir.diagnostics import SolverError
from tests.backends import misbehaving
from tests.backends.solving import call
from tests.support import ROOT


def gone(pid):
    for _ in range(1000):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except OSError:
            return True
        time.sleep(0.02)
    return False


def until_news(workers, function):
    news = []
    deadline = time.monotonic() + 120
    last = workers.call(
        "test", function, (), deadline=deadline, stopped=lambda: bool(news), receive=news.extend
    )
    return last, news


def test_a_family_keeps_its_process_and_what_it_prints_goes_nowhere(capfd):
    with Workers() as workers:
        first, again, other = (call(workers, family, misbehaving.chatter) for family in "aab")
    assert first == again != other and gone(first) and gone(other)
    assert capfd.readouterr() == ("", "")
    with pytest.raises(SolverError, match="already ended"):
        call(workers, "a", misbehaving.chatter)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (misbehaving.crash, r"test crashed \(Killed.*\): last words"),
        (misbehaving.fail, "test failed: ValueError: no good"),
        (misbehaving.unsendable, "cannot be sent"),
    ],
)
def test_a_fault_is_one_message_and_the_next_call_works(function, message, workers):
    with pytest.raises(SolverError, match=message):
        call(workers, "test", function)
    assert call(workers, "test", misbehaving.chatter)


def test_work_that_obeys_a_stop_returns(workers, monkeypatch):
    monkeypatch.setattr(module, "GRACE", 60)
    assert until_news(workers, misbehaving.obey) == ("stopped", ["ready"])


def test_work_that_hangs_leaves_its_news_and_nothing_else(workers):
    last, [(worker, child, folder)] = until_news(workers, misbehaving.hang)
    assert last is None and gone(worker) and gone(child) and not os.path.exists(folder)


def test_a_worker_dies_with_its_parent():
    script = (
        "import json, os, time; from plantc.backends.workers import Workers\n"
        "from tests.backends.misbehaving import hang\n"
        "def die(news): print(json.dumps(news[0]), flush=True); os._exit(0)\n"
        "Workers().call('test', hang, (), deadline=time.monotonic() + 120, receive=die)"
    )
    worker, child, folder = json.loads(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT)
    )
    assert gone(worker) and gone(child) and not os.path.exists(folder)
