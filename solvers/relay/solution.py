"""The form in which every relay method answers: who picks up and puts down what, and in which order."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise, starmap
from typing import NamedTuple

from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.plan import Status
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.features import FORMAT_2, LINES, Knowledge
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.rules import Window

# The features with which no plan costs less than everyone's own trips. That is the least of all bounds.
NO_NEGATIVE_PRICE = Knowledge(FORMAT_2 | LINES | {"carriers.per_parcel", "relay_points.fixed", "relay_points.closures"})
_REMEMBERED = 6  # solutions whose totals are kept
_NOTHING = 1e-5  # metres or seconds


class Stop(NamedTuple):
    """A parcel is picked up or put down at a place."""

    parcel: int
    place: int
    pick: bool


class Ride(NamedTuple):
    """A parcel goes from the place `start` to `end` on a run of a line, from one of its calls to a later one."""

    parcel: int
    line: int
    run: int
    on: int
    off: int
    start: int
    end: int

    @property
    def stops(self) -> tuple[Stop, Stop]:
        return Stop(self.parcel, self.start, True), Stop(self.parcel, self.end, False)


@dataclass(frozen=True)
class Solution:
    """Each carrier's stops in order, and the `rides` on lines. A parcel is picked up at most once at any one place.

    It is proven that no solution leaves fewer parcels than `least_unserved`, and that none which delivers as many as
    this one costs less than `bound`.
    """

    stops: tuple[tuple[Stop, ...], ...]
    status: Status = "feasible"
    bound: float | None = None
    least_unserved: int = 0
    rides: tuple[Ride, ...] = ()

    def without_claims(self) -> "Solution":
        return Solution(self.stops, rides=self.rides)

    def all_stops(self) -> Iterator[Stop]:
        """Those of the routes, and of the rides."""
        return chain(*self.stops, *(ride.stops for ride in self.rides))


class Reason(NamedTuple):
    """Why a parcel is not delivered."""

    cause: Cause
    text: str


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
    moved = {stop.parcel for stop in solution.all_stops()}
    return [parcel for parcel, places in enumerate(instance.chains) if len(places) > 1 and parcel not in moved]


def is_handoff(instance: Instance, stop: Stop) -> bool:
    """Whether a stop is either half of a handoff, and not the parcel's first pickup or its last drop."""
    return bool(stop.place != (instance.origin if stop.pick else instance.destination).item(stop.parcel))


def handoffs(instance: Instance, solution: Solution) -> list[tuple[int, int]]:
    """The parcel and the place of each."""
    pickups = (stop for stop in solution.all_stops() if stop.pick)
    return [(stop.parcel, stop.place) for stop in pickups if is_handoff(instance, stop)]


def window_of(instance: Instance, stop: Stop) -> Window:
    parcel = instance.problem.parcels[stop.parcel]
    if is_handoff(instance, stop):
        return rules.handoff_window(parcel, instance.point_at(stop.place))
    return rules.pickup_window(parcel) if stop.pick else rules.delivery_window(parcel)


def without_parcels(solution: Solution, parcels: Container[int]) -> Solution:
    """Leaving stops out breaks no limit, since distances are those of shortest paths."""
    routes = tuple(tuple(stop for stop in stops if stop.parcel not in parcels) for stops in solution.stops)
    return Solution(routes, rides=tuple(ride for ride in solution.rides if ride.parcel not in parcels))


def steps(instance: Instance, carrier: int, stops: Sequence[Stop]) -> list[float]:
    """The distance to each stop from the one before, and last the distance home, by the carrier's table."""
    table = instance.distances_of(carrier)
    home = instance.home(carrier)
    return list(starmap(table.item, pairwise([home, *(stop.place for stop in stops), home])))


def rents_at(instance: Instance, places: Iterable[int]) -> float:
    """Of the relay points at these places, each once."""
    return sum(rules.rent(instance.problem, point) for point in filter(None, map(instance.point_at, set(places))))


def totals(instance: Instance, solution: Solution) -> Totals:
    """A solve compares the same few solutions again and again, so the instance remembers the last ones."""
    recent: list[tuple[Solution, Totals]] = instance.derived.setdefault(totals, [])
    for known, total in recent:
        if known.stops is solution.stops and known.rides == solution.rides:
            return total
    total = _added_up(instance, solution)
    recent[:] = [(solution, total), *recent[: _REMEMBERED - 1]]
    return total


def _added_up(instance: Instance, solution: Solution) -> Totals:
    problem = instance.problem
    routes_cost = 0.0
    all_detours = 0.0
    all_loaded = 0.0
    largest_detour = 0.0
    for number, (carrier, stops) in enumerate(zip(instance.carrier_rows, solution.stops)):
        if stops:
            lengths = steps(instance, number, stops)
            length = sum(lengths)
            aboard = accumulate(1 if stop.pick else -1 for stop in stops)
            loaded = sum(step for step, parcels in zip(lengths[1:], aboard) if parcels)
            seconds = sum(window_of(instance, stop).seconds for stop in stops) if carrier.stop_rate else 0.0
            routes_cost += rules.route_cost(carrier, length, loaded, seconds, len(stops) // 2)
            detour = carrier.scale * (length - carrier.own)
            all_detours += detour
            all_loaded += loaded
            largest_detour = max(largest_detour, detour)
    if problem.objective == "money":
        places = [place for _, place in handoffs(instance, solution)]
        fares = sum(rules.fare(problem, problem.lines[ride.line]) for ride in solution.rides)
        cost = routes_cost + rules.handoff_fee(problem) * len(places) + fares + rents_at(instance, places)
    else:
        cost = instance.own_cost + all_detours
    income = 0.0
    pay = 0.0
    if prices := problem.prices:
        moved = sorted({stop.parcel for stop in solution.all_stops()})
        income = float(instance.income[moved].sum())
        pay = prices.pay_for(all_loaded, cost - all_loaded, instance.own_cost)
    return Totals(len(undelivered(instance, solution)), cost, largest_detour, income, pay)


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


def judged_on_its_face(instance: Instance, solution: Solution) -> Solution:
    """The same stops, which are optimal if all is delivered at no extra cost: no price is negative.

    Under `profit` it may be better to decline a parcel, so that proves nothing there.
    """
    total = totals(instance, solution)
    rate = instance.carriers["rate"].max(initial=0.0)
    is_free = not total.unserved and total.cost - instance.own_cost <= _NOTHING * rate
    if is_free and NO_NEGATIVE_PRICE.covers(instance.problem, relays=True) and instance.problem.objective != "profit":
        return Solution(solution.stops, "optimal", instance.own_cost, rides=solution.rides)
    return solution.without_claims()
