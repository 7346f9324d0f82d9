from fractions import Fraction

import numpy as np

from plantc.aggregation.disaggregation import disaggregate
from plantc.aggregation.merging import merge
from plantc.aggregation.whole import whole_shares
from plantc.aggregation.workload import Routing, Task, Way, Workload
from plantc.ir.plant import Machine


def packed(capacities, units):
    """The loads, when `units` of each length are shared in fractions and then made whole."""
    machines = tuple(range(len(capacities)))
    time = np.array(capacities, float)[:, None]
    tasks = [Task("p", str(t), Routing((Way(machines, Fraction(t), Fraction(0)),))) for t in units]
    workload = Workload([Machine(str(at)) for at in machines], time, 0 * time, tasks)
    made = np.array(list(units.values()), float)[:, None]
    shares = whole_shares(workload, disaggregate(merge(workload), made, np.empty((0, 1))), made)
    assert (shares.quantity % 1 == 0).all()
    assert np.bincount(shares.task, shares.quantity).tolist() == list(units.values())
    return workload.loads(shares)[:, 0].tolist()


def test_trading_fills_machines_exactly():
    assert packed([100, 100, 100], {7: 15, 5: 21, 3: 30}) == [100, 100, 100]


def test_what_cannot_fit_shows_as_an_overload():
    assert sorted(packed([10, 10], {6: 3})) == [6, 12]
