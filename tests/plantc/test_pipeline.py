"""plantc in a build: the same bytes, and only what has changed."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.plantc.helpers import COMMAND, files
from tests.support import CASES, ROOT, needs

BUILD = """
import glob
from plantc.cli import run

for path in sorted(glob.glob("*.plant")):
    models = [f"-o{path}.{suffix}" for suffix in ("lp", "mps", "mzn", "cip", "py")]
    assert run(["compile", path, *models, "--depfile", f"{path}.d"]) == 0
    assert run(["explain", path, f"-o{path}.html"]) == 0
results = [f"-oresult.{suffix}" for suffix in ("json", "csv", "xlsx", "html")]
assert run(["solve", "kilns_1.plant", "--threads=1", "--seed=7", "--time-limit=600", *results]) == 0
"""
PLANTS = (
    "plan/magazine_1",
    "balance/line_1",
    "schedule/kilns_1",
    "cycle/setups_1",
    "configure/presses_1",
)


def test_the_same_input_gives_the_same_bytes(tmp_path):
    builds = []
    for seed, locale, zone in (("1", "C.UTF-8", "UTC"), ("2", "POSIX", "UTC-11")):
        folder = tmp_path / f"build {seed}"
        folder.mkdir()
        for name in PLANTS:
            shutil.copy(CASES / f"{name}.plant", folder)
        env = os.environ | {"PYTHONHASHSEED": seed, "LC_ALL": locale, "TZ": zone}
        printed = subprocess.check_output([sys.executable, "-c", BUILD], cwd=folder, env=env)
        build = {name: (folder / name).read_bytes() for name in files(folder)}
        build["result.json"] = json.loads(build["result.json"]) | {"seconds": None}
        builds.append(build | {"printed": printed})
    assert len(builds[0]) == 8 * len(PLANTS) + 5
    assert [name for name in builds[0] if builds[0][name] != builds[1][name]] == []


@needs("make")
def test_the_sample_rebuilds_only_what_changed(folder, plantc):
    shutil.copytree(ROOT / "samples" / "pipeline", "sample", ignore=shutil.ignore_patterns("build"))
    os.chdir("sample")

    def commands_after_touching(name):
        for path in Path().rglob("*"):
            age = 3000 if path.name == name else 2000 if path.parent.name == "build" else 1000
            os.utime(path, (age, age))
        lines = subprocess.check_output(["make", "-n", "PLANTC=plantc"], text=True).splitlines()
        return sorted(" ".join(line.split()[1:3]) for line in lines if line.startswith("plantc "))

    subprocess.run(["make", f"PLANTC={shlex.join(COMMAND)}"], check=True, capture_output=True)
    assert json.loads(Path("build/south.json").read_text())["status"] == "optimal"
    assert commands_after_touching("") == []
    assert commands_after_touching("north.csv") == ["compile north.plant", "solve north.plant"]
    assert len(commands_after_touching("cell.plant")) == 4
    assert plantc("fmt", "--check", *Path().glob("*.plant"))[0] == 0
