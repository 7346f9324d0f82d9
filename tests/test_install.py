"""plantc, installed outside the checkout. Its dependencies come from the tests' environment."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import ROOT, needs

FOLDERS = ["aggregation", "backends", "checker", "compiler", "dsl", "ir", "reports", "search"]


def run(*command, **settings):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **settings)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for folder in (*FOLDERS, "plantc"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, copy)
    return copy


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation")


def install_and_solve(requirement, folder):
    """Returns the installed package. The environment sees neither the checkout nor its install."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    site = folder / paths["purelib"]
    pip("install", "--no-compile", "--target", site, requirement)
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copy(ROOT / "samples" / "bracket_cell.plant", folder)
    python = folder / paths["scripts"] / "python"
    outside = {"cwd": folder, "env": {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}}
    where = run(python, "-c", "import plantc.dsl; print(plantc.dsl.__file__)", **outside)
    assert where.startswith(str(site))
    arguments = "solve", "bracket_cell.plant", "--json", "-o", "plan.html"
    result = json.loads(run(python, site / "bin" / "plantc", *arguments, **outside))
    assert result["status"] == "optimal"
    return site


def test_the_wheel_holds_every_file_in_one_package_and_solves_the_sample(source, tmp_path):
    files = {
        path.relative_to(source if folder != "plantc" else source / folder)
        for folder in (*FOLDERS, "plantc")
        for path in (source / folder).rglob("*.*")
    }
    pip("wheel", "--wheel-dir", tmp_path, source)
    site = install_and_solve(next(tmp_path.glob("*.whl")), tmp_path / "environment")
    assert [file for file in files if not (site / "plantc" / file).exists()] == []
    assert [folder for folder in FOLDERS if (site / folder).exists()] == []


@needs("git")
def test_it_installs_from_a_git_url_and_solves_the_sample(source, tmp_path):
    git = "git", "-C", source, "-c", "user.name=plantc", "-c", "user.email=plantc@localhost"
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message", "All")
    site = install_and_solve(f"git+{source.as_uri()}", tmp_path / "environment")
    (origin,) = site.glob("plantc-*/direct_url.json")
    assert json.loads(origin.read_text())["vcs_info"]["vcs"] == "git"
