import plantc
from benchmarks.large_shops import factory
from plantc.compiler.schedule.ticks import to_shop
from plantc.search import dispatch


def test_a_search_starts_from_the_very_schedule_that_was_dispatched():
    """Crews are booked in the order of placing, so sorting by time would give another one."""
    plant = plantc.loads(factory(300, 20, "makespan").replace("every 5d", "every 1d"))
    shop, aim = to_shop(plant, plant.question()), dispatch.Aim({"makespan": 1})
    first = dispatch.Rules(shop, aim, dispatch.find_routes(shop)).try_next()
    *_, again = dispatch.tidied(shop, aim, first)
    assert first.maintenance
    assert again == first
