"""What tests in several folders share."""

import csv
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def needs(program):
    """Marks a test that runs a program which does not come with the install."""
    return pytest.mark.skipif(not shutil.which(program), reason=f"`{program}` is not installed")


def cases(prefix):
    """Parameters (path, status, objective) for the reference cases whose path starts so."""
    with open(CASES / "expected.csv", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(prefix)]
    return [
        pytest.param(
            CASES / row["file"],
            row["status"],
            float(row["objective"]) if row["objective"] else None,
            id=row["file"],
        )
        for row in rows
    ]
