import pytest

from plantc import dsl
from plantc.dsl.formatter import formatted
from plantc.dsl.importers import import_plant
from plantc.ir.diagnostics import PlantError
from plantc.ir.plant import Change
from plantc.ir.questions import Cycle, Plan
from tests.dsl.helpers import write

TAILLARD = (
    "number of jobs, number of machines, seed, bounds :\r\n 3 2 99 12 11\r\n"
    "processing times :\r\n 1 3 5\r\n 2 4 6\r\n"
)
LIBRARY = (
    "Two instances.\n+++\n instance a1\n+++\nA 1x1 one\n1 1\n0 9\n+++\n"
    " instance B2\n+++\n3 2\n0 1 1 2\n0 3 1 4\n0 5 1 6\n+++ END +++"
)
FLOW = "2 3\n1 2 3\n4 5 6"


@pytest.fixture
def imported(tmp_path):
    def imported(format, content, **options):
        text, warnings = import_plant(format, write(tmp_path, {"x.txt": content}), **options)
        plant = dsl.loads(text)
        assert formatted(text) == text and not plant.warnings
        return plant, warnings

    return imported


def routes(plant):
    assert [order.product for order in plant.orders] in ([], list(plant.product))
    return [[{m: o.takes for m, o in step.on.items()} for step in p.steps] for p in plant.products]


def test_jobshop(imported):
    plant, _ = imported("jobshop", "# two jobs\n2 2\n1 3 0 4\n0 5 1 0\n".encode("utf-16"))
    assert routes(plant) == [[{"m1": 3}, {"m0": 4}], [{"m0": 5}, {"m1": 0}]]


@pytest.mark.parametrize("header", ["2 2", "2\t2\t1.5", "2 2 2"])
def test_fjsp(imported, header):
    plant, _ = imported("fjsp", header + "\n2  2 1 3 2 4  1 2 5\n1  1 1 6")
    assert routes(plant) == [[{"m1": 3, "m2": 4}, {"m2": 5}], [{"m1": 6}]]


def test_upmsp(imported):
    plant, _ = imported("upmsp", "2 2 1\n2\n0 3 1 4\n0 5 1 6\nSSD\nM0\n9 1\n2 9\nM1\n0 7\n8 0")
    assert routes(plant) == [[{"m0": 3, "m1": 4}], [{"m0": 5, "m1": 6}]]
    assert plant.setups[0].changes == (Change("j1", "j2", 1), Change("j2", "j1", 2))
    assert plant.setups[1].machines == ("m1",) and not any(m.last for m in plant.machines)


def test_hybrid(imported):
    plant, _ = imported("hybrid", "1\n2\n2 1\n3 4", buffers=1)
    assert routes(plant) == [[{"m1_1": 3, "m1_2": 3}, {"m2_1": 4}]]
    assert [stage.buffer for stage in plant.stages] == [None, 1]
    assert not plant.question().same_order


def test_gap(imported):
    plant, _ = imported("gap", "2 2\n1 2 3\n4\n5 6\n7 8\n9 10")
    assert routes(plant) == [[{"m1": 5, "m2": 7}], [{"m1": 6, "m2": 8}]]
    assert [option.cost for option in plant.products[1].steps[0].options] == [2, 4]
    assert [m.capacity for m in plant.machines] == [(9,), (10,)]
    assert plant.question() == Plan(whole_units=True) and plant.products[0].demand == (1,)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (TAILLARD, {}),
        (TAILLARD.replace("1 3 5", "9 9 9") + TAILLARD, {"instance": 2}),
        ("3 2 99 12 11\n1 3 5\n2 4 6", {}),
        (LIBRARY, {"instance": "b2"}),
        ("3 2\n0 1 1 2\n0 3 1 4\n0 5 1 6", {}),
        ("3\n2\n1\t2\t\n3\t4\t\n5\t6\t\n", {}),
        ("3 2\n1 3 5\n2 4 6", {}),
        ("3 2\n1 3\n5\n2 4\n6", {"layout": "machine-rows"}),
    ],
)
def test_flow_shop_layouts(imported, content, options):
    plant, warnings = imported("flowshop", content, **options)
    assert routes(plant) == [[{"m1": time}, {"m2": time + 1}] for time in (1, 3, 5)]
    assert plant.question().same_order and len(plant.stages) == 2 and not warnings


def test_a_square_flow_shop(imported):
    def second_time(content, **options):
        plant, warnings = imported("flowshop", content, **options)
        return routes(plant)[0][1]["m2"], ["ambiguous" in each.message for each in warnings]

    assert second_time("2 2\n1 2\n3 4") == (2, [True])
    assert second_time("2 2\n1 2\n3 4", layout="machine-rows") == (3, [])
    assert second_time("2 2 99 9 9\n1 2\n3 4") == (3, [])


def test_several_instances_are_named(imported):
    plant, [warning] = imported("flowshop", LIBRARY)
    assert plant.name == "x a1" and "`B2`" in warning.hint


def test_buffers_and_questions(imported):
    def line(**options):
        plant, _ = imported("flowshop", FLOW, **options)
        return [stage.buffer for stage in plant.stages[1:]], plant.question()

    assert line(buffers=0, cycle=True) == ([0, 0], Cycle())
    assert line(buffers="unlimited, 2", no_wait=False)[0] == [None, 2]
    buffers, question = line(no_wait=True)
    assert buffers == [0, 0] and question.no_blocking


@pytest.mark.parametrize(
    ("format", "content", "options", "said"),
    [
        ("flowshp", FLOW, {}, "did you mean `flowshop`"),
        ("jobshop", FLOW, {"no_wait": True}, "does not take `--no-wait`"),
        ("flowshop", FLOW, {"buffers": "1,2,3"}, "2 gaps"),
        ("flowshop", FLOW, {"buffers": -1}, "not the size"),
        ("flowshop", FLOW, {"buffers": 1, "no_wait": True}, "no buffers"),
        ("flowshop", FLOW, {"cycle": True, "no_wait": True}, "cannot be no-wait"),
        ("flowshop", FLOW, {"instance": 2}, "no instance"),
        ("flowshop", FLOW, {"layout": "rows"}, "unknown layout"),
        ("flowshop", FLOW + "\n7 8 9", {}, "too many rows"),
        ("flowshop", "2 3\n1 2 3\n4 x 6", {}, "x.txt:3:3"),
        ("flowshop", "3 2\n1 2\n4\n5 6", {}, "x.txt:3:1"),
        ("flowshop", "2 2\n0 1 1 2\n1 3 0 4", {}, "jobshop"),
        ("jobshop", "", {}, "the file ends"),
        ("jobshop", "2 1\n0 5", {}, "the file ends"),
        ("jobshop", "1 1\n1 5", {}, "from 0 to 0"),
        ("jobshop", "1 1\n0 -5", {}, "found `-5`"),
        ("jobshop", "99999999999 2", {}, "number of jobs"),
        ("fjsp", "1 2\n1 2 1 3 1 4", {}, "two times"),
    ],
)
def test_mistakes(imported, format, content, options, said):
    with pytest.raises(PlantError) as raised:
        imported(format, content, **options)
    assert said in str(raised.value)
