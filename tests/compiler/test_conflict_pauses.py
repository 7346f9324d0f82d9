"""A conflict says so where a step cannot pause."""

import pytest

PLANT = """time h; start 2027-01-04
calendar days { mon..fri 08:00..17:00 }; calendar late { mon..fri 12:00..22:00 }
calendar weekend { sat, sun; mon 00:00..02:00 }
machine m { calendar days }
machine n { calendar weekend; speed 0.25 }
crew k { calendar late }
product p { step cut on m takes 1
  step weld on %s }
order small { product p; quantity 0.1 }
order a { product p; %s }
schedule
"""


@pytest.mark.parametrize(
    ("step", "lines", "takes", "room"),
    [
        ("m takes 14", [4, 8, 10], 14, 9),
        ("m takes 14 or n takes 13", [4, 5, 8, 10], 14, 9),
        ("m takes 6 needs k", [4, 6, 8, 10], 6, 5),
        ("n takes 13", [5, 8, 10], 52, 50),
    ],
)
def test_a_step_longer_than_any_shift(solve, step, lines, takes, room):
    result = solve(PLANT % (step, ""))
    assert (result.status, [clash.line for clash in result.conflict]) == ("infeasible", lines)
    said = result.conflict[-2].message
    assert said.startswith(f"step `weld` of order `a` takes {takes} h")
    assert f"is not `pausable`, but the longest open time is {room} h" in said


def test_a_deadline_that_a_pause_would_meet(solve):
    said = solve(PLANT % ("m takes 9", "deadline 2027-01-05 12:00")).conflict[-1].message
    assert said.endswith("its steps `cut`, `weld` are not `pausable`")


def test_a_deadline_that_no_pause_would_meet(solve):
    said = solve(PLANT % ("m takes 9", "deadline 2027-01-04")).conflict[-1].message
    assert "deadline at 2027-01-04 24:00" in said and "pausable" not in said
