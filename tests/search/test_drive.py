import itertools
import threading
import time

import pytest

from plantc.ir.solving import Effort, Unlinked
from plantc.search.drive import Best, drive


def effort(seconds=60, **options):
    return Effort(time.monotonic() + seconds, **options)


def countdown(best, pause=0.0):
    def search(thread):
        for value in itertools.count(1000, -1):
            best.offer(value, value)
            time.sleep(pause)
            yield 1.0

    return search


def test_work_ends_the_search_at_the_same_step_however_slow_it_is():
    for pause in (0, 0.01):
        best = Best()
        assert drive(countdown(best, pause), best, str, effort(work=5), Unlinked()) == "996"


def test_the_bound_ends_the_search():
    best = Best(bound=990)
    assert drive(countdown(best), best, str, effort(), Unlinked()) == "990"


def test_messages_improve_and_are_few():
    best, link = Best(), Unlinked()
    began = time.monotonic()
    last = drive(countdown(best, 0.002), best, int, effort(work=200), link)
    assert 1 <= len(link.messages) <= 1 + 4 * (time.monotonic() - began)
    assert link.messages == sorted(set(link.messages), reverse=True)
    assert last == 801


def test_every_thread_runs_and_the_best_of_all_wins():
    best = Best()

    def search(thread):
        best.offer(abs(thread - 1), thread)
        yield 0.0

    assert drive(search, best, str, effort(threads=3), Unlinked()) == "1"


@pytest.mark.parametrize("stopped", [False, True])
def test_a_thread_that_is_stuck_holds_up_neither_the_deadline_nor_a_stop(stopped):
    best, link, release = Best(), Unlinked(), threading.Event()
    best.offer(7, "start")
    link.stopped = lambda: stopped

    def search(thread):
        release.wait()
        yield 0.0

    assert drive(search, best, str, effort(600 if stopped else 0.05), link) == "start"
    assert not link.messages
    release.set()


def test_a_fault_in_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        drive(lambda thread: iter([1 / 0]), Best(), str, effort(), Unlinked())


def test_nothing_found_is_none():
    assert drive(lambda thread: iter([]), Best(), str, effort(), Unlinked()) is None


def test_what_is_found_as_the_threads_start_is_sent(monkeypatch):
    best, link, found = Best(), Unlinked(), threading.Event()
    link.stopped = lambda: bool(link.messages)
    start = threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda it: (start(it), found.wait(60)))

    def search(thread):
        best.offer(1, "first")
        found.set()
        while True:
            time.sleep(0.001)
            yield 0.001

    drive(search, best, str, effort(20), link)
    assert link.messages == ["first"]
