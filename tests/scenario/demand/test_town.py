"""Random demand follows its weights and settings, and is always a sound scenario."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.study.scenarios import GRID
from wayshare.problems import PROBLEMS
from wayshare.roads.area import Shop
from wayshare.roads.sources import bundled_area, open_network
from wayshare.scenario.demand.drawing import bundled_zones, demand_like, fresh_scenario
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.demand.town import Town
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.router import Router


def test_carriers_have_the_shares_hours_and_detour_asked_for_and_time_for_their_own_trips():
    area = bundled_area("gothenburg", timed=True)
    demand = Demand(first=7 * 3600, last=9 * 3600, detour=300, shares={Mode.DRIVE: 5, Mode.BIKE: 3, Mode.WALK: 2})
    document = fresh_scenario({"problem": "relay", "mode": "bike"}, area, 1, {"carriers": 100}, demand=demand)
    problem = read_scenario(document, area=area).problem
    assert Counter(carrier.mode for carrier in problem.carriers) == {"drive": 50, "bike": 30, "walk": 20}
    metres = {mode: [] for mode in Mode}
    for carrier in problem.carriers:
        network = problem.network_for(carrier.mode)
        [path] = Router(network).paths([(carrier.origin, carrier.destination)])
        metres[carrier.mode].append(network.path_metres(network.names(path.junctions)))
        assert 7 * 3600 <= carrier.earliest <= 9 * 3600 and carrier.max_detour == 300
        assert carrier.earliest + path.length + 300 < carrier.latest
        assert area.stops(carrier.mode)[[carrier.origin, carrier.destination]].all()
    assert 2 * np.mean(metres[Mode.WALK]) < np.mean(metres[Mode.DRIVE])
    like = demand_like(document, area)
    assert (like.shares, like.detour) == ({"drive": 50, "bike": 30, "walk": 20}, 300)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_gives_one_scenario_and_nobody_is_put_in_a_dead_end(problem):
    edges = [["a", "b", 5], ["b", "c", 5], ["c", "a", 5], ["c", "pit", 5]]
    area = open_network({"directed": True, "edges": edges}, None)
    settings = {"problem": problem}
    first, again, other = (fresh_scenario(settings, area, seed) for seed in (1, 1, 2))
    assert first == again != other and "pit" not in str(first)
    read_scenario(first, area=area)


def test_without_zones_people_live_on_residential_streets_and_go_to_the_shops():
    classes = {"0": "residential", "1": "residential", "5": "motorway"}
    edges = [[*edge, {"class": classes.get(edge[0][0], "primary")}] for edge in GRID["edges"]]
    area = open_network(GRID | {"edges": edges}, None)
    shop = area.network.index["3-3"]
    area = replace(area, shops=(Shop("", "convenience", 3, 3, shop),) * 40)
    shops, homes = Town(area, 0, Demand()).trips(2000, [None], 4000, homeward=1)
    assert np.mean([area.ids[home][0] in "01" for home in homes]) > 0.55  # a third of the junctions
    assert np.mean(shops == shop) > 0.4 and not (shops == homes).any()


def test_coquimbo_is_drawn_by_its_zones_population():
    import shapely

    area = bundled_area("coquimbo")
    zones = bundled_zones(area)
    homes = shapely.points(area.points[Town(area, 0, Demand(zones=zones)).homes(20_000, [None]), ::-1])
    drawn = np.bincount(shapely.STRtree(homes).query(zones.shapes, "intersects")[0], minlength=133)
    with_streets = drawn > 0
    assert len(zones) == 133 and with_streets.sum() > 115
    assert np.median(abs(drawn / drawn.sum() * zones.residents.sum() / zones.residents - 1)[with_streets]) < 0.1


def test_vans_an_open_destination_and_the_items_sizes_are_kept():
    area = open_network(GRID, None)
    trip = {"origin": "0-0", "destination": "5-5"}
    vans = [{"id": "Van", "depot": "2-2"}]
    relay = {"problem": "relay", "objective": "money", "vans": vans, "carriers": [{"id": "a", **trip, "capacity": 7}]}
    drawn = fresh_scenario(relay, area, 0)
    assert drawn["vans"] == vans and {carrier["capacity"] for carrier in drawn["carriers"]} == {7}
    meeting = {"problem": "confluence", "travellers": [{"id": "a", "origin": "0-0"}]}
    assert "destination" not in fresh_scenario(meeting, area, 0)
    assert "destination" in fresh_scenario(meeting | {"destination": "1-1"}, area, 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"first": 2, "last": 1}, "Swap"), ({"detour": -60}, "-1 minutes"), ({"shares": {Mode.BIKE: 0}}, "share of 0")],
)
def test_settings_that_make_no_sense_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Demand(**settings)
