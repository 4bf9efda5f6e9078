"""The form in which every relay method answers: who picks up and puts down what, and in which order."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from wayshare.solvers.core.plan import Leg, Plan, Route, Status, Unserved
from wayshare.solvers.core.schedule import just_in_time
from wayshare.solvers.relay.instance import Instance


class Stop(NamedTuple):
    """A parcel is picked up or put down at a place."""

    parcel: int
    place: int
    pick: bool


@dataclass(frozen=True)
class Solution:
    """Each carrier's stops in order. A parcel is picked up at most once at any one place."""

    stops: tuple[tuple[Stop, ...], ...]
    status: Status = "feasible"
    bound: float | None = None


class Totals(NamedTuple):
    """What the objectives judge. Without prices, income and pay are 0."""

    unserved: int
    cost: float
    largest_detour: float
    income: float
    pay: float


def idle(instance: Instance) -> Solution:
    """Everyone makes their own trip, and nothing is carried."""
    return Solution(((),) * len(instance.problem.carriers))


def undelivered(instance: Instance, solution: Solution) -> list[int]:
    """The parcels that have somewhere to go, and that nobody takes."""
    moved = {stop.parcel for stops in solution.stops for stop in stops}
    return [parcel for parcel, chain in enumerate(instance.chains) if len(chain) > 1 and parcel not in moved]


def handoffs(instance: Instance, solution: Solution) -> list[tuple[int, int]]:
    """The parcel and the place of each."""
    origin = instance.origin.tolist()
    return [(p, place) for stops in solution.stops for p, place, pick in stops if pick and place != origin[p]]


def totals(instance: Instance, solution: Solution) -> Totals:
    problem, distance = instance.problem, instance.distance
    cost = loaded = largest = 0.0
    for carrier, stops in enumerate(solution.stops):
        here, aboard, length = instance.home(carrier), 0, 0.0
        for stop in stops:
            step = distance.item(here, stop.place)
            length += step
            loaded += step if aboard else 0.0
            here, aboard = stop.place, aboard + (1 if stop.pick else -1)
        length += distance.item(here, instance.home(carrier))
        cost += length
        largest = max(largest, length - instance.own.item(carrier))
    income = pay = 0.0
    if prices := problem.prices:
        moved = sorted({stop.parcel for stops in solution.stops for stop in stops})
        income = float(instance.income[moved].sum())
        pay = prices.pay_for(loaded, cost - loaded, float(instance.own.sum()))
    return Totals(len(undelivered(instance, solution)), cost, largest, income, pay)


def rank(instance: Instance, solution: Solution) -> tuple[float, ...]:
    """Less is better by the problem's objective. It is rounded, so that noise in a sum decides nothing."""
    total = totals(instance, solution)
    keys = {
        "distance": (total.unserved, total.cost),
        "fairness": (total.unserved, total.largest_detour, total.cost),
        "profit": (total.pay - total.income, total.unserved, total.cost),
    }
    return tuple(round(key, 5) for key in keys[instance.problem.objective])


def best_of(instance: Instance, *solutions: Solution) -> Solution:
    """The first of equals."""
    return min(solutions, key=lambda solution: rank(instance, solution))


class _Call(NamedTuple):
    """A carrier's stops in a row at one junction. It puts down as it arrives, and picks up as it leaves."""

    carrier: int
    junction: int
    seconds: float  # of the drive that leads here
    stops: list[Stop]


def _calls(instance: Instance, carrier: int, stops: tuple[Stop, ...]) -> list[_Call]:
    trip, home = instance.problem.carriers[carrier], instance.home(carrier)
    calls, here = [_Call(carrier, trip.origin, 0.0, [])], home
    for stop in (*stops, None):
        there, junction = (stop.place, instance.junctions.item(stop.place)) if stop else (home, trip.destination)
        if junction != calls[-1].junction:
            calls.append(_Call(carrier, junction, instance.distance.item(here, there) / trip.speed, []))
        if stop:
            calls[-1].stops.append(stop)
        here = there
    return calls


def _departures(instance: Instance, calls: list[_Call]) -> list[float]:
    """When each call ends, so that nobody sets out early only to wait.

    A parcel is put down when its carrier arrives, so what hangs on that is tied to the end of the call before. Raises
    Deadlock if carriers wait for each other in a ring.
    """
    problem = instance.problem
    ready = [problem.carriers[call.carrier].earliest for call in calls]
    due = [problem.carriers[call.carrier].latest for call in calls]
    routes = [list(route) for _, route in groupby(range(len(calls)), lambda at: calls[at].carrier)]
    waits = [(at - 1, at, calls[at].seconds) for route in routes for at in route[1:]]
    left = {(stop.parcel, stop.place): at for at, call in enumerate(calls) for stop in call.stops if not stop.pick}
    for at, call in enumerate(calls):
        for number, place, pick in call.stops:
            parcel = problem.parcels[number]
            if pick and place == instance.origin[number]:
                ready[at], due[at] = max(ready[at], parcel.earliest), min(due[at], parcel.pickup_by)
            elif pick and (source := left[number, place]) != at:
                waits.append((source - 1, at, calls[source].seconds + problem.handoff_seconds))
            elif not pick and place == instance.destination[number]:
                ready[at] = max(ready[at], parcel.deliver_from)
                due[at - 1] = min(due[at - 1], parcel.latest - call.seconds)
    return just_in_time(ready, due, waits, routes)


def to_plan(instance: Instance, solution: Solution, reasons: Mapping[int, str]) -> Plan:
    """Give a solution its streets and its timetable. `reasons` has one for each undelivered parcel."""
    problem = instance.problem
    calls = [call for carrier, stops in enumerate(solution.stops) for call in _calls(instance, carrier, stops)]
    drives = [(a, b, at) for at, (a, b) in enumerate(pairwise(calls)) if a.carrier == b.carrier]
    paths = instance.router.paths([(a.junction, b.junction) for a, b, _ in drives])
    departures = _departures(instance, calls)
    legs: list[list[Leg]] = [[] for _ in problem.carriers]
    aboard: list[int] = []
    for (start, end, at), path in zip(drives, paths):
        aboard = aboard if legs[start.carrier] else []
        for stop in start.stops:
            (aboard.append if stop.pick else aboard.remove)(stop.parcel)
        riders = tuple(problem.parcels[parcel].id for parcel in sorted(aboard))
        leg = Leg(problem.network.names(path.junctions), departures[at], departures[at] + end.seconds, riders)
        legs[start.carrier].append(leg)
    cost = totals(instance, solution).cost
    return Plan(
        status=solution.status,
        cost=cost,
        bound=None if solution.bound is None else min(solution.bound, cost),
        routes=tuple(Route(carrier.id, tuple(own)) for carrier, own in zip(problem.carriers, legs)),
        unserved=tuple(Unserved(problem.parcels[p].id, reasons[p]) for p in undelivered(instance, solution)),
    )
