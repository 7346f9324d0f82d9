import math

import pytest

from benchmarks.two_levels import PUBLISHED, SIZES, balance_text, differences, line_text
from plantc import dsl


@pytest.mark.parametrize("size", SIZES)
def test_generated_lines_have_the_published_sizes(size):
    plant = dsl.loads(line_text(size, 0) + balance_text(0.6))
    bases = [product for product in plant.products if product.base is None]
    counts = len(plant.stages), len(plant.machines), len(bases), len(plant.orders)
    assert counts == (size.stages, size.machines, size.products, size.orders)


def test_only_trends_that_differ_are_named():
    assert differences(PUBLISHED) == "13 of 13 trends agree with his."
    ours = {**PUBLISHED, ("η", 1.0): (1, 2, 3, 4), ("ψ", 0.4): (math.nan,) * 4}
    assert differences(ours) == (
        "10 of 11 trends agree with his. "
        "Our η at λ = 1, from the smallest size to the largest, rises where his falls."
    )
