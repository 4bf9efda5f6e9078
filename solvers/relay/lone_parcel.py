"""Whether a parcel could be delivered if it were the only one, and how soon: what the reasons rest on."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import NO_LIMIT, Instance
from wayshare.solvers.relay.problem import Span

Numbers = NDArray[np.intp]

# Work is counted in entries of an array.
_WORK_AT_A_PLACE = 15_000  # of looking at a place at all
_WORK_AT_A_JUNCTION = 10  # of a shortest-path search


class TooMuchWork(Exception):
    """The work allowed for all of a plan's reasons is used up."""


class Service(NamedTuple):
    """The seconds that a parcel's stops take."""

    pickup: float = 0.0
    delivery: float = 0.0
    relay: float = 0.0


class Terms(NamedTuple):
    """The limits on one parcel. The defaults are their values when lifted."""

    size: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    pickup_by: float = math.inf
    deliver_from: float = 0.0
    pickup_gaps: tuple[Span, ...] = ()
    delivery_gaps: tuple[Span, ...] = ()
    service: Service = Service()
    handoff: float = 0.0
    max_handoffs: float = math.inf
    hours: bool = False  # whether the relay points' hold
    detour_limits: bool = False  # likewise the carriers'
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
        self.instance = instance
        self.relays = relays
        self.work = work
        rows = [(c.earliest, c.latest, 1 / c.speed, c.capacity, c.max_detour) for c in instance.problem.carriers]
        earliest, latest, self._pace, self.capacity, max_detour = np.array(rows, np.float64).reshape(-1, 5).T
        self._has_windows = bool(((earliest > 0) | (latest < math.inf)).any())
        self._has_detour_limits = bool((max_detour < math.inf).any())
        # These are indexed by whether the limit holds.
        self._windows = (np.zeros(len(rows)), np.full(len(rows), math.inf)), (earliest, latest)
        self._reach = np.full(len(rows), NO_LIMIT), (instance.own + max_detour / instance.scale).clip(max=NO_LIMIT)
        self._hours = (np.zeros(instance.places), np.full(instance.places, math.inf)), (instance.opens, instance.closes)
        self._has_hours = relays and bool(((instance.opens > 0) | (instance.closes < math.inf)).any())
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
            pickup_gaps=parcel.pickup_gaps,
            delivery_gaps=parcel.delivery_gaps,
            service=Service(parcel.pickup_seconds, parcel.delivery_seconds, parcel.relay_seconds * self.relays),
            handoff=problem.handoff_seconds if self.relays else 0.0,
            max_handoffs=math.inf if problem.max_handoffs is None or not self.relays else problem.max_handoffs,
            hours=self._has_hours,
            detour_limits=self._has_detour_limits,
            windows=self._has_windows,
        )

    def callers(self, place: int, terms: Terms, start: float, end: float) -> Numbers:
        """The carriers that can be at a place by `end`, and still be there at `start`."""
        (earliest, latest) = self._windows[terms.windows]
        out = self._out(place, terms)
        back = self.instance.tables[self.instance.table, place, self.instance.homes]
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
        instance = self.instance
        chain = self.instance.chains[number]
        # When the parcel can go on from each place: by the number of its handoffs so far, where that is limited.
        counted = terms.max_handoffs < len(self.capacity) - 1
        ready = np.full((int(terms.max_handoffs) + 2 if counted else 1, instance.places), math.inf)
        queue = [(0.0, chain[0], Way(terms.earliest))]
        while queue:
            _, place, way = heapq.heappop(queue)
            if place == chain[-1]:
                return way
            legs = len(way.carriers)
            leave_by = min(terms.latest, self._hours[terms.hours][1][place] if legs else terms.pickup_by)
            if way.arrival > min(ready[legs * counted, place], leave_by + TOLERANCE):
                continue
            who = self.callers(place, terms, way.arrival, leave_by)
            for branch in branches:
                if branch.only != (branch.place == place):
                    who = who[who != branch.carrier]
            if not len(who):
                continue
            onward = ready[(legs + 1) * counted :]
            points = (
                self._relay_points(number, terms, place, way.arrival, who, onward[0])
                if legs < terms.max_handoffs
                else []
            )
            ends = np.array([chain[-1], *points], np.intp)
            times = self._drops(terms, who, place, way, leave_by, ends)
            first = times.min(axis=0)
            (rest, guess) = self._to_go(ends, chain[-1])
            first[1:] += terms.service.relay + terms.handoff
            gains = (first < onward[0, ends]) & (rest < math.inf) & (first + rest <= terms.latest + TOLERANCE)
            for at in gains.nonzero()[0].tolist():
                end = ends.item(at)
                carrier = who.item(times[:, at].argmin())
                time = first.item(at)
                onward[:, end] = np.minimum(onward[:, end], time)
                longer = Way(time, (*way.carriers, carrier), (*way.places, place))
                heapq.heappush(queue, (time + rest.item(at) if soonest else guess.item(at), end, longer))
        return None

    def _to_go(self, places: Numbers, goal: int) -> tuple[Floats, Floats]:
        """The least seconds from each place to the goal, and a guess. Modes in turn may beat each of them alone."""
        guess = self.instance.tables[:, places, goal].min(axis=0) * self._pace.min()
        return guess if len(self.instance.tables) == 1 else np.zeros(len(places)), guess

    def _relay_points(
        self, number: int, terms: Terms, place: int, time: float, who: Numbers, ready: Floats
    ) -> list[int]:
        """Those where a leg from this place may end, and that are worth a closer look."""
        instance = self.instance
        chain = self.instance.chains[number]
        if not self.relays:
            return []
        points = np.array(
            chain[chain.index(place) + 1 : -1] if instance.problem.rules == "paper" else instance.hubs, np.intp
        )
        for other in (place, chain[0], chain[-1]):
            points = points[instance.junctions[points] != instance.junctions[other]]
        rides = instance.tables[:, place, points].min(axis=0)
        least_pace = self._pace.min()
        by_time = (self._windows[terms.windows][1][who] - time) / self._pace[who]
        by_reach = self._reach[terms.detour_limits][who] - self._out(place, terms)[who]
        hopeful = rides <= np.minimum(by_time + TOLERANCE / least_pace, by_reach + TOLERANCE).max()
        hopeful &= time + rides * least_pace + self._to_go(points, chain[-1])[0] <= terms.latest + TOLERANCE
        hopeful &= time + rides * least_pace < ready[points]
        self._spend(_WORK_AT_A_PLACE + len(who) * int(hopeful.sum()))
        return list(points[hopeful].tolist())

    def _drops(self, terms: Terms, who: Numbers, place: int, way: Way, pick_by: float, ends: Numbers) -> Floats:
        """When each carrier (a row) could start to drop the parcel at each end (a column); infinite if it cannot.

        The first end is the parcel's destination.
        """
        instance = self.instance
        rows = who[:, None]
        (earliest, latest) = self._windows[terms.windows]
        pace = self._pace[rows]
        out = self._out(place, terms)[rows]
        table = instance.table[rows]
        ride = instance.tables[table, place, ends]
        back = instance.tables[table, ends, instance.homes[rows]]
        pickup = _after_gaps(
            np.maximum(earliest[rows] + out * pace, way.arrival), () if way.carriers else terms.pickup_gaps
        )
        opens, closes = (hours[ends] for hours in self._hours[terms.hours])
        service = np.full(len(ends), terms.service.relay)
        opens[0] = terms.deliver_from
        closes[0] = terms.latest
        service[0] = terms.service.delivery
        drop = np.maximum(pickup + (terms.service.relay if way.carriers else terms.service.pickup) + ride * pace, opens)
        drop[:, 0] = _after_gaps(drop[:, 0], terms.delivery_gaps)
        fits = (pickup <= pick_by + TOLERANCE) & (drop <= closes + TOLERANCE)
        fits &= drop + service + back * pace <= latest[rows] + TOLERANCE
        fits &= out + ride + back <= self._reach[terms.detour_limits][rows] + TOLERANCE
        return np.where(fits, drop, math.inf)

    def _out(self, place: int, terms: Terms) -> Floats:
        """From each carrier's origin to a place. The instance measured it only as far as their windows allow."""
        instance = self.instance
        out: Floats = instance.tables[instance.table, instance.homes, place]
        if terms.windows or not self._has_windows or (out < math.inf).all():
            return out
        if place not in self._out_in_full:
            self._spend(_WORK_AT_A_JUNCTION * len(instance.problem.network) * len(instance.tables))
            junction = instance.junctions.item(place)
            to_place = {mode: router.tree(junction, backward=True)[0] for mode, router in instance.routers.items()}
            self._out_in_full[place] = np.minimum(out, [to_place[c.mode][c.origin] for c in instance.problem.carriers])
        return self._out_in_full[place]

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise TooMuchWork


def _after_gaps(times: Floats, gaps: tuple[Span, ...]) -> Floats:
    """Each time, or the end of the gap that it falls in."""
    for start, end in gaps:
        times = np.where((start + TOLERANCE < times) & (times < end), end, times)
    return times
