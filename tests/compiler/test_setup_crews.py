"""Which crew a setup holds, where several blocks name its machine."""

import pytest

PLANT = """
machine m[1..2] { last old }; crew fitters; crew others
product old; product p { step s on m1 takes 1 }; product q { step s on m2 takes 1 }
order a { product p }; order b { product q }
schedule
"""


@pytest.mark.parametrize(
    ("group", "own", "makespan"),
    [("crew fitters", "", 9), ("crew fitters", "crew others", 6), ("", "crew fitters", 6)],
)
def test_a_block_without_a_crew_borrows_its_groups(solve, group, own, makespan):
    blocks = f"setup m {{ * -> * takes 5; {group} }}; setup m1 {{ * -> * takes 3; {own} }}"
    assert solve(PLANT + blocks).objective == makespan
