import os
import subprocess
import sys

import pytest

from plantc.backends import registry
from plantc.ir.diagnostics import PlantError, SolverError
from tests.support import CASES, needs

OURS = ["highs", "scip", "cpsat", "minizinc", "search"]


def test_a_mistaken_name_gets_a_hint():
    with pytest.raises(PlantError, match="did you mean `highs`"):
        registry.find("HiGS")
    with pytest.raises(PlantError, match="no variant `fast`"):
        registry.find("highs:fast")


def test_listing_loads_no_solver_and_a_missing_minizinc_says_how_to_get_it(tmp_path):
    script = (
        "import sys; from plantc.backends.registry import *\n"
        "print([each.name for each in available() if not each.version and not each.plugin])\n"
        "print({'highspy', 'pyscipopt', 'ortools', 'numba'} & set(sys.modules))\n"
        "try: find('minizinc')\n"
        "except SolverError as error: print(error)"
    )
    environment = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    missing, loaded, message = done.stdout.splitlines()
    assert (missing, loaded, done.stderr) == ("['minizinc']", "set()", "")
    assert "apt install minizinc" in message


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import nonesuch", "ModuleNotFoundError"),
        ("raise SystemExit(1)", "SystemExit"),
        ("def Thing(variant): pass", "not a subclass"),
        ("from plantc.backends.solvers.scip import Scip as Thing", "calls itself `scip`"),
        (
            "from plantc.backends.solvers.scip import Scip\n"
            "class Thing(Scip):\n name = 'thing'\n def version(self): 1 / 0",
            "ZeroDivisionError",
        ),
    ],
)
def test_a_broken_plugin_harms_only_itself(source, reason, install):
    install({"thing": "broken_plugin:Thing", "highs": "broken_plugin:Thing"}, broken_plugin=source)
    assert registry.find("highs").name == "highs"
    assert "thing" in registry.names() and "broken_plugin" not in sys.modules
    listings = {each.name: each for each in registry.available()}
    assert list(listings)[:5] == OURS and listings["highs"].version
    assert listings["thing"].version is None and reason in listings["thing"].install
    with pytest.raises(SolverError, match=reason):
        registry.find("thing")


@needs("cbc")
def test_the_sample_plugin_solves_a_plant(cbc_plugin, solve):
    result = solve((CASES / "plan" / "materials_1.plant").read_text(), backend="cbc")
    assert (result.status, result.backend) == ("optimal", "cbc")
    assert result.objective == pytest.approx(13265.47429)
