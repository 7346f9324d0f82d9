"""Plants built in code."""

from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction as F

import numpy as np
import pytest

from plantc import dsl
from plantc.ir.diagnostics import PlantError
from plantc.ir.plant import (
    Calendar,
    Change,
    Machine,
    Option,
    Order,
    Plant,
    Product,
    Setup,
    Shift,
    Step,
)
from plantc.ir.questions import Objective, Plan, Schedule
from tests.dsl.test_facts import EVERYTHING

STEP = Step("s", [Option(["m"], 0.1)])
PLANT = Plant(
    machines=[Machine("m", np.float64(1.5))],
    products=[Product("p", [STEP])],
    orders=[Order("o", "p", np.int64(2))],
    questions=[Schedule()],
)


def test_a_built_plant_equals_the_written_one():
    plant = dsl.checked(PLANT)
    text = "machine m { speed 1.5 }; product p { step s on m takes 0.1 }\n"
    assert plant == dsl.loads(text + "order o { product p; quantity 2 }; schedule")
    assert type(plant.orders[0].quantity) is F and type(plant.orders[0].quantity.numerator) is int
    assert dsl.checked(plant) is plant and not PLANT.checked


def test_a_changed_plant_is_checked_again():
    loaded = dsl.loads(EVERYTHING + "cycle")
    assert not replace(loaded).checked
    again = dsl.checked(replace(loaded))
    assert (again, again.warnings) == (loaded, loaded.warnings)


def test_unused_facts_are_named():
    plant = dsl.checked(replace(PLANT, machines=[Machine("m", capacity=[5])]))
    assert [warning.message for warning in plant.warnings] == [
        "`capacity` is not used by `schedule`"
    ]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"machines": [Machine("m", -1)]}, "`speed` of Machine `m` holds `-1`"),
        ({"machines": [Machine("m", 0)]}, "more than 0"),
        ({"machines": [Machine("m", "fast")]}, "a number"),
        ({"machines": [Machine("m", float("inf"))]}, "finite"),
        ({"machines": [Machine("m", 10**5000)]}, "limit"),
        ({"machines": [Machine("m", capacity=5)]}, "a tuple or a list"),
        ({"machines": [Machine("m", down=[(1,)])]}, "2 values"),
        ({"machines": [Machine("m", down=[(2, 1)])]}, "ends before"),
        ({"machines": [Machine("m"), Machine("m")]}, "twice"),
        ({"machines": ["m"]}, "a Machine"),
        ({"machines": []}, "unknown machine `m`"),
        ({"unit": "w"}, "'min'"),
        ({"start": datetime(2027, 1, 4, tzinfo=UTC)}, "time zone"),
        ({"calendars": [Calendar("c", [Shift(7, 0, 5)])]}, "impossible shift"),
        ({"orders": [Order("o", "P")]}, "did you mean `p`"),
        ({"products": [Product("p", [Step("s", [])])]}, "no machine can do"),
        ({"products": [Product("p", [replace(STEP, after=["s"])])]}, "circle"),
        ({"products": [Product("p", [STEP]), Product("v", base="p")]}, "lacks steps"),
        ({"products": [Product("p", base="p")]}, "variant of itself"),
        ({"setups": [Setup(["m"], [Change("x", None, 1)])]}, "unknown product or family"),
        ({"questions": [Plan()]}, "no `capacity`"),
        ({"questions": [Schedule(objective=Objective.of("visits"))]}, "measure of `balance`"),
        ({"questions": [Schedule(objective=Objective(({"cost": -1},)))]}, "negative"),
        ({"questions": [Schedule(objective=Objective.of("cost", versus=True))]}, "two sums"),
        ({"questions": [Schedule(sequence=["x"])]}, "unknown order"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes(change, said):
    with pytest.raises(PlantError) as raised:
        dsl.checked(replace(PLANT, **change))
    assert said in str(raised.value)
