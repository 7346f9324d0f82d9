import os

import pytest

from plantc.backends.workers import Workers


@pytest.fixture(scope="session")
def workers():
    """Solver processes that stay up between tests, since starting one takes most of the time."""
    with Workers() as pool:
        yield pool


@pytest.fixture
def solve(workers):
    """Solve a plant or its text. No answer or proof may have been discarded on the way."""
    from plantc import dsl
    from plantc.compiler import pipeline
    from plantc.compiler.options import Options
    from plantc.compiler.run import FAULT
    from plantc.compiler.session import Session

    def solve(plant, **options):
        plant = dsl.loads(plant) if isinstance(plant, str) else dsl.checked(plant)
        result = pipeline.solve(plant, Session(Options(**options), workers))
        assert not [note for note in result.notes if note.startswith(FAULT)]
        return result

    return solve


def pytest_sessionfinish(session):
    """With PLANTC_NO_SKIP set, a skipped test fails the run."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("PLANTC_NO_SKIP") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
