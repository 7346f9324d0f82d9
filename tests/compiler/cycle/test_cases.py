import pytest

from plantc import dsl
from tests.support import cases, needs

BACKENDS = ["auto", "cpsat", "scip", "highs", pytest.param("minizinc", marks=needs("minizinc"))]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("path", "status", "objective"), cases("cycle/"))
def test_reference_case(solve, path, status, objective, backend):
    result = solve(dsl.load(path), backend=backend)
    assert (result.status, result.objective) == (status, objective)
