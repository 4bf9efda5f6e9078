"""A relay problem as it is measured: dividing points, own trips and size limits."""

from dataclasses import replace

import numpy as np
import pytest

from tests.relay.grids import street_grid
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.relay.dividing import dividing_points
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import RelayPoint
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search.heuristic import search
from wayshare.solvers.relay.timetable import to_plan
from wayshare.solvers.routing.network import Network


@pytest.mark.parametrize(
    "along, count, points",
    [([0, 1, 2, 3], 2, [1, 2]), ([0, 1, 3, 4], 1, [1]), ([0, 1, 100], 1, [1]), ([0, 5, 10], 9, [1]), ([0, 9], 2, [])],
)
def test_dividing_points(along, count, points):
    assert dividing_points(range(len(along)), np.array(along, float), count) == points


def test_every_carrier_that_cannot_make_its_own_trip_is_refused():
    with pytest.raises(InputError) as refusal:
        build(street([carrier("slow", 0, 10, latest=60), carrier("cut off", 0, 11)], []), Budget())
    late, lost = refusal.value.messages
    assert '"slow"' in late and "600 m" in late
    assert '"cut off" has no road' in lost


def in_reach(instance):
    """Whether each carrier can call at each place on its way."""
    table = instance.tables[0]
    return [
        [table[c.home, place] + table[place, c.home] <= c.reach for place in range(instance.places)]
        for c in instance.carrier_rows[:2]
    ]


def test_relay_points_at_one_junction_keep_their_names_unless_one_is_needless():
    hours = {"early": (0, 100), "brief": (20, 30), "late": (90, 500)}
    points = tuple(RelayPoint(id=name, at=5, earliest=start, latest=end) for name, (start, end) in hours.items())
    instance = build(replace(street([carrier("a", 0, 1)], [parcel("p", 0, 9)]), relay_points=points), Budget())
    assert sorted(instance.point_at(hub).id for hub in instance.hubs) == ["early", "late"]


def test_a_dead_end_is_out_of_the_reach_of_a_carrier_without_limits():
    one_way = Network.from_edges([("a", "b", 1), ("b", "c", 1)], directed=True)
    instance = build(replace(street([carrier("Ann", 0, 1)], [parcel("p", 1, 2)]), network=one_way), Budget())
    assert in_reach(instance) == [[True, False]]


def test_carriers_who_make_the_same_trip_share_a_row_though_their_windows_differ():
    carriers = [carrier("a", 0, 1, latest=60), *[carrier("b", 0, 1)] * 19_000]
    instance = build(street(carriers, [parcel("p", 5, 9)]), Budget())
    assert instance.tables.shape == (1, 3, 3)
    assert in_reach(instance)[:2] == [[False, False], [True, True]]


def test_a_problem_too_large_for_memory_is_refused():
    problem = street([carrier("a", 0, end) for end in range(30_000)], [parcel("p", 0, 1)], length=30_000)
    with pytest.raises(InputError, match="30,000 carriers"):
        build(problem, Budget())


def test_when_the_time_runs_out_during_the_set_up_everyone_still_gets_home():
    carriers = [carrier(f"c{n}", n, n + 3) for n in range(300)]
    parcels = [parcel("p", 0, 3)]
    problem = replace(street(carriers, parcels), network=street_grid(90))
    instance = build(problem, Budget(seconds=0))
    solution = search(instance, Budget(seconds=0), relays=True)
    plan = to_plan(instance, solution, explain(instance, solution, relays=True))
    assert (instance.complete, plan.status) == (False, "feasible")
    assert plan.cost == pytest.approx(sum(problem.network.path_length(route.legs[0].path) for route in plan.routes))
    assert "time ran out" in plan.unserved[0].reason
