"""The trips of a delegation problem, driven in platoons instead: the paper's second way of making them."""

from collections import defaultdict
from dataclasses import replace

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.delegation.instance import alone
from wayshare.solvers.delegation.problem import Air, Delegation, Large
from wayshare.solvers.platoon.passes import cost_of, routes_of
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.solve import improve, load
from wayshare.solvers.routing.network import Network


def in_platoons(problem: Delegation, eta: float, seconds: float) -> Plan:
    """Vehicles form platoons with those that have the same roads and the same speed. Drones fly alone."""
    vehicles, trips = problem.vehicles, alone(problem)
    kinds: dict[tuple[Network | Air, float], list[int]] = defaultdict(list)
    for number, vehicle in enumerate(vehicles):
        kinds[problem.large_ways if isinstance(vehicle, Large) else problem.small_ways, vehicle.speed].append(number)
    load("auto")
    budget, waiting = Budget(seconds=seconds), len(vehicles)
    moves: list[Move] = []
    cost = bound = 0.0
    for (ways, speed), members in kinds.items():
        part = Platoon(network=problem.network, vehicles=tuple(vehicles[n] for n in members), speed=speed, eta=eta)
        own = [trips[number]._replace(party=(new,)) for new, number in enumerate(members)]
        if isinstance(ways, Air):
            found, least = own, cost_of(part, own)
        else:
            found, least, _ = improve(replace(part, network=ways), own, "auto", budget.part(len(members) / waiting))
        moves += [move._replace(party=tuple(members[member] for member in move.party)) for move in found]
        cost, bound, waiting = cost + cost_of(part, found), bound + least, waiting - len(members)
    return Plan(
        status="optimal" if bound >= cost - 2 * len(kinds) * margin(cost) else "feasible",
        cost=cost,
        bound=min(bound, cost),
        routes=routes_of(problem.network, vehicles, [vehicle.speed for vehicle in vehicles], moves),
        problem=Platoon.name,
    )
