"""Targets for what comes back to plantc: other solvers' solutions, and results."""

from contextlib import suppress

from plantc.backends.solutions import read_solution
from plantc.checker import check
from plantc.ir.diagnostics import PlantError
from plantc.reports.files import render
from plantc.reports.stored import read_result
from tests.backends.models import small_model
from tests.backends.test_solutions import GOOD
from tests.reports.test_stored import RESULTS

MODEL = small_model(integer=True)
PLANTS = {each.question: each.plant for each in RESULTS}


def solution(data, _folder):
    with suppress(PlantError):
        assert (
            len(read_solution(data.decode(errors="replace"), "s", MODEL, lambda: MODEL).values) == 2
        )


def result(data, _folder):
    with suppress(PlantError):
        stored = read_result(data)
        if stored.answer and (plant := PLANTS.get(stored.question)):
            check(plant, plant.question(), stored.answer)


SEEDS = {
    solution: [text.encode() for text in GOOD],
    result: [render(each, ".json") for each in RESULTS],
}
