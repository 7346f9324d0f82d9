import gc
import random
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

from plantc import dsl
from plantc.checker import check
from plantc.checker.closed import closed_time
from plantc.ir import answer as rows
from tests.checker.helpers import timed
from tests.support import CASES

NUMBERS = [0, 1, 2, 3.5, 7, -1, 1e-12, 1e11, 1e29, -1e29, 1e308, 10**400]
NUMBERS += [float("nan"), float("inf"), -float("inf")]


def nonsense(plant, rng):
    """Rows whose names are mostly the plant's own, and whose numbers are anything."""

    def name(things):
        return rng.choice([thing.name for thing in things] * 4 + ["nobody"])

    def numbers(count):
        return rng.choices(NUMBERS[: rng.choice([6, 6, 99])], k=count)

    def step(product):
        steps = plant.product[product].steps if product in plant.product else ()
        return name(steps), name(plant.machines)

    def route():
        order = name(plant.orders)
        return order, *step(order in plant.order and plant.order[order].product)

    def some(make):
        return [make() for _ in range(rng.choice([0, 3, 40]))]

    products = plant.products
    return rows.Answer(
        some(lambda: rows.Production(name(products), rng.choice([0, 1, 2, 10**400]), *numbers(4))),
        some(lambda: rows.Allocation(p := name(products), *step(p), rng.randrange(3), *numbers(1))),
        some(lambda: rows.Route(*route())),
        some(lambda: rows.TimedStep(*route(), *numbers(3))),
        some(lambda: rows.Stop(name(plant.machines), *numbers(2))),
        some(lambda: rows.Stop(name(plant.machines), *numbers(2))),
        rng.choice([None, some(lambda: name(plant.orders)), list(plant.order)]),
        some(lambda: rows.Configuration(name(plant.lines), 1, {name(products): numbers(1)[0]})),
        some(lambda: rows.Loaded(name(plant.machines), name(plant.tools))),
        rng.choice([None, *numbers(5)]),
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted(CASES.glob("*/*_1.plant")), ids=lambda path: path.stem)
def test_nonsense_is_refused_and_never_raises(path):
    plant, rng = dsl.load(path), random.Random(path.name)
    for _ in range(15):
        assert check(plant, plant.question(), nonsense(plant, rng)).broken


def test_a_changed_plant_is_not_judged_by_the_old_one():
    plant = dsl.loads(
        "machine m; product p { step x on m takes 4 }; order a { product p }; schedule { }"
    )
    for quantity in range(1, 30):  # addresses come to be used again
        changed = replace(plant, orders=(replace(plant.orders[0], quantity=Fraction(quantity)),))
        assert not check(changed, plant.question(), timed(f"a.x m 0 {4 * quantity}")).broken
        del changed
        gc.collect(0)


def test_closed_time_agrees_with_a_walk_through_the_hours():
    plant = dsl.loads("""
    start 2027-01-06 23:00; time h
    calendar c { mon..wed 22:00..06:00; sun 20:00..03:00; thu 06:00..09:00; closed 2027-01-12 }
    machine m { calendar c; down 5..8, 200..400 }
    product p { step x on m takes 1 }; order a { product p }; schedule { }
    """)

    def is_closed(hour):
        date = datetime(2027, 1, 6, 23) + timedelta(hours=hour)
        shift = (
            (date.weekday() <= 2 and date.hour >= 22)
            or (1 <= date.weekday() <= 3 and date.hour < 6)
            or (date.weekday() == 6 and date.hour >= 20)
            or (date.weekday() == 0 and date.hour < 3)
            or (date.weekday() == 3 and 6 <= date.hour < 9)
        )
        holiday = (date.month, date.day) == (1, 12)
        return not shift or holiday or 5 <= hour < 8 or 200 <= hour < 400

    closed, hours = closed_time(plant, "m"), [is_closed(hour) for hour in range(700)]
    assert [closed.at(hour) for hour in range(700)] == hours
    for begin in range(600):
        for length in (1, 5, 100):
            assert closed.within(begin, begin + length) == sum(hours[begin : begin + length])
    opens = [hour for hour in range(700) if not hours[hour]]
    assert [closed.up_for(n + 1) for n in range(len(opens))] == [hour + 1 for hour in opens]
    assert sum(end - begin for begin, end in closed.spans(700)) == sum(hours)
