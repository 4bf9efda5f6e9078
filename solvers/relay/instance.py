"""A relay problem as arrays: the places where parcels are picked up or put down, the distances, and the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import own_trip_faults, refuse
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.dividing import dividing_points, may_divide
from wayshare.solvers.relay.lines import Lines, make_lines
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint, Span
from wayshare.solvers.relay.rules import NO_POINT, CarrierRules
from wayshare.solvers.relay.tables import Routers, measure, open_routers
from wayshare.solvers.routing.network import Network


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Carriers and parcels are numbered as in the problem, and places from 0.

    A place is a junction where parcels start, end or may change hands. A junction is several places only if it has
    several relay points, of which none is needless. A parcel's ride never begins and ends at one junction: it would
    have no leg.

    Carrier c's distances are `tables[table[c]]`, which has a row and a column for each place and then for each home.
    Row `homes[c]` is from c's origin, and column `homes[c]` is to its destination; either is 0 at an open end. So
    a route is a walk from `homes[c]` to `homes[c]`. Carriers who make the same trip share a home. What lies beyond a
    carrier's reach may be infinite in its row, and from one home to another means nothing.
    """

    problem: Relay
    routers: Routers
    junctions: Ints  # of each place
    point_numbers: Ints  # of each place: its relay point's number in the problem, or `NO_POINT`
    hubs: Ints  # the places where any parcel may change hands; none under the paper's rules
    tables: Floats
    complete: bool  # False if the time ran out first: then nothing can be carried, and nothing is proven
    table: Ints  # of each carrier
    homes: Ints
    own: Floats  # its own shortest trip
    origin: Ints  # of each parcel, as a place
    destination: Ints
    direct: Floats  # its shortest distance in the scenario's own mode; infinite where that mode has no road
    chains: tuple[tuple[int, ...], ...]  # its origin, dividing points and destination; one place if they meet
    token_pay: bool = False  # whether unpaid travel costs a little, to break ties

    @property
    def places(self) -> int:
        return len(self.junctions)

    def home(self, carrier: int) -> int:
        return int(self.homes.item(carrier))

    def distances_of(self, carrier: int) -> Floats:
        table: Floats = self.tables[self.table.item(carrier)]
        return table

    def point_at(self, place: int) -> RelayPoint | None:
        number = self.point_numbers.item(place)
        return None if number == NO_POINT else self.problem.relay_points[number]

    @property
    def has_relay_points(self) -> bool:
        """Whether any parcel could change hands, or go by a line."""
        has_points = len(self.hubs) or any(len(chain) > 2 for chain in self.chains)
        return (bool(has_points) and self.problem.max_handoffs != 0) or len(self.lines.patterns) > 0

    @cached_property
    def carriers(self) -> Records:
        """Their `CarrierRules`. Nobody may change the array."""
        records = rules.carrier_records(self.problem, self.own)
        records["table"] = self.table
        records["home"] = self.homes
        return rules.with_token_pay(self.problem, records) if self.token_pay else records

    @cached_property
    def carrier_rows(self) -> list[CarrierRules]:
        return CarrierRules.rows(self.carriers)

    @cached_property
    def points(self) -> Records:
        """The `PointRules` of each place."""
        return self._points[0]

    @cached_property
    def _points(self) -> tuple[Records, list[Span]]:
        return rules.point_records(self.junctions.tolist(), self.point_numbers.tolist(), self.problem)

    @cached_property
    def lines(self) -> Lines:
        """A parcel that must keep to its shortest path, under the paper's rules, takes none."""
        lines = self.problem.lines if self.problem.rules == "free" else ()
        return make_lines(self.problem, lines, self.junctions, self.hubs)

    @cached_property
    def ends(self) -> tuple[Records, Floats]:
        """The `StopRules` of parcel p's first pickup, at 2p, and of its last drop, at 2p + 1.

        With them come the closures, of these and of the `points`.
        """
        stops = []
        for parcel, chain in zip(self.problem.parcels, self.chains):
            space = rules.space_of(self.problem, parcel)
            stops.append((chain[0], rules.pickup_window(parcel), space))
            stops.append((chain[-1], rules.delivery_window(parcel), space))
        return rules.stop_records(stops, self._points[1])

    @cached_property
    def own_cost(self) -> float:
        """The cost if nothing is carried, which no plan is below."""
        return 0.0 if self.problem.objective == "money" else float((self.carriers["scale"] * self.own).sum())

    @cached_property
    def sizes(self) -> Floats:
        return np.array([parcel.size for parcel in self.problem.parcels], np.float64)

    @cached_property
    def income(self) -> Floats:
        """What each parcel brings if it is delivered; 0 without prices."""
        prices = self.problem.prices
        parcels = zip(self.problem.parcels, self.direct.tolist())
        return np.array([prices.income_from(parcel.size, direct) if prices else 0.0 for parcel, direct in parcels])

    @cached_property
    def derived(self) -> dict[object, Any]:
        """Where a function keeps what it has worked out from this instance, for its next call."""
        return {}

    def with_carriers(self, numbers: Sequence[int]) -> "Instance":
        """The same with only these carriers, numbered anew. The tables are shared."""
        problem = replace(self.problem, carriers=tuple(self.problem.carriers[n] for n in numbers))
        at = list(numbers)
        return replace(self, problem=problem, table=self.table[at], homes=self.homes[at], own=self.own[at])


class _Places:
    """Numbers the places as they come."""

    def __init__(self, problem: Relay) -> None:
        self._problem = problem
        self._points = problem.relay_points
        self._at: dict[int, list[int]] = {}
        self.junctions: list[int] = []
        self.hubs: dict[int, int] = {}  # for each, the number of its relay point

    def number(self, junction: int) -> int:
        return self._at[junction][0] if junction in self._at else self._add(junction)

    def open_points(self) -> None:
        """Make a hub of each relay point that is not needless: the cheapest first, and then the longest open."""

        def merit(number: int) -> tuple[float, ...]:
            point = self._points[number]
            return rules.rent(self._problem, point), point.earliest - point.latest, point.earliest

        for number in sorted(range(len(self._points)), key=merit):
            point = self._points[number]
            first = self.number(point.at)
            numbers = [self.hubs[place] for place in self._at[point.at] if place in self.hubs]
            others = [None if other == NO_POINT else self._points[other] for other in numbers]
            if not any(rules.is_needless(self._problem, point, other) for other in others):
                self.hubs[self._add(point.at) if others else first] = number

    def _add(self, junction: int) -> int:
        self._at.setdefault(junction, []).append(len(self.junctions))
        self.junctions.append(junction)
        return len(self.junctions) - 1


def build(problem: Relay, budget: Budget, *, spare: Sequence[int] = (), routers: Routers | None = None) -> Instance:
    """Measure a problem, and refuse it if a carrier cannot make its own trip. `spare` junctions become places too."""
    routers = routers or open_routers(problem, budget)
    places = _Places(problem)
    count = problem.points_per_parcel
    paths = routers[problem.mode].paths([(parcel.origin, parcel.destination) for parcel in problem.parcels])
    chains = []
    for parcel, (_, path) in zip(problem.parcels, paths):
        between = dividing_points(path, problem.network.along(path), count) if count else []
        chains.append(tuple(map(places.number, dict.fromkeys([parcel.origin, *between, parcel.destination]))))
    if problem.rules == "free":
        places.hubs = {place: NO_POINT for chain in chains for place in chain[1:-1]}
        lengths = [path.length for path in paths]
        for point in problem.relay_points:
            if count and rules.rent(problem, point) and may_divide(problem, routers[problem.mode], point.at, lengths):
                places.hubs[places.number(point.at)] = NO_POINT
        places.open_points()
    for junction in spare:
        places.number(junction)
    measured = measure(problem, routers, places.junctions, budget)
    trips = zip(problem.carriers, measured.own.tolist())
    refuse([fault for c, own in trips for fault in own_trip_faults("carrier", c, own, c.speed, c.mode)])
    return Instance(
        problem=problem,
        routers=routers,
        junctions=np.array(places.junctions, np.int32),
        point_numbers=np.array([places.hubs.get(place, NO_POINT) for place in range(len(places.junctions))], np.int32),
        hubs=np.array(sorted(places.hubs), np.int32),
        **measured._asdict(),
        origin=np.array([chain[0] for chain in chains], np.int32),
        destination=np.array([chain[-1] for chain in chains], np.int32),
        direct=np.array([path.length for path in paths], np.float64),
        chains=tuple(chains),
    )


def toy_instance(rule_set: Literal["free", "paper"] = "free") -> Instance:
    """One carrier and one parcel on one road: enough to make a method compile."""
    problem = Relay(
        network=Network.from_edges([("a", "b", 1.0)]),
        carriers=(Carrier(id="c", origin=0, destination=1, speed=1.0),),
        parcels=(Parcel(id="p", origin=0, destination=1),),
        rules=rule_set,
    )
    return build(problem, Budget())
