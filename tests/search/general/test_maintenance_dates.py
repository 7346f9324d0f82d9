from itertools import pairwise

import plantc
from plantc.compiler.schedule.primitives import to_shop
from plantc.search.general.maintenance_dates import maintenance_dates


def test_dates_are_as_late_as_one_crew_allows():
    plant = plantc.loads("""crew c; machine k[1..3]
    maintenance k { takes 5; every 40; first by 20; crew c }
    product p { step s on k takes 1 }; order o { product p }; schedule { }""")
    dates = maintenance_dates(to_shop(plant, plant.question()), 200)
    assert [dates[machine][:2] for machine in range(3)] == [[10, 55], [15, 60], [20, 65]]
    starts = sorted(start for each in dates.values() for start in each)
    assert all(later - earlier >= 5 for earlier, later in pairwise(starts))
