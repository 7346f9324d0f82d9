import importlib
import sys
import tomllib

import pytest

from tests.support import ROOT

SAMPLE = ROOT / "samples" / "cbc_backend"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make entry points visible, as installing their package would."""

    def install(entries, **modules):
        info = tmp_path / "plugin-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: plugin\nVersion: 1.0\n")
        lines = [f"{name} = {target}" for name, target in entries.items()]
        (info / "entry_points.txt").write_text("\n".join(["[plantc.backends]", *lines]))
        for name, source in modules.items():
            (tmp_path / f"{name}.py").write_text(source)
            monkeypatch.delitem(sys.modules, name, raising=False)
        monkeypatch.syspath_prepend(tmp_path)
        importlib.invalidate_caches()

    return install


@pytest.fixture
def cbc_plugin(install, monkeypatch):
    project = tomllib.loads((SAMPLE / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(SAMPLE)
    install(project["entry-points"]["plantc.backends"])
