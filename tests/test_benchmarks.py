import sys

from benchmarks.__main__ import with_section
from benchmarks.harness import timed


def test_a_section_is_replaced_or_added_and_the_rest_is_kept():
    page = "# Title\n\nText.\n\n## A\n\n### Old\n\n## B\n\nb\n"
    assert with_section(page, "A", "## A\n\nnew\n") == page.replace("### Old", "new")
    assert with_section(page, "C", "## C\n\nc\n") == page + "\n## C\n\nc\n"


def test_a_command_is_measured_with_its_own_memory():
    ballast = b"x" * 300_000_000
    run = timed(sys.executable, "-c", "print(len(b'x' * 50_000_000)); exit(3)")
    assert (run.status, run.output) == (3, "50000000\n")
    assert 50 < run.megabytes < 150 < len(ballast) / 1e6
