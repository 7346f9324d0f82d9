import pytest

from tests.checker.helpers import rules, timed, verdict


def shop(facts="", m="", x="", a="", b="", ask=""):
    """Orders a and b, of one step each, for machine m or n."""
    return f"""
    machine m {{ {m} }}
    machine n
    group both = m, n
    product p {{ step x on both takes 4 {x} }}
    product q {{ step x on both takes 2 {x} }}
    order a {{ product p; {a} }}
    order b {{ product q; {b} }}
    {facts}
    schedule {{ {ask} }}
    """


def line(second="", ask="", facts=""):
    """Orders a, b and c, each through two stages."""
    return f"""
    machine m; machine n[1..2]
    stage one {{ machines m }}
    stage two {{ machines n; {second} }}
    product p {{ step x on one takes 1; step y on two takes 4 }}
    order a {{ product p }}; order b {{ product p }}; order c {{ product p }}
    {facts}
    schedule {{ {ask} }}
    """


GRAPH = """
machine m; machine n
product p { step x on m takes 2; step y on n takes 3 after none; step z on m takes 1 after x, y }
order a { product p }
schedule { }
"""
VISIT = """
machine m[1..2]; machine n
stage one { machines m }; stage two { machines n }
maintenance m1 { takes 0; every 100 }
product p { step x on one takes 1 or two takes 1; step y on one takes 1 or two takes 1 }
order a { product p }
schedule { }
"""
ZEROS = """
machine m { down 10..12, 12..14 }
product p { step x on m takes 0 }; product q { step x on m takes 0 }
product r { step x on m takes 4 }
setup m { p -> q forbidden }
order a { product p }; order b { product q }; order c { product r }
schedule { }
"""
SHIFTS = "start 2027-01-08 20:00\ntime h\ncalendar c { mon..fri 22:00..06:00; closed 2027-01-12 }"
SETUP = "setup m { p -> q takes 3 }"
UPKEEP = "maintenance m { takes 2; every 4; first by 5 }"
AB, APART = "a.x m 0 4; b.x m 4 6", "a.x m 0 4; b.x n 0 2"
FLOW = "a.x m 0 1; a.y n1 1 5; b.x m 1 2; b.y n2 2 6; "

# The rule; the plant; an answer that keeps it; one that breaks it and no other.
BREACHES = [
    ("unknown name", shop(), AB, AB + "; c.x n 0 4"),
    ("unknown name", shop(), AB, AB + "; a.y n 9 9"),
    ("unknown name", shop(), AB, AB + "; setup k 0 1"),
    ("unknown name", shop(), AB, AB + "; load m drill"),
    ("missing row", shop(), AB, "a.x m 0 4"),
    ("repeated row", shop(), AB, AB + "; b.x n 0 2"),
    ("machine", shop("machine k"), AB, "a.x m 0 4; b.x k 0 2"),
    ("number", shop(), AB, "a.x m 0 4; b.x m nan nan"),
    ("number", shop(), AB, "a.x m 0 4; b.x m 1e20 1e20"),
    ("duration", shop(), AB, "a.x m 0 4; b.x m 4 7"),
    ("duration", shop(m="speed 2", a="quantity 3"), "a.x m 0 6; b.x m 6 7", "a.x m 0 4; b.x m 6 7"),
    ("overlap", shop(), AB, "a.x m 0 4; b.x m 3 5"),
    ("overlap", shop(), AB, "a.x m 0 4; b.x m 1 3"),
    ("overlap", shop(), AB, "a.x m 1e9 1000000004; b.x m 1000000003 1000000005"),
    ("release", shop(), AB, "a.x m -1 3; b.x m 4 6"),
    ("release", shop(b="release 4"), AB, APART),
    ("deadline", shop(b="deadline 2"), APART, AB),
    ("fix", shop(b="fix x on m at 4"), AB, "a.x m 0 4; b.x m 5 7"),
    ("fix", shop(b="fix x on m at 4"), AB, "a.x m 0 4; b.x n 4 6"),
    ("leave", shop(), AB, "a.x m 0 4; b.x m 4 6 7"),
    ("step order", GRAPH, "a.y n 0 3; a.x m 3 5; a.z m 5 6", "a.x m 0 2; a.z m 2 3; a.y n 3 6"),
    (
        "one machine at a time",
        GRAPH,
        "a.x m 0 2; a.y n 2 5; a.z m 5 6",
        "a.x m 0 2; a.y n 1 4; a.z m 5 6",
    ),
    ("closed time", shop(m="down 4..5"), "a.x m 0 4; b.x m 5 7", AB),
    (
        "closed time",
        shop(m="down 2..3", x="pausable"),
        "a.x m 2 7; b.x n 0 2",
        "a.x m 2.5 7; b.x n 0 2",
    ),
    ("closed time", shop(m="down 4..6", x="pausable"), APART, "a.x m 0 6; b.x n 0 2"),
    ("closed time", shop(m="down 2..3", x="pausable"), "a.x m 0 5; b.x n 0 2", APART),
    ("closed time", shop(m="down 2..3"), "a.x m 3 7; b.x n 0 2", "a.x m 0 5; b.x n 0 2"),
    (
        "duration",
        shop(m="down 2..3", x="pausable"),
        "a.x m 0 5; b.x n 0 2",
        "a.x m 0 6; b.x n 0 2",
    ),
    (
        "closed time",
        shop(SHIFTS, m="calendar c"),
        "a.x m 2 6; b.x m 8 10",
        "a.x m 2 6; b.x m 26 28",
    ),
    (
        "closed time",
        shop(SHIFTS, m="calendar c"),
        "a.x m 2 6; b.x m 74 76",
        "a.x m 2 6; b.x m 76 78",
    ),
    (
        "closed time",
        shop(SHIFTS, m="calendar c"),
        "a.x m 168000002 168000006; b.x n 0 2",
        "a.x m 168000001 168000005; b.x n 0 2",
    ),
    (
        "closed time",
        shop(SHIFTS + "\ncrew k { calendar c }", x="needs k"),
        "a.x n 2 6; b.x n 6 8",
        "a.x n 2 6; b.x n 0 2",
    ),
    (
        "closed time",
        ZEROS,
        "c.x m 0 4; b.x m 10 10; a.x m 14 14",
        "c.x m 0 4; b.x m 10 10; a.x m 12 12",
    ),
    ("overlap", ZEROS, "c.x m 0 4; b.x m 0 0; a.x m 4 4", "c.x m 0 4; b.x m 0 0; a.x m 3 3"),
    (
        "forbidden change",
        ZEROS,
        "c.x m 0 4; a.x m 4 4; b.x m 4 4",
        "c.x m 0 4; a.x m 4 4; b.x m 5 5",
    ),
    ("crew", shop("crew k", x="needs k"), "a.x m 0 4; b.x n 4 6", APART),
    ("tool", shop("tool t", x="needs t"), AB + "; load m t", AB + "; load n t"),
    (
        "copies",
        shop("tool t { copies 1 }", x="needs t"),
        AB + "; load m t",
        APART + "; load m t; load n t",
    ),
    (
        "magazine",
        shop("tool t { size 3 on m }; tool u", m="magazine 3", x="needs t"),
        AB + "; load m t",
        AB + "; load m t; load m u",
    ),
    ("repeated row", shop("tool t", x="needs t"), AB + "; load m t", AB + "; load m t; load m t"),
    ("setup", shop(SETUP), "a.x m 0 4; setup m 5 8; b.x m 9 11", "a.x m 0 4; b.x m 9 11"),
    ("setup", shop(SETUP), "b.x m 0 2; a.x m 2 6", "a.x m 0 4; setup m 5 7; b.x m 9 11"),
    ("setup", shop(SETUP), APART, APART + "; setup m 4 7"),
    ("setup", shop(SETUP, m="last p"), "a.x n 0 4; setup m 0 3; b.x m 3 5", "a.x n 0 4; b.x m 3 5"),
    ("start", shop(SETUP, m="last p"), APART, "a.x n 0 4; setup m -3 0; b.x m 0 2"),
    (
        "forbidden change",
        shop("setup m { p -> q forbidden }", m="last p"),
        APART,
        "a.x n 0 4; b.x m 0 2",
    ),
    (
        "closed time",
        shop(SETUP, m="down 5..6"),
        "a.x m 0 4; setup m 6 9; b.x m 9 11",
        "a.x m 0 4; setup m 4 7; b.x m 9 11",
    ),
    (
        "crew",
        shop("crew k; setup m { p -> q takes 3; crew k }", m="last p", x="needs k"),
        "setup m 0 3; b.x m 3 5; a.x n 5 9",
        "a.x n 0 4; setup m 1 4; b.x m 4 6",
    ),
    ("maintenance", shop(UPKEEP), "a.x m 1 5; maintenance m 9 11; b.x m 13 15", AB),
    ("maintenance", shop(UPKEEP), APART, "a.x m 0 4; maintenance m 4 6; b.x m 9 11"),
    ("maintenance", shop(UPKEEP), APART, "a.x m 0 4; maintenance m 4 5; b.x m 5 7"),
    ("maintenance", shop(UPKEEP), APART, APART + "; maintenance n 2 4"),
    (
        "setup",
        shop(f"{UPKEEP}; {SETUP}"),
        "a.x m 0 4; maintenance m 4 6; b.x m 6 8",
        "a.x m 0 4; setup m 4 7; maintenance m 7 9; b.x m 9 11",
    ),
    (
        "crew",
        shop("crew k; maintenance both { takes 2; every 9; crew k }"),
        APART + "; maintenance m 4 6; maintenance n 2 4",
        APART + "; maintenance m 4 6; maintenance n 3 5",
    ),
    ("no idle", shop(ask="no idle"), "a.x m 1 5; b.x m 5 7", "a.x m 0 4; b.x m 5 7"),
    ("occupancy", shop(ask="minimize occupancy"), AB, "a.x m 0 4; b.x m 4.5 6.5"),
    ("no idle", shop(ask="no idle from 0"), AB, "a.x m 1 5; b.x m 5 7"),
    (
        "no idle",
        shop(SETUP, ask="no idle"),
        "a.x m 0 4; setup m 4 7; b.x m 7 9",
        "a.x m 0 4; setup m 4 7; b.x m 8 10",
    ),
    ("same order", shop(ask="sequence b, a"), APART, AB),
    (
        "same order",
        line(ask="same order"),
        FLOW + "c.x m 2 3; c.y n1 5 9",
        "a.x m 0 1; a.y n1 7 11; b.x m 1 2; b.y n2 2 6; c.x m 2 3; c.y n1 3 7",
    ),
    ("buffer", line("buffer 0"), FLOW + "c.x m 2 3 5; c.y n1 5 9", FLOW + "c.x m 2 3; c.y n1 5 9"),
    (
        "buffer",
        line("buffer 1"),
        "a.x m 0 1; a.y n1 1 5; b.x m 1 2; b.y n1 5 9; c.x m 2 3 5; c.y n1 9 13",
        "a.x m 0 1; a.y n1 1 5; b.x m 1 2; b.y n1 5 9; c.x m 2 3 4; c.y n1 9 13",
    ),
    (
        "no blocking",
        line(ask="no blocking"),
        FLOW + "c.x m 2 3; c.y n1 5 9",
        FLOW + "c.x m 2 3 5; c.y n1 5 9",
    ),
    ("leave", line(), FLOW + "c.x m 2 3; c.y n1 5 9", FLOW + "c.x m 2 3; c.y n1 5 9 10"),
    ("leave", line(), FLOW + "c.x m 2 3; c.y n1 5 9", FLOW + "c.x m 2 3 2.5; c.y n1 5 9"),
    (
        "blocking",
        line(),
        "a.x m 0 1 2; a.y n1 2 6; b.x m 2 3; b.y n2 3 7; c.x m 3 4; c.y n1 6 10",
        "a.x m 0 1 2; a.y n1 2 6; b.x m 1 2; b.y n2 3 7; c.x m 3 4; c.y n1 6 10",
    ),
    (
        "transport",
        line("transport 9; transport 1 for p"),
        "a.x m 0 1; a.y n1 2 6; b.x m 1 2; b.y n2 3 7; c.x m 2 3; c.y n1 6 10",
        FLOW + "c.x m 2 3; c.y n1 5 9",
    ),
    ("visit", VISIT, "a.x m1 0 1; a.y m1 1 2", "a.x m1 0 1; a.y m1 2 3"),
    ("visit", VISIT, "a.x m1 0 1; a.y n 2 3", "a.x m1 0 1; maintenance m1 1 1; a.y m1 1 2"),
    ("one machine in a stage", VISIT, "a.x m2 0 1; a.y m2 1 2", "a.x m1 0 1; a.y m2 1 2"),
]


@pytest.mark.parametrize(("rule", "plant", "good", "bad"), BREACHES, ids=[b[0] for b in BREACHES])
def test_each_rule(rule, plant, good, bad):
    assert verdict(plant, timed(good)).broken == []
    assert rules(plant, timed(bad)) == {rule}


def test_an_order_cannot_go_back_a_stage():
    assert "stage order" in rules(VISIT, timed("a.x n 0 1; a.y m1 1 2"))


def test_a_sequence_that_the_answer_gives_must_be_true():
    assert not rules(shop(), timed(AB, sequence=["a", "b"]))
    assert rules(shop(), timed(AB, sequence=["b", "a"])) == {"same order"}
    assert rules(shop(), timed(AB, sequence=["a", "a"])) == {"sequence"}
    assert rules(shop(ask="sequence b, a"), timed(APART, sequence=["a", "b"])) == {"sequence"}


def test_a_message_speaks_of_the_plant():
    assert verdict(shop(), timed("a.x m 0 4; b.x m 3 5")).broken == [
        "overlap: on `m`, step `x` of `b` (3..5) overlaps step `x` of `a` (0..4)"
    ]


PAINTS = """
machine m; machine n; group both = m, n
product base { step x on m takes 1; family dark }
variant red of base { }; variant blue of base { }
product white { step x on m takes 1; family light }
order a { product %s }; order b { product %s }
%s
schedule { }
"""


@pytest.mark.parametrize(
    ("source", "target", "blocks", "takes"),
    [
        ("red", "white", "setup m { * -> * takes 1 }; setup both { red -> white takes 2 }", 1),
        ("red", "white", "setup m { white -> * takes 1 }; setup both { * -> * takes 2 }", 2),
        ("red", "white", "setup m { red -> * takes 1; base -> white takes 2 }", 1),
        ("red", "white", "setup m { base -> * takes 1; dark -> white takes 2 }", 1),
        ("red", "white", "setup m { dark -> * takes 1; * -> white takes 2 }", 1),
        ("red", "white", "setup m { dark -> white takes 1; dark -> light takes 2 }", 1),
        ("red", "blue", "setup m { * -> * takes 1; base -> base takes 2; red -> * takes 3 }", 0),
        ("red", "blue", "setup m { * -> * takes 1 }; setup both { red -> blue takes 2 }", 2),
        ("red", "red", "setup m { dark -> dark takes 1 }", 0),
        ("red", "red", "setup m { red -> red takes 2 }", 2),
    ],
)
def test_the_setup_line_that_wins(source, target, blocks, takes):
    answer = timed(f"a.x m 0 1; setup m 1 {1 + takes}; b.x m 9 10")
    found = verdict(PAINTS % (source, target, blocks), answer)
    assert (found.broken, found.measures["setup_time"]) == ([], takes)


def test_measures_loads_and_downtime():
    plant = shop(SETUP, m="cost 2; down 7..8", x="cost 1", a="due 3; weight 2", b="due 12")
    found = verdict(plant, timed("a.x m 0 4; setup m 4 7; b.x m 8 10"))
    assert found.measures == {
        "makespan": 10,
        "weighted_completion": 18,
        "mean_completion": 9,
        "weighted_tardiness": 2,
        "late_orders": 2,
        "max_lateness": 1,
        "setup_time": 3,
        "cost": 14,
        "occupancy": 1 + 2 + 3 + 4 + 9 + 10,
    }
    assert found.loads == [("m", 1, 9, 9, 0), ("n", 1, 0, 10, 0)]
    assert found.completions == [("a", "p", 4, 3), ("b", "q", 10, 12)]
    assert found.downtime == [("m", 7, 8)]


def test_measures_that_are_not_defined():
    assert verdict(shop(), timed(AB)).measures["max_lateness"] is None
    assert verdict(shop(), timed("a.x m 0.5 4.5; b.x n 0 2")).measures["occupancy"] is None
    paused = verdict(shop(m="down 2..3", x="pausable"), timed("a.x m 0 5; b.x n 0 2"))
    assert paused.measures["occupancy"] is None


def test_noise_is_neither_a_breach_nor_lateness():
    found = verdict(shop(b="due 6; deadline 6"), timed("a.x m 0 4.000001; b.x m 4 6.000001"))
    assert (found.broken, found.measures["late_orders"]) == ([], 0)


def test_the_least_true_lateness_counts_late_in_a_schedule():
    found = verdict(shop(b="due 999999.99"), timed("a.x m 0 4; b.x m 999998 1000000"))
    assert found.measures["late_orders"] == 1


@pytest.mark.parametrize(
    ("x", "rows", "rest"),
    [
        ("pausable", "a.x m 0 4; b.x n 0 2", "so it works for only 3 of the 4 that it takes"),
        ("", "a.x m 0 4; b.x n 0 2", "and is not `pausable`"),
    ],
)
def test_a_step_across_downtime_is_told_with_its_dates(x, rows, rest):
    plant = shop("time h; start 2027-01-04 06:00", m="down 2..3", x=x)
    assert verdict(plant, timed(rows)).broken == [
        "closed time: on `m`, step `x` of `a` (0..4, 2027-01-04 06:00 to 2027-01-04 10:00) "
        f"runs into downtime or closed time at 2 (2027-01-04 08:00), {rest}"
    ]


def test_the_end_of_a_shift_is_named_in_any_week():
    [broken] = verdict(shop(SHIFTS, m="calendar c"), timed("a.x m 176 180; b.x n 0 2")).broken
    assert "closed time at 178 (2027-01-16 06:00)" in broken
