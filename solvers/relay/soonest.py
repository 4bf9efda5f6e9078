"""How soon a parcel could arrive if it were the only one: what the reasons rest on."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import Instance

_STEP = 15_000  # the work of looking at a place at all, in table entries


class TooMuchWork(Exception):
    """The work allowed for all of a plan's reasons is used up."""


class Terms(NamedTuple):
    """The limits on one parcel. Lifting one of them shows whether it is the obstacle."""

    able: NDArray[np.bool_]  # the carriers that may take it
    reach: Floats
    latest: float
    pickup_by: float
    deliver_from: float
    handoff: float


class Way(NamedTuple):
    """When the parcel arrives, and the carrier of each leg. It has no legs if there is no way."""

    arrival: float
    carriers: tuple[int, ...] = ()


@dataclass
class Fleet:
    """The carriers of an instance as arrays, with the `work` that may still be spent on ways with relays."""

    instance: Instance
    relays: bool
    work: float

    def __post_init__(self) -> None:
        rows = [(c.earliest, c.latest, 1 / c.speed, c.capacity) for c in self.instance.problem.carriers]
        self.earliest, self.latest, self.pace, self.capacity = np.array(rows, np.float64).reshape(-1, 4).T
        self.in_time = np.maximum((self.latest - self.earliest) / self.pace, self.instance.own)
        places = self.instance.places
        self.out, self.back = self.instance.distance[places:, :places], self.instance.distance[:places, places:].T

    def terms(self, number: int) -> Terms:
        problem = self.instance.problem
        parcel = problem.parcels[number]
        limits = parcel.latest, parcel.pickup_by, parcel.deliver_from, problem.handoff_seconds
        return Terms(self.capacity >= parcel.size, self.instance.reach, *limits)

    def callers(self, place: int, terms: Terms, start: float, end: float) -> NDArray[np.intp]:
        """The carriers that can be at a place by `end`, and still be there at `start`."""
        out, back = self.out[:, place], self.back[:, place]
        fits = terms.able & (out + back < math.inf) & (out + back <= terms.reach + TOLERANCE)
        fits &= self.earliest + out * self.pace <= end + TOLERANCE
        return (fits & (start + back * self.pace <= self.latest + TOLERANCE)).nonzero()[0]

    def _ends(self, number: int, place: int) -> NDArray[np.intp]:
        """Where a leg from a place may end; the parcel's destination comes first."""
        chain = self.instance.chains[number]
        if not self.relays:
            return np.array(chain[-1:])
        if self.instance.problem.rules == "paper":
            return np.array(chain[: chain.index(place) : -1])
        hubs = self.instance.hubs
        return np.concatenate((chain[-1:], hubs[(hubs != chain[-1]) & (hubs != chain[0])]))

    def soonest(self, number: int, terms: Terms) -> Way:
        """The earliest arrival, by A* over places.

        Each leg is judged as if it were all that its carrier did. So no plan is sooner, and a way whose carriers all
        differ can really be driven.
        """
        distance, chain = self.instance.distance, self.instance.chains[number]
        ready = self.instance.problem.parcels[number].earliest
        soonest, queue = np.full(self.instance.places, math.inf), [(ready, ready, chain[0], Way(ready).carriers)]
        top_pace = float(self.pace.min())
        while queue:
            _, time, place, taken = heapq.heappop(queue)
            if place == chain[-1]:
                return Way(time, taken)
            if time > soonest[place]:
                continue
            leave_by = terms.latest if taken else terms.pickup_by
            carriers, ends = self.callers(place, terms, time, leave_by), self._ends(number, place)
            if time > leave_by + TOLERANCE or not len(carriers):
                continue
            rides = distance[place, ends]
            hopeful = time + (rides + distance[ends, chain[-1]]) * top_pace <= terms.latest + TOLERANCE
            hopeful &= rides <= (terms.reach[carriers] - self.out[carriers, place]).max() + TOLERANCE
            hopeful &= time + rides * top_pace < soonest[ends]
            hopeful[0] = True
            ends = ends[hopeful]
            if self.relays:
                self.work -= _STEP + len(carriers) * len(ends)
                if self.work < 0:
                    raise TooMuchWork
            times = self._arrivals(terms, carriers, place, time, ends)
            first = times.min(axis=0)
            first[1:] += terms.handoff
            bound = first + distance[ends, chain[-1]] * top_pace
            gains = (bound < math.inf) & (bound <= terms.latest + TOLERANCE) & (first < soonest[ends])
            for at in gains.nonzero()[0].tolist():
                end, then = ends.item(at), first.item(at)
                soonest[end] = then
                heapq.heappush(queue, (bound.item(at), then, end, (*taken, carriers.item(times[:, at].argmin()))))
        return Way(math.inf)

    def _arrivals(self, terms: Terms, who: NDArray[np.intp], place: int, time: float, ends: NDArray[np.intp]) -> Floats:
        """When each carrier (a row) could bring a parcel to each end (a column); infinite if it cannot."""
        rows = who[:, None]
        pace, out, ride, back = (
            self.pace[rows],
            self.out[rows, place],
            self.instance.distance[place, ends],
            self.back[rows, ends],
        )
        arrival = np.maximum(self.earliest[rows] + out * pace, time) + ride * pace
        free = arrival.copy()
        free[:, 0] = np.maximum(free[:, 0], terms.deliver_from)
        fits = (free + back * pace <= self.latest[rows] + TOLERANCE) & (back < math.inf)
        return np.where(fits & (out + ride + back <= terms.reach[rows] + TOLERANCE), arrival, math.inf)
