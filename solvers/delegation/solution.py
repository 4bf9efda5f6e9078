"""What search and proof both return, and its way to a plan."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wayshare.solvers.core.moves import Move, margin, timetable
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.delegation.problem import Delegation


class Solution(NamedTuple):
    """The best `moves` found, if any. An infinite `lower_bound` proves that there are none."""

    moves: list[Move] | None
    lower_bound: float
    stats: dict[str, int]


def cost_of(moves: Iterable[Move] | None) -> float:
    """Infinite where there is no plan."""
    return math.inf if moves is None else sum(move.length for move in moves)


def to_plan(problem: Delegation, moves: list[Move], lower_bound: float) -> Plan:
    vehicles = problem.vehicles
    cost = cost_of(moves)
    legs: list[list[Leg]] = [[] for _ in vehicles]
    for (driver, *riders), path, depart, arrive in timetable(vehicles, [v.speed for v in vehicles], moves):
        legs[driver].append(Leg(problem.network.names(path), depart, arrive, tuple(vehicles[r].id for r in riders)))
    routes = tuple(Route(vehicle.id, tuple(own)) for vehicle, own in zip(vehicles, legs))
    if lower_bound >= cost - 2 * margin(cost):
        return Plan(status="optimal", cost=cost, bound=cost, routes=routes)
    return Plan(status="feasible", cost=cost, bound=lower_bound, routes=routes)
