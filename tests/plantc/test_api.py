import asyncio
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import plantc
from tests.plantc.helpers import PLAN, SHOP

TRADE = (
    SHOP.replace("order b { product p }", "order b { product p; due 5 }")
    .replace("schedule { }", "schedule { minimize weighted_completion versus late_orders }")
    .replace("order a { product p }", "order a { product p; weight 3 }")
)


def test_the_way_from_a_file_to_a_result(warm, capfd):
    plant = plantc.load(Path("plan.plant"), params={"wanted": 4})
    model = plantc.compile(plant, aggregate="auto")
    model.write("m.mps")
    assert Path("m.mps").read_text() == model.text("mps")
    result = plantc.solve(plant, time_limit=100)
    assert isinstance(result, plantc.Result)
    assert (result.status, result.objective, result.to_dict()["bound"]) == ("optimal", 8, 8)
    assert plantc.verify(plant, result) == plantc.verify(plant, result.to_dict()) == []
    result.write("r.csv")
    assert Path("r.csv").read_text(encoding="utf-8-sig").count("\n") > 1
    assert "Optimal" in str(result) and "<" in result._repr_html_()
    assert plantc.explain(plant).question == "plan"
    assert capfd.readouterr() == ("", "")


def test_mistakes_raise():
    plant = plantc.load("plan.plant")
    with pytest.raises(plantc.PlantError, match="<plant>:1:"):
        plantc.loads("machine {")
    with pytest.raises(plantc.PlantError, match="time limit"):
        plantc.solve(plant, time_limit=-1)
    with pytest.raises(plantc.PlantError, match="is an input"):
        plantc.compile(plant).write("plan.plant", "lp")
    with pytest.raises(plantc.PlantError, match="no model format"):
        plantc.compile(plant).text("gms")
    with pytest.raises(TypeError, match="expected a Plant"):
        plantc.solve("plan.plant")
    with pytest.raises(TypeError, match="timelimit"):
        plantc.solve(plant, timelimit=1)


def test_a_plant_built_in_code(warm):
    step = plantc.Step("s", (plantc.Option(("m",), 2),))
    plant = plantc.Plant(
        machines=(plantc.Machine("m", capacity=(100,), cost=0.5),),
        products=(plantc.Product("p", (step,), demand=(10,)),),
        questions=(plantc.Plan(),),
    )
    assert plantc.solve(plant).objective == 10


def test_every_public_name_is_there():
    assert all(hasattr(plantc, name) and name in dir(plantc) for name in plantc.__all__)
    assert not hasattr(plantc, "Nothing")


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"objective": 19}, "objective: the result says 19, and it is 20"),
        ({"measures": {"cost": 21}}, "measure: the result says that cost is 21, and it is 20"),
        ({"bound": 22}, "bound: 22 is above this answer's 20"),
        (
            {"status": "infeasible"},
            "status: the result says `infeasible`, and holds a valid answer",
        ),
        (
            {"status": "unknown", "production": [], "allocation": []},
            "no answer: the result is `unknown`, and holds nothing to check",
        ),
    ],
)
def test_verify_finds_false_claims(warm, change, rule):
    plant = plantc.loads(PLAN)
    assert plantc.verify(plant, plantc.solve(plant).to_dict() | change) == [rule]


def test_verify_checks_each_point_of_a_frontier(warm):
    plant = plantc.loads(TRADE)
    result = plantc.solve(plant, backend="highs").to_dict()
    first, second = result["frontier"]
    assert plantc.verify(plant, result) == []
    (rule,) = plantc.verify(plant, result | {"frontier": [first, second, first]})
    assert rule == "frontier: point 3 is in no way better than point 1"
    second["steps"].pop()
    (rule,) = plantc.verify(plant, result)
    assert rule.startswith("missing row") and rule.endswith("(frontier point 2)")


def test_inside_a_running_event_loop(warm):
    async def cell():
        return plantc.solve(plantc.loads(PLAN)).objective

    assert asyncio.run(cell()) == 20


def test_from_several_threads():
    def cost(wanted):
        return plantc.solve(plantc.loads(PLAN, {"wanted": wanted})).objective

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(cost, [1, 2, 3])) == [2, 4, 6]


@pytest.mark.parametrize("error", [None, KeyboardInterrupt])
def test_ending_early_keeps_the_answer(mock, error):
    stop = threading.Event()

    def watch(progress):
        if progress.objective is not None:
            stop.set()
            if error:
                raise error

    try:
        result = plantc.solve(plantc.loads(PLAN), backend="mock:deaf", on_progress=watch, stop=stop)
    except plantc.Interrupted as interruption:
        result = interruption.result
    assert (result.status, result.objective, result.interrupted) == ("feasible", 20, bool(error))


def test_a_script_without_a_main_guard_uses_highs_and_cpsat_in_both_orders():
    Path("script.py").write_text(
        "import plantc\n"
        "for backend in 'highs', 'cpsat', 'highs':\n"
        "    print(plantc.solve(plantc.load('shop.plant'), backend=backend).objective)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["10.0"] * 3, "")


def test_verify_reads_a_file(warm, folder):
    plant = plantc.load("plan.plant")
    plantc.solve(plant).write("plan.json")
    assert plantc.verify(plant, "plan.json") == []
    assert plantc.verify(plantc.load("plan.plant", {"wanted": 21}), folder / "plan.json")
