"""Routes built a truck at a time: feasible by construction, for windows that no Euler tour keeps by chance.

It is the time-oriented nearest neighbour of Solomon, "Algorithms for the vehicle routing and scheduling problems with
time window constraints", on reduced costs.
"""

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Route
from wayshare.solvers.trucks.transport import Transport

_WAIT_WEIGHT = 0.5  # what waiting for a load costs, beside driving for as long


def dispatch(flow: Flow, relaxed: Transport, urgency: float, budget: Budget) -> list[Route] | None:
    """Each truck starts with the load that is due first, then takes the next that costs least and fits.

    A load costs the reduced cost of the haul to it, the wait for it, and `urgency` times the time it has to spare.
    None if the budget is spent first.
    """
    instance = flow.instance
    reduced_cost = flow.reduced_cost(relaxed)
    through = instance.length + instance.distance[instance.destination, 0]
    due = np.minimum(instance.due, instance.ready.max() + min(instance.route_limit, instance.loaded))
    left = instance.count.copy()
    waiting = np.argsort(due, kind="stable")
    routes: list[Route] = []
    while len(waiting := waiting[left[waiting] > 0]):
        if budget.spent:
            return None
        origin = instance.origin[waiting]
        column = flow.column[waiting]
        ready = instance.ready[waiting]
        last_start = instance.due[waiting] + TOLERANCE
        last_mile = instance.route_limit - through[waiting] + TOLERANCE
        base = urgency * due[waiting]
        at = 0
        driven = 0.0
        now = 0.0
        hauls = instance.distance[0][origin]
        route = []
        while base[at] < np.inf:
            load = int(waiting[at])
            route.append(load)
            left[load] -= 1
            if not left[load]:
                base[at] = np.inf
            driven += hauls[at] + instance.length[load]
            now = max(now + hauls[at], ready[at]) + instance.duration[load]
            hauls = instance.distance[instance.destination[load]][origin]
            cost = base + reduced_cost[flow.row[load]][column] + _WAIT_WEIGHT * np.maximum(ready - hauls - now, 0)
            cost[(now + hauls > last_start) | (driven + hauls > last_mile)] = np.inf
            if cost[at := int(cost.argmin())] == np.inf:
                break
        routes.append(route)
    return routes
