"""The trips of a delegation scenario, driven in platoons for comparison."""

from dataclasses import replace

import numpy as np
import pytest

from wayshare.report.in_platoons import in_platoons
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.routing.network import Network


def van_and_two_robots(robot_speed=1, robot_ids=("s0", "s1"), **settings):
    """All three go along one road of 100 m."""
    return Delegation(
        network=Network.from_edges([("A", "B", 100)]),
        large=(Large(id="van", origin=0, destination=1, speed=1, earliest=50),),
        small=tuple(Vehicle(id=name, origin=0, destination=1, speed=robot_speed) for name in robot_ids),
        **settings,
    )


def test_platoons_form_only_among_vehicles_of_one_speed():
    assert in_platoons(van_and_two_robots(), 0.9, 10).cost == pytest.approx(280)
    slow = in_platoons(van_and_two_robots(robot_speed=0.5), 0.9, 10)
    assert (slow.status, slow.cost) == ("optimal", pytest.approx(290))


def test_drones_fly_alone():
    plan = in_platoons(van_and_two_robots(robot_speed=2, small_network=Air(np.array([[0.0, 0], [30, 40]]))), 0.9, 10)
    assert (plan.status, plan.cost) == ("optimal", 200)
    assert {route.id: route.legs[0].arrive for route in plan.routes} == {"van": 150, "s0": 25, "s1": 25}


def test_platoons_of_all_kinds_are_numbered_by_time_and_take_no_vehicles_name():
    problem = van_and_two_robots(robot_speed=0.5, robot_ids=("Platoon 2", "s1"))
    problem = replace(problem, large=(*problem.large, replace(problem.large[0], id="lorry")))
    members = {route.id: route.legs[0].riders for route in in_platoons(problem, 0.9, 10).routes}
    assert members == {"Platoon 1": ("Platoon 2", "s1"), "Platoon 3": ("van", "lorry")}
