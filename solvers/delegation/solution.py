"""What search and proof both return, and its way to a plan."""

import math
from collections.abc import Iterable

from wayshare.solvers.core.moves import Move, timetable
from wayshare.solvers.core.plan import Leg, Route
from wayshare.solvers.delegation.problem import Delegation


def routes(problem: Delegation, moves: Iterable[Move]) -> tuple[Route, ...]:
    vehicles = problem.vehicles
    legs: list[list[Leg]] = [[] for _ in vehicles]
    for (driver, *riders), path, depart, arrive in timetable(vehicles, [v.speed for v in vehicles], moves):
        legs[driver].append(Leg(problem.network.names(path), depart, arrive, tuple(vehicles[r].id for r in riders)))
    return tuple(Route(vehicle.id, tuple(own)) for vehicle, own in zip(vehicles, legs))


def driven(moves: Iterable[Move] | None) -> float:
    """The cost of a delegation plan; infinite where there is none."""
    return math.inf if moves is None else sum(move.length for move in moves)
