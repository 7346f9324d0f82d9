import random
from itertools import combinations

from plantc.aggregation.regular import regular_rows


def test_the_example_of_the_interface():
    assert regular_rows([(0, 1), (1,)], limit=9) == [(1,), (0, 1)]


def test_sets_that_do_not_meet_have_no_common_row():
    assert regular_rows([(0,), (1,), (2, 3)], limit=9) == [(0,), (1,), (2, 3)]


def test_too_many_rows_are_not_listed():
    assert regular_rows([(0, leaf) for leaf in range(1, 60)], limit=100) is None


def test_the_rows_decide_what_all_subsets_do():
    rng, verdicts = random.Random(1), set()
    everything = [rows for size in range(1, 6) for rows in combinations(range(5), size)]
    for _ in range(200):
        work = {
            tuple(rng.sample(range(5), rng.randint(1, 3))): rng.randint(1, 12) for _ in range(4)
        }
        time = [rng.randint(1, 12) for _ in range(5)]

        def fits(rows, work=work, time=time):
            return all(
                sum(w for on, w in work.items() if set(on) <= set(row)) <= sum(time[m] for m in row)
                for row in rows
            )

        assert fits(regular_rows(work, limit=31)) == fits(everything)
        verdicts.add(fits(everything))
    assert verdicts == {True, False}
