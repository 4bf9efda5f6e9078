"""Replays a delegation plan. It shares no code with the solvers."""

import math
from itertools import pairwise

from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.replay import (
    SLACK,
    Drive,
    Ruler,
    check_sides,
    check_trip,
    journeys,
    measure,
    require,
    routes_by_id,
)
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.routing.network import Network


def check(problem: Delegation, plan: Plan) -> None:
    check_sides(plan, lambda side, is_baseline: _replay(problem, side, is_baseline))


def _replay(problem: Delegation, plan: Plan, is_baseline: bool) -> float:
    require(not plan.unserved, "a vehicle is listed as unserved, but every vehicle must make its trip.")
    routes = routes_by_id(plan)
    names = {vehicle.id for vehicle in problem.vehicles}
    for name in routes:
        require(name in names, f'route "{name}" belongs to no vehicle.')
    drives = {
        vehicle.id: _measure(problem, vehicle, routes.get(vehicle.id, Route(vehicle.id, ())))
        for vehicle in problem.vehicles
    }
    for large in problem.large:
        _check_large(problem, large, drives[large.id], is_baseline)
    carried = (drive for large in problem.large for drive in drives[large.id])
    travelled = journeys(carried, {small.id: small.origin for small in problem.small}, drives)
    for small in problem.small:
        require(not any(drive.riders for drive in drives[small.id]), f'"{small.id}" is small, yet carries a vehicle.')
        check_trip(problem.network, small, travelled[small.id])
    by_large, by_small = (
        sum(drive.length for vehicle in kind for drive in drives[vehicle.id]) for kind in (problem.large, problem.small)
    )
    cost = by_large + problem.small_cost * by_small
    if is_baseline:
        least = _alone(problem.large_ways, problem.large)
        least += problem.small_cost * _alone(problem.small_ways, problem.small)
        require(cost <= least + SLACK + 1e-9 * cost, f"the routes cost {cost:.2f}, but shortest paths {least:.2f}.")
    return cost


def _check_large(problem: Delegation, large: Large, drives: list[Drive], is_baseline: bool) -> None:
    check_trip(problem.network, large, drives)
    riders = {rider for drive in drives for rider in drive.riders}
    if is_baseline:
        require(not riders, f'"{large.id}" carries a vehicle, though all are to go alone.')
    else:
        fault = f'"{large.id}" carries {len(riders)} in all, below its "min_riders" of {large.min_riders}.'
        require(len(riders) >= large.min_riders, fault)
    fullest = max((len(drive.riders) for drive in drives), default=0)
    require(fullest <= large.capacity, f'"{large.id}" holds {fullest}, above its "capacity" of {large.capacity}.')
    visited = [large.origin, *(junction for drive in drives for junction in drive.path[1:])]
    simple = len(set(visited)) == len(visited)
    require(simple or problem.rules == "free", f'"{large.id}" visits a junction twice, against the paper\'s rules.')


def _measure(problem: Delegation, vehicle: Vehicle, route: Route) -> list[Drive]:
    ways = problem.large_ways if isinstance(vehicle, Large) else problem.small_ways
    if isinstance(ways, Network):
        return measure(ways, route, vehicle.speed)
    index = problem.network.index
    hops = [(index[a], index[b]) for leg in route.legs for a, b in pairwise(leg.path) if a in index and b in index]
    lengths = [math.dist(ways.points[a], ways.points[b]) for a, b in hops]
    flown = Network(problem.network.ids, [a for a, _ in hops], [b for _, b in hops], lengths, directed=True)
    return measure(flown, route, vehicle.speed)


def _alone(ways: Network | Air, vehicles: tuple[Vehicle, ...]) -> float:
    if isinstance(ways, Air):
        return sum(math.dist(ways.points[vehicle.origin], ways.points[vehicle.destination]) for vehicle in vehicles)
    ruler = Ruler(ways)
    return sum(float(ruler.distances(vehicle.origin)[vehicle.destination]) for vehicle in vehicles)
