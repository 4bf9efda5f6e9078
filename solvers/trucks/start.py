"""A plan in hand as routes of this problem."""

from collections import Counter

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.trucks.instance import Instance, Route, end_to_end

_MOST_INSERTED = 100  # new truckloads; more are only put in a row, for the search to sort out
_PLACES_TRIED = 50  # for each, those with the least detour


def surviving_routes(instance: Instance, start: Plan, budget: Budget) -> list[Route]:
    """The plan's trucks with the truckloads that are still there, cut where they break a limit, and the new ones."""
    number = {load.id: n for n, load in enumerate(instance.loads)}
    left = Counter(dict(enumerate(instance.count.tolist())))
    routes: list[Route] = []
    for truck in start.routes:
        routes.append([])
        for load in (number[name] for leg in truck.legs for name in leg.riders if name in number):
            if left[load]:
                left[load] -= 1
                routes[-1].append(load)
    routes = instance.repaired(routes)
    new = sorted(left.elements(), key=instance.due.item)
    if len(new) <= _MOST_INSERTED:
        new = [load for load in new if budget.spent or not _insert(instance, routes, load)]
    return routes + instance.split(new)


def _insert(instance: Instance, routes: list[Route], load: int) -> bool:
    """Put a truckload where it adds least and keeps the limits. False if no such place was found."""
    loads = end_to_end(routes)
    before = np.append(instance.destination, 0)[loads[:-1]]
    after = np.append(instance.origin, 0)[loads[1:]]
    distance = instance.distance
    detour = distance[before, instance.origin[load]] + distance[instance.destination[load], after]
    detour -= distance[before, after]
    departures = np.flatnonzero(loads < 0)
    for place in np.argsort(detour, kind="stable")[:_PLACES_TRIED].tolist():
        truck = int(departures.searchsorted(place, "right")) - 1
        position = place - departures[truck]
        route = [*routes[truck][:position], load, *routes[truck][position:]]
        if len(instance.split(route)) == 1:
            routes[truck] = route
            return True
    return False
