"""A relay problem as arrays: the places where parcels are picked up or put down, and the distances that matter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import TOLERANCE, own_trip_faults, refuse
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

MOST_ROWS = 20_000  # of the distance table, which then takes 3.2 GB
# The reach of a carrier without limits. It is finite, because a place with no road to it or back is infinitely far, and
# infinity would pass a limit of infinity.
NO_LIMIT = 1e18
GRACE = TOLERANCE / 2  # the exact methods add it to every limit once, so that all later comparisons are exact
_CAPACITY_SLACK = 1 + 1e-12  # so that sizes which fill a carrier exactly still fit after rounding
_CARRIER = record("home", "earliest latest pace capacity max_length")  # `pace` is seconds for a unit of distance


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Carriers and parcels are numbered as in the problem, and places from 0; `junctions` gives each place's junction.

    `distance` has a row and a column for each place, and then one for each carrier: row `home(c)` is from c's origin,
    and column `home(c)` is to its destination. So a route is a walk from `home(c)` to `home(c)`. What lies beyond a
    carrier's `reach` may be infinite in its row, and from one carrier's origin to another's destination means nothing.
    """

    problem: Relay
    router: Router
    junctions: Ints
    distance: Floats
    complete: bool  # False if the time ran out first: then nothing can be carried, and nothing is proven
    own: Floats  # each carrier's own shortest trip
    reach: Floats  # the most that each carrier can drive, by its window and its detour limit; never infinite
    origin: Ints  # each parcel's place of origin
    destination: Ints
    direct: Floats  # each parcel's shortest distance; infinite where there is no road
    chains: tuple[tuple[int, ...], ...]  # each parcel's origin, dividing points and destination; one place if they meet
    hubs: Ints  # the relay points that are open to every parcel; none under the paper's rules

    @property
    def places(self) -> int:
        return len(self.junctions)

    @property
    def has_relay_points(self) -> bool:
        return bool(len(self.hubs)) or any(len(chain) > 2 for chain in self.chains)

    def home(self, carrier: int) -> int:
        """A carrier's row and column in `distance`."""
        return len(self.junctions) + carrier

    @cached_property
    def income(self) -> Floats:
        """What each parcel brings if it is delivered; 0 without prices."""
        prices, parcels = self.problem.prices, zip(self.problem.parcels, self.direct.tolist())
        return np.array([prices.income_from(parcel.size, direct) if prices else 0.0 for parcel, direct in parcels])

    @cached_property
    def in_reach(self) -> NDArray[np.bool_]:
        """Whether a carrier (a row) can call at a place (a column) on its way."""
        out, back = self.distance[self.places :, : self.places], self.distance[: self.places, self.places :]
        return np.asarray(out + back.T <= self.reach[:, None] + TOLERANCE)


def carrier_limits(instance: Instance) -> Records:
    """Each carrier's limits, with grace, as the proof and the papers' methods read them. Any may be infinite."""
    rows = []
    for number, (carrier, own) in enumerate(zip(instance.problem.carriers, instance.own.tolist())):
        latest = max(carrier.latest, carrier.earliest + own / carrier.speed) + GRACE
        capacity, max_length = carrier.capacity * _CAPACITY_SLACK, own + carrier.max_detour + GRACE
        rows.append((instance.home(number), carrier.earliest, latest, 1 / carrier.speed, capacity, max_length))
    return np.array(rows, _CARRIER)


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


def searches(problem: Relay) -> int:
    """About how many shortest-path searches `build` takes."""
    return len(problem.carriers) + len(problem.relay_points) + len(problem.parcels) * (3 + problem.points_per_parcel)


def _measure(
    router: Router, places: list[int], trips: list[tuple[int, int]], in_time: Floats, budget: Budget
) -> tuple[Floats, Floats, bool]:
    """The table, each carrier's own trip, and whether the time sufficed. The own trips are measured in any case."""
    sources, targets = places + [start for start, _ in trips], places + [end for _, end in trips]
    limits = np.r_[np.full(len(places), np.inf), in_time + 1]
    table = router.table(sources, targets, limits=limits, budget=budget)
    distance = np.full((len(sources), len(targets)), np.inf) if table is None else table
    own = distance.diagonal()[len(places) :].copy()
    unknown = np.flatnonzero(own == np.inf)
    own[unknown] = [path.length for path in router.paths([trips[carrier] for carrier in unknown])]
    if table is None:
        np.fill_diagonal(distance[len(places) :, len(places) :], own)
    return distance, own, table is not None


def build(problem: Relay, budget: Budget, *, spare: Sequence[int] = (), router: Router | None = None) -> Instance:
    """Measure a problem, and refuse it if a carrier cannot make its own trip. `spare` junctions become places too."""
    carriers, parcels = problem.carriers, problem.parcels
    router = router or Router(problem.network, searches=searches(problem), budget=budget)
    ways = router.paths([(parcel.origin, parcel.destination) for parcel in parcels])
    place: dict[int, int] = {}

    def number(junctions: Sequence[int]) -> tuple[int, ...]:
        return tuple(place.setdefault(junction, len(place)) for junction in dict.fromkeys(junctions))

    def divide(path: list[int]) -> list[int]:
        count = problem.points_per_parcel
        return dividing_points(path, problem.network.along(path), count) if count else []

    chains = tuple(
        number([parcel.origin, *divide(way.junctions), parcel.destination]) for parcel, way in zip(parcels, ways)
    )
    hubs: set[int] = set()
    if problem.rules == "free":
        hubs.update(number([point.at for point in problem.relay_points]), *(chain[1:-1] for chain in chains))
    number(spare)
    if len(place) + len(carriers) > MOST_ROWS:
        raise InputError(
            f"The scenario has {len(carriers):,} carriers, and {len(place):,} places where parcels start, end or may "
            f"change hands. The most that fit in memory is {MOST_ROWS:,} together. Split it by district or by time of "
            'day, or lower "points_per_parcel".'
        )

    in_time = np.array([(carrier.latest - carrier.earliest) * carrier.speed for carrier in carriers], np.float64)
    trips = [(carrier.origin, carrier.destination) for carrier in carriers]
    distance, own, complete = _measure(router, list(place), trips, in_time, budget)
    refuse([fault for c, trip in zip(carriers, own.tolist()) for fault in own_trip_faults("carrier", c, trip, c.speed)])
    return Instance(
        problem=problem,
        router=router,
        junctions=np.array(list(place), np.int32),
        distance=distance,
        complete=complete,
        own=own,
        reach=np.maximum(own, np.minimum(in_time, own + [carrier.max_detour for carrier in carriers])).clip(
            max=NO_LIMIT
        ),
        origin=np.array([chain[0] for chain in chains], np.int32),
        destination=np.array([chain[-1] for chain in chains], np.int32),
        direct=np.array([way.length for way in ways], np.float64),
        chains=chains,
        hubs=np.array(sorted(hubs), np.int32),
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
