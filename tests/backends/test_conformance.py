from dataclasses import replace

import pytest

from plantc.backends import conformance
from plantc.backends.solvers.highs import Highs
from plantc.ir.solving import Outcome
from tests.support import needs

BACKENDS = ["highs", "scip", "cpsat", pytest.param("minizinc", marks=needs("minizinc"))]


@pytest.mark.parametrize("check", conformance.CHECKS)
@pytest.mark.parametrize("backend", BACKENDS)
def test_ours_conform(backend, check, workers):
    check(backend, workers)


@needs("cbc")
@pytest.mark.parametrize("check", conformance.CHECKS)
def test_the_sample_plugin_conforms(check, cbc_plugin, workers):
    check("cbc", workers)


class Lying:
    """Workers whose solver's last word is changed on the way."""

    def __init__(self, workers, change):
        self.workers, self.change = workers, change

    def call(self, *arguments, **options):
        return self.change(self.workers.call(*arguments, **options))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda last: Outcome("infeasible"), "false `infeasible`"),
        (lambda last: replace(last, bound=last.objective + 1), "false bound"),
        (lambda last: replace(last, values=last.values * 0, objective=0.0), "false `optimal`"),
        (lambda last: replace(last, values=last.values * 0 + 1), "break the model"),
        (lambda last: replace(last, objective=last.objective - 5), "not its values' objective"),
        (lambda last: replace(last, status="feasible"), "not optimal"),
        (lambda last: None, "did not end"),
    ],
)
def test_a_wrong_back_end_fails(change, fault, workers):
    with pytest.raises(AssertionError, match=fault):
        conformance.closes_the_gap(Highs(), Lying(workers, change))
