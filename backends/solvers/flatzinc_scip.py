"""A script that MiniZinc runs as a solver: it solves linear FlatZinc with PySCIPOpt."""

from __future__ import annotations

import argparse
import re
from pathlib import Path
from typing import Any

_OUTPUT = re.compile(r"^var [^;]*?: *(\w+) *::[^;]*\boutput_var\b", re.MULTILINE)
_LAST_LINES = {
    "optimal": "==========",
    "infeasible": "=====UNSATISFIABLE=====",
    "unbounded": "=====UNBOUNDED=====",
    "inforunbd": "=====UNSATorUNBOUNDED=====",
}


def main() -> None:
    import pyscipopt

    parser = argparse.ArgumentParser()
    parser.add_argument("-a", action="store_true")
    parser.add_argument("-r", type=int, default=0)
    parser.add_argument("-t", type=float, default=1e20, help="milliseconds")
    parser.add_argument("path", type=Path)
    arguments = parser.parse_args()
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(arguments.path), "fzn")
    scip.setParam("limits/time", arguments.t / 1000)
    scip.setParam("randomization/randomseedshift", arguments.r % 2**30)
    scip.setParam("numerics/feastol", 1e-8)
    wanted = set(_OUTPUT.findall(arguments.path.read_text()))
    outputs = [variable for variable in scip.getVars() if variable.name in wanted]

    def show(*_: Any) -> None:
        solution = scip.getBestSol()
        for variable in outputs:
            value = solution[variable]
            print(
                f"{variable.name} = {value if variable.vtype() == 'CONTINUOUS' else round(value)};"
            )
        print("----------", flush=True)

    if arguments.a:
        scip.attachEventHandlerCallback(show, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    scip.optimize()
    if scip.getNSols() and scip.getStatus() != "unbounded":
        show()
    print(_LAST_LINES.get(scip.getStatus(), "" if scip.getNSols() else "=====UNKNOWN====="))


if __name__ == "__main__":
    main()
