"""A relay problem as arrays: the places where parcels are picked up or put down, the distances, and the costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE, own_trip_faults, refuse
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, Span
from wayshare.solvers.relay.tables import Routers, measure, open_routers
from wayshare.solvers.routing.network import Network

NO_LIMIT = 1e18  # a reach that every road is within. It is finite, so that a way with no road is never within it
GRACE = TOLERANCE / 2  # the exact methods add it to every limit once, so that all later comparisons are exact
_CAPACITY_SLACK = 1 + 1e-12  # so that sizes which fill a carrier exactly still fit after rounding
# `pace` is seconds for a unit of distance, and the first two rates are its cost with nothing aboard and with something.
_CARRIER = record("home table kind", "earliest latest pace capacity max_length empty_rate loaded_rate stop_rate fixed")

_ALWAYS: Span = (0.0, math.inf)


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Carriers and parcels are numbered as in the problem, and places from 0.

    A place is a junction where parcels start, end or may change hands. A junction is several places only if it has
    relay points with different hours. A parcel's ride never begins and ends at one junction: it would have no leg.

    Carrier c's distances are `tables[table[c]]`, which has a row and a column for each place and then for each home.
    Row `homes[c]` is from c's origin, and column `homes[c]` is to its destination; either is 0 at an open end. So
    a route is a walk from `homes[c]` to `homes[c]`. Carriers who make the same trip share a home. What lies beyond a
    carrier's `reach` may be infinite in its row, and from one home to another means nothing.

    A solution costs `own_cost`, and for each carrier that has a stop
        rate x (its distance - own) + stop_rate x the seconds of its stops + fixed,
    and `handoff_fee` for each handoff. Only the objective `money` has the last three.
    """

    problem: Relay
    routers: Routers
    junctions: Ints  # of each place
    opens: Floats  # a handoff's drop and its pickup both start from a place's `opens` to its `closes`
    closes: Floats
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

    @property
    def places(self) -> int:
        return len(self.junctions)

    def home(self, carrier: int) -> int:
        return int(self.homes.item(carrier))

    def distances_of(self, carrier: int) -> Floats:
        table: Floats = self.tables[self.table.item(carrier)]
        return table

    @property
    def has_relay_points(self) -> bool:
        """Whether any parcel could change hands."""
        has_points = len(self.hubs) or any(len(chain) > 2 for chain in self.chains)
        return bool(has_points) and self.problem.max_handoffs != 0

    @cached_property
    def pace(self) -> Floats:
        """The seconds that each carrier takes for one unit of its table."""
        return 1 / self._each("speed")

    @cached_property
    def scale(self) -> Floats:
        """What one unit of its table is in the problem's measure, by which detours are judged."""
        return self.pace if self.problem.mode else np.ones(len(self.own))

    @cached_property
    def reach(self) -> Floats:
        """The furthest that it can go, by its window and its detour limit, if its stops take no time."""
        in_time = (self._each("latest") - self._each("earliest")) * self._each("speed")
        return np.minimum(in_time, self.own + self._each("max_detour") / self.scale).clip(self.own, NO_LIMIT)

    @cached_property
    def stop_rate(self) -> Floats:
        return self._each("per_hour") / 3600 * self._in_money

    @cached_property
    def rate(self) -> Floats:
        return self.stop_rate * self.pace if self._in_money else self.scale

    @cached_property
    def fixed(self) -> Floats:
        return self._each("fixed") * self._in_money

    @property
    def handoff_fee(self) -> float:
        return float(self.problem.per_handoff * self._in_money)

    @property
    def own_cost(self) -> float:
        """The cost if nothing is carried, which no plan is below."""
        return 0.0 if self._in_money else float((self.scale * self.own).sum())

    @cached_property
    def kinds(self) -> Ints:
        """For each carrier, the first one that differs from it by name alone."""
        first: dict[Carrier, int] = {}
        return np.array([first.setdefault(replace(c, id=""), n) for n, c in enumerate(self.problem.carriers)], np.int32)

    @cached_property
    def income(self) -> Floats:
        """What each parcel brings if it is delivered; 0 without prices."""
        prices = self.problem.prices
        parcels = zip(self.problem.parcels, self.direct.tolist())
        return np.array([prices.income_from(parcel.size, direct) if prices else 0.0 for parcel, direct in parcels])

    @cached_property
    def in_reach(self) -> NDArray[np.bool_]:
        """Whether a carrier (a row) can call at a place (a column) on its way."""
        out = self.tables[self.table, self.homes, : self.places]
        back = self.tables[self.table, : self.places, self.homes]
        return np.asarray(out + back <= self.reach[:, None] + TOLERANCE)

    def with_carriers(self, numbers: Sequence[int]) -> "Instance":
        """The same with only these carriers, numbered anew. The tables are shared."""
        problem = replace(self.problem, carriers=tuple(self.problem.carriers[n] for n in numbers))
        at = list(numbers)
        return replace(self, problem=problem, table=self.table[at], homes=self.homes[at], own=self.own[at])

    @property
    def _in_money(self) -> bool:
        return self.problem.objective == "money"

    def _each(self, field: str) -> Floats:
        return np.array([getattr(carrier, field) for carrier in self.problem.carriers], np.float64)


def carrier_limits(instance: Instance) -> Records:
    """Each carrier's costs, and its limits with grace, as the exact methods read them. Any limit may be infinite."""
    problem = instance.problem
    rows = np.empty(len(instance.own), _CARRIER)
    each = instance._each
    prices = problem.prices if problem.objective == "profit" else None
    rows["home"] = instance.homes
    rows["table"] = instance.table
    rows["kind"] = instance.kinds
    rows["earliest"] = each("earliest")
    rows["pace"] = instance.pace
    rows["capacity"] = each("capacity") * _CAPACITY_SLACK
    rows["latest"] = np.maximum(each("latest"), rows["earliest"] + instance.own * instance.pace) + GRACE
    rows["max_length"] = instance.own + (each("max_detour") + GRACE) / instance.scale
    rows["empty_rate"], rows["loaded_rate"] = (prices.empty, prices.loaded) if prices else (instance.rate,) * 2
    rows["stop_rate"] = instance.stop_rate
    rows["fixed"] = instance.fixed
    return rows


def dividing_points(path: Sequence[int], along: Floats, count: int) -> list[int]:
    """The junctions of a path nearest to the marks that cut it into `count` + 1 equal parts, without its ends.

    `along` is the distance to each junction of the path. A tie goes to the earlier junction.
    """
    if len(path) < 3 or not count:
        return []
    marks = along[-1] * np.arange(1, count + 1) / (count + 1)
    after = along.searchsorted(marks).clip(1, len(path) - 1)
    nearest = after - (marks - along[after - 1] <= along[after] - marks)
    return [path[at] for at in dict.fromkeys(nearest.tolist()) if 0 < at < len(path) - 1]


class _Places:
    """Numbers the places as they come."""

    def __init__(self) -> None:
        self.junctions: list[int] = []
        self.hours: dict[int, Span] = {}  # of the hubs
        self._at: dict[int, list[int]] = {}

    def number(self, junction: int) -> int:
        return self._at[junction][0] if junction in self._at else self._add(junction)

    def open_hub(self, junction: int, hours: Span) -> None:
        """Hours that lie within another hub's at the same junction add nothing, so give the longest first."""
        first = self.number(junction)
        others = [self.hours[place] for place in self._at[junction] if place in self.hours]
        if not any(opens <= hours[0] and hours[1] <= closes for opens, closes in others):
            self.hours[self._add(junction) if others else first] = hours

    def _add(self, junction: int) -> int:
        self._at.setdefault(junction, []).append(len(self.junctions))
        self.junctions.append(junction)
        return len(self.junctions) - 1


def build(problem: Relay, budget: Budget, *, spare: Sequence[int] = (), routers: Routers | None = None) -> Instance:
    """Measure a problem, and refuse it if a carrier cannot make its own trip. `spare` junctions become places too."""
    routers = routers or open_routers(problem, budget)
    places = _Places()
    count = problem.points_per_parcel
    paths = routers[problem.mode].paths([(parcel.origin, parcel.destination) for parcel in problem.parcels])
    chains = []
    for parcel, (_, path) in zip(problem.parcels, paths):
        between = dividing_points(path, problem.network.along(path), count) if count else []
        chains.append(tuple(map(places.number, dict.fromkeys([parcel.origin, *between, parcel.destination]))))
    if problem.rules == "free":
        hubs = [(places.junctions[place], _ALWAYS) for chain in chains for place in chain[1:-1]]
        hubs += [(point.at, (point.earliest, point.latest)) for point in problem.relay_points]
        for junction, hours in sorted(hubs, key=lambda hub: (hub[1][0] - hub[1][1], hub[1][0])):
            places.open_hub(junction, hours)
    for junction in spare:
        places.number(junction)
    measured = measure(problem, routers, places.junctions, budget)
    trips = zip(problem.carriers, measured.own.tolist())
    refuse([fault for c, own in trips for fault in own_trip_faults("carrier", c, own, c.speed, c.mode)])
    spans = [places.hours.get(place, _ALWAYS) for place in range(len(places.junctions))]
    opens, closes = np.array(spans, np.float64).reshape(-1, 2).T.copy()
    return Instance(
        problem=problem,
        routers=routers,
        junctions=np.array(places.junctions, np.int32),
        opens=opens,
        closes=closes,
        hubs=np.array(sorted(places.hours), np.int32),
        **measured._asdict(),
        origin=np.array([chain[0] for chain in chains], np.int32),
        destination=np.array([chain[-1] for chain in chains], np.int32),
        direct=np.array([path.length for path in paths], np.float64),
        chains=tuple(chains),
    )


def toy_instance(rules: Literal["free", "paper"] = "free") -> Instance:
    """One carrier and one parcel on one road: enough to make a method compile."""
    problem = Relay(
        network=Network.from_edges([("a", "b", 1.0)]),
        carriers=(Carrier(id="c", origin=0, destination=1, speed=1.0),),
        parcels=(Parcel(id="p", origin=0, destination=1),),
        rules=rules,
    )
    return build(problem, Budget())
