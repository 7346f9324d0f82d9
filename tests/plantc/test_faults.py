"""None of these may leave half a file, a traceback or a process."""

import json
import os
import pty
import resource
import signal
from pathlib import Path

import pytest

from plantc import cli
from tests.plantc.helpers import PLAN, files, finish, is_gone, start, wait_for

PLANTS = ["plan.plant", "shop.plant"]


def solver_pid():
    wait_for(Path("pid").exists)
    return int(Path("pid").read_text())


def test_a_solver_that_crashes(plantc, mock):
    status, out, err = plantc("solve", "plan.plant", "--backend=mock:crash", "-o", "r.json")
    assert (status, out, files()) == (1, "", PLANTS)
    assert err == "plantc: error: mock crashed (Killed)\n"


def test_a_solver_whose_answer_is_wrong(plantc, mock):
    status, out, err = plantc("solve", "plan.plant", "--backend=mock:liar", "--json")
    assert (status, out) == (1, "")
    assert "failed the check" in err


def test_a_solver_that_hangs(plantc, mock):
    status, out, _ = plantc(
        "solve", "plan.plant", "--backend=mock:hang", "--time-limit=2", "--json"
    )
    assert (status, json.loads(out)["status"]) == (4, "unknown")
    assert not Path("pid").exists() or is_gone(solver_pid())


def test_a_solver_that_ignores_its_limit(plantc, mock):
    for limit in (3, 10, 40):  # a loaded machine may not even have started the solver
        words = "--backend=mock:deaf", f"--time-limit={limit}", "--json"
        status, out, _ = plantc("solve", "plan.plant", *words)
        if Path("pid").exists():
            break
    assert (status, json.loads(out)["status"], json.loads(out)["objective"]) == (0, "feasible", 20)
    assert is_gone(solver_pid())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_answer_so_far(mock, number):
    process = start("solve", "plan.plant", "--backend=mock:deaf", "--json", "-o", "r.json")
    pid = solver_pid()
    process.send_signal(number)
    process.send_signal(number)  # as an impatient user does
    status, out, err = finish(process)
    assert (status, err) == (130, "plantc: interrupted\n")
    assert (json.loads(out)["status"], json.loads(out)["objective"]) == ("feasible", 20)
    assert Path("r.json").read_text() == out
    assert is_gone(pid)


def test_a_terminal_shows_progress_and_a_kill_leaves_no_solver(mock):
    ours, theirs = pty.openpty()
    process = start(
        "solve", "plan.plant", "--backend=mock:deaf", stderr=theirs, env={"TERM": "xterm"}
    )
    os.close(theirs)
    seen = b""
    while b"best 20" not in seen:
        seen += os.read(ours, 1000)
    pid = solver_pid()
    process.kill()
    finish(process)
    os.close(ours)
    assert b"\r" in seen and b"\n" not in seen
    wait_for(lambda: is_gone(pid))


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("solve", "plan.plant", "-o", "r.json", stdout=writer)
    os.close(writer)
    assert finish(process) == (0, None, "")
    assert json.loads(Path("r.json").read_text())["objective"] == 20


def limited(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def test_a_disk_that_fills_keeps_the_old_file_and_the_other_outputs():
    Path("r.html").write_text("old")
    process = start("solve", "plan.plant", "-or.html", "-or.json", preexec_fn=limited(3000))
    status, out, err = finish(process)
    assert (status, err) == (1, "plantc: error: r.html: File too large\n")
    assert "Optimal" in out
    assert Path("r.html").read_text() == "old"
    assert files() == ["plan.plant", "r.html", "r.json", "shop.plant"]


def test_a_full_disk_is_found_before_solving(mock):
    process = start("solve", "plan.plant", "--backend=mock:hang", "-or.json", preexec_fn=limited(0))
    assert finish(process) == (1, "", "plantc: error: r.json: File too large\n")
    assert files() == PLANTS


def test_a_full_standard_output():
    with open("/dev/full", "w") as full:
        status, _, err = finish(start("schema", stdout=full))
    assert (status, err) == (1, "plantc: error: standard output: No space left on device\n")


def test_a_locale_without_unicode():
    Path("plan.plant").write_text(PLAN.replace(" m ", " Fräse "), encoding="utf-8")
    env = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    status, out, _ = finish(start("solve", "plan.plant", "-or.json", env=env))
    assert status == 0 and out.isascii() and "Fr\\xe4se" in out
    assert json.loads(Path("r.json").read_bytes())["allocation"][0]["machine"] == "Fräse"


def test_a_fault_of_ours_is_one_line(capfd, monkeypatch):
    monkeypatch.setattr("plantc.dsl.load", lambda *_: 1 / 0)
    assert cli.run(["check", "plan.plant"]) == 1
    expected = "plantc: error: internal fault: ZeroDivisionError: division by zero\n"
    assert capfd.readouterr().err == expected


def test_a_discarded_answer_is_told_of_even_when_quiet(capfd, warm, monkeypatch):
    from plantc.compiler import plan
    from plantc.ir.answer import Answer

    def solve(run, honest=plan.solve):
        run.offer(Answer(), "a guess")
        honest(run)

    monkeypatch.setattr(plan, "solve", solve)
    assert cli.run(["solve", "plan.plant", "--quiet"]) == 0
    assert "an answer of a guess failed the check" in capfd.readouterr().err
