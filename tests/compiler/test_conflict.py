import random
import time

import pytest

from plantc import dsl
from plantc.compiler.conflict import find_conflict
from plantc.compiler.conflict.facts import closure, facts_of
from plantc.compiler.conflict.loosen import loosened
from plantc.compiler.goal import Goal
from plantc.compiler.options import Options
from plantc.compiler.run import FAULT, Run
from plantc.compiler.session import Session

# The conflict is on the lines that end in `#`.
PLANTS = {
    "two deadlines": """
        machine m
        product p { step s on m takes 5 }
        order c { product p; deadline 100 }
        order a { product p; deadline 6 } #
        order d { product p }
        order b { product p; deadline 8 } #
        schedule { }
    """,
    "downtime and a fix": """
        machine m { down 2..4, 50..60 } #
        machine n { down 0..9 }
        product p { step s on m takes 5 }
        order a { product p; fix s on m at 1 } #
        order b { product p; release 3 }
        schedule { }
    """,
    "an order that bridges a forbidden change is not left out": """
        machine m
        product p { step s on m takes 1 }
        product q { step s on m takes 1 }
        product r { step s on m takes 1 }
        setup m { p -> q forbidden; q -> p forbidden }
        order a { product p }
        order b { product q }
        order c { product r }
        machine n
        product z { step s on n takes 5 }
        order late { product z; deadline 4 } #
        schedule { }
    """,
    "forbidden both ways": """
        machine m
        product p { step s on m takes 1 }
        product q { step s on m takes 1 }
        setup m {
          p -> q forbidden #
          q -> p forbidden #
        }
        order a { product p; deadline 9 } #
        order b { product q } #
        schedule { }
    """,
    "too long between two maintenances": """
        machine m
        maintenance m { takes 1; every 4 } #
        product p { step s on m takes 1 }
        order a { product p; deadline 50 }
        order b { product p; quantity 5 } #
        schedule { }
    """,
    "one crew": """
        machine m[1..2]
        crew k #
        product p { step s on m takes 5 needs k }
        order a { product p; deadline 6 } #
        order b { product p; deadline 6 } #
        schedule { }
    """,
    "no idle": """
        machine m
        product p { step s on m takes 5 }
        order a { product p; release 1 } #
        schedule {
          no idle from 0 #
        }
    """,
    "a magazine": """
        machine m { magazine 1 } #
        stage s { machines m }
        tool t; tool u
        product p { step x on m takes 1 needs t }
        product q { step x on m takes 1 needs u }
        order a { product p } #
        order b { product q } #
        order c { product q }
        balance { }
    """,
    "capacity": """
        machine m { capacity 10 } #
        machine n { capacity 10 }
        product p { step x on m takes 1; step y on n takes 0.1; demand 0, 21 } #
        product q { step x on n takes 1; demand 5 }
        plan { periods 2 }
    """,
    "a cycle": """
        machine m; stage s { machines m }
        product p { step x on m takes 1 }
        product q { step x on m takes 1 }
        setup m { q -> p forbidden } #
        order a { product p }; order b { product q }
        cycle { sequence a, b }
    """,
    "a change takes a setup, or a maintenance": """
        machine m
        setup m { * -> * takes 3 } #
        maintenance m { takes 2; every 50; first by 0 } #
        product p { step s on m takes 1 }
        product q { step s on m takes 1 }
        order a { product p; deadline 5 } #
        order b { product q; deadline 5 } #
        order c { product q }
        schedule { }
    """,
    "a line that is too short": """
        line a { stations 3 } #
        product p { stations 4; takt 1; demand 3 } #
        product q { stations 1; takt 1; demand 3 }
        configure { }
    """,
}


def conflict(workers, text, started=None):
    plant = dsl.loads(text, name="f.plant")
    session = Session(Options(threads=1), workers, started or time.monotonic())
    run = Run(session, plant, plant.question(), Goal({}))
    find_conflict(run)
    assert not [note for note in session.notes if note.startswith(FAULT)]
    return run.conflict, session.notes


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    monkeypatch.setattr("plantc.compiler.conflict._BUDGET", 60)
    monkeypatch.setattr("plantc.compiler.conflict._TRIAL", 60)


@pytest.mark.parametrize("name", PLANTS)
def test_the_lines_of_a_conflict(workers, name):
    text = PLANTS[name]
    marked = [at for at, line in enumerate(text.splitlines(), 1) if line.endswith("#")]
    clashes, notes = conflict(workers, text)
    assert [(clash.file, clash.line) for clash in clashes] == [("f.plant", at) for at in marked]
    assert notes == []


def test_a_solve_gives_the_conflict_in_the_plants_words(solve):
    assert [clash.message for clash in solve(PLANTS["two deadlines"]).conflict] == [
        "order `a` has a deadline at 6, and needs at least 5 min on `m`",
        "order `b` has a deadline at 8, and needs at least 5 min on `m`",
    ]


def test_two_orders_are_found_among_many_in_a_few_small_trials(workers, monkeypatch):
    sizes = []

    def counted(*arguments):
        plant, question = loosened(*arguments)
        sizes.append(len(plant.orders))
        return plant, question

    monkeypatch.setattr("plantc.compiler.conflict.loosened", counted)
    more = "order o[1..500] { product p; release 1; deadline 9000 }; setup m { p -> p takes 1 }"
    clashes, _ = conflict(workers, PLANTS["two deadlines"] + more)
    assert [clash.line for clash in clashes] == [5, 7]
    assert len(sizes) < 10 and max(sizes) == 2


def test_without_time_the_set_is_larger_and_says_so(workers):
    clashes, notes = conflict(workers, PLANTS["two deadlines"], time.monotonic() - 100)
    assert {clash.line for clash in clashes} == {4, 5, 6, 7}
    assert "more facts than it needs" in notes[0]


def test_dropping_facts_never_makes_a_plant_infeasible(solve):
    """Each order here needs another to bridge a change, or to fill a machine's time."""
    plant = dsl.loads("""
        machine m; machine k
        product p { step s on m takes 1 }
        product q { step s on m takes 1 }
        product r { step s on m takes 1 }
        product u { step s on k takes 1 }
        product v { step s on k takes 1 }
        setup m { p -> q takes 9; q -> p forbidden }
        setup k { * -> * forbidden }
        maintenance k { takes 1; every 5 }
        order a { product p; deadline 1 }
        order b { product q; release 2; deadline 3 }
        order c { product r }
        order d { product u }; order e { product v; release 2 }
        schedule { no idle from 0 }
    """)
    question, rng = plant.question(), random.Random(1)
    facts = facts_of(plant, question)
    for _ in range(25):
        kept = closure([fact for fact in facts if rng.random() < 0.5], facts)
        dropped = {fact.key for fact in facts} - {fact.key for fact in kept}
        assert solve(loosened(plant, question, dropped)[0], backend="cpsat").status == "optimal"


def test_a_product_that_cannot_be_had_says_why(solve):
    [clash] = solve("product p { demand 3 }; plan").conflict
    assert clash.message == "3 of `p` are wanted in period 1, but it has no steps and no `buy`"
