import pytest

from plantc import dsl
from tests.support import cases, needs

SOME = [case for name in ("given_1", "buffers_1", "setups_2") for case in cases(f"cycle/{name}")]


@pytest.mark.parametrize("backend", ["auto", "cpsat", "search"])
@pytest.mark.parametrize(("path", "status", "objective"), cases("cycle/"))
def test_reference_case(solve, path, status, objective, backend):
    result = solve(dsl.load(path), backend=backend)
    assert (result.status, result.objective) == (status, objective)


@pytest.mark.parametrize(
    "backend", ["scip", "highs", pytest.param("minizinc", marks=needs("minizinc"))]
)
@pytest.mark.parametrize(("path", "status", "objective"), SOME)
def test_reference_case_on_other_solvers(solve, path, status, objective, backend):
    test_reference_case(solve, path, status, objective, backend)
