"""What happens in a relay plan: each carrier's tour, each parcel's stages, and the handoffs between them."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from wayshare.report.steps import currency_of, place
from wayshare.scenario.demand.settings import people_asked
from wayshare.scenario.loader import Scenario
from wayshare.scenario.page_words import page_words
from wayshare.scenario.rates import has_costs
from wayshare.solvers.core.plan import Leg, Plan, Ride, Route, Stop
from wayshare.solvers.core.problem import TOLERANCE, Trip
from wayshare.solvers.core.wording import clock_text
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.network import Network


@dataclass(eq=False)
class Call:
    """A pickup or a drop, which lasts `seconds`. At a relay point it has the handoff's other half as its `partner`.

    Where it begins or ends a `ride`, its `carrier` is the name of the run.
    """

    carrier: str
    parcel: str
    pickup: bool
    junction: str
    start: float
    seconds: float = 0.0
    partner: "Call | None" = None
    ride: Ride | None = None
    delivers: bool = False

    @property
    def who(self) -> str:
        """For a sentence that has the time already."""
        return self.ride.line if self.ride else self.carrier

    @property
    def end(self) -> float:
        return self.start + self.seconds


class Stage(NamedTuple):
    """A parcel's unbroken time with one carrier, or on one run."""

    pickup: Call
    drop: Call


class Way(NamedTuple):
    """How far, in a network's lengths and in metres."""

    length: float = 0.0
    metres: float = 0.0


@dataclass(frozen=True)
class Tour:
    """A carrier's legs and calls, in order. `ways` has one for each leg, and `own` is its trip alone."""

    carrier: Carrier
    parts: list[Leg | Call]
    ways: dict[Leg, Way]
    own: Way

    @property
    def calls(self) -> list[Call]:
        return [part for part in self.parts if isinstance(part, Call)]

    @property
    def legs(self) -> list[Leg]:
        return [part for part in self.parts if isinstance(part, Leg)]

    @property
    def length(self) -> float:
        return sum(self.ways[leg].length for leg in self.legs)

    @property
    def metres(self) -> float:
        return sum(self.ways[leg].metres for leg in self.legs)

    @property
    def detour_seconds(self) -> float:
        return max(self.length - self.own.length, 0.0) / self.carrier.speed

    @property
    def detour(self) -> float:
        """In the problem's measure."""
        return self.detour_seconds if self.carrier.mode else max(self.length - self.own.length, 0.0)

    @property
    def extra_metres(self) -> float:
        """With a mode this can be below 0: the quickest way need not be the shortest."""
        return self.metres - self.own.metres if self.calls else 0.0

    @property
    def pay(self) -> float:
        calls = self.calls
        carrier = self.carrier
        seconds = self.detour_seconds + sum(call.seconds for call in calls)
        pickups = sum(call.pickup for call in calls)
        return (carrier.fixed if calls else 0.0) + carrier.per_hour * seconds / 3600 + carrier.per_parcel * pickups


def _stops_from_legs(legs: Sequence[Leg]) -> Iterator[Stop]:
    """Of a route that lists none."""
    for before, after in pairwise((None, *legs, None)):
        had, has = (leg.riders if leg else () for leg in (before, after))
        yield from (Stop(parcel, False, before.arrive) for parcel in had if before and parcel not in has)
        yield from (Stop(parcel, True, after.depart) for parcel in has if after and parcel not in had)


def _parts(route: Route) -> Iterator[Leg | Call]:
    """A stop comes before a leg if its time says so, or if the leg's riders need it: a leg may take no time."""
    stops = deque(route.stops or _stops_from_legs(route.legs))
    aboard = set[str]()
    for leg in route.legs:
        while stops and (aboard != set(leg.riders) or stops[0].start < (leg.depart + leg.arrive) / 2 - TOLERANCE):
            stop = stops.popleft()
            aboard ^= {stop.parcel}
            yield Call(route.id, stop.parcel, stop.pickup, leg.path[0], stop.start)
        yield leg
    if route.legs:
        for stop in stops:
            yield Call(route.id, stop.parcel, stop.pickup, route.legs[-1].path[-1], stop.start)


def shortest_ways(network: Network, trips: Sequence[Trip]) -> dict[str, Way]:
    from wayshare.solvers.routing.router import Router

    paths = Router(network).paths([(trip.origin, trip.destination) for trip in trips])
    return {trip.id: Way(x[0], network.path_metres(network.names(x.junctions))) for trip, x in zip(trips, paths)}


class Day:
    """`tours` has those who have a route: not an unused van, and by van alone no carrier."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        assert isinstance(scenario.problem, Relay)
        self.area = scenario.area
        self.problem = scenario.problem
        self.plan = plan
        self.has_costs = self.problem.unit == "money" or has_costs(scenario.document)
        self.asked = people_asked(scenario.document)
        self.currency = currency_of(scenario)
        words = page_words(scenario.document, scenario.area)
        self.reasons = {entry.id: words(entry.reason) for entry in plan.unserved}
        self._stores = {self.area.ids[point.at]: point.id for point in self.problem.relay_points}
        self.tours = {tour.carrier.id: tour for tour in self._tours()}
        self.lines = {line.id: line for line in self.problem.lines}
        self.written_lines = {line["id"]: line for line in scenario.document.get("lines") or ()}
        self.run_names = self._run_names()
        self.stages = self._stages()
        for parcel in self.problem.parcels:
            self._join(parcel, self.stages[parcel.id])
        self.direct = shortest_ways(self.problem.network, self.problem.parcels) if self.problem.prices else {}

    def where(self, junction: str) -> str:
        return self._stores.get(junction) or place(self.area, junction)

    @property
    def handoffs(self) -> list[tuple[Call, Call]]:
        """Each drop at a relay point, and the pickup that follows it."""
        return [(a.drop, b.pickup) for stages in self.stages.values() for a, b in pairwise(stages)]

    @cached_property
    def rents(self) -> dict[str, float]:
        """By their ids, those of the relay points that are in use and have one."""
        problem = self.problem
        rents: dict[str, float] = {}
        if any(point.fixed for point in problem.relay_points):
            from wayshare.solvers.relay.check.roads import Roads

            roads = Roads(problem, problem.mode)
            parcels = {parcel.id: parcel for parcel in problem.parcels}
            for drop, pickup in self.handoffs:
                junction = problem.network.index[drop.junction]
                rents |= roads.rent_due(junction, parcels[drop.parcel], drop.start, pickup.start)
        return rents

    def _tours(self) -> Iterator[Tour]:
        problem = self.problem
        routes = {route.id: route for route in self.plan.routes}
        carriers = [carrier for carrier in problem.carriers if carrier.id in routes]
        own = dict[str, Way]()
        for mode in {carrier.mode for carrier in carriers}:
            trips = [x for x in carriers if x.mode == mode and not (x.open_start or x.open_end)]
            own |= shortest_ways(problem.network_for(mode), trips)
        for carrier in carriers:
            route = routes[carrier.id]
            network = problem.network_for(carrier.mode)
            ways = {leg: Way(network.path_length(leg.path), network.path_metres(leg.path)) for leg in route.legs}
            yield Tour(carrier, list(_parts(route)), ways, own.get(carrier.id, Way()))

    def _run_names(self) -> dict[tuple[str, int], str]:
        """Of each run that has a parcel: its line, and when it first calls."""
        names = {}
        taken = set(self.tours)
        for line, number in sorted({(ride.line, ride.run) for ride in self.plan.rides}):
            first = next(time for call in self.lines[line].runs[number] for time in call[::-1] if time is not None)
            name = f"{line}, {clock_text(first)}"
            names[line, number] = f"{name} (run {number + 1})" if name in taken else name
            taken.add(name)
        return names

    def _stage_of(self, ride: Ride) -> Stage:
        run = self.run_names[ride.line, ride.run]
        junctions = self.lines[ride.line].junctions
        return Stage(
            Call(run, ride.parcel, True, self.area.ids[junctions[ride.on]], ride.depart, ride=ride),
            Call(run, ride.parcel, False, self.area.ids[junctions[ride.off]], ride.arrive, ride=ride),
        )

    def _stages(self) -> dict[str, list[Stage]]:
        stages = defaultdict[str, list[Stage]](list)
        pickups = {}
        for call in (call for tour in self.tours.values() for call in tour.calls):
            if call.pickup:
                pickups[call.parcel] = call
            else:
                stages[call.parcel].append(Stage(pickups[call.parcel], call))
        for ride in self.plan.rides:
            stages[ride.parcel].append(self._stage_of(ride))
        for found in stages.values():
            found.sort(key=lambda stage: (stage.pickup.start, stage.drop.start))
        return stages

    def _join(self, parcel: Parcel, stages: list[Stage]) -> None:
        """Only the order of a parcel's stages tells which calls are at its ends, and so how long each takes."""
        for before, after in pairwise(stages):
            before.drop.partner = after.pickup
            after.pickup.partner = before.drop
            before.drop.seconds = after.pickup.seconds = parcel.relay_seconds
        if stages:
            first = stages[0].pickup
            last = stages[-1].drop
            first.seconds = parcel.pickup_seconds
            last.delivers = last.junction == self.area.ids[parcel.destination]  # on a real day, it may not get there
            last.seconds = parcel.delivery_seconds if last.delivers else parcel.relay_seconds
            if last.delivers:
                last.start = max(last.start, parcel.deliver_from)  # a route without stops does not say when
        for call in (call for stage in stages for call in stage if call.ride):
            call.seconds = 0.0
