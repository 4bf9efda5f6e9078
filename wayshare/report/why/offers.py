"""Other ways to carry one parcel of a relay plan: by one carrier, or by two with a handoff.

Each is priced and timed as if its carriers had no other parcel, and the parcel were taken out of the plan. Leaving
stops out breaks no limit, so an offer without obstacles is a plan that can be driven.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.report.view import CargoStop, Side, by_key
from wayshare.report.why.sentences import Obstacle, too_late
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import distance_text
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint, Span
from wayshare.solvers.routing.router import Router

# carriers x junctions, which is some tenths of a second
_WORK = 1_000_000
_FEWEST_CARRIERS = 4
_MOST_CARRIERS = 40

Junctions = NDArray[np.intp]
Pair = tuple[Carrier, Carrier]


class Offer(NamedTuple):
    """It costs `cost`, in the objective's unit. Two carriers hand the parcel over at `point`."""

    cost: float
    parcel: Parcel
    carriers: tuple[Carrier, ...]
    point: RelayPoint | None = None


def _outside(time: float, gaps: Sequence[Span]) -> float:
    return next((end for start, end in gaps if start < time < end), time)


class Offers:
    """Of a crowd, only the first `carriers` are asked, the idle before the busy."""

    def __init__(self, problem: Relay, side: Side) -> None:
        self._problem = problem
        self._halts = defaultdict[str, list[CargoStop]](list)
        for halt in side.cargo_stops:
            self._halts[halt.route].append(halt)
        self._largest_detour = by_key(side.figures)["largest_detour"].value
        most = min(max(_WORK // len(problem.network), _FEWEST_CARRIERS), _MOST_CARRIERS)
        self.carriers = sorted(problem.carriers, key=lambda x: (x.van, bool(self._halts[x.id])))[:most]
        self.carrier_of = {halt.cargo[0]: x for x in problem.carriers for halt in self._halts[x.id]}
        self._router = cache(lambda mode: Router(problem.network_for(mode)))
        self._tree = cache(lambda mode, at, backward: self._router(mode).tree(at, backward=backward)[0])
        self._open = np.zeros(len(problem.network))

    def present_cost(self, parcel: Parcel) -> float:
        """What the plan would gain without it. For one that is left, it is what delivering it is worth."""
        problem = self._problem
        carrier = self.carrier_of.get(parcel.id)
        prices = problem.prices if problem.objective == "profit" else None
        if not carrier:
            direct = float(self._tree(problem.mode, parcel.origin, False)[parcel.destination])
            return prices.income_from(parcel.size, direct) if prices else math.inf
        cargo_stops = self._halts[carrier.id]
        others = [halt for halt in cargo_stops if parcel.id not in halt.cargo]
        return self._route_cost(carrier, cargo_stops) - self._route_cost(carrier, others)

    def direct(self, parcel: Parcel, carrier: Carrier) -> Offer:
        stops = parcel.pickup_seconds + parcel.delivery_seconds
        cost = self._price(carrier, *self._first_leg(parcel, carrier, np.array([parcel.destination])), stops)
        return Offer(cost.item(), parcel, (carrier,))

    def at_points(self, parcel: Parcel, points: Sequence[RelayPoint]) -> list[Offer]:
        """Each pair of carriers, at the point where it costs least."""
        points = [point for point in points if point.at not in (parcel.origin, parcel.destination)]
        found = self._cheapest(parcel, np.array([point.at for point in points], np.intp), math.inf)
        return [Offer(cost, parcel, pair, points[at]) for cost, pair, at in found]

    def anywhere(self, parcel: Parcel, junctions: Junctions, below: float) -> list[Offer]:
        """Likewise at a new relay point, if that costs less than `below`."""
        junctions = junctions[(junctions != parcel.origin) & (junctions != parcel.destination)]
        found = self._cheapest(parcel, junctions, below)
        return [Offer(cost, parcel, pair, RelayPoint(id="", at=junctions.item(at))) for cost, pair, at in found]

    def obstacles(self, offer: Offer) -> list[Obstacle]:
        """Every limit that it breaks."""
        parcel = offer.parcel
        point = offer.point
        problem = self._problem
        found = list[Obstacle]()
        ends = [parcel.origin, *([point.at] if point else ()), parcel.destination]
        ready = parcel.earliest
        for carrier, (start, end) in zip(offer.carriers, pairwise(ends)):
            first = start == parcel.origin
            last = end == parcel.destination
            out = self._out(carrier)[start]
            back = self._back(carrier)[end]
            speed = carrier.speed
            ride = self._tree(carrier.mode, start, False)[end] if first else self._tree(carrier.mode, end, True)[start]
            found += self._limits(carrier, parcel, out + ride + back - self._own(carrier))
            now = _outside(max(carrier.earliest + out / speed, ready), parcel.pickup_gaps if first else ())
            if first:
                found += too_late(parcel.id, now, parcel.pickup_by, f'the "pickup_by" of {parcel.id}', "be picked up")
            elif point:
                found += too_late(parcel.id, now, point.latest, f'the "latest" of {point.id}', f"leave {point.id}")
            now += (parcel.pickup_seconds if first else parcel.relay_seconds) + ride / speed
            if last:
                now = _outside(max(now, parcel.deliver_from), parcel.delivery_gaps)
                found += too_late(parcel.id, now, parcel.latest)
            elif point:
                now = max(now, point.earliest)
            now += parcel.delivery_seconds if last else parcel.relay_seconds
            found += too_late(carrier.id, now + back / speed, carrier.latest)
            ready = now + problem.handoff_seconds
        return found

    def _limits(self, carrier: Carrier, parcel: Parcel, length: float) -> Iterator[Obstacle]:
        problem = self._problem
        name = carrier.id
        detour = length / carrier.speed if problem.mode else length
        if self._is_busy(carrier, parcel):
            yield Obstacle(f"{name} has other parcels", f"add a carrier with the trip of {name}")
        if parcel.size > carrier.capacity:
            yield Obstacle(f"{name} has no room for it", 'raise "capacity"')
        if detour > carrier.max_detour + TOLERANCE:
            need, limit = (distance_text(x, problem.measure) for x in (detour, carrier.max_detour))
            key = "max_detour_seconds" if problem.mode else "max_detour"
            yield Obstacle(
                f"{name} would need {need} of detour, over a limit of {limit}", f'raise the "{key}" of {name}'
            )
        if problem.objective == "fairness" and parcel.id in self.carrier_of and detour > self._largest_detour:
            yield Obstacle(f"{name} would then have the largest detour", 'set "objective" to "distance"')

    def _is_busy(self, carrier: Carrier, parcel: Parcel) -> bool:
        return any(parcel.id not in halt.cargo for halt in self._halts[carrier.id])

    def _route_cost(self, carrier: Carrier, cargo_stops: Sequence[CargoStop]) -> float:
        """Beyond that of its own trip."""
        if not cargo_stops:
            return 0.0
        stops = [self._problem.network.index[halt.junction] for halt in cargo_stops]
        hops = self._router(carrier.mode).paths(list(pairwise(stops)))
        aboard = accumulate((set(halt.cargo) for halt in cargo_stops), lambda held, handled: held ^ handled)
        loaded = sum(hop.length for hop, parcels in zip(hops, aboard) if parcels)
        length = self._out(carrier)[stops[0]] + sum(hop.length for hop in hops) + self._back(carrier)[stops[-1]]
        seconds = sum(halt.end - halt.start for halt in cargo_stops)
        return float(self._price(carrier, length - self._own(carrier), np.array(loaded), seconds))

    def _out(self, carrier: Carrier) -> Floats:
        return self._open if carrier.open_start else self._tree(carrier.mode, carrier.origin, False)

    def _back(self, carrier: Carrier) -> Floats:
        return self._open if carrier.open_end else self._tree(carrier.mode, carrier.destination, True)

    def _own(self, carrier: Carrier) -> float:
        return 0.0 if carrier.open_end else float(self._out(carrier)[carrier.destination])

    def _first_leg(self, parcel: Parcel, carrier: Carrier, to: Junctions) -> tuple[Floats, Floats]:
        """The detour, and the way with the parcel aboard."""
        ride = self._tree(carrier.mode, parcel.origin, False)[to]
        return self._out(carrier)[parcel.origin] + ride + self._back(carrier)[to] - self._own(carrier), ride

    def _last_leg(self, parcel: Parcel, carrier: Carrier, start: Junctions) -> tuple[Floats, Floats]:
        ride = self._tree(carrier.mode, parcel.destination, True)[start]
        return self._out(carrier)[start] + ride + self._back(carrier)[parcel.destination] - self._own(carrier), ride

    def _price(self, carrier: Carrier, detour: Floats, ride: Floats, stop_seconds: float) -> Floats:
        problem = self._problem
        with np.errstate(invalid="ignore"):
            if problem.objective == "profit" and problem.prices:
                cost = problem.prices.empty * (detour - ride) + problem.prices.loaded * ride
            elif problem.unit == "money":
                cost = carrier.fixed + carrier.per_hour / 3600 * (detour / carrier.speed + stop_seconds)
            else:
                cost = detour / carrier.speed if problem.mode else detour
        return np.where(np.isfinite(detour), cost, math.inf)

    def _cheapest(self, parcel: Parcel, at: Junctions, below: float) -> Iterator[tuple[float, Pair, int]]:
        """For each ordered pair of carriers its least cost, and the position in `at` where it has it."""
        fee = self._problem.per_handoff * (self._problem.unit == "money")
        relay = parcel.relay_seconds
        first, last = (
            np.array([self._price(x, *leg(parcel, x, at), seconds + relay) for x in self.carriers])
            for leg, seconds in ((self._first_leg, parcel.pickup_seconds), (self._last_leg, parcel.delivery_seconds))
        )
        kept = np.flatnonzero(first.min(axis=0) + last.min(axis=0) + fee < below)
        first = first[:, kept]
        last = last[:, kept]
        if len(kept):
            for a, b in permutations(range(len(self.carriers)), 2):
                best = (costs := first[a] + last[b] + fee).argmin()
                if costs[best] < below:
                    yield float(costs[best]), (self.carriers[a], self.carriers[b]), int(kept[best])
