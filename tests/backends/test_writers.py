import ast
import os
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantc.backends.matrix import holds
from plantc.backends.solutions import read_solution
from plantc.backends.writers import FORMATS, render, tables
from plantc.backends.writers.names import Namer, remark
from plantc.backends.writers.reserved import RESERVED
from plantc.ir.diagnostics import PlantError
from plantc.ir.linear import Family, LinearBuilder, grid, keys_of
from tests.backends.models import AWKWARD_OPTIMUM, awkward_model, small_model
from tests.backends.programs import READERS, output, solved_by, written
from tests.backends.solving import run
from tests.support import ROOT, needs


def text(model, format, templates=None):
    return "".join(render(model, format, templates))


@pytest.mark.parametrize(("reader", "format"), READERS)
def test_every_reader_reaches_the_optimum_and_its_solution_comes_back(
    reader, format, tmp_path, workers
):
    model = awkward_model()
    objective, solution = solved_by(reader, written(model, format, tmp_path), workers)
    assert objective == pytest.approx(AWKWARD_OPTIMUM)
    values = read_solution(solution, "model.sol", model, lambda: model).values
    assert holds(model, values)
    assert model.cost @ values + model.constant == pytest.approx(AWKWARD_OPTIMUM)


@needs("minizinc")
def test_minizinc_reaches_the_optimum(workers):
    assert run(workers, "minizinc", awkward_model()).objective == pytest.approx(AWKWARD_OPTIMUM)


@pytest.mark.parametrize(("reader", "format"), READERS)
def test_a_model_without_rows_or_columns_is_read(reader, format, tmp_path, workers):
    builder = LinearBuilder("")
    builder.constant = 4
    assert solved_by(reader, written(builder.build(), format, tmp_path), workers)[0] == 4


@needs("glpsol")
def test_a_column_without_values_is_infeasible_not_unreadable(tmp_path):
    builder = LinearBuilder("crossed")
    builder.columns("x", "", lower=0.2, upper=0.8, integer=True)
    log = output("glpsol", "--lp", written(builder.build(), "lp", tmp_path))
    assert re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE", log)


def test_the_lp_file_reads_well():
    assert text(small_model(), "lp").splitlines()[3:11] == [
        "Minimize",
        " objective: + 2 make_bracket + 3 make_Frase + 10 objective_constant",
        "",
        "Subject To",
        "",
        "\\ Demand is met.",
        " demand: + make_bracket + make_Frase >= 4",
        "",
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_chunks_may_end_anywhere(format, monkeypatch):
    whole = text(small_model(), format)
    for size in (1, 2, 3):
        monkeypatch.setattr(tables, "_CHUNK", size)
        assert text(small_model(), format) == whole


def test_the_bytes_do_not_depend_on_the_hash_seed():
    script = (
        "import zlib; from tests.backends.models import *; from plantc.backends.writers import *\n"
        "from plantc.compiler.lowering import for_format\n"
        "for m in awkward_model(20), random_model(1), random_model(4):\n"
        " for f in FORMATS: print(zlib.crc32(''.join(render(for_format(m, f), f)).encode()))"
    )
    one, other = (
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert one == other and len(one.split()) == 15


def test_no_name_becomes_code():
    tree = ast.parse(text(awkward_model(20), "py").encode())
    imports = [node for node in ast.walk(tree) if isinstance(node, (ast.Import, ast.ImportFrom))]
    assert [alias.name for node in imports for alias in node.names] == [
        "sys",
        "inf",
        "Model",
        "quicksum",
    ]


LABEL = st.text(max_size=40) | st.text("ab_ 2v+-", max_size=4) | st.sampled_from(RESERVED)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.tuples(LABEL, st.lists(st.tuples(LABEL, LABEL, LABEL), min_size=1, max_size=20)))
)
def test_names_are_legal_and_distinct(members):
    families = [Family(name, "", len(labels), keys_of(labels)) for name, labels in members[:4]]
    names = Namer().names(families).astype(str).tolist()
    assert len(set(names)) == sum(family.size for family in families)
    for name in names:
        assert re.fullmatch(r"(?i)(?!inf|nan|e\d)[a-z]\w{0,88}", name, re.ASCII)
        assert name not in RESERVED


def test_names_keep_the_plants_words():
    labels = ["a b", "a_b", "x+", "x-", "3 Fräse", "Łódź"]
    names = Namer().names([Family("make", "", 6, grid(labels))]).astype(str).tolist()
    assert names == [f"make_{w}" for w in ("a_b_v2", "a_b", "x_plus", "x_minus", "3_Frase", "Lodz")]


def test_a_comment_stays_one_line():
    assert remark("a\nb\rc\u2028d\x0ce */ f\\") == "a b c d e f"


@pytest.mark.parametrize("value", [1 / 3, 1e-7, 1e22, 123456789.125, 0.1 + 0.2, -5e-324])
def test_numbers_lose_nothing(value):
    assert float(tables.number(value)) == float(tables.number(value, "+")) == value


def test_a_template_replaces_ours_and_only_that(tmp_path):
    (tmp_path / "lp.j2").write_text(
        "{% for family in model.row_families %}{% for row in family.members %}"
        "{{ row.row }}:{% for term in row.terms %} {{ term.column }}{% endfor %};"
        "{% endfor %}{% endfor %}",
        "utf-8-sig",
    )
    expected = "demand: make_bracket make_Frase;capacity: make_bracket;"
    assert text(small_model(), "lp", tmp_path) == expected
    assert text(small_model(), "mps", tmp_path) == text(small_model(), "mps")


def test_a_template_can_extend_ours(tmp_path):
    source = '{% extends "plantc/lp.j2" %}{% block header %}\\ Ours\n{% endblock %}'
    (tmp_path / "lp.j2").write_text(source)
    assert text(small_model(), "lp", str(tmp_path)).startswith("\\ Ours\n\nMinimize\n")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (b"{% for %}", "Expected an expression"),
        (b"{{ model.nothing }}", "nothing"),
        (b"{{ 1 / 0 }}", "division by zero"),
        (b"{% include 'gone.j2' %}", "no template `gone.j2`"),
        (b"{{ model.columns().lines('{colour}') | join }}", "no field `colour`"),
        (b"{{ model.columns('odd') }}", "no kind of column `odd`"),
        (b"{% include 'lp.j2' %}", "recursion"),
        (b"Fr\xe4se", "not UTF-8"),
    ],
)
def test_a_mistake_in_a_template_has_its_place(line, message, tmp_path):
    (tmp_path / "lp.j2").write_bytes(b"first\n" + line)
    with pytest.raises(PlantError, match=message) as caught:
        text(small_model(), "lp", tmp_path)
    place = caught.value.diagnostics[0].place
    assert (place.file, place.line) == (str(tmp_path / "lp.j2"), 2)


def test_a_folder_without_templates_or_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(PlantError, match="holds no template"):
        render(small_model(), "lp", tmp_path)
    with pytest.raises(PlantError, match="no folder"):
        render(small_model(), "lp", tmp_path / "gone")
    with pytest.raises(PlantError, match="no model format"):
        render(small_model(), "nl")
