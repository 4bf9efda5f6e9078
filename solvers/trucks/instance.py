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
from wayshare.solvers.core.wording import clock_text, length_text
from wayshare.solvers.routing.router import Router
from wayshare.solvers.trucks.problem import MOST_TRUCKLOADS, Load, Trucks
from wayshare.solvers.trucks.solution import Ways

Route = list[int]
MOST_FACILITIES = 10_000  # their distance table takes 800 MB


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A load leaves between `ready` and `due`, which allow for the drive from the depot and back to it.

    `route_limit` is how far a truck can go, by its limit or in its shift. Without `has_windows`, nothing else
    restricts a route.
    """

    loads: tuple[Load, ...]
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
        loads = np.array([-1, *(load for route in routes for load in (*route, -1))])
        stops = np.column_stack((origin[loads], destination[loads])).ravel()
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


def sort_out(problem: Trucks, ways: Ways) -> tuple[list[Load], tuple[Unserved, ...]]:
    """The loads that need a truck and can have one, and those that cannot.

    There is no limit on trucks, and no route reaches a load sooner or more briefly than its own round trip. So a
    load can be served exactly if that round trip keeps the limits.
    """
    moving = [load for load in problem.loads if load.origin != load.destination]
    if (total := sum(load.count for load in moving)) > MOST_TRUCKLOADS:
        raise InputError(
            f'The loads add up to {total:,} truckloads, and a plan holds at most {MOST_TRUCKLOADS:,}. Lower "count", '
            "or plan a day at a time."
        )
    ways.find((load.origin, load.destination) for load in moving)
    out, back = (
        Router(problem.network).tree(problem.depot)[0],
        Router(problem.network).tree(problem.depot, backward=True)[0],
    )
    served, unserved = [], []
    for load in moving:
        length = ways.length(load.origin, load.destination)
        if reason := _obstacle(problem, load, out.item(load.origin), length, back.item(load.destination)):
            unserved.append(Unserved(load.id, reason, load.count))
        else:
            served.append(load)
    return served, tuple(unserved)


def _obstacle(problem: Trucks, load: Load, out: float, length: float, back: float) -> str:
    stretches = ("the depot to its origin", "its origin to its destination", "its destination back to the depot")
    for stretch, metres in zip(stretches, (out, length, back)):
        if metres == math.inf:
            return f"There is no road from {stretch}."
    reasons = []
    if (trip := out + length + back) > problem.max_distance + TOLERANCE:
        reasons.append(
            f"It is out of range: its round trip from the depot is {length_text(trip)}, which is "
            f'{length_text(trip - problem.max_distance)} above the "max_distance" of '
            f"{length_text(problem.max_distance)}."
        )
    at_origin = problem.shift_start + out / problem.speed
    arrival = max(at_origin, load.earliest) + length / problem.speed
    if arrival > load.latest + TOLERANCE:
        start = f'Leaving at its "earliest" of {clock_text(load.earliest, exact=True)}'
        if at_origin > load.earliest:
            start = f"With a truck that starts its shift at {clock_text(problem.shift_start, exact=True)}"
        reasons.append(
            f'{start}, it arrives at {clock_text(arrival, exact=True)}, after its "latest" of '
            f"{clock_text(load.latest, exact=True)}."
        )
    if (home := arrival + back / problem.speed) > problem.shift_end + TOLERANCE:
        reasons.append(
            f"Its truck would be back at the depot at {clock_text(home, exact=True)}, after the "
            f'"shift" ends at {clock_text(problem.shift_end, exact=True)}.'
        )
    return " ".join(reasons)


def build(problem: Trucks, loads: Sequence[Load]) -> Instance:
    """Load n is `loads[n]`. Each must be one that `sort_out` serves."""
    ends = (end for load in loads for end in (load.origin, load.destination))
    facility = {junction: number for number, junction in enumerate(dict.fromkeys((problem.depot, *ends)))}
    if len(facility) > MOST_FACILITIES:
        raise InputError(
            f"The loads join {len(facility):,} different places, and a plan holds at most {MOST_FACILITIES:,}. "
            "Give neighbouring addresses one place, or plan a district at a time."
        )
    junctions = np.array(list(facility), np.int32)
    distance = Router(problem.network).table(junctions, junctions)
    origin = np.array([facility[load.origin] for load in loads], np.int32)
    destination = np.array([facility[load.destination] for load in loads], np.int32)
    out, length, back = distance[0, origin], distance[origin, destination], distance[destination, 0]
    earliest = (np.array([load.earliest for load in loads]) - problem.shift_start) * problem.speed
    latest = (np.array([load.latest for load in loads]) - problem.shift_start) * problem.speed
    shift = (problem.shift_end - problem.shift_start) * problem.speed
    route_limit = float((out + length + back).max(initial=min(problem.max_distance, shift)))
    ready = np.maximum(earliest, out)
    due = np.maximum(np.minimum(latest, shift - back) - length, ready)
    has_windows = bool(np.isfinite(due).any() and ((earliest > out).any() or (latest < route_limit - back).any()))
    return Instance(
        loads=tuple(loads),
        junctions=junctions,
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
