"""The trips of a delegation problem, driven in platoons instead: the paper's second way of making them."""

import math
from collections import defaultdict
from dataclasses import replace

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Leg, Plan, Route
from wayshare.solvers.core.run import run
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle
from wayshare.solvers.platoon.problem import Platoon, routes_from
from wayshare.solvers.platoon.solve import warm_up_all
from wayshare.solvers.routing.network import Network


def in_platoons(problem: Delegation, eta: float, seconds: float) -> Plan:
    """Vehicles form platoons with those that have the same roads, speed and price. Drones fly alone."""
    kinds: dict[tuple[Network | Air, float, float], list[Vehicle]] = defaultdict(list)
    for vehicle in problem.vehicles:
        ways = problem.large_ways if isinstance(vehicle, Large) else problem.small_ways
        kinds[ways, vehicle.speed, problem.price_of(vehicle.id)].append(vehicle)
    warm_up_all()
    budget = Budget(seconds=seconds)
    waiting = len(problem.vehicles)
    plans = []
    for (ways, speed, price), members in kinds.items():
        if isinstance(ways, Air):
            plans += [_flight(problem.network, ways, drone) for drone in members if drone.origin != drone.destination]
        else:
            kind = Platoon(
                network=ways, mode=problem.mode_of(members[0].id), vehicles=tuple(members), speed=speed, eta=eta
            )
            plan = run(kind, time_limit=budget.remaining * len(members) / waiting)
            plans.append(replace(plan, cost=price * plan.cost, bound=price * (plan.bound or 0.0)))
        waiting -= len(members)
    return Plan(
        status="optimal" if all(plan.status == "optimal" for plan in plans) else "feasible",
        cost=sum(plan.cost for plan in plans),
        bound=sum(plan.bound or 0.0 for plan in plans),
        routes=routes_from(problem.vehicles, [leg for plan in plans for route in plan.routes for leg in route.legs]),
        unit=problem.unit,
        problem=Platoon.name,
    )


def _flight(network: Network, air: Air, drone: Vehicle) -> Plan:
    ends = [drone.origin, drone.destination]
    length = math.dist(*air.points[ends])
    leg = Leg(network.names(ends), drone.earliest, drone.earliest + length / drone.speed, (drone.id,))
    return Plan(status="optimal", cost=length, bound=length, routes=(Route(drone.id, (leg,)),))
