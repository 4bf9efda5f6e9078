"""Timetables of vehicles that travel together."""

from pathlib import Path

import pytest

import wayshare
from wayshare.solvers.core.moves import Move, earliest_timetable, timetable
from wayshare.solvers.core.problem import Trip

WORKED = Path(__file__).parent.parent / "cases/worked"


def departures(method, first_latest):
    """0 and 1 go together for 10 s, where 0 ends its trip. Then 1 goes on with 2, who is not there before 100 s."""
    trips = [
        Trip(id="0", origin=0, destination=1, latest=first_latest),
        Trip(id="1", origin=0, destination=2),
        Trip(id="2", origin=1, destination=2, earliest=100),
    ]
    return [leg.depart for leg in method(trips, [1] * 3, [Move((0, 1), (0, 1), 10), Move((1, 2), (1, 2), 10)])]


def test_a_party_sets_out_just_in_time_for_its_next_meeting():
    assert departures(earliest_timetable, float("inf")) == [0, 100]
    assert departures(timetable, float("inf")) == [90, 100]


def test_only_a_deadline_makes_someone_wait_on_the_way():
    assert departures(timetable, 50) == [40, 100]


def test_a_robot_leaves_just_in_time_for_its_van():
    """The van leaves at 08:00, and the robot needs two minutes to reach it."""
    plan = wayshare.solve(WORKED / "delegation-leaves-just-in-time.json")
    assert (plan.status, plan.cost) == ("optimal", 6000)
    assert {route.id: route.legs[0].depart for route in plan.routes} == pytest.approx({"Van": 28_800, "Robot": 28_680})
