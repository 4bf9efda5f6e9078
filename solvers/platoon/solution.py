"""A platoon plan as passes: a pass is one platoon on one arc. From passes to moves, and from moves to routes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

from wayshare.solvers.core.moves import Move, timetable
from wayshare.solvers.core.plan import Leg, Route
from wayshare.solvers.core.problem import TOLERANCE, Trip, own_trip_faults, refuse
from wayshare.solvers.platoon.problem import Platoon, routes_from
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

Pass = tuple[int, int]  # an arc of `network.out`, and a number that tells its platoons apart


def alone(problem: Platoon) -> list[Move]:
    """Each vehicle's own shortest trip. Those that cannot make it are refused."""
    ways = Router(problem.network).paths([(vehicle.origin, vehicle.destination) for vehicle in problem.vehicles])
    faults = (own_trip_faults("vehicle", v, length, problem.speed) for v, (length, _) in zip(problem.vehicles, ways))
    refuse([fault for own in faults for fault in own])
    return [Move((number,), tuple(path), length) for number, (length, path) in enumerate(ways)]


def cost_of(problem: Platoon, moves: Iterable[Move] | None) -> float:
    return math.inf if moves is None else sum(m.length * (1 + problem.eta * (len(m.party) - 1)) for m in moves)


def moves_of(problem: Platoon, journeys: Sequence[Sequence[Pass]]) -> list[Move] | None:
    """From each vehicle's passes, in order. None if they wait for each other in a ring, or someone is late."""
    parties: dict[Pass, list[int]] = defaultdict(list)
    graph: TopologicalSorter[Pass] = TopologicalSorter()
    for vehicle, journey in enumerate(journeys):
        for position, step in enumerate(journey):
            parties[step].append(vehicle)
            graph.add(step, *journey[max(position - 1, 0) : position])
    try:
        order = list(graph.static_order())
    except CycleError:
        return None
    tails, (_, heads, lengths) = problem.network.tails, problem.network.out
    moves = [Move(tuple(parties[a, n]), (tails.item(a), heads.item(a)), lengths.item(a)) for a, n in order]
    timed = timetable(problem.vehicles, [problem.speed] * len(journeys), moves)
    late = any(leg.arrive > problem.vehicles[member].latest + 2 * TOLERANCE for leg in timed for member in leg.party)
    return None if late else moves


def routes_of(
    network: Network, trips: Sequence[Trip], speeds: Sequence[float], moves: Iterable[Move]
) -> tuple[Route, ...]:
    legs = [
        Leg(network.names(path), depart, arrive, tuple(trips[member].id for member in party))
        for party, path, depart, arrive in timetable(trips, speeds, moves)
    ]
    return routes_from(trips, legs)
