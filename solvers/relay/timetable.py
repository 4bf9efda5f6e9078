"""From a relay solution to its plan: the streets, and a timetable in which everyone leaves just in time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from wayshare.solvers.core import plan
from wayshare.solvers.core.plan import Leg, Plan, Route, Unserved
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.schedule import Wait, earliest_starts, just_in_time
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.problem import Span
from wayshare.solvers.relay.solution import Solution, Stop, is_handoff, service_seconds, steps, totals, undelivered
from wayshare.solvers.routing.modes import Mode

Paths = Mapping[tuple[Mode | None, int, int], tuple[str, ...]]


class _Task(NamedTuple):
    """A carrier's setting out, one of its stops, or its arrival. It starts from `ready` to `due`, but in no gap."""

    junction: int
    travel: float  # seconds from the task before
    ready: float
    due: float
    gaps: tuple[Span, ...] = ()
    service: float = 0.0
    stop: Stop | None = None


def _window(instance: Instance, stop: Stop) -> tuple[float, float, tuple[Span, ...]]:
    parcel = instance.problem.parcels[stop.parcel]
    if is_handoff(instance, stop):
        return instance.opens.item(stop.place), instance.closes.item(stop.place), ()
    if stop.pick:
        return parcel.earliest, parcel.pickup_by, parcel.pickup_gaps
    return parcel.deliver_from, parcel.latest, parcel.delivery_gaps


def _tasks(instance: Instance, number: int, stops: Sequence[Stop]) -> list[_Task]:
    carrier = instance.problem.carriers[number]
    travel = [length / carrier.speed for length in steps(instance, number, stops)]
    calls = [
        _Task(
            instance.junctions.item(stop.place),
            seconds,
            *_window(instance, stop),
            service_seconds(instance, stop),
            stop,
        )
        for stop, seconds in zip(stops, travel)
    ]
    origin = carrier.origin
    destination = carrier.destination
    if carrier.open_start or carrier.open_end:
        origin = (calls[0].junction if carrier.open_start else origin) if calls else destination
        destination = calls[-1].junction if calls and carrier.open_end else destination
    return [_Task(origin, 0.0, carrier.earliest, math.inf), *calls, _Task(destination, travel[-1], 0.0, carrier.latest)]


def _starts(instance: Instance, routes: list[list[_Task]]) -> Iterator[list[float]]:
    """When each route's tasks start. Raises Deadlock if carriers wait for each other in a ring."""
    tasks: list[_Task] = []
    journeys = []
    for route in routes:
        journeys.append(range(len(tasks), len(tasks) + len(route)))
        tasks += route
    waits = [(a, b, tasks[a].service + tasks[b].travel) for journey in journeys for a, b in pairwise(journey)]
    halves = {task.stop: at for at, task in enumerate(tasks) if task.stop and is_handoff(instance, task.stop)}
    for stop, drop in halves.items():
        if not stop.pick:
            waits.append(
                (drop, halves[stop._replace(pick=True)], tasks[drop].service + instance.problem.handoff_seconds)
            )
    starts = just_in_time(*_one_window_each(tasks, waits), waits, journeys)
    return (starts[journey.start : journey.stop] for journey in journeys)


def _one_window_each(tasks: list[_Task], waits: list[Wait]) -> tuple[list[float], list[float]]:
    """Of a task's several windows, the first that it can make. Waiting for one may push later tasks into their gaps."""
    ready = [task.ready for task in tasks]
    due = [task.due for task in tasks]
    several = [at for at, task in enumerate(tasks) if task.gaps]
    pushed = True
    while several and pushed:
        starts = earliest_starts(ready, waits)
        pushed = False
        for at in several:
            missed = [end for start, end in tasks[at].gaps if starts[at] > start + TOLERANCE]
            ready[at] = max([ready[at], *missed])
            due[at] = tasks[at].gaps[len(missed)][0] if len(missed) < len(tasks[at].gaps) else tasks[at].due
            pushed |= ready[at] > starts[at]
    return ready, due


def _paths(instance: Instance, routes: list[list[_Task]]) -> Paths:
    """The junction ids of each drive, and of each carrier's own trip, by mode and ends."""
    paths = {}
    for mode, router in instance.routers.items():
        own = [(carrier, route) for carrier, route in zip(instance.problem.carriers, routes) if carrier.mode == mode]
        pairs = {(a.junction, b.junction) for _, route in own for a, b in pairwise(route)}
        pairs |= {(carrier.origin, carrier.destination) for carrier, _ in own} if _has_stats(instance) else set()
        for pair, path in zip(ordered := sorted(pairs), router.paths(ordered)):
            paths[mode, *pair] = router.network.names(path.junctions)
    return paths


def _route(instance: Instance, number: int, tasks: list[_Task], starts: list[float], paths: Paths) -> Route:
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
            depart = start + task.service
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
            extra = extra + km
            grams = grams + km * carrier.co2_g_per_km
    return {"extra_km": round(extra, 6), "co2_kg": round(grams / 1000, 6)}


def to_plan(instance: Instance, solution: Solution, reasons: Mapping[int, str]) -> Plan:
    """`reasons` has one for each undelivered parcel. A van that is not used gets no route."""
    problem = instance.problem
    cost = totals(instance, solution).cost
    tasks = [_tasks(instance, carrier, stops) for carrier, stops in enumerate(solution.stops)]
    paths = _paths(instance, tasks)
    routes = [_route(instance, n, tasks[n], starts, paths) for n, starts in enumerate(_starts(instance, tasks))]
    return Plan(
        status=solution.status,
        cost=cost,
        bound=None if solution.bound is None else min(solution.bound, cost),
        routes=tuple(route for carrier, route in zip(problem.carriers, routes) if route.stops or not carrier.van),
        unserved=tuple(Unserved(problem.parcels[p].id, reasons[p]) for p in undelivered(instance, solution)),
        stats=_stats(instance, routes, paths) if _has_stats(instance) else {},
    )
