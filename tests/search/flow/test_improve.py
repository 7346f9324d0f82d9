import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from plantc.ir.solving import Unlinked
from plantc.search import flow
from plantc.search.flow import chain
from plantc.search.flow.timing import earliest
from tests.search.flow.lines import Case, effort, random_line
from tests.support import ROOT

MAKESPAN = {"makespan": Fraction(1)}
LINE = """
machine m1; machine m2 { %(machine)s }; machine spare
stage s1 { machines m1, spare }; stage s2 { machines m2; buffer 1 }
tool t; crew c
product p { step x on m1 takes 2; step y on s2 takes 3 %(step)s }
product q { %(q)s step y on s2 takes 1 }
order a { product p; %(order)s }; order b { product q }
%(fact)s
schedule { same order; %(rule)s }
"""
PLAIN = dict.fromkeys(["machine", "step", "order", "fact", "rule"], "")
PLAIN["q"] = "step x on m1 takes 4;"


def improved(case, work=0.3, start=None, **options):
    link = Unlinked()
    timetable = flow.improve(case.shop, MAKESPAN, start, effort(work, **options), link)
    return timetable, [message for message in link.messages if isinstance(message, int)]


def test_accepts_only_the_makespan():
    shop = Case(LINE % PLAIN).shop
    assert flow.accepts(shop, {"makespan": Fraction(2), "cost": Fraction(0)})
    assert not flow.accepts(shop, {"makespan": Fraction(1), "setup_time": Fraction(1)})
    assert not flow.accepts(shop, {})


@pytest.mark.parametrize(
    "change",
    [
        {"machine": "down 1..2"},
        {"step": "needs t", "machine": "magazine 1"},
        {"step": "needs c"},
        {"step": "; step z on s2 takes 1 needs c"},
        {"q": ""},
        {"q": "step x on s1 takes 4;"},
        {"q": "step x on spare takes 4;"},
        {"order": "release 1"},
        {"order": "deadline 50"},
        {"order": "fix x on m1 at 3"},
        {"fact": "maintenance m1 { takes 1; every 9 }"},
        {"fact": "setup m1 { p -> q takes 1; crew c }"},
        {"rule": "no idle"},
    ],
    ids=str,
)
def test_a_rule_that_it_does_not_know_turns_it_off(change):
    assert not flow.accepts(Case(LINE % (PLAIN | change)).shop, MAKESPAN)


@pytest.mark.parametrize("rules", ["same order", "same order; no blocking"])
@pytest.mark.parametrize("buffers", [(None, 0, 1, 2), (0,)])
def test_answers_and_bounds_agree_with_enumeration(rules, buffers):
    proved = 0
    for seed in range(12):
        case = random_line(seed, f"schedule {{ {rules} }}", 4, buffers, forbid=0.12)
        values = {case.makespan(order) for order in itertools.permutations(range(4))} - {None}
        timetable, bounds = improved(case, 0.1)
        if values:
            assert max(bounds) <= case.checked(timetable) == min(values)
            proved += max(bounds) == min(values)
        else:
            assert timetable is None
    assert proved >= 6


def test_times_past_32_bits():
    case = random_line(3, "schedule { same order }", 20, (None, 0, 1), scale=10**8, forbid=0)
    first, _ = improved(case, 0)
    timetable, bounds = improved(case)
    assert 2**32 < max(bounds) <= case.checked(timetable) < case.checked(first)


def test_buffers_searched_as_smaller_give_answers_but_no_proof(monkeypatch):
    monkeypatch.setattr(chain, "_MOST_PLACES", 1)
    for seed in range(6):
        case = random_line(seed, "schedule { same order }", 5, (3,), forbid=0)
        timetable, bounds = improved(case, 0.03)
        assert case.checked(timetable) == case.makespan(timetable.sequence)
        assert bounds[-1] <= min(
            earliest(case.line, np.array(order)).makespan
            for order in itertools.permutations(range(5))
        )


def test_too_many_kinds_for_the_kernels(monkeypatch):
    monkeypatch.setattr(chain, "_MOST_GAPS", 0)
    assert not flow.accepts(Case(LINE % PLAIN).shop, MAKESPAN)
    case = random_line(1, "cycle { }", forbid=0)
    assert case.checked(flow.improve_cycle(case.shop, None, effort(1), Unlinked()))


def test_no_bound_without_same_order():
    timetable, bounds = improved(case := random_line(1, "schedule { }", forbid=0))
    assert case.checked(timetable) and not bounds


def test_a_given_sequence_is_kept_and_proved():
    case = random_line(2, "schedule { sequence o2, o0, o1 }", 3, forbid=0)
    timetable, bounds = improved(case)
    assert timetable.sequence == [2, 0, 1]
    assert bounds == [case.checked(timetable)] == [case.makespan([2, 0, 1])]


def test_a_given_sequence_with_a_forbidden_setup_has_no_answer():
    case = Case(LINE % (PLAIN | {"fact": "setup m2 { p -> q forbidden }", "rule": "sequence a, b"}))
    assert improved(case) == (None, [case.line.horizon + 1])


def test_one_thread_repeats_and_more_go_on_from_there():
    case = random_line(4, "schedule { same order }", 30, (0,), forbid=0)
    (once, _), (again, _) = improved(case, 0.2), improved(case, 0.2)
    assert once == again
    further, _ = improved(case, 0.2, start=once, threads=2, seed=1)
    assert case.checked(further) <= case.checked(once)


def test_the_first_answer_needs_no_numba():
    script = (
        "import sys; sys.modules['numba'] = None\n"
        "from tests.search.flow.lines import *\n"
        "from plantc.ir.solving import Unlinked\n"
        "from plantc.search import flow\n"
        "case, link = random_line(4, 'schedule { same order }', 30, (0,), forbid=0), Unlinked()\n"
        "assert flow.accepts(case.shop, {'makespan': 1})\n"
        "try: flow.improve(case.shop, {'makespan': 1}, None, effort(1), link)\n"
        "except ImportError: print(case.checked(link.messages[0]))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip().isdigit(), done.stderr
