"""What the checker must know of the roads, found with as few shortest-path searches as it can."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.problem import TOLERANCE, Trip
from wayshare.solvers.core.replay import SLACK, Ruler
from wayshare.solvers.relay.problem import Parcel, Relay, RelayPoint, Span
from wayshare.solvers.routing.modes import Mode

_LANDMARKS = 12
_MANY_TRIPS = 100  # from here on, landmarks save more searches than they cost


def is_closed(start: float, closures: Sequence[Span]) -> bool:
    return any(closes + SLACK < start < opens - SLACK for closes, opens in closures)


def _is_open(point: RelayPoint, start: float) -> bool:
    return point.earliest - SLACK <= start <= point.latest + SLACK and not is_closed(start, point.closures)


class Roads:
    """Those of one mode. The dividing points lie on the roads of the scenario's own."""

    def __init__(self, problem: Relay, mode: Mode | None) -> None:
        self._problem = problem
        self._network = problem.network_for(mode)
        self._trips = [*(carrier for carrier in problem.carriers if carrier.mode == mode), *problem.parcels]
        self._open: set[int] = set()  # the dividing points that are known so far
        self._own: dict[str, set[int]] = {}
        self._shortest: dict[tuple[int, int], float] = {}
        self._points: dict[int, list[RelayPoint]] = {}
        if problem.rules == "free":
            for point in problem.relay_points:
                self._points.setdefault(point.at, []).append(point)

    def has_shorter_way(self, trip: Trip, length: float) -> bool:
        """Whether the trip can be made in less than `length`."""
        return length > 0 and self.shortest(trip, length) < length

    def shortest(self, trip: Trip, most: float) -> float:
        """The length of the trip's shortest way, or `most` if that is less."""
        ends = trip.origin, trip.destination
        if ends not in self._shortest and self._at_least(*ends) < most:
            length = self._ruler.distances(trip.origin, limit=most + TOLERANCE).item(trip.destination)
            self._shortest |= {ends: length} if length < math.inf else {}
        return min(self._shortest.get(ends, most), most)

    def has_relay_point(self, junction: int) -> bool:
        return junction in self._points

    def open_point(self, junction: int, drop: float, pickup: float) -> RelayPoint | None:
        """Of the relay points there that are open at both times, the first with the lowest rent."""
        points = self._points.get(junction, [])
        open_points = [x for x in points if _is_open(x, drop) and _is_open(x, pickup)]
        return min(open_points, key=lambda point: point.fixed, default=None)

    def rent_due(self, junction: int, parcel: Parcel, drop: float, pickup: float) -> dict[str, float]:
        """For a handoff, by the relay point's id. A dividing point is free, also where a relay point stands on it."""
        point = self.open_point(junction, drop, pickup)
        if point and point.fixed and not self.is_dividing_point(junction, parcel):
            return {point.id: point.fixed}
        return {}

    def is_dividing_point(self, junction: int, parcel: Parcel) -> bool:
        """Whether the junction is one at which this parcel may be put down."""
        if self._problem.rules == "paper":
            return junction in self._dividing_points(parcel)
        if junction not in self._open:
            self._open |= self._dividing_points(parcel)
        if junction not in self._open and self._problem.points_per_parcel:
            for number in self._likely_owners(junction):
                self._open |= self._dividing_points(self._problem.parcels[number])
                if junction in self._open:
                    break
        return junction in self._open

    def _dividing_points(self, parcel: Parcel) -> set[int]:
        """Where shortest paths tie, or the junctions nearest to a mark do, every choice counts."""
        if parcel.id in self._own:
            return self._own[parcel.id]
        points = self._own[parcel.id] = set()
        if count := self._problem.points_per_parcel:
            ahead = self._ahead(parcel)
            total = ahead.item(parcel.destination)
            if total < math.inf and (steps := self._shortest_steps(ahead, parcel.destination)):
                ends = np.array(steps)
                for mark in total * np.arange(1, count + 1) / (count + 1):
                    off = ahead[ends] - mark
                    across = (off[:, 0] <= TOLERANCE) & (off[:, 1] >= -TOLERANCE)
                    nearest = np.abs(off) <= np.abs(off).min(axis=1, keepdims=True) + TOLERANCE
                    points.update(ends[across[:, None] & nearest].tolist())
        points -= {parcel.origin, parcel.destination}
        return points

    def _shortest_steps(self, ahead: Floats, end: int) -> list[tuple[int, int]]:
        """The roads that lie on some shortest path to `end`, given each junction's distance from the start."""
        first, other, length = self._network.into
        steps = []
        seen = {end}
        waiting = [end]
        while waiting:
            head = waiting.pop()
            for arc in range(first.item(head), first.item(head + 1)):
                tail = other.item(arc)
                if ahead.item(tail) + length.item(arc) <= ahead.item(head) + TOLERANCE:
                    steps.append((tail, head))
                    if tail not in seen:
                        seen.add(tail)
                        waiting.append(tail)
        return steps

    def _ahead(self, parcel: Parcel) -> Floats:
        """The distances from a parcel's origin, to a little beyond its destination at least."""
        guess = float(self._at_least(parcel.origin, parcel.destination))
        if guess:
            for limit in (1.2 * guess, 2 * guess):
                ahead = self._ruler.distances(parcel.origin, limit=limit + 2 * TOLERANCE)
                if ahead[parcel.destination] <= limit:
                    return ahead
        return self._ruler.distances(parcel.origin)

    def _likely_owners(self, junction: int) -> list[int]:
        """All parcels, roughly by how far the junction is from one of their marks. It only orders the search."""
        origins, destinations = self._ends
        there = self._at_least(origins, junction)
        onward = self._at_least(junction, destinations)
        direct = self._at_least(origins, destinations)
        piece = direct / (self._problem.points_per_parcel + 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            off = there + onward - direct + np.abs(there - piece * np.round(there / piece))
        return list(np.argsort(np.broadcast_to(off, origins.shape)))

    def _at_least(self, origins: int | Ints, destinations: int | Ints) -> Floats:
        """By the triangle inequality, a trip is at least as long as it takes one away from any landmark."""
        if len(self._trips) < _MANY_TRIPS:
            return np.zeros(())
        with np.errstate(invalid="ignore"):
            gains = self._landmarks[destinations] - self._landmarks[origins]
        return np.asarray(np.fmax.reduce(gains, axis=-1, initial=0.0))

    @cached_property
    def _ends(self) -> Ints:
        return np.array([(parcel.origin, parcel.destination) for parcel in self._problem.parcels], np.int32).T

    @cached_property
    def _landmarks(self) -> Floats:
        """For each junction, its distances from a few far-flung ones, and less its distances to them."""
        start = self._trips[0].origin
        nearest = self._ruler.distances(start)
        columns = []
        for _ in range(_LANDMARKS):
            landmark = int(np.where(np.isfinite(nearest), nearest, -1).argmax())
            columns += [self._ruler.distances(landmark), -self._ruler.distances(landmark, backward=True)]
            nearest = np.minimum(nearest, columns[-2])
        return np.column_stack(columns)

    @cached_property
    def _ruler(self) -> Ruler:
        return Ruler(self._network)
