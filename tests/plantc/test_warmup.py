import pytest

from plantc import warming
from plantc.search import shops


@pytest.mark.parametrize(
    "shop", [warming._job_shop, warming._hybrid_line, warming._parallel_machines]
)
def test_each_plant_is_of_a_shape_that_the_search_takes(shop):
    assert shops.accepts(shop(), {"makespan": 1})


def test_warmup_compiles_a_search(plantc, monkeypatch):
    from plantc.search.shops import parallel

    shape = "parallel machines"  # compiling them all would take too long here
    monkeypatch.setattr(warming, "SEARCHES", {shape: warming.SEARCHES[shape]})
    status, out, err = plantc("warmup")
    assert (status, out) == (0, "") and f"{shape} is ready" in err
    assert any(getattr(kernel, "signatures", None) for kernel in vars(parallel).values())
