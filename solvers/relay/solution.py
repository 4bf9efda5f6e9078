"""The form in which every relay method answers: who picks up and puts down what, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

from wayshare.solvers.core.plan import Status
from wayshare.solvers.relay.instance import Instance


class Stop(NamedTuple):
    """A parcel is picked up or put down at a place."""

    parcel: int
    place: int
    pick: bool


@dataclass(frozen=True)
class Solution:
    """Each carrier's stops in order. A parcel is picked up at most once at any one place.

    It is proven that no solution leaves fewer parcels than `least_unserved`, and that none which delivers as many as
    this one costs less than `bound`.
    """

    stops: tuple[tuple[Stop, ...], ...]
    status: Status = "feasible"
    bound: float | None = None
    least_unserved: int = 0


class Totals(NamedTuple):
    """What the objectives judge. `cost` is in the problem's unit. Without prices, income and pay are 0."""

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


def is_handoff(instance: Instance, stop: Stop) -> bool:
    """Whether a stop is either half of a handoff, and not the parcel's first pickup or its last drop."""
    return bool(stop.place != (instance.origin if stop.pick else instance.destination).item(stop.parcel))


def handoffs(instance: Instance, solution: Solution) -> list[tuple[int, int]]:
    """The parcel and the place of each."""
    pickups = (stop for stops in solution.stops for stop in stops if stop.pick)
    return [(stop.parcel, stop.place) for stop in pickups if is_handoff(instance, stop)]


def service_seconds(instance: Instance, stop: Stop) -> float:
    parcel = instance.problem.parcels[stop.parcel]
    if is_handoff(instance, stop):
        return parcel.relay_seconds
    return parcel.pickup_seconds if stop.pick else parcel.delivery_seconds


def steps(instance: Instance, carrier: int, stops: Sequence[Stop]) -> list[float]:
    """The distance to each stop from the one before, and last the distance home, by the carrier's table."""
    table = instance.distances_of(carrier)
    home = instance.home(carrier)
    return list(starmap(table.item, pairwise([home, *(stop.place for stop in stops), home])))


def totals(instance: Instance, solution: Solution) -> Totals:
    cost = instance.own_cost + instance.handoff_fee * len(handoffs(instance, solution))
    loaded = 0.0
    largest = 0.0
    for carrier, stops in enumerate(solution.stops):
        if stops:
            lengths = steps(instance, carrier, stops)
            aboard = accumulate(1 if stop.pick else -1 for stop in stops)
            detour = sum(lengths) - instance.own.item(carrier)
            seconds = sum(service_seconds(instance, s) for s in stops)
            cost += instance.rate.item(carrier) * detour + instance.stop_rate.item(carrier) * seconds
            cost += instance.fixed.item(carrier)
            loaded += sum(length for length, parcels in zip(lengths[1:], aboard) if parcels)
            largest = max(largest, instance.scale.item(carrier) * detour)
    income = pay = 0.0
    if prices := instance.problem.prices:
        moved = sorted({stop.parcel for stops in solution.stops for stop in stops})
        income = float(instance.income[moved].sum())
        pay = prices.pay_for(loaded, cost - loaded, instance.own_cost)
    return Totals(len(undelivered(instance, solution)), cost, largest, income, pay)


def rank(instance: Instance, solution: Solution) -> tuple[float, ...]:
    """Less is better by the problem's objective. It is rounded, so that noise in a sum decides nothing."""
    total = totals(instance, solution)
    keys = {
        "fairness": (total.unserved, total.largest_detour, total.cost),
        "profit": (total.pay - total.income, total.unserved, total.cost),
    }
    return tuple(round(key, 5) for key in keys.get(instance.problem.objective, (total.unserved, total.cost)))


def best_of(instance: Instance, *solutions: Solution) -> Solution:
    """The first of equals."""
    return min(solutions, key=lambda solution: rank(instance, solution))
