import importlib
import sys
import tempfile

import numpy as np
import pytest

from plantc.search import jit

CALLEE = """
from plantc.search.jit import inner

@inner
def step():
    return {}
"""
CALLER = """
from plantc.search.jit import kernel
from .callee import step

@kernel
def advance(value):
    return value + step()
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a kernel as a new process would. Its callee lies in another file."""
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))

    def forget():
        for name in ("kernels", "kernels.caller", "kernels.callee"):
            sys.modules.pop(name, None)
        for cached in (jit._stamp, jit._source, jit._imports):
            cached.cache_clear()

    def load(step=1, remark=""):
        (package / "callee.py").write_text(CALLEE.format(step))
        (package / "caller.py").write_text(CALLER + remark)
        forget()
        return importlib.import_module("kernels.caller").advance

    yield load
    forget()


def test_a_kernel_is_cached_until_its_callee_changes(fresh):
    assert fresh()(1) == 2
    again = fresh()
    assert again(1) == 2
    assert again.stats.cache_hits
    assert fresh(step=5)(1) == 6


def test_a_callee_stays_cached_without_its_caller(fresh):
    fresh()(1)
    assert fresh(remark="# changed")(1) == 2
    assert sys.modules["kernels.callee"].step.stats.cache_hits


def test_two_signatures_never_share_a_file(fresh, tmp_path):
    """The second process has not seen the first one's index, as when both compile at once."""
    assert fresh()(1) == 2
    indexes = {file: file.read_bytes() for file in tmp_path.rglob("caller*.nbi")}
    for file in indexes:
        file.unlink()
    assert fresh()(0.5) == 1.5
    for file, content in indexes.items():
        file.write_bytes(content)
    again = fresh()
    assert again(2**60 + 1) == 2**60 + 2
    assert again.stats.cache_hits


def test_a_damaged_cache_is_replaced(fresh, tmp_path):
    fresh()(1)
    files = list(tmp_path.rglob("*.nb[ic]"))
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:40])
    assert fresh()(1) == 2
    again = fresh()
    again(1)
    assert again.stats.cache_hits


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is set the Linux way")
def test_a_read_only_install_uses_the_users_folder(fresh, tmp_path):
    (tmp_path / "kernels" / "__pycache__").touch()  # unlike permissions, this stops root too
    assert fresh()(1) == 2
    assert list((tmp_path / "user").rglob("*.nbc"))


def test_a_kernel_runs_with_nowhere_to_write(fresh, tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert fresh()(1) == 2
    assert not list(tmp_path.rglob("*.nbc"))


def test_random_numbers_repeat_and_are_even():
    def draws(seed, stream):
        random = jit.generator(seed, stream)
        return [jit.below(random, 5) for _ in range(5000)]

    assert draws(1, 0) == draws(1, 0) != draws(1, 1) != draws(-1, 1)
    assert np.bincount(draws(1, 0)).tolist() == pytest.approx([1000] * 5, rel=0.1)
    random = jit.generator(0)
    assert np.mean([jit.uniform(random) for _ in range(5000)]) == pytest.approx(0.5, abs=0.02)


def test_shuffle_reaches_every_order():
    random, seen = jit.generator(0), set()
    for _ in range(100):
        items = np.arange(3)
        jit.shuffle(random, items)
        seen.add(tuple(items))
    assert len(seen) == 6
