"""Due dates as an order book really holds them: some long past, or none at all."""

import csv
import io
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import plantc
from plantc.reports.files import render

OVERDUE = """
start 2027-01-04; time h
machine m { cost 1 }
product p { step s on m takes 2; backlog 100 }
order old { product p; due 2027-01-02 }
order new { product p; due 2; weight 2 }
plan { periods 2 of 2 }
"""


@pytest.mark.parametrize("backend", ["auto", "cpsat", "highs"])
@pytest.mark.parametrize(
    ("measure", "best"), [("weighted_tardiness", 28), ("max_lateness", 26), ("late_orders", 1)]
)
def test_lateness_counts_from_a_due_date_before_the_start(solve, backend, measure, best):
    plant = plantc.loads(OVERDUE + f"schedule {{ minimize {measure} }}")
    assert [warning.message for warning in plant.warnings] == ["overdue before the start: `old`"]
    result = solve(replace(plant), backend=backend)
    assert (result.status, result.objective) == ("optimal", best)


def test_a_plan_takes_an_overdue_order_into_its_first_period(solve):
    assert [row.backlog for row in solve(OVERDUE).answer.production] == [1, 0]


def test_a_deadline_before_the_start_is_the_conflict(solve):
    result = solve(OVERDUE.replace("due 2027", "deadline 2027") + "schedule")
    assert (result.status, [clash.line for clash in result.conflict]) == ("infeasible", [5])


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_max_lateness_without_a_due_date(solve, backend):
    plant = plantc.loads(
        "machine m; product p { step s on m takes 2 }; order o[1..2] { product p }\n"
        "schedule { minimize max_lateness then makespan }"
    )
    assert "no order has `due`" in plant.warnings[0].message
    result = solve(plant, backend=backend)
    assert (result.status, result.objective, result.measures["makespan"]) == ("optimal", 0, 4)


def test_a_bare_due_date_is_shown_on_its_own_day(solve):
    shown = str(plantc.Result.of(solve(OVERDUE + "schedule")))
    assert "Sat  2 Jan 24:00" in shown and "Sun  3 Jan" not in shown


def test_sheets_show_a_bare_due_date_on_its_own_day(solve):
    result = solve(OVERDUE + "schedule")
    rows = csv.DictReader(render(result, ".csv").decode("utf-8-sig").splitlines())
    assert {row["order"]: row["due"] for row in rows}["old"] == "2027-01-02"
    book = openpyxl.load_workbook(io.BytesIO(render(result, ".xlsx")))
    for title in ("Late orders", "Orders", "Dispatch list", "m"):
        headings, *rows = book[title].rows
        at = [cell.value for cell in headings].index("due")
        [old] = [row[at] for row in rows if "old" in [cell.value for cell in row]]
        assert (old.value, old.number_format) == (datetime(2027, 1, 2), 'ddd yyyy-mm-dd "24:00"')
