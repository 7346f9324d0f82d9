import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest

from plantc import cli
from tests.plantc.helpers import PLAN, SHOP


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, which holds two plants."""
    work = tmp_path / "work"
    work.mkdir()
    (work / "plan.plant").write_text(PLAN)
    (work / "shop.plant").write_text(SHOP)
    monkeypatch.chdir(work)
    return work


@pytest.fixture
def plantc(capfd):
    """Do a command in this process, and return its exit status, output and errors."""

    def plantc(*words):
        status = cli.run([str(word) for word in words])
        out, err = capfd.readouterr()
        assert "internal fault" not in err
        return status, out, err

    return plantc


@pytest.fixture
def warm(workers, monkeypatch):
    """Solves in this process use the solver processes that are up already."""
    monkeypatch.setattr("plantc.api.Workers", lambda verbose: nullcontext(workers))


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """Install the back end `mock`, for this process and for those that it starts."""
    site = tmp_path / "site"
    info = site / "mock_solver-1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mock-solver\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[plantc.backends]\nmock = mock_solver:Mock\n")
    shutil.copy(Path(__file__).with_name("mock_solver.py"), site)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=":")
    monkeypatch.setenv("MOCK_MARK", str(tmp_path / "struck"))
