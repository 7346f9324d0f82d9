from fractions import Fraction

import numpy as np
import pytest

from plantc.aggregation.scales import Scales, fitted


def admit(scales, **times):
    return scales.admit(("abc".index(name), Fraction(time)) for name, time in times.items())


def test_a_ring_has_one_scale_only_if_it_closes():
    scales = Scales(3)
    assert admit(scales, a=2, b=3) is None and admit(scales, b=2, c=3) is None
    before = list(scales.factor)
    assert admit(scales, c=2, a=4) == (2, 0)
    assert scales.factor == before
    assert admit(scales, a=4, c=9) is None


def test_proportion_is_exact():
    scales = Scales(2)
    assert admit(scales, a="0.1", b="0.3") is None and admit(scales, a="0.7", b="2.1") is None
    assert admit(scales, a=1, b="3.00000000000000000001") == (0, 1)


def test_no_time_is_proportional_only_to_no_time():
    assert admit(Scales(2), a=0, b=0) is None
    assert admit(Scales(2), a=0, b=1) == (0, 1)


@pytest.mark.parametrize("down", [True, False])
def test_fitted_factors_follow_the_bulk_of_the_work(down):
    """Nine steps take twice as long on the second machine, and one ten times as long."""
    step, machine = np.indices((10, 2)).reshape(2, -1)
    time = np.array([[1.0, 2]] * 9 + [[1, 10]]).ravel()
    first, second = fitted(step, machine, time, np.ones(20), down)[:2]
    assert first / second == pytest.approx(2, rel=0.01)
