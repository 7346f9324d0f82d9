"""CP-SAT, through the C++ wrapper of `ortools`. Its Python modelling layer would load pandas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...ir.constraint import UNSOUND, ConstraintModel, Row, largest_value
from ...ir.diagnostics import PlantError, SolverError
from ...ir.linear import LinearModel
from ...ir.solving import Effort, Link, Model, Outcome
from ..base import Backend
from ..integral import NotWhole, whole_model
from ..progress import Progress
from .cpsat_text import model_text
from .packages import package_version

_EXACT = 2**53  # values travel as floats
# Two steps of 9.15 give false proofs from 2^31 on, so they are left out for such models. Presolve
# adds up a row's Boolean terms in 32 bits (or-tools issue 5293). The other derives a bound from
# precedences of which at least one holds.
_INT32_SAFE = 2**30  # presolve may join two rows
_WITHOUT_OVERFLOW = "presolve_inclusion_work_limit:0 auto_detect_greater_than_at_least_one_of:false"
_TOO_LARGE = "its numbers are too large for 64-bit arithmetic; use larger units or fewer decimals"


class CpSat(Backend):
    name = "cpsat"
    install = "pip install ortools"
    takes = (ConstraintModel, LinearModel)
    imports = ("numpy", "ortools.sat.python.cp_model_helper", __name__)

    def version(self) -> str | None:
        return package_version("ortools")

    def refusal(self, model: Model) -> str | None:
        try:
            variables = _whole(model).variables
        except NotWhole as reason:
            return f"{reason}; choose highs or scip"
        if any(variable.upper > _EXACT or variable.lower < -_EXACT for variable in variables):
            return _TOO_LARGE
        return None

    def solve(self, model: Model, effort: Effort, link: Link) -> Outcome:
        return _Search(_whole(model), effort, Progress(effort, link)).solve()


def _whole(model: Model) -> ConstraintModel:
    return whole_model(model) if isinstance(model, LinearModel) else model


class _Search:
    def __init__(self, model: ConstraintModel, effort: Effort, progress: Progress) -> None:
        from ortools.sat.python import cp_model_helper

        self.sat: Any = cp_model_helper
        self.model, self.effort, self.progress = model, effort, progress
        self.guard = _WITHOUT_OVERFLOW if _widest_sum(model) >= _INT32_SAFE else ""
        self.proto = self.sat.CpModelProto()
        if not self.proto.parse_text_format(model_text(model)):
            raise PlantError.at(None, f"cpsat cannot solve this model: {_TOO_LARGE}")

    def solve(self) -> Outcome:
        if hint := self.effort.hint:
            self.start_from(hint)
            if len(hint) < len(self.model.variables):
                self.complete_start()
        if self.progress.over:
            return self.progress.outcome()
        response = self.run(_parameters(self.model, self.effort), self.effort.left, proves=True)
        status = response.status.name
        if status == "MODEL_INVALID":
            raise _invalid(response.solution_info)
        if status == "INFEASIBLE":
            if self.progress.outcome().values is not None:
                raise SolverError("cpsat calls a model infeasible that it has a solution of")
            return Outcome("infeasible")
        if status == "UNKNOWN":  # its bound may be only a default; true ones were reported
            return self.progress.outcome()
        objective = self.model.objective
        least = objective.constant + response.inner_objective_lower_bound
        self.bounded(least)
        # It says OPTIMAL at the gap that it was allowed, too.
        closed = not self.effort.gap or least >= objective.value(list(response.solution))
        return self.progress.outcome(status == "OPTIMAL" and closed)

    def start_from(self, hint: Mapping[int, float]) -> None:
        variables = self.model.variables
        self.proto.clear_solution_hint()
        self.proto.solution_hint.vars.extend([int(at) for at in hint])
        self.proto.solution_hint.values.extend(
            [min(max(round(v), variables[at].lower), variables[at].upper) for at, v in hint.items()]
        )

    def complete_start(self) -> None:
        """CP-SAT adopts a whole solution at once, but soon gives up on a part of one."""
        parameters = (
            "fix_variables_to_their_hinted_value:true num_workers:1 max_deterministic_time:0.2 "
            "stop_after_first_solution:true linearization_level:0 cp_model_probing_level:0 "
            "symmetry_level:0 max_presolve_iterations:1"
        )
        self.run(parameters, self.effort.left / 4, proves=False)
        if (values := self.progress.outcome().values) is not None:
            self.start_from(dict(enumerate(values.tolist())))

    def run(self, settings: str, seconds: float, proves: bool) -> Any:
        parameters = self.sat.SatParameters()
        if not parameters.parse_text_format(f"{settings} {self.guard} catch_sigint_signal:false"):
            raise SolverError("cpsat does not know one of our parameters")
        parameters.max_time_in_seconds = seconds
        parameters.random_seed = self.effort.seed
        parameters.log_search_progress = self.effort.verbose
        solver = self.sat.SolveWrapper()
        solver.set_parameters(parameters)
        methods = {"OnSolutionCallback": lambda it: self.found(it.Response())}
        callback = type("Callback", (self.sat.SolutionCallback,), methods)()
        solver.add_solution_callback(callback)
        if proves and self.model.objective.terms:
            solver.add_best_bound_callback(self.bounded)
        with self.progress.watching(solver.stop_search):
            response = solver.solve(self.proto)
        if response.status.name in ("OPTIMAL", "FEASIBLE"):
            self.found(response)
        return response

    def found(self, response: Any) -> None:
        values = list(response.solution)[: len(self.model.variables)]
        objective = float(self.model.scale * self.model.objective.value(values))
        self.progress.found(np.array(values, float), objective)

    def bounded(self, bound: float) -> None:
        if math.isfinite(bound):
            self.progress.bounded(float(self.model.scale * math.ceil(bound - 1e-6)))


def _parameters(model: ConstraintModel, effort: Effort) -> str:
    settings = [
        f"num_workers:{effort.threads} absolute_gap_limit:0 relative_gap_limit:{effort.gap}"
    ]
    if model.intervals and largest_value(model) >= UNSOUND:  # most false proofs come from the LP
        settings.append("linearization_level:0")
    elif effort.threads <= 2 and _only_orders(model):  # there the LP costs more time than it saves
        settings.append("linearization_level:0" if effort.threads == 1 else 'subsolvers:"no_lp"')
        if effort.hint:  # it proves sooner, and finds a first solution later
            settings.append("use_strong_propagation_in_disjunctive:true")
    if effort.work is not None:
        settings.append(f"max_deterministic_time:{effort.work}")
    return " ".join(settings)


def _widest_sum(model: ConstraintModel) -> int:
    """The most that a variable, or the terms of a row or of the objective, can come to in size."""
    sizes = [max(-each.lower, each.upper) for each in model.variables]
    rows = (each for rule in model.rules for each in rule.constraints if isinstance(each, Row))
    sums = (model.objective, *(row.relation.left for row in rows))
    widths = (sum(abs(factor) * sizes[at] for at, factor in each.terms.items()) for each in sums)
    return max(*widths, *sizes, 0)


def _only_orders(model: ConstraintModel) -> bool:
    """Is there nothing to choose but the order of intervals, as in a job shop?"""
    switches = any((variable.lower, variable.upper) == (0, 1) for variable in model.variables)
    return bool(model.intervals) and not switches


def _invalid(reason: str) -> Exception:
    if "overflow" in reason or "int64" in reason:
        return PlantError.at(None, f"cpsat cannot solve this model: {_TOO_LARGE}")
    return SolverError(f"cpsat rejected the model: {' '.join(reason.split())[:200]}")
