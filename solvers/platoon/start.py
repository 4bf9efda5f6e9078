"""A plan in hand as moves of this problem."""

import numpy as np

from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.surviving import moves_in, repaired
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.instance import Instance


def surviving_moves(instance: Instance, start: Plan) -> list[Move]:
    """A vehicle whose journey no longer holds goes alone, and the rest of its platoons drive on."""
    problem = instance.problem
    vehicles = problem.vehicles
    number = {vehicle.id: n for n, vehicle in enumerate(vehicles)}
    legs = [
        (tuple(sorted({number[name] for name in leg.riders if name in number})), leg)
        for route in start.routes
        for leg in route.legs
    ]
    moves = moves_in(problem.network, vehicles, legs, lambda _, path: sum(problem.network.steps(path)))
    return repaired(vehicles, [problem.speed] * len(vehicles), moves, instance.alone, carries=False)


def within_corridors(instance: Instance, corridors: Corridors, moves: list[Move]) -> list[Move]:
    """The search holds only simple paths inside the corridors, so a vehicle that takes another goes alone."""
    problem = instance.problem
    if moves is instance.alone:
        return moves

    def strays(moves: list[Move]) -> set[int]:
        paths = [[vehicle.origin] for vehicle in problem.vehicles]
        for move in moves:
            for member in move.party:
                paths[member] += move.path[1:]
        return {vehicle for vehicle, path in enumerate(paths) if not fits(vehicle, path)}

    def fits(vehicle: int, path: list[int]) -> bool:
        junctions = np.array(path, np.int64)
        arcs = problem.network.arcs(junctions[:-1], junctions[1:])
        corridor = corridors.arc[corridors.first[vehicle] : corridors.first[vehicle + 1]]
        return len(set(path)) == len(path) and bool(np.isin(arcs, corridor).all())

    speeds = [problem.speed] * len(problem.vehicles)
    return repaired(problem.vehicles, speeds, moves, instance.alone, carries=False, rule_breakers=strays)
