"""Write a model, and have a real solver read it and write its solution."""

import re
import subprocess
import sys

import pytest

from plantc.backends.writers import render
from tests.backends.solving import call, highs_reads, scip_reads
from tests.support import needs

READERS = [
    *((name, format) for name in ("scip", "highs") for format in ("lp", "mps")),
    ("scip", "cip"),
    ("python", "py"),
    *(
        pytest.param(name, format, marks=needs(name))
        for name in ("glpsol", "cbc")
        for format in ("lp", "mps")
    ),
]


def written(model, format, folder):
    path = folder / f"model.{format}"
    path.write_text("".join(render(model, format)), "ascii")
    return path


def output(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def solved_by(reader, path, workers):
    """The objective, and the text of the solution file."""
    solution = path.with_suffix(".sol")
    if reader == "scip":
        objective = call(workers, "scip", scip_reads, path, solution)
    elif reader == "highs":
        objective = call(workers, "highs", highs_reads, path, {0: solution})
    elif reader == "python":
        assert "import plantc" not in path.read_text() and "from plantc" not in path.read_text()
        objective = re.search(r"objective: (\S+)", output(sys.executable, path, solution))[1]
    elif reader == "glpsol":
        output("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", solution)
        objective = re.search(r"Objective: .* = (\S+)", solution.read_text())[1]
    else:
        assert "###" not in output("cbc", path, "solve", "solution", solution)  # its complaints
        objective = re.search(r"objective value (\S+)", solution.read_text())[1]
    return float(objective), solution.read_text()
