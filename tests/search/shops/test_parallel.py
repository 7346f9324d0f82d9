from itertools import pairwise
from random import Random

from tests.search.shops.helpers import checked_makespan, improve, load


def test_setups_that_are_tiny_beside_the_jobs_are_still_minimised():
    names = [f"p{n}" for n in range(20)]
    text = [f"product {name} {{ step x on m takes 100000 }}" for name in names]
    text += [f"order o{name} {{ product {name} }}" for name in names]
    Random(0).shuffle(names)
    cheap = "; ".join(f"{a} -> {b} takes 1" for a, b in pairwise(names))
    text += ["machine m", f"setup m {{ * -> * takes 5; {cheap} }}", "schedule { }"]
    plant, shop = load("\n".join(text))
    assert checked_makespan(plant, shop, improve(shop, work=0.5)) == 20 * 100000 + 19
