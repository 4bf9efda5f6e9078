"""From routes to a plan and its baseline: the paths on the streets, the timetable and the figures."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.plan import Route as PlanRoute
from wayshare.solvers.routing.router import Pair
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import Instance, Route
from wayshare.solvers.trucks.problem import Load, Trucks

Legs = tuple[Leg, ...]


def plan_of(problem: Trucks, shared: Incumbent, alone: Incumbent) -> Plan:
    """`alone` packs the baseline's round trips. Both sides get their own figures, and the scenario's bounds."""
    instance = shared.instance
    service = shared.instance.service_in_lengths
    plan = _side(problem, shared, [[route] for route in shared.routes])
    baseline = _side(problem, alone, [[[load] for load in route] for route in alone.routes])
    loaded = instance.loaded - service
    bounds = {"least_trucks": shared.least_trucks, "least_empty_distance": max((plan.bound or 0.0) - loaded, 0.0)}
    own_bound = {"least_trucks_for_round_trips": alone.least_trucks}
    return replace(
        plan,
        stats=_stats(plan, loaded) | bounds,
        baseline=replace(baseline, stats=_stats(baseline, loaded) | bounds | own_bound),
    )


def idle_plan(instance: Instance) -> Plan:
    """Where no load can or need be moved."""
    idle = Plan(status="optimal", cost=0, bound=0, routes=(), unserved=instance.unserved)
    idle = replace(idle, stats=_stats(idle, 0.0) | {"least_trucks": 0, "least_empty_distance": 0.0})
    return replace(idle, baseline=replace(idle, stats=idle.stats | {"least_trucks_for_round_trips": 0}))


def _stats(side: Plan, loaded: float) -> dict[str, float]:
    return {"trucks": len(side.routes), "loaded_distance": loaded, "empty_distance": max(side.cost - loaded, 0.0)}


def _side(problem: Trucks, incumbent: Incumbent, days: Sequence[Sequence[Route]]) -> Plan:
    """`days` has each truck's loops from the depot."""
    instance = incumbent.instance
    timetables, cost = _drive(problem, instance, days)
    timetables.sort(key=lambda legs: legs[0].depart)
    return Plan(
        status="optimal" if incumbent.proven else "feasible",
        cost=cost,
        bound=cost if incumbent.proven else min(incumbent.bound - instance.service_in_lengths, cost),
        routes=tuple(PlanRoute(f"Truck {number}", legs) for number, legs in enumerate(timetables, 1)),
        unserved=instance.unserved,
    )


def _drive(problem: Trucks, instance: Instance, days: Sequence[Sequence[Route]]) -> tuple[list[Legs], float]:
    """Each truck's legs, and the distance of all. Legs between two places share one path, as there may be thousands."""
    trucks = [[list(_hauls(problem.depot, [instance.loads[load] for load in loop])) for loop in day] for day in days]
    pairs = list(dict.fromkeys(pair for loops in trucks for hauls in loops for pair, _ in hauls))
    paths = instance.router.paths(pairs)
    names = {pair: problem.network.names(path.junctions) for pair, path in zip(pairs, paths)}
    length = {pair: path.length for pair, path in zip(pairs, paths)}
    seconds = {pair: each / problem.speed for pair, each in length.items()}
    timetables = []
    for loops in trucks:
        legs = []
        now = _departure(problem.shift_start, chain.from_iterable(loops), seconds)
        for hauls in loops:
            now = _departure(now, hauls, seconds)  # between two loops, a truck waits at the depot
            for pair, load in hauls:
                depart = max(now, load.earliest) + load.service_seconds if load else now
                legs.append(Leg(names[pair], depart, depart + seconds[pair], (load.id,) if load else ()))
                now = legs[-1].arrive + (load.service_seconds if load else 0.0)
        timetables.append(tuple(legs))
    return timetables, sum(sum(length[pair] for hauls in loops for pair, _ in hauls) for loops in trucks)


def _hauls(depot: int, loads: Sequence[Load]) -> Iterator[tuple[Pair, Load | None]]:
    place = depot
    for load in loads:
        if place != load.origin:
            yield (place, load.origin), None
        yield (load.origin, load.destination), load
        place = load.destination
    if place != depot:
        yield (place, depot), None


def _departure(free: float, hauls: Iterable[tuple[Pair, Load | None]], seconds: Mapping[Pair, float]) -> float:
    """When a truck that is `free` from some moment starts on these hauls.

    It leaves as soon as it need not wait on the way, or sooner if a load would then be late. It is home no later for
    that, so the shift's end still holds. This is `core.schedule.just_in_time` for one mover, in one pass: the forward
    time slack of Savelsbergh, "The vehicle routing problem with time windows: minimizing route duration".
    """
    busy = 0.0
    without_waiting = -math.inf
    last_in_time = math.inf
    for pair, load in hauls:
        if load:
            without_waiting = max(without_waiting, load.earliest - busy)
            last_in_time = min(last_in_time, load.latest - busy - load.service_seconds - seconds[pair])
            busy += 2 * load.service_seconds
        busy += seconds[pair]
    return max(free, min(without_waiting, last_in_time))
