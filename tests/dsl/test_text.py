"""The section "Text" of the language."""

import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from fractions import Fraction as F

import pytest

from plantc import dsl
from plantc.dsl.text import read_text
from plantc.ir.plant import Shift
from tests.dsl.helpers import SHOP, marked, mistake, write
from tests.support import CASES

START = "time h\nstart 2027-01-04 06:00\n"


def test_every_case_loads_the_same_with_and_without_the_shortcuts():
    paths = sorted(CASES.glob("*/*.plant"))
    assert len(paths) > 50
    for path in paths:
        plant = dsl.load(path)
        assert plant.checked and plant.questions and not plant.warnings
        assert dsl.loads(path.read_text().replace(" ", "\t")) == plant


def test_shortcuts_give_the_same_places():
    text = SHOP + "product q {\n  step a on m takes 1 cost 2\n  step b on m takes 3\n}\n"
    text += "setup m { p -> q takes 1; q -> p takes 2\n  q -> q takes 3 }"

    def places(plant):
        things = (*plant.product["q"].steps, *plant.setups[0].changes)
        found = [
            p for each in things for p in (each.origin.place, *each.origin.attributes.values())
        ]
        return [(place.line, place.column, place.width) for place in found]

    assert places(dsl.loads(text)) == places(dsl.loads(text.replace(" ", "\t")))


def test_a_shortcut_leaves_units_and_later_options_to_the_grammar():
    text = "machine m\nmachine n\nproduct p { step a on m takes 1 or n takes 2 COST 3\n"
    text += "step b on m takes 1.5h\nstep c on m takes 1 cost 2\n or n takes 4; demand 1, 2, $x }\n"
    product = dsl.loads(text + "let x = 7").products[0]
    options = [[(o.takes, o.cost) for o in step.options] for step in product.steps]
    assert options == [[(1, 0), (2, 3)], [(90, 0)], [(1, 2), (4, 0)]]
    assert product.demand == (1, 2, 7)


def test_statements_go_on_over_line_ends():
    head = "machine m; machine n { } tool t; crew c\nproduct p "
    one = "{ step a on m takes 1; step b on m takes 1 or n takes 2 or n takes 3 needs t, c "
    one += "after none before a pausable; demand 1, 2 }"
    many = """
    { step a on m takes 1
      step b on m takes 1 or  # first
        n takes 2

        # between
        OR n takes 3
        needs t,
          c
        after none
        before a
        pausable
      demand 1,  # last
        2 }"""
    assert dsl.loads(head + many) == dsl.loads(head + one)


def test_a_word_that_only_begins_like_a_keyword_is_a_name():
    plant = dsl.loads(
        SHOP + "product crews\nproduct order1\nsetup m { crews -> p takes 1\norder1 -> p takes 2 }"
    )
    assert [change.source for change in plant.setups[0].changes] == ["crews", "order1"]


def test_keywords_ignore_case_and_names_do_not():
    plant = dsl.loads(
        "TIME H\nMachine M { SPEED 2 }\nmachine m\nSCHEDULE { Same  ORDER; MINIMIZE Cost }"
    )
    assert (plant.unit, list(plant.machine), plant.machine["M"].speed) == ("h", ["M", "m"], 2)
    assert plant.question().same_order and plant.question().sums == ({"cost": 1},)


@pytest.mark.parametrize(
    "name", ["221", "007", "Fräse", "旋盤", "मशीन", "เครื่อง", "_x", "1h", "step"]
)
def test_names(name):
    plant = dsl.loads(f"machine {name}\nproduct {name} {{ step {name} on {name} takes 1 }}")
    assert list(plant.product[name].steps[0].on) == [name]


def test_quoted_names():
    plant = dsl.loads('machine "3"" pipe; #1 \\ }"\nmachine "x"\ngroup g = x')
    assert list(plant.machine) == ['3" pipe; #1 \\ }', "x"]


def test_names_compare_in_nfc():
    plant = dsl.loads("machine Fra\u0308se\ngroup g = Fr\xe4se")
    assert plant.groups[0].machines == ("Fr\xe4se",)


def test_ranges():
    plant = dsl.loads("let n = 2\nmachine m[1..$n] { speed 2 }\nmachine m[3..3]\nproduct p[09..10]")
    assert [(m.name, m.speed) for m in plant.machines] == [("m1", 2), ("m2", 2), ("m3", 1)]
    assert [(g.name, g.machines) for g in plant.groups] == [("m", ("m1", "m2", "m3"))]
    assert list(plant.product) == ["p09", "p10"]


def test_numbers_are_exact_and_durations_are_in_the_unit():
    [m] = dsl.loads(
        "machine m { cost 0.1; capacity 30s, 20min, 1.5h, 2d, 1w, .5 }\ntime h"
    ).machines
    assert m.cost == F(1, 10)
    assert m.capacity == (F(1, 120), F(1, 3), F(3, 2), 48, 168, F(1, 2))


def test_a_bare_date_ends_its_day_for_due_dates_and_ranges():
    plant = dsl.loads(
        START + "machine m { down 2027-01-05..2027-01-06, 2027-01-08, 1..2027-01-04 08:30 }\n"
        "product p { step s on m takes 1 }\n"
        "order o { product p; release 2027-01-05; due 2027-01-05; deadline 2027-01-06T00:00\n"
        "fix s on m at 2027-01-05 }"
    )
    [order] = plant.orders
    assert (order.release, order.due, order.deadline, order.fixes[0].at) == (18, 42, 42, 18)
    assert plant.machines[0].down == ((18, 66), (90, 114), (1, F(5, 2)))


def test_what_began_before_the_start_counts_from_it():
    text = "machine m { down 2027-01-01..2027-01-02, 2027-01-03..2027-01-04 }\nproduct p\n"
    plant = dsl.loads(START + text + "order o { product p; release 2026-12-01 }")
    assert (plant.machines[0].down, plant.orders[0].release) == (((0, 18),), 0)


def test_calendars():
    text = "calendar c { sun..MON 22:00..06:00; wed, Friday 06:00..10:00, 12:30..24:00; sat\n"
    [calendar] = dsl.loads(START + text + "closed 2027-01-04 }").calendars
    day = [Shift(at, *hours) for hours in ((6, 10), (F(25, 2), 24)) for at in (2, 4)]
    assert calendar.shifts == (Shift(6, 22, 30), Shift(0, 22, 30), *day, Shift(5, 0, 24))
    assert calendar.closed == ((-6, 18),)


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        ("2", 2),
        ("1.5h", 90),
        (3, 3),
        (0.1, F(1, 10)),
        (1e-5, F(1, 10**5)),
        (F(1, 3), F(1, 3)),
        (timedelta(hours=1), 60),
    ],
)
def test_params_override_lets(given, minutes):
    text = "machine m { capacity $b }\nlet b = $a\nlet a = 8h"
    assert dsl.loads(text).machines[0].capacity == (480,)
    assert dsl.loads(text, {"a": given}).machines[0].capacity == (minutes,)


@pytest.mark.parametrize(
    ("params", "said"),
    [
        ({"rat": 1}, "did you mean `rate`"),
        ({"rate": "fast"}, "-D rate: `fast` is not a number"),
        ({"rate": "1,5"}, "not a number"),
        ({"rate": ""}, "not a number"),
        ({"rate": float("nan")}, "not a number"),
        ({"rate": 10**5000}, "limit"),
        ({"rate": -1}, "`$rate`, which is `-1`, is negative"),
        ({"rate": "2h"}, "is a duration"),
    ],
    ids=range(8),
)
def test_bad_params(params, said):
    assert said in str(mistake("let rate = 1\nmachine m { speed $rate }", params=params))


def test_includes_are_relative_and_read_once(tmp_path):
    files = {
        "main.plant": 'plant "Main"\ninclude "sub/a.plant"\ninclude "b.plant"\ngroup g = a, b',
        "sub/a.plant": 'plant "Part"\nmachine a\ninclude "../b.plant"',
        "b.plant": "machine b",
    }
    plant = dsl.load(write(tmp_path, files))
    assert (plant.name, list(plant.machine)) == ("Main", ["a", "b"])
    assert plant.sources[:2] == (str(tmp_path / "main.plant"), str(tmp_path / "sub/a.plant"))
    assert plant.machine["a"].origin.place.file == str(tmp_path / "sub/a.plant")


def test_an_include_that_comes_back(tmp_path):
    found = mistake(
        write(tmp_path, {"a.plant": 'include "b.plant"', "b.plant": '\ninclude "./a.plant"'})
    )
    assert "comes back to itself" in found.message
    assert (found.place.file, found.place.line) == (str(tmp_path / "b.plant"), 2)


def test_a_missing_include_is_the_only_mistake(tmp_path):
    files = {"a.plant": 'include "machine.plant"\ngroup g = m\nbalance', "machines.plant": ""}
    found = mistake(write(tmp_path, files))
    assert (marked(found), found.hint) == ('"machine.plant"', "did you mean `machines.plant`?")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    text = "machine Fräse  # Größe\nmachine\xa0b\ngroup g = Fräse,\n b\n"
    path = write(tmp_path, {"a.plant": text.replace("\n", ending).encode(encoding)})
    assert dsl.load(path) == dsl.loads(text)
    assert read_text(path) == text.replace("\n", ending)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Wyżarzanie_Łódź", "cp1250"),
        ("Станок", "cp1251"),
        ("Bañera", "cp1252"),
        ("プレス", "cp932"),
    ],
)
def test_a_guessed_code_page_is_named(tmp_path, name, page):
    plant = dsl.load(write(tmp_path, {"a.plant": f"machine {name}".encode(page)}))
    assert list(plant.machine) == [name]
    assert page in plant.warnings[0].message


def test_a_later_file_decides_the_code_page(tmp_path):
    files = {
        "a.plant": 'group g = Pøíruba\ninclude "b.plant"'.encode("cp1252"),
        "b.plant": "machine Pøíruba",
    }
    plant = dsl.load(write(tmp_path, files))
    assert plant.groups[0].machines == ("Pøíruba",) and not plant.warnings


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"machine a\n\x00\x01\x02\x03\x00\x00", "not text"),
        (b"PK\x03\x04...", "not a text file"),
        ("machine a".encode("utf-16")[:-1], "UTF-16"),
        ("machine äöü\n".encode() + b"machine \xe4", "mixes two encodings"),
    ],
)
def test_files_that_are_not_text(tmp_path, content, said):
    assert said in str(mistake(write(tmp_path, {"a.plant": content})))


def test_files_that_cannot_be_read(tmp_path):
    assert "cannot read" in mistake(tmp_path / "none.plant").message
    assert "cannot read" in mistake(tmp_path).message
    assert "not a regular file" in mistake(write(tmp_path, {"a.plant": 'include "."'})).message


def test_threads_load_side_by_side_and_the_collector_stays_on():
    with ThreadPoolExecutor(4) as pool:
        plants = list(pool.map(lambda n: dsl.loads(f"machine m[1..{n}]"), range(1, 40)))
    assert [len(plant.machines) for plant in plants] == list(range(1, 40))
    assert gc.isenabled()


def test_the_kept_parse_table_is_used_and_may_be_damaged(tmp_path):
    script = (
        "import sys; from plantc import dsl; dsl.loads('machine m');"
        "assert not {'numpy', 'openpyxl'} & set(sys.modules)"
    )
    command = [sys.executable, "-X", f"pycache_prefix={tmp_path}/cache", "-c"]

    def run():
        subprocess.run(
            [*command, f"import sys; sys.dont_write_bytecode = False; {script}"], check=True
        )
        [table] = tmp_path.rglob("*.table")
        return table

    table = run()
    written = table.stat().st_mtime_ns
    assert run().stat().st_mtime_ns == written
    table.write_bytes(table.read_bytes()[:1000])
    assert run().stat().st_size > 1000
