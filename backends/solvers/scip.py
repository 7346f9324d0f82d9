"""SCIP, through `pyscipopt`. It works on one thread."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...ir.diagnostics import SolverError
from ...ir.linear import Floats, LinearModel
from ..matrix import is_sequencing
from ..mip_numerics import NODES_PER_WORK, Attempt, Ending, FloatingBackend
from .packages import package_version


class Scip(FloatingBackend):
    name = "scip"
    install = "pip install pyscipopt"
    imports = ("pyscipopt",)

    def version(self) -> str | None:
        return package_version("pyscipopt")

    def attempt(self, attempt: Attempt) -> Ending:
        import pyscipopt

        scip = pyscipopt.Model()
        scip.hideOutput(not attempt.effort.verbose)
        columns = _load(scip, attempt.model)
        _start(scip, columns, attempt)
        _subscribe(scip, columns, attempt)
        if is_sequencing(attempt.model):
            _search_more_and_cut_less(scip)
        if not attempt.presolve:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.setParams(_parameters(attempt))
        try:
            with attempt.progress.watching(scip.interruptSolve):
                scip.optimizeNogil()
            return _ending(scip, columns)
        except Exception as error:  # PySCIPOpt raises no narrower kind
            raise SolverError(f"scip failed: {error}") from error
        finally:
            scip.freeProb()


def _parameters(attempt: Attempt) -> dict[str, object]:
    effort = attempt.effort
    parameters: dict[str, object] = {
        "limits/time": effort.left,
        "limits/gap": effort.gap,
        "limits/absgap": 0.0,
        "numerics/feastol": attempt.tolerance,
        "randomization/randomseedshift": effort.seed % 2**30,
        "misc/catchctrlc": False,
        "heuristics/completesol/maxunknownrate": 1.0,
    }
    if effort.work is not None:
        parameters["limits/totalnodes"] = math.ceil(effort.work * NODES_PER_WORK)
    return parameters


def _search_more_and_cut_less(scip: Any) -> None:
    from pyscipopt import SCIP_PARAMSETTING

    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.setHeuristics(SCIP_PARAMSETTING.FAST)
    scip.setPresolve(SCIP_PARAMSETTING.FAST)
    scip.setParam("branching/inference/priority", 100_000)
    scip.resetParam("heuristics/completesol/freq")  # it takes up a partial start


def _load(scip: Any, model: LinearModel) -> list[Any]:
    from pyscipopt import Expr, ExprCons
    from pyscipopt.scip import Term

    arrays = (model.lower, model.upper, model.cost, model.integer)
    columns = [
        scip.addVar("", "I" if integer else "C", max(lower, -1e20), min(upper, 1e20), cost)
        for lower, upper, cost, integer in zip(*(a.tolist() for a in arrays), strict=True)
    ]
    scip.addObjoffset(model.constant)
    terms = [Term(column) for column in columns]
    at, values, starts = model.columns.tolist(), model.values.tolist(), model.starts.tolist()
    for row, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        left = Expr({terms[at[k]]: values[k] for k in range(starts[row], starts[row + 1])})
        scip.addCons(ExprCons(left, max(lower, -1e20), min(upper, 1e20)))
    return columns


def _start(scip: Any, columns: list[Any], attempt: Attempt) -> None:
    if (hint := attempt.effort.hint) and attempt.model.integer.any():
        start = scip.createSol() if len(hint) == len(columns) else scip.createPartialSol()
        for at, value in hint.items():
            scip.setSolVal(start, columns[at], value)
        scip.addSol(start)


def _subscribe(scip: Any, columns: list[Any], attempt: Attempt) -> None:
    from pyscipopt import SCIP_EVENTTYPE

    def improved(*_: object) -> None:
        attempt.found(_best(scip, columns))

    def bounded(*_: object) -> None:
        attempt.bounded(scip.getDualbound())

    if attempt.model.integer.any():
        scip.attachEventHandlerCallback(improved, [SCIP_EVENTTYPE.BESTSOLFOUND], "solutions")
        # Not DUALBOUNDIMPROVED: it fires with a false bound while an unfinished tree is freed.
        scip.attachEventHandlerCallback(bounded, [SCIP_EVENTTYPE.NODEBRANCHED], "bounds")


def _best(scip: Any, columns: list[Any]) -> Floats:
    solution = scip.getBestSol()
    return np.array([solution[column] for column in columns])


def _ending(scip: Any, columns: list[Any]) -> Ending:
    status = scip.getStatus()
    if status == "infeasible":
        return Ending("infeasible")
    if status in ("unbounded", "inforunbd"):
        return Ending("unbounded")
    values = _best(scip, columns) if scip.getNSols() else None
    finished = status in ("optimal", "gaplimit")
    return Ending("finished" if finished else "limit", values, scip.getDualbound())
