"""The loads that can be served, as arrays over facilities.

Facility 0 is the depot. A load goes by its number, and has `count` truckloads. A route lists the load of each
truckload that one truck drives, in order; the empty hauls between them are implied. All trucks have one speed, so time
is measured as distance since the start of the shift.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Unserved
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.routing.router import Router
from wayshare.solvers.trucks.problem import MOST_TRUCKLOADS, Load, Trucks
from wayshare.solvers.trucks.reasons import obstacle

Route = list[int]
MOST_FACILITIES = 10_000  # their distance table takes 800 MB


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A load leaves between `ready` and `due`, which allow for the drive from the depot and back to it.

    `route_limit` is how far a truck can go, by its limit or in its shift. Without `has_windows`, nothing else
    restricts a route.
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
    ready: Floats
    due: Floats
    route_limit: float
    has_windows: bool

    @property
    def truckloads(self) -> int:
        return int(self.count.sum())

    @property
    def loaded(self) -> float:
        return float(self.length @ self.count)

    def driven(self, routes: Sequence[Route]) -> float:
        """The distance of all the routes, loaded and empty."""
        origin, destination = np.append(self.origin, 0), np.append(self.destination, 0)
        stops = np.column_stack((origin, destination))[end_to_end(routes)].ravel()
        return float(self.distance[stops[:-1], stops[1:]].sum())

    def rank(self, routes: Sequence[Route]) -> tuple[int, float]:
        """Less is better."""
        return len(routes), self.driven(routes)

    def split(self, route: Route) -> list[Route]:
        """Cut a route wherever the next load would be late, or would leave the truck unable to get home."""
        routes: list[Route] = []
        distance, place, driven, now = self.distance.item, 0, 0.0, 0.0
        for load in route:
            origin, destination, length = self.origin.item(load), self.destination.item(load), self.length.item(load)
            haul = distance(place, origin)
            too_far = driven + haul + length + distance(destination, 0) > self.route_limit + TOLERANCE
            if not routes or too_far or now + haul > self.due.item(load) + TOLERANCE:
                routes.append([])
                haul, driven, now = distance(0, origin), 0.0, 0.0
            routes[-1].append(load)
            place, driven, now = destination, driven + haul + length, max(now + haul, self.ready.item(load)) + length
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
    loads, unserved = [], []
    for load in moving:
        a, b = facility[load.origin], facility[load.destination]
        if reason := obstacle(problem, load, distance.item(0, a), distance.item(a, b), distance.item(b, 0)):
            unserved.append(Unserved(load.id, reason, load.count))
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
    out, length, back = distance[0, origin], distance[origin, destination], distance[destination, 0]
    earliest = (np.array([load.earliest for load in loads]) - problem.shift_start) * problem.speed
    latest = (np.array([load.latest for load in loads]) - problem.shift_start) * problem.speed
    shift = (problem.shift_end - problem.shift_start) * problem.speed
    # The limits give way to each load's own round trip, which may pass them by the tolerance.
    route_limit = float((out + length + back).max(initial=min(problem.max_distance, shift)))
    ready = np.maximum(earliest, out)
    due = np.maximum(np.minimum(latest, shift - back) - length, ready)
    # Without a deadline a truck can always wait; and a window that the limit on a route implies adds nothing.
    has_windows = bool(np.isfinite(due).any() and ((earliest > out).any() or (latest < route_limit - back).any()))
    return Instance(
        router=router,
        loads=tuple(loads),
        unserved=tuple(unserved),
        junctions=np.array(list(facility), np.int32),
        distance=distance,
        origin=origin,
        destination=destination,
        count=np.array([load.count for load in loads], np.int32),
        length=length,
        ready=ready if has_windows else np.zeros(len(loads)),
        due=due if has_windows else np.full(len(loads), np.inf),
        route_limit=route_limit,
        has_windows=has_windows,
    )
