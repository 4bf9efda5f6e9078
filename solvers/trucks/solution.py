"""From routes to a plan and its baseline: the paths on the streets, the timetable and the figures."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from wayshare.solvers.core import plan
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.routing.router import Pair
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import Instance, Route
from wayshare.solvers.trucks.problem import Load, Trucks

Legs = tuple[Leg, ...]


def round_trips(problem: Trucks, instance: Instance) -> Plan:
    """The baseline: each truckload is a round trip of its own from the depot."""
    loads = instance.loads
    trips, distances = _drive(problem, instance, [[number] for number in range(len(loads))])
    cost = sum(distance * load.count for distance, load in zip(distances, loads))
    routes = _numbered((legs for legs, load in zip(trips, loads) for _ in range(load.count)), "Trip")
    return Plan(status="optimal", cost=cost, bound=cost, routes=routes, unserved=instance.unserved)


def plan_of(problem: Trucks, incumbent: Incumbent) -> Plan:
    routes, distances = _drive(problem, incumbent.instance, incumbent.routes)
    cost = sum(distances)
    return Plan(
        status="optimal" if incumbent.proven else "feasible",
        cost=cost,
        bound=cost if incumbent.proven else min(incumbent.bound, cost),
        routes=_numbered(sorted(routes, key=lambda legs: legs[0].depart), "Truck"),
        unserved=incumbent.instance.unserved,
    )


def with_baseline(shared: Plan, baseline: Plan, loaded: float, least_trucks: int) -> Plan:
    """Both sides get their own figures, and the bounds, which are the scenario's."""
    bounds = {"least_trucks": least_trucks, "least_empty_distance": max((shared.bound or 0.0) - loaded, 0.0)}

    def stats(side: Plan) -> dict[str, float]:
        empty = max(side.cost - loaded, 0.0)
        return {"trucks": len(side.routes), "loaded_distance": loaded, "empty_distance": empty} | bounds

    return replace(shared, stats=stats(shared), baseline=replace(baseline, stats=stats(baseline)))


def _drive(problem: Trucks, instance: Instance, routes: Sequence[Route]) -> tuple[list[Legs], list[float]]:
    """Each truck's legs and distance. Legs between the same places share one path, as there may be thousands."""
    trucks = [list(_hauls(problem.depot, [instance.loads[load] for load in route])) for route in routes]
    pairs = list(dict.fromkeys(pair for hauls in trucks for pair, _ in hauls))
    paths = instance.router.paths(pairs)
    names = {pair: problem.network.names(path.junctions) for pair, path in zip(pairs, paths)}
    length = {pair: path.length for pair, path in zip(pairs, paths)}
    timetables = []
    for hauls in trucks:
        legs, now = [], _departure(problem, [(length[pair] / problem.speed, load) for pair, load in hauls])
        for pair, load in hauls:
            depart = max(now, load.earliest) if load else now
            now = depart + length[pair] / problem.speed
            legs.append(Leg(names[pair], depart, now, (load.id,) if load else ()))
        timetables.append(tuple(legs))
    return timetables, [sum(length[pair] for pair, _ in hauls) for hauls in trucks]


def _hauls(depot: int, loads: Sequence[Load]) -> Iterator[tuple[Pair, Load | None]]:
    place = depot
    for load in loads:
        if place != load.origin:
            yield (place, load.origin), None
        yield (load.origin, load.destination), load
        place = load.destination
    if place != depot:
        yield (place, depot), None


def _departure(problem: Trucks, hauls: Sequence[tuple[float, Load | None]]) -> float:
    """When a truck leaves the depot, given the seconds and the load of each haul.

    It leaves as soon as it need not wait on the way, or sooner if a load would then be late. It is home no later for
    that, so the shift's end still holds. This is `core.schedule.just_in_time` for one mover, in one pass: the forward
    time slack of Savelsbergh, "The vehicle routing problem with time windows: minimizing route duration".
    """
    driven, without_waiting, last_in_time = 0.0, -math.inf, math.inf
    for seconds, load in hauls:
        if load:
            without_waiting = max(without_waiting, load.earliest - driven)
            last_in_time = min(last_in_time, load.latest - driven - seconds)
        driven += seconds
    return max(problem.shift_start, min(without_waiting, last_in_time))


def _numbered(routes: Iterable[Legs], noun: str) -> tuple[plan.Route, ...]:
    return tuple(plan.Route(f"{noun} {number}", legs) for number, legs in enumerate(routes, 1))
