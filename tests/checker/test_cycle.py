import pytest

from tests.checker.helpers import rules, timed, verdict


def line(second="", facts="", ask=""):
    return f"""
    machine m; machine n
    stage one {{ machines m }}; stage two {{ machines n; {second} }}
    product p {{ step x on one takes 1; step y on two takes 3 }}
    product q {{ step x on one takes 2; step y on two takes 1 }}
    order a {{ product p }}; order b {{ product q }}
    {facts}
    cycle {{ {ask} }}
    """


SET = "a.x m 0 1; a.y n 1 4; b.x m 2 4; b.y n 4 5"
LATE = "a.x m 0 1; a.y n 9 12; b.x m 2 4; b.y n 12 13"  # each waits for two whole cycles
SEAM = line(facts="setup n { q -> p takes 2 }")


@pytest.mark.parametrize(
    ("plant", "rows", "period", "broken"),
    [
        (line("buffer 0"), SET, 4, set()),
        (line(), SET, 3.5, {"cycle time"}),
        (line(), SET, None, {"cycle time"}),
        (line(), SET, float("nan"), {"cycle time"}),
        (line(), "a.x m 0 1; a.y n 1 4; b.x m 2 4 5; b.y n 5 6", 4, {"cycle time"}),
        (line("buffer 4"), LATE, 4, set()),
        (line("buffer 3"), LATE, 4, {"buffer"}),
        (line("buffer 2"), LATE, 12, set()),
        (line("transport 1"), SET, 4, {"transport"}),
        (line(), "a.x m -1 0; a.y n 1 4; b.x m 2 4; b.y n 4 5", 9, {"start"}),
        (line(), "a.x m 0 1; a.y n 1 3; b.x m 2 4; b.y n 4 5", 9, {"duration"}),
        (line(), "a.x m 0 1; a.y n 5 8; b.x m 2 4; b.y n 4 5", 9, {"same order"}),
        (line(ask="sequence b, a"), SET, 4, {"same order"}),
        (SEAM, SET + "; setup n 5 7", 6, set()),
        (SEAM, SET + "; setup n -1 1", 6, set()),
        (SEAM, SET, 6, {"setup"}),
        (SEAM, SET + "; setup n -1 1; setup n 5 7", 8, {"setup"}),
        (SEAM, SET + "; setup n 5 7", 5, {"cycle time"}),
        (SEAM, SET + "; setup n -1 1", 5, {"overlap"}),
        (line(facts="setup n { q -> p forbidden }"), SET, 9, {"forbidden change"}),
    ],
)
def test_rules(plant, rows, period, broken):
    assert rules(plant, timed(rows, cycle_time=period)) == broken


def test_a_single_order_follows_itself():
    plant = """
    machine m; stage s { machines m }; setup m { p -> p takes 2 }
    product p { step x on m takes 1 }; order a { product p }; cycle { }
    """
    assert rules(plant, timed("a.x m 0 1", cycle_time=3)) == {"setup"}
    found = verdict(plant, timed("a.x m 0 1; setup m 1 3", cycle_time=3))
    assert (found.broken, found.measures) == ([], {"cycle_time": 3})
    assert found.loads == [("m", 1, 3, 3, 0)]
