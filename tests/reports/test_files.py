import json
import math
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from plantc.ir.diagnostics import PlantError
from plantc.reports.files import render, render_explanation
from tests.reports import examples
from tests.support import ROOT


@pytest.mark.parametrize("example", examples.RESULTS)
@pytest.mark.parametrize("prefix", [*examples.AWKWARD.values(), '}, {"order": ', "\\"], ids=len)
def test_json_is_the_result_and_safe_to_print(example, prefix):
    result = example(lambda name: f"{prefix}{name}}}, {{")
    text = render(result, ".json").decode()
    assert json.loads(text) == result.to_dict()
    assert text.replace("\n", "").replace("\u200d", "").isprintable()


def test_json_has_a_row_on_each_line():
    text = render(examples.balance(lambda name: name.replace("ring", "Fräse")), ".JSON").decode()
    assert '\n    {"machine": "m1", "tool": "Fräse"},\n    {"machine": "m2", ' in text
    assert '\n        {"order": "o0", ' in render(examples.frontier(), ".json").decode()


def test_json_has_no_infinity():
    assert json.loads(render(replace(examples.plan(), bound=-math.inf), ".json"))["bound"] is None


def test_an_explanation_as_json():
    explanation = examples.explanation()
    assert json.loads(render_explanation(explanation, ".json")) == explanation.to_dict()


def test_an_unknown_suffix_is_a_mistake():
    with pytest.raises(PlantError, match=r"`\.pdf`\n  hint: use \.json, \.csv, \.xlsx, \.html"):
        render(examples.plan(), ".pdf")
    with pytest.raises(PlantError, match=r"use \.json, \.html"):
        render_explanation(examples.explanation(), ".csv")


def test_the_bytes_depend_on_the_result_alone():
    script = """if True:
        import hashlib, locale
        from plantc.reports.files import SUFFIXES, render
        from plantc.reports.terminal import show_result
        from tests.reports.examples import RESULTS, awkward
        locale.setlocale(locale.LC_ALL, "")
        for result in (awkward(example, "wide") for example in RESULTS):
            for data in (show_result(result).encode(), *(render(result, s) for s in SUFFIXES)):
                print(hashlib.sha256(data).hexdigest())
    """
    settings = [
        {"PYTHONHASHSEED": "1", "TZ": "UTC0"},
        {"PYTHONHASHSEED": "2", "TZ": "JST-9", "LC_ALL": "C", "PYTHONUTF8": "0"},
    ]
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=os.environ | setting)
        for setting in settings
    )
    assert first == second
    assert len(first.split()) == 5 * len(examples.RESULTS)
