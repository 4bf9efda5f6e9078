"""Whether a parcel could be delivered if it were the only one, and how soon: what the reasons rest on."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import NO_LIMIT, Instance

Numbers = NDArray[np.intp]

# Work is counted in entries of an array.
_WORK_AT_A_PLACE = 15_000  # of looking at a place at all
_WORK_AT_A_JUNCTION = 10  # of a shortest-path search


class TooMuchWork(Exception):
    """The work allowed for all of a plan's reasons is used up."""


class Terms(NamedTuple):
    """The limits on one parcel. The defaults are their values when lifted."""

    size: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    pickup_by: float = math.inf
    deliver_from: float = 0.0
    handoff: float = 0.0
    detour_limits: bool = False  # whether the carriers' hold
    windows: bool = False  # likewise


class Way(NamedTuple):
    """When the parcel arrives, and for each leg its carrier and the place where it starts."""

    arrival: float
    carriers: tuple[int, ...] = ()
    places: tuple[int, ...] = ()


class _Branch(NamedTuple):
    """A carrier may pick the parcel up `only` at this place, or else anywhere but there."""

    carrier: int
    place: int
    only: bool


class Fleet:
    """The carriers of an instance as arrays, with the `work` that may still be spent on finding ways."""

    def __init__(self, instance: Instance, relays: bool, work: float) -> None:
        self.instance, self.relays, self.work = instance, relays, work
        rows = [(c.earliest, c.latest, 1 / c.speed, c.capacity, c.max_detour) for c in instance.problem.carriers]
        earliest, latest, self._pace, self.capacity, max_detour = np.array(rows, np.float64).reshape(-1, 5).T
        self._has_windows = bool(((earliest > 0) | (latest < math.inf)).any())
        self._has_detour_limits = bool((max_detour < math.inf).any())
        # These are indexed by whether the limit holds.
        self._windows = (np.zeros(len(rows)), np.full(len(rows), math.inf)), (earliest, latest)
        self._reach = np.full(len(rows), NO_LIMIT), (instance.own + max_detour).clip(max=NO_LIMIT)
        self._back = instance.distance[: instance.places, instance.places :]
        self._out_in_full: dict[int, Floats] = {}

    def terms(self, number: int) -> Terms:
        """A parcel's limits. Those that plainly bind nobody come lifted."""
        problem = self.instance.problem
        parcel = problem.parcels[number]
        return Terms(
            size=parcel.size if (self.capacity < parcel.size).any() else 0.0,
            earliest=parcel.earliest,
            latest=parcel.latest,
            pickup_by=parcel.pickup_by,
            deliver_from=parcel.deliver_from,
            handoff=problem.handoff_seconds if self.relays else 0.0,
            detour_limits=self._has_detour_limits,
            windows=self._has_windows,
        )

    def callers(self, place: int, terms: Terms, start: float, end: float) -> Numbers:
        """The carriers that can be at a place by `end`, and still be there at `start`."""
        (earliest, latest), out, back = self._windows[terms.windows], self._out(place, terms), self._back[place]
        fits = (self.capacity >= terms.size) & (out + back <= self._reach[terms.detour_limits] + TOLERANCE)
        arrival = earliest + out * self._pace
        fits &= (arrival <= end + TOLERANCE) & (np.maximum(arrival, start) + back * self._pace <= latest + TOLERANCE)
        return np.flatnonzero(fits)

    def way(self, number: int, terms: Terms, *, soonest: bool = False, without: int | None = None) -> Way | None:
        """A way that can be driven, or the `soonest`, perhaps `without` one carrier. None proves that there is none.

        No way needs a carrier twice, as that carrier could keep the parcel in between. But the relaxed search may use
        one twice, and so get round its limits. This then branches on where that carrier picks the parcel up.
        """
        queue: list[tuple[float, tuple[_Branch, ...], Way]] = []

        def explore(*branches: _Branch) -> None:
            if way := self._relaxed_way(number, terms, branches, soonest):
                heapq.heappush(queue, (way.arrival if soonest else -len(branches), branches, way))

        explore(*([] if without is None else [_Branch(without, -1, only=True)]))
        while queue:
            _, branches, way = heapq.heappop(queue)
            twice = next((leg for leg, carrier in enumerate(way.carriers) if way.carriers.count(carrier) > 1), None)
            if twice is None:
                return way
            for only in True, False:
                explore(*branches, _Branch(way.carriers[twice], way.places[twice], only))
        return None

    def _relaxed_way(self, number: int, terms: Terms, branches: tuple[_Branch, ...], soonest: bool) -> Way | None:
        """A search over places in which each leg is judged as if it were all that its carrier did.

        For the `soonest` way it is A*. Otherwise it heads straight for the destination, and corrects labels as it goes.
        """
        distance, chain = self.instance.distance, self.instance.chains[number]
        ready, least_pace = np.full(self.instance.places, math.inf), float(self._pace.min())
        queue = [(0.0, chain[0], Way(terms.earliest))]
        while queue:
            _, place, way = heapq.heappop(queue)
            if place == chain[-1]:
                return way
            leave_by = terms.latest if way.carriers else terms.pickup_by
            if way.arrival > min(ready[place], leave_by + TOLERANCE):
                continue
            who = self.callers(place, terms, way.arrival, leave_by)
            for branch in branches:
                if branch.only != (branch.place == place):
                    who = who[who != branch.carrier]
            if not len(who):
                continue
            ends = self._ends(number, terms, place, way.arrival, who, ready)
            times = self._arrivals(terms, who, place, way.arrival, ends)
            first, rest = times.min(axis=0), distance[ends, chain[-1]] * least_pace
            first[1:] += terms.handoff
            gains = (first < ready[ends]) & (rest < math.inf) & (first + rest <= terms.latest + TOLERANCE)
            for at in gains.nonzero()[0].tolist():
                end, carrier = ends.item(at), who.item(times[:, at].argmin())
                ready[end] = time = first.item(at)
                onward = Way(time, (*way.carriers, carrier), (*way.places, place))
                heapq.heappush(queue, (rest.item(at) + (time if soonest else 0.0), end, onward))
        return None

    def _ends(self, number: int, terms: Terms, place: int, time: float, who: Numbers, ready: Floats) -> Numbers:
        """Where a leg may end: the parcel's destination, and then the relay points that are worth a closer look."""
        distance, chain, hubs = self.instance.distance, self.instance.chains[number], self.instance.hubs
        if not self.relays:
            return np.array(chain[-1:])
        if self.instance.problem.rules == "paper":
            points = np.array(chain[chain.index(place) + 1 : -1], np.intp)
        else:
            points = hubs[(hubs != chain[-1]) & (hubs != chain[0])].astype(np.intp)
        rides, least_pace = distance[place, points], self._pace.min()
        by_time = (self._windows[terms.windows][1][who] - time) / self._pace[who]
        by_reach = self._reach[terms.detour_limits][who] - self._out(place, terms)[who]
        hopeful = rides <= np.minimum(by_time + TOLERANCE / least_pace, by_reach + TOLERANCE).max()
        hopeful &= time + (rides + distance[points, chain[-1]]) * least_pace <= terms.latest + TOLERANCE
        hopeful &= time + rides * least_pace < ready[points]
        self._spend(_WORK_AT_A_PLACE + len(who) * int(hopeful.sum()))
        return np.concatenate((chain[-1:], points[hopeful]))

    def _arrivals(self, terms: Terms, who: Numbers, place: int, time: float, ends: Numbers) -> Floats:
        """When each carrier (a row) could bring a parcel to each end (a column); infinite if it cannot."""
        rows, (earliest, latest) = who[:, None], self._windows[terms.windows]
        pace, out = self._pace[rows], self._out(place, terms)[rows]
        ride, back = self.instance.distance[place, ends], self._back[ends, rows]
        arrival = np.maximum(earliest[rows] + out * pace, time) + ride * pace
        free = arrival.copy()
        free[:, 0] = np.maximum(free[:, 0], terms.deliver_from)
        fits = free + back * pace <= latest[rows] + TOLERANCE
        fits &= out + ride + back <= self._reach[terms.detour_limits][rows] + TOLERANCE
        return np.where(fits, arrival, math.inf)

    def _out(self, place: int, terms: Terms) -> Floats:
        """From each carrier's origin to a place. The instance measured it only as far as their windows allow."""
        instance = self.instance
        out = instance.distance[instance.places :, place]
        if terms.windows or not self._has_windows or (out < math.inf).all():
            return out
        if place not in self._out_in_full:
            self._spend(_WORK_AT_A_JUNCTION * len(instance.problem.network))
            to_place, _ = instance.router.tree(instance.junctions.item(place), backward=True)
            self._out_in_full[place] = to_place[[carrier.origin for carrier in instance.problem.carriers]]
        return self._out_in_full[place]

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise TooMuchWork
