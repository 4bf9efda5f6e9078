"""From a relay solution to its plan: the streets, and a timetable in which everyone leaves just in time."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from wayshare.solvers.core import plan
from wayshare.solvers.core.plan import Leg, Plan, Route, Unserved
from wayshare.solvers.core.schedule import just_in_time
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.precedence import Precedence, Task, precedence_graph, ride_times
from wayshare.solvers.relay.solution import Reason, Ride, Solution, rents_at, totals, undelivered
from wayshare.solvers.routing.modes import Mode

Paths = Mapping[tuple[Mode | None, int, int], tuple[str, ...]]


def _paths(instance: Instance, routes: list[list[Task]]) -> Paths:
    """The junction ids of each drive, and of each carrier's own trip, by mode and ends."""
    paths = {}
    for mode, router in instance.routers.items():
        own = [(carrier, route) for carrier, route in zip(instance.problem.carriers, routes) if carrier.mode == mode]
        pairs = {(a.junction, b.junction) for _, route in own for a, b in pairwise(route)}
        pairs |= {(carrier.origin, carrier.destination) for carrier, _ in own} if _has_stats(instance) else set()
        for pair, path in zip(ordered := sorted(pairs), router.paths(ordered)):
            paths[mode, *pair] = router.network.names(path.junctions)
    return paths


def _route(instance: Instance, number: int, tasks: list[Task], starts: list[float], paths: Paths) -> Route:
    """A carrier leaves each stop as soon as it is done, and does any waiting at the next."""
    carrier = instance.problem.carriers[number]
    parcels = instance.problem.parcels
    legs = []
    stops = []
    aboard = set[int]()
    for task, start, following in zip(tasks, starts, tasks[1:]):
        if task.stop:
            aboard ^= {task.stop.parcel}
            stops.append(plan.Stop(parcels[task.stop.parcel].id, task.stop.pick, start))
        if following.junction != task.junction:
            depart = start + task.window.seconds
            riders = tuple(parcels[parcel].id for parcel in sorted(aboard))
            legs.append(
                Leg(paths[carrier.mode, task.junction, following.junction], depart, depart + following.travel, riders)
            )
    return Route(carrier.id, tuple(legs), tuple(stops))


def _has_stats(instance: Instance) -> bool:
    return instance.problem.objective == "money" or any(carrier.co2_g_per_km for carrier in instance.problem.carriers)


def _stats(instance: Instance, routes: Sequence[Route], paths: Paths) -> dict[str, float]:
    """All that is travelled beyond the carriers' own trips, and what that emits."""
    extra = grams = 0.0
    for carrier, route in zip(instance.problem.carriers, routes):
        if route.stops:
            network = instance.problem.network_for(carrier.mode)
            has_trip = not (carrier.open_start or carrier.open_end)
            own = network.path_metres(paths[carrier.mode, carrier.origin, carrier.destination]) if has_trip else 0.0
            km = (sum(network.path_metres(leg.path) for leg in route.legs) - own) / 1000
            extra += km
            grams += km * carrier.co2_g_per_km
    return {"extra_km": round(extra, 6), "co2_kg": round(grams / 1000, 6)}


def _ride(instance: Instance, ride: Ride) -> plan.Ride:
    problem = instance.problem
    names = problem.parcels[ride.parcel].id, problem.lines[ride.line].id
    return plan.Ride(*names, ride.run, ride.on, ride.off, *ride_times(instance, ride))


def _cost(instance: Instance, solution: Solution, graph: Precedence, starts: Sequence[float]) -> float:
    """A plan does not say which relay point at a junction it uses, so its rents follow from its times."""
    places = []
    handoffs = []
    for drop, pickup in graph.handoffs:
        task = graph.tasks[drop]
        if task.stop and instance.point_at(task.stop.place):
            places.append(task.stop.place)
            handoffs.append((task.junction, starts[drop], starts[pickup]))
    return totals(instance, solution).cost + (rules.rents(instance.problem, handoffs) - rents_at(instance, places))


def _unserved(instance: Instance, parcel: int, reasons: Mapping[int, Reason] | None) -> Unserved:
    name = instance.problem.parcels[parcel].id
    if reasons is None:
        return Unserved(name, "It is not in this plan.")
    return Unserved(name, reasons[parcel].text, cause=reasons[parcel].cause.value)


def to_plan(instance: Instance, solution: Solution, reasons: Mapping[int, Reason] | None = None) -> Plan:
    """A van that is not used gets no route. Raises Deadlock if carriers wait for each other in a ring."""
    problem = instance.problem
    graph = precedence_graph(instance, solution)
    starts = just_in_time(*graph.windows_in_use(), graph.waits, graph.routes)
    cost = _cost(instance, solution, graph, starts)
    tasks = [graph.tasks[route.start : route.stop] for route in graph.routes]
    paths = _paths(instance, tasks)
    routes = [
        _route(instance, number, tasks[number], starts[route.start : route.stop], paths)
        for number, route in enumerate(graph.routes)
    ]
    return Plan(
        status=solution.status,
        cost=cost,
        bound=None if solution.bound is None else min(solution.bound, cost),
        routes=tuple(route for carrier, route in zip(problem.carriers, routes) if route.stops or not carrier.van),
        rides=tuple(sorted((_ride(instance, ride) for ride in solution.rides), key=lambda ride: ride.depart)),
        unserved=tuple(_unserved(instance, parcel, reasons) for parcel in undelivered(instance, solution)),
        stats=_stats(instance, routes, paths) if _has_stats(instance) else {},
    )
