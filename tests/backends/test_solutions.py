import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantc.backends.solutions import read_solution
from plantc.compiler.lowering import lower
from plantc.ir.diagnostics import PlantError
from tests.backends.models import job_shop, satisfies, small_model
from tests.backends.programs import output, solved_by, written
from tests.backends.solving import call, highs_reads
from tests.support import needs

SCIP = """solution status: optimal solution found
objective value: 21
make_bracket 1 \t(obj:2)
make_Frase 3 \t(obj:3)
"""
GUROBI = """# Solution for model small
# Objective value = 2.1e+01
make_bracket 1
make_Frase 3
objective_constant 1
"""
GUROBI_JSON = json.dumps(
    {
        "SolutionInfo": {"Status": 2, "ObjVal": "21", "SolCount": 1},
        "Vars": [{"VarName": "make_bracket", "X": 1}, {"VarName": "make_Frase", "X": "3"}],
    },
    indent=1,
)


def cplex(objective, *values):
    names = ("make_bracket", "make_Frase")
    variables = (
        f'<variable name="{n}" value="{v}"/>\n' for n, v in zip(names, values, strict=False)
    )
    header = f'<header objectiveValue="{objective}" primalFeasible="1"/>'
    return f"<CPLEXSolution>{header}\n<variables>{''.join(variables)}</variables></CPLEXSolution>"


XML = '<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>\n'
GOOD = [
    SCIP,
    GUROBI,
    GUROBI_JSON,
    "make_bracket 1.0\nmake_Frase 3.0\n",
    XML + cplex(21, 1, 3),
    f"{XML}<CPLEXSolutions>{cplex(22, 0, 4)}{cplex(21, 1, 3)}</CPLEXSolutions>",
    "Stopped on time - objective value 21\n 0 make_bracket 1 0\n** 1 make_Frase 3 0\n",
    "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 21\n# Columns 2\n"
    "make_bracket 1\nmake_Frase 3\n# Rows 0\n",
    "make_bracket = 0.0;\nmake_Frase = 4.0;\n----------\n% note\nmake_bracket = 1.0;\n"
    "make_Frase = 3.0;\nobjective = 21.0;\n----------\nmake_bracket = 0.5;\n",
    '{"type": "solution", "output": {"json": {"make_bracket": 1, "make_Frase": 3}}}\n',
]


def read(text, model=None):
    model = model or small_model()
    return read_solution(text, "x.sol", model, lambda: lower(model)).values


@pytest.mark.parametrize("text", GOOD)
def test_each_format_is_read_as_any_system_saves_it(text):
    for saved in (text, "\ufeff" + text.replace("\n", "\r\n"), "\n" + text + "\n\n"):
        assert read(saved).tolist() == [1, 3]


def test_zeros_are_left_out_only_where_the_format_does_so():
    assert read("objective value: 22\nmake_Frase 4 (obj:3)").tolist() == [0, 4]
    for text in ("# Objective value = 22\nmake_Frase 4", "make_Frase = 4;", cplex(12, 1)):
        with pytest.raises(PlantError, match="another model: it has no value for `make_"):
            read(text)


@pytest.mark.parametrize(
    ("text", "message", "line"),
    [
        (SCIP.replace("Frase", "gear"), "another model: this model has no variable `make_gear`", 4),
        (SCIP.replace("21", "35"), "states the objective 35, but its values give 21", 1),
        (GUROBI_JSON.replace('"21"', "20"), "states the objective 20", 1),
        (SCIP + "make_Frase 3", "second value", 5),
        (SCIP.replace(" 3 ", " nan "), "`nan` is not a number", 4),
        (GUROBI.replace(" 3", " 3,5"), "`3,5` is not a number", 4),
        (GUROBI + "a b c", "not a line of a Gurobi solution", 6),
        (GUROBI_JSON[:-2], "not valid JSON", 16),
        (cplex(21, 1, 3)[:-5], "not valid XML", 1),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "DOCTYPE", 1),
        ("solution status: infeasible\nno solution available", "SCIP says `infeasible`", 1),
        ("Infeasible - objective value 3\n 0 make_Frase 1 0", "CBC says `Infeasible`", 1),
        ("Model status\nInfeasible\n\n# Primal solution values\nNone", "says `Infeasible`", 1),
        ("=====UNSATISFIABLE=====", "MiniZinc says `UNSATISFIABLE`", 1),
        ('{"SolutionInfo": {"Status": 3}}', "Gurobi says `infeasible`", 1),
        (" \n", "empty", 1),
        ("plan { periods 3 }", "not a solution file", 1),
    ],
)
def test_a_refusal_gives_its_reason_and_place(text, message, line):
    with pytest.raises(PlantError, match=message) as caught:
        read(text)
    assert caught.value.diagnostics[0].place.line == line


def test_values_that_break_rows_are_left_to_the_checker():
    assert read(SCIP.replace(" 3 ", " 1 ")).tolist() == [1, 1]


def test_a_relaxation_is_no_solution_of_a_constraint_model():
    with pytest.raises(PlantError, match=r"`makespan` is 7\.5, but it has to be whole"):
        read("objective value: 7.5\nmakespan 7.5", job_shop(2, 2))


@pytest.mark.parametrize("integer", [False, True])
def test_the_styles_of_highs(integer, tmp_path, workers):
    model = small_model(integer)
    styles = {style: tmp_path / f"{style}.sol" for style in (0, 1, 3, 4)}
    call(workers, "highs", highs_reads, written(model, "lp", tmp_path), styles)
    assert [read(path.read_text(), model).tolist() for path in styles.values()] == [[1, 3]] * 4


@needs("cbc")
def test_cbc_may_print_the_rows_too(tmp_path):
    path = written(small_model(), "mps", tmp_path)
    output("cbc", path, "solve", "printingOptions", "all", "solution", tmp_path / "all.sol")
    assert read((tmp_path / "all.sol").read_text()).tolist() == [1, 3]


def test_a_lowered_solution_loses_the_added_columns(tmp_path, workers):
    model = job_shop(3, 3)
    objective, text = solved_by("scip", written(lower(model), "lp", tmp_path), workers)
    values = read(text, model)
    assert satisfies(model, values.tolist()) and values[0] == objective


@needs("minizinc")
@pytest.mark.parametrize(
    "flags", [[], ["-a", "-s", "--output-objective"], ["--output-mode", "json"], ["--json-stream"]]
)
def test_the_styles_of_minizinc(flags, tmp_path):
    model = job_shop(3, 3)
    text = output("minizinc", "--solver", "gecode", *flags, written(model, "mzn", tmp_path))
    assert satisfies(model, read(text, model).tolist())


@needs("minizinc")
def test_a_linear_model_in_whole_numbers_suits_gecode(tmp_path):
    model = small_model(integer=True)
    text = output("minizinc", "--solver", "gecode", written(model, "mzn", tmp_path))
    assert "objective = 21.0;" in text and read(text, model).tolist() == [1, 3]


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(GOOD))
    words = ["nan", "1e999", "9" * 5000, "null", "[]", "{", '"', "\n", "\x00", "\ud800", "-" * 10]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        piece = draw(st.text(max_size=4) | st.sampled_from(words + GOOD))
        text = text[:at] + piece + text[at + draw(st.integers(0, 12)) :]
    return text


@settings(derandomize=True, max_examples=250, deadline=None, database=None)
@given(damaged() | st.text(), st.booleans())
def test_any_text_gives_values_or_a_diagnostic(text, integer):
    with contextlib.suppress(PlantError):
        values = read(text, small_model(integer))
        assert values.shape == (2,) and np.isfinite(values).all()
