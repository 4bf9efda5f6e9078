"""A plan in hand as moves of this problem."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.surviving import Party, moves_in, repaired
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.problem import Air, Delegation


def surviving_moves(instance: Instance, start: Plan) -> list[Move]:
    """A vehicle whose journey no longer holds goes alone, as do its riders. The moves may miss a `min_riders`."""
    problem = instance.problem
    vehicles = problem.vehicles
    larges = len(problem.large)
    number = {vehicle.id: n for n, vehicle in enumerate(vehicles)}
    legs = []
    for route in start.routes:
        if (driver := number.get(route.id)) is not None:
            for leg in route.legs:
                riders = {number[name] for name in leg.riders if driver < larges <= number.get(name, -1)}
                legs.append(((driver, *sorted(riders)), leg))
    moves = moves_in(problem.network, vehicles, legs, partial(_length, problem))
    speeds = [vehicle.speed for vehicle in vehicles]
    breakers = partial(_rule_breakers, problem)
    return repaired(vehicles, speeds, moves, instance.own_trips, carries=True, rule_breakers=breakers)


def _length(problem: Delegation, party: Party, path: Sequence[int]) -> float:
    ways = problem.large_ways if party[0] < len(problem.large) else problem.small_ways
    if isinstance(ways, Air):
        return sum(math.dist(ways.points[a], ways.points[b]) for a, b in pairwise(path))
    return sum(ways.steps(path))


def _rule_breakers(problem: Delegation, moves: list[Move]) -> set[int]:
    """Riders beyond a host's capacity, and under the paper's rules the hosts that visit a junction twice."""
    breakers: set[int] = set()
    visited = [[large.origin] for large in problem.large]
    for (driver, *riders), path, _ in moves:
        if driver < len(problem.large):
            seated = [rider for rider in riders if rider not in breakers]
            breakers.update(seated[problem.large[driver].capacity :])
            visited[driver] += path[1:]
    if problem.rules == "paper":
        breakers.update(host for host, junctions in enumerate(visited) if len(set(junctions)) < len(junctions))
    return breakers


def meets_min_riders(problem: Delegation, moves: list[Move]) -> bool:
    riders: list[set[int]] = [set() for _ in problem.vehicles]
    for (driver, *aboard), path, _ in moves:
        if len(path) > 1:
            riders[driver].update(aboard)
    return all(len(own) >= large.min_riders for large, own in zip(problem.large, riders))
