"""What every method returns: moves, in an order in which they can be driven. One pass gives them their times."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wayshare.solvers.core.plan import Leg, Route
from wayshare.solvers.core.problem import Trip, own_trip_faults, refuse
from wayshare.solvers.delegation.problem import Air, Delegation, Vehicle
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router


class Move(NamedTuple):
    """Vehicles, by number, that go along a path together. The first of them sets the speed."""

    party: tuple[int, ...]
    path: tuple[int, ...]
    length: float


class Timed(NamedTuple):
    party: tuple[int, ...]
    path: list[int]
    depart: float
    arrive: float


def timetable(trips: Sequence[Trip], speeds: Sequence[float], moves: Iterable[Move]) -> list[Timed]:
    """Each move starts as soon as its whole party is there. Moves of a party that stays together become one."""
    ready, last = [trip.earliest for trip in trips], [-1] * len(trips)
    timed: list[Timed] = []
    for party, path, length in moves:
        if len(path) < 2:
            continue
        depart, number = max(ready[member] for member in party), last[party[0]]
        arrive = depart + length / speeds[party[0]]
        if number >= 0 and timed[number].party == party and all(last[member] == number for member in party):
            timed[number].path.extend(path[1:])
            timed[number] = timed[number]._replace(arrive=arrive)
        else:
            number = len(timed)
            timed.append(Timed(party, list(path), depart, arrive))
        for member in party:
            ready[member], last[member] = arrive, number
    return timed


def routes(problem: Delegation, moves: Iterable[Move]) -> tuple[Route, ...]:
    vehicles = problem.vehicles
    legs: list[list[Leg]] = [[] for _ in vehicles]
    for (driver, *riders), path, depart, arrive in timetable(vehicles, [v.speed for v in vehicles], moves):
        legs[driver].append(Leg(problem.network.names(path), depart, arrive, tuple(vehicles[r].id for r in riders)))
    return tuple(Route(vehicle.id, tuple(own)) for vehicle, own in zip(vehicles, legs))


def driven(moves: Iterable[Move] | None) -> float:
    """The cost of a delegation plan; infinite where there is none."""
    return math.inf if moves is None else sum(move.length for move in moves)


def margin(cost: float) -> float:
    """By how many metres a bound may fall short of a cost and still prove it."""
    return 1e-6 + 1e-8 * cost if cost < math.inf else 0.0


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
