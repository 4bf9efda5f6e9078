"""The loads that can be served, as arrays over facilities.

Facility 0 is the depot. A load goes by its number, and has `count` truckloads. A route lists the load of each
truckload that one truck drives, in order; the empty hauls between them are implied. All trucks have one speed, so time
is measured as distance since the start of the shift.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Unserved
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.routing.router import Router
from wayshare.solvers.trucks.problem import MOST_TRUCKLOADS, Load, Trucks
from wayshare.solvers.trucks.reasons import why_unserved

Route = list[int]
MOST_FACILITIES = 10_000  # their distance table takes 800 MB
_SLACK = 1e-3  # that bounds allow each truck, for rounding


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Loading starts between `ready` and `due`, which allow for the drive from the depot and back to it.

    A truckload takes its `duration` from then until it is unloaded, and adds its `length` to a route. `route_limit` is
    how long a route can be, by a truck's limit or in its `shift`. Without `has_windows`, nothing else restricts it.

    Where the shift is the only limit, loading and unloading are counted into the lengths, so that it needs no windows.
    That adds `service_in_lengths` to every plan alike.
    """

    router: Router
    loads: tuple[Load, ...]
    unserved: tuple[Unserved, ...]
    junctions: Ints
    distance: Floats
    origin: Ints
    destination: Ints
    count: Ints
    length: Floats
    duration: Floats
    ready: Floats
    due: Floats
    route_limit: float
    shift: float
    has_windows: bool
    service_in_lengths: float

    @property
    def truckloads(self) -> int:
        return int(self.count.sum())

    @property
    def loaded(self) -> float:
        return float(self.length @ self.count)

    def trucks_for(self, distance: float) -> int:
        """The fewest trucks that could drive a plan of this length."""
        service = float((self.duration - self.length) @ self.count)
        by_shift = (distance + service) / (max(self.shift, self.route_limit) + _SLACK)
        return math.ceil(max(distance / (self.route_limit + _SLACK), by_shift))

    def driven(self, routes: Sequence[Route]) -> float:
        """The distance of all the routes, loaded and empty."""
        origin = np.append(self.origin, 0)
        destination = np.append(self.destination, 0)
        loads = end_to_end(routes)
        stops = np.column_stack((origin, destination))[loads].ravel()
        hauls = self.distance[stops[:-1], stops[1:]]
        hauls[::2] = np.append(self.length, 0.0)[loads]
        return float(hauls.sum())

    def rank(self, routes: Sequence[Route]) -> tuple[int, float]:
        """Less is better."""
        return len(routes), self.driven(routes)

    def split(self, route: Route) -> list[Route]:
        """Cut a route wherever the next load would be late, or would leave the truck unable to get home."""
        routes: list[Route] = []
        distance = self.distance.item
        place = 0
        driven = 0.0
        now = 0.0
        for load in route:
            origin = self.origin.item(load)
            destination = self.destination.item(load)
            length = self.length.item(load)
            haul = distance(place, origin)
            too_far = driven + haul + length + distance(destination, 0) > self.route_limit + TOLERANCE
            if not routes or too_far or now + haul > self.due.item(load) + TOLERANCE:
                routes.append([])
                haul = distance(0, origin)
                driven = 0.0
                now = 0.0
            routes[-1].append(load)
            place = destination
            driven = driven + haul + length
            now = max(now + haul, self.ready.item(load)) + self.duration.item(load)
        return routes

    def repaired(self, routes: Sequence[Route]) -> list[Route]:
        """The same routes if they keep the limits, and otherwise more and shorter ones that do."""
        return [part for route in routes for part in self.split(route)]


def end_to_end(routes: Sequence[Route]) -> Ints:
    """The loads of all routes in one array, with -1 for the depot before and after each route."""
    return np.array([-1, *(load for route in routes for load in (*route, -1))], np.int32)


def facilities(depot: int, loads: Sequence[Load]) -> dict[int, int]:
    """The facility number of each junction in use."""
    ends = (end for load in loads for end in (load.origin, load.destination))
    return {junction: number for number, junction in enumerate(dict.fromkeys((depot, *ends)))}


def build(problem: Trucks) -> Instance:
    """Every distance in it is finite, since each facility that is kept lies on a round trip from the depot."""
    moving = [load for load in problem.loads if load.origin != load.destination]
    facility = facilities(problem.depot, moving)
    _refuse_too_many(sum(load.count for load in moving), len(facility))
    router = Router(problem.network, searches=len(facility))  # no budget: the table is needed however long it takes
    distance = router.table(list(facility), list(facility))
    loads = []
    unserved = []
    for load in moving:
        a = facility[load.origin]
        b = facility[load.destination]
        if entry := why_unserved(problem, load, distance.item(0, a), distance.item(a, b), distance.item(b, 0)):
            unserved.append(entry)
        else:
            loads.append(load)
    if unserved:
        kept = [facility[junction] for junction in facilities(problem.depot, loads)]
        distance = distance[np.ix_(kept, kept)]
    return _as_arrays(problem, router, distance, loads, unserved)


def _refuse_too_many(truckloads: int, places: int) -> None:
    if truckloads > MOST_TRUCKLOADS:
        raise InputError(
            f"The loads add up to {truckloads:,} truckloads, and a plan holds at most {MOST_TRUCKLOADS:,}. Lower "
            '"count", or plan a day at a time.'
        )
    if places > MOST_FACILITIES:
        raise InputError(
            f"The loads join {places:,} different places, and a plan holds at most {MOST_FACILITIES:,}. "
            "Give neighbouring addresses one place, or plan a district at a time."
        )


def _as_arrays(
    problem: Trucks, router: Router, distance: Floats, loads: list[Load], unserved: list[Unserved]
) -> Instance:
    facility = facilities(problem.depot, loads)
    origin = np.array([facility[load.origin] for load in loads], np.int32)
    destination = np.array([facility[load.destination] for load in loads], np.int32)
    out = distance[0, origin]
    length = distance[origin, destination]
    back = distance[destination, 0]
    earliest = (np.array([load.earliest for load in loads]) - problem.shift_start) * problem.speed
    latest = (np.array([load.latest for load in loads]) - problem.shift_start) * problem.speed
    shift = (problem.shift_end - problem.shift_start) * problem.speed
    service = np.array([load.service_seconds for load in loads]) * problem.speed
    count = np.array([load.count for load in loads], np.int32)
    duration = length + 2 * service
    in_lengths = shift <= problem.max_distance
    length = duration if in_lengths else length
    # The limits give way to each load's own round trip, which may pass them by the tolerance.
    route_limit = float((out + length + back).max(initial=min(problem.max_distance, shift)))
    ready = np.maximum(earliest, out)
    due = np.maximum(np.minimum(latest + service, shift - back) - duration, ready)
    longest_day = route_limit + (0.0 if in_lengths else _most_service(length, 2 * service, count, route_limit))
    # Without a deadline a truck can always wait; and a window that the limit on a route implies adds nothing.
    tight = (earliest > out) | (latest + service < longest_day - back) | (longest_day > max(shift, route_limit))
    has_windows = bool(np.isfinite(due).any() and tight.any())
    return Instance(
        router=router,
        loads=tuple(loads),
        unserved=tuple(unserved),
        junctions=np.array(list(facility), np.int32),
        distance=distance,
        origin=origin,
        destination=destination,
        count=count,
        length=length,
        duration=duration,
        ready=ready if has_windows else np.zeros(len(loads)),
        due=due if has_windows else np.full(len(loads), np.inf),
        route_limit=route_limit,
        shift=shift,
        has_windows=has_windows,
        service_in_lengths=float(2 * service @ count) if in_lengths else 0.0,
    )


def _most_service(length: Floats, service: Floats, count: Ints, route_limit: float) -> float:
    """No route spends longer at its stops: it has no more than all loads, and no more than fit into its length."""
    most = float(service @ count)
    stopping = service > 0
    if stopping.any() and length[stopping].all():
        return min(most, route_limit * float((service[stopping] / length[stopping]).max()))
    return most
