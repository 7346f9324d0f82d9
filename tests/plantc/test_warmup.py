import json
import signal
import subprocess
import sys

import pytest

from benchmarks.plants import factory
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


def test_a_first_run_says_that_it_is_compiling_and_answers(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (tmp_path / "p.plant").write_text(
        factory.text(factory.factory(60, 1)).replace("weighted_tardiness", "makespan")
    )
    command = [sys.executable, "-P", "-m", "plantc", "solve", tmp_path / "p.plant", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"compiling the search" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert json.loads(process.communicate()[0])["objective"] > 0
