"""Whatever goes in, a plant or a diagnostic comes out."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plantc import dsl
from tests.dsl.test_tables import FORMS
from tests.fuzz.targets import PLANT, SEEDS, table

PIECES = re.compile(rb"\w+|.", re.S)
ODD = [b"", b"0", b"-1", b"1e99", b"9" * 30, b'"', b"\0", b"\xff", b"\r", b"$", b"{", b"}", b"none"]
CASES = [*SEEDS.items(), (table, [b"\3" + FORMS["workbook"]])]


def test_the_richest_seed_is_a_plant():
    assert len(dsl.loads(PLANT.decode()).questions) == 4


@pytest.mark.parametrize(("target", "seeds"), CASES, ids=["text", "table", "benchmark", "workbook"])
def test_mutated_input(target, seeds, tmp_path):
    @settings(
        max_examples=20 if len(seeds) == 1 else 100, derandomize=True, deadline=None, database=None
    )
    @given(st.data())
    def check(data):
        pieces = PIECES.findall(data.draw(st.sampled_from(seeds)))
        other = st.sampled_from(pieces) | st.sampled_from(ODD) | st.text(max_size=3).map(str.encode)
        edit = st.tuples(st.integers(0, len(pieces) - 1), st.integers(0, 2), other)
        for at, cut, new in data.draw(st.lists(edit, max_size=4)):
            pieces[at : at + cut] = [new]
        target(b"".join(pieces), tmp_path)

    check()
