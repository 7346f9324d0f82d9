import os
import stat
import subprocess
from pathlib import Path

import pytest

from plantc import PlantError
from plantc.cli.depfile import rule
from plantc.files import write_whole
from tests.plantc.helpers import files
from tests.support import needs


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


def test_a_write_that_is_cut_short_changes_nothing():
    def chunks():
        yield b"half"
        raise KeyboardInterrupt

    before = files(), Path("plan.plant").read_text()
    for path in ("plan.plant", "new"):
        with pytest.raises(KeyboardInterrupt):
            write_whole(path, chunks())
    assert (files(), Path("plan.plant").read_text()) == before


def test_permissions_are_usual_for_a_new_file_and_kept_for_an_old_one():
    write_whole("new", [b"1"])
    assert mode("new") == mode("plan.plant")
    os.chmod("new", 0o640)
    write_whole("new", [b"2"])
    assert (mode("new"), Path("new").read_text()) == (0o640, "2")


def test_a_link_stays_a_link():
    os.symlink("real", "link")
    write_whole("link", [b"1"])
    assert (os.readlink("link"), Path("real").read_text()) == ("real", "1")
    os.symlink("circle", "circle")
    with pytest.raises(OSError, match="circle"):
        write_whole("circle", [b"1"])


def test_an_open_descriptor_is_added_to_and_not_replaced():
    with open("log", "ab", buffering=0) as log:
        log.write(b"1")
        os.symlink(f"/dev/fd/{log.fileno()}", "link")
        write_whole("link", [b"2"])
        log.write(b"3")
    assert Path("log").read_text() == "123"


def test_a_pipe_stays_a_pipe():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_whole("pipe", [b"1"])
    assert (os.read(reader, 9), Path("pipe").is_fifo()) == (b"1", True)
    os.close(reader)


def test_an_input_is_known_behind_a_link(plantc):
    os.symlink("plan.plant", "m.lp")
    assert plantc("compile", "plan.plant", "-o", "m.lp")[0] == 2


@needs("make")
@pytest.mark.parametrize(
    "name", ["a b", "a#b", "a$b", "a:b", "a%b", "a=b", "a[1]", "a|b", "a\\ b", "ä"]
)
def test_make_reads_an_awkward_name_in_a_depfile(name):
    def is_fresh():
        return {0: True, 1: False}[subprocess.run(["make", "-q", "out"], check=False).returncode]

    Path("Makefile").write_bytes(rule(["out"], ["plan.plant", name]) + b"out: ; true\n")
    for age, path in enumerate(["plan.plant", name, "out"], 1):
        Path(path).touch()
        os.utime(path, (age, age))
    assert is_fresh()
    os.utime(name, (9, 9))
    assert not is_fresh()
    os.unlink(name)
    assert not is_fresh()


def test_a_name_that_make_cannot_read_is_refused():
    with pytest.raises(PlantError, match="no way to name"):
        rule(["out"], ["a;b"])
