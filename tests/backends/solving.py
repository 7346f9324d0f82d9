"""Solve a model in a worker, where solvers that cannot share a process stay apart."""

import time
from unittest import mock

from plantc.backends.registry import find
from plantc.ir.solving import Effort


def run(workers, name, model, news=None, stopped=lambda: False, **settings):
    backend = find(name)
    assert backend.refusal(model) is None
    effort = Effort(time.monotonic() + 120, **settings)
    return workers.call(
        backend.name,
        backend.solve,
        (model, effort),
        deadline=effort.deadline,
        stopped=stopped,
        receive=(news if news is not None else []).extend,
    )


def highs_reads(path, solutions, link):
    """The optimum of a file. HiGHS writes its solution in each style that is asked for."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    for style, target in solutions.items():
        highs.writeSolution(str(target), style)
    return highs.getObjectiveValue()


def scip_reads(path, solution, link):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    if solution:
        scip.writeBestSol(str(solution))
    return scip.getObjVal()


def call(workers, family, function, *arguments):
    return workers.call(family, function, arguments, deadline=time.monotonic() + 120)


def solved_by_highs_1_14(model, link):
    """The outcome, and the presolve settings that it was run with."""
    import highspy

    from plantc.backends.solvers import highs

    with (
        mock.patch.multiple(highspy, HIGHS_VERSION_MAJOR=1, HIGHS_VERSION_MINOR=14),
        mock.patch.object(highs, "_run", wraps=highs._run) as spy,
    ):
        outcome = highs.Highs().solve(model, Effort(time.monotonic() + 120), link)
    return outcome, {each.args[1].get("presolve") for each in spy.call_args_list}
