"""Format 1 is a promise. The results in format_1/ were stored once, and are never made again."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from plantc import dsl
from plantc.checker import check
from plantc.reports.files import SUFFIXES, render
from plantc.reports.stored import read_result
from plantc.reports.terminal import show_result
from tests.reports import examples
from tests.support import ROOT

SCHEMA = json.loads((ROOT / "reports" / "result.schema.json").read_text(encoding="utf-8"))
FOLDER = Path(__file__).parent / "format_1"
NAMES = ["plan", "balance", "schedule", "cycle", "configure", "infeasible"]


def mistakes(data):
    return [error.message for error in Draft202012Validator(SCHEMA).iter_errors(data)]


def stored_json(name):
    return json.loads((FOLDER / f"{name}.json").read_bytes())


def test_the_schema_is_one():
    Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_still_opens_and_holds(name):
    assert mistakes(stored_json(name)) == []
    stored = read_result((FOLDER / f"{name}.json").read_bytes())
    plant = dsl.load(FOLDER / f"{name}.plant")
    assert (stored.answer is None) == (name == "infeasible")
    for point in [stored, *stored.frontier] if stored.answer else []:
        verdict = check(plant, plant.question(point.question), point.answer)
        assert not verdict.broken
        assert {key: verdict.measures[key] for key in point.measures} == pytest.approx(
            point.measures
        )


@pytest.mark.parametrize("name", NAMES)
def test_a_new_result_keeps_the_schema_and_has_every_output(name, solve):
    result = solve(dsl.load(FOLDER / f"{name}.plant"), threads=1)
    data, old = json.loads(render(result, ".json")), stored_json(name)
    assert mistakes(data) == []
    assert set(old) <= set(data) <= set(SCHEMA["properties"])
    assert (data["status"], data["objective"]) == (old["status"], pytest.approx(old["objective"]))
    assert show_result(result).startswith(f"{name}: {result.question}\n{result.status.title()}: ")
    assert all(render(result, suffix) for suffix in SUFFIXES)


@pytest.mark.parametrize("example", examples.RESULTS)
def test_every_status_keeps_the_schema(example):
    assert mistakes(example().to_dict()) == []


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("plan", lambda data: data.update(format=2)),
        ("plan", lambda data: data.pop("allocation")),
        ("plan", lambda data: data["production"][0].update(period=0)),
        ("balance", lambda data: data["frontier"][1]["routes"][0].update(order=1)),
        ("schedule", lambda data: data["steps"][0].pop("leave")),
        ("schedule", lambda data: data["steps"][0].update(start_date="4 January")),
        ("schedule", lambda data: data["levels"][0].update(status="good")),
        ("cycle", lambda data: data.update(objective=None)),
        ("configure", lambda data: data["configurations"][0]["products"].update(cap=0.5)),
        ("infeasible", lambda data: data.update(objective=3)),
    ],
)
def test_the_schema_refuses(name, spoil):
    data = stored_json(name)
    spoil(data)
    assert mistakes(data)
