"""The problem as search and proof take it."""

import math
from collections.abc import Sequence

from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import own_trip_faults, refuse
from wayshare.solvers.delegation.problem import Air, Delegation, Vehicle
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router


def shortest(ways: Network | Air, pairs: Sequence[tuple[int, int]]) -> list[tuple[float, list[int]]]:
    """For each (origin, destination), the distance and the junctions on the way, by road or through the air."""
    if isinstance(ways, Network):
        return [*Router(ways).paths(pairs)]
    return [(math.dist(ways.points[a], ways.points[b]), [a] if a == b else [a, b]) for a, b in pairs]


def alone(problem: Delegation) -> list[Move]:
    """Each vehicle's own shortest trip, in the order of the vehicles. Those that cannot make it are refused."""
    moves: list[Move] = []
    faults: list[str] = []
    kinds: list[tuple[str, Network | Air, Sequence[Vehicle]]] = [
        ("large vehicle", problem.large_ways, problem.large),
        ("small vehicle", problem.small_ways, problem.small),
    ]
    for noun, ways, vehicles in kinds:
        for vehicle, (length, path) in zip(vehicles, shortest(ways, [(v.origin, v.destination) for v in vehicles])):
            faults += own_trip_faults(noun, vehicle, length, vehicle.speed)
            moves.append(Move((len(moves),), tuple(path), length))
    refuse(faults)
    return moves
