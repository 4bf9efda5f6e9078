"""Timetables: people leave just in time."""

from itertools import pairwise
from pathlib import Path

import pytest

import wayshare
from tests.relay.towns import awkward, carrier, parcel, searched, street


def departures(plan):
    return [[leg.depart for leg in route.legs] for route in plan.routes]


def test_nobody_sets_out_at_midnight_for_a_parcel_that_is_ready_at_three():
    plan = wayshare.solve(Path(__file__).parents[1] / "cases/worked/relay-leaves-just-in-time.json", method="heuristic")
    assert departures(plan) == departures(plan.baseline) == [[pytest.approx(15 * 3600 - 120), 15 * 3600]]


def test_the_second_carrier_comes_to_the_relay_point_when_the_parcel_is_there():
    carriers = [carrier("Ann", 0, 5, earliest=1000, max_detour=0), carrier("Bo", 7, 10, max_detour=240)]
    plan = searched(street(carriers, [parcel("p", 0, 10)], points=[5], handoff_seconds=30))
    assert departures(plan) == [[1000], [1330 - 120, 1330]]


@pytest.mark.parametrize("limit, leaves", [({}, 4700), ({"pickup_by": 700}, 700)])
def test_a_carrier_that_must_stay_to_deliver_leaves_as_late_as_the_parcel_allows(limit, leaves):
    plan = searched(street([carrier("Ann", 0, 5)], [parcel("p", 0, 5, deliver_from=5000, **limit)]))
    assert departures(plan) == [[pytest.approx(leaves)]]


@pytest.mark.kernels
def test_only_a_parcel_with_a_deadline_makes_a_carrier_wait_on_the_way():
    late_starts = 0
    for seed in range(50):
        problem = awkward(seed, parcels=4, limited=0.3)
        free = {one.id for one in problem.parcels if min(one.latest, one.pickup_by) == float("inf")}
        for one, route in zip(problem.carriers, searched(problem, 100).baseline.routes):
            if route.legs and all(free.issuperset(leg.riders) for leg in route.legs):
                assert all(b.depart == pytest.approx(a.arrive) for a, b in pairwise(route.legs)), seed
                late_starts += route.legs[0].depart > one.earliest
    assert late_starts > 5
