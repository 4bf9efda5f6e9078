"""Replays a platoon plan. It shares no code with the solvers."""

from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.replay import SLACK, Ruler, check_sides, check_trip, journeys, measure, require, routes_by_id
from wayshare.solvers.platoon.problem import Platoon


def check(problem: Platoon, plan: Plan) -> None:
    check_sides(plan, lambda side, is_baseline: _replay(problem, side, is_baseline))


def _replay(problem: Platoon, plan: Plan, is_baseline: bool) -> float:
    require(not plan.unserved, "a vehicle is listed as unserved, but every vehicle must make its trip.")
    routes = routes_by_id(plan).values()
    drives = [drive for route in routes for drive in measure(problem.network, route, problem.speed)]
    for drive in drives:
        require(drive.riders, f'leg {drive.position + 1} of "{drive.route}" has no vehicle on it.')
        require(not is_baseline or len(drive.riders) == 1, f'"{drive.route}" is a platoon, though all are to go alone.')
    travelled = journeys(drives, {vehicle.id: vehicle.origin for vehicle in problem.vehicles})
    for vehicle in problem.vehicles:
        check_trip(problem.network, vehicle, travelled[vehicle.id])
    cost = sum(drive.length * (1 + problem.eta * (len(drive.riders) - 1)) for drive in drives)
    if is_baseline:
        ruler = Ruler(problem.network)
        least = sum(float(ruler.distances(vehicle.origin)[vehicle.destination]) for vehicle in problem.vehicles)
        require(cost <= least + SLACK + 1e-9 * cost, f"the routes cost {cost:.2f}, but shortest paths {least:.2f}.")
    return cost
