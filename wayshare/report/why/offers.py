"""Other ways to carry one parcel of a relay plan: by one carrier, or by two with a handoff.

Each is priced and timed as if its carriers had no other parcel, and the parcel were taken out of the plan. Leaving
stops out breaks no limit, so an offer without obstacles is a plan that can be driven.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.report.view import CargoStop, Side, by_key
from wayshare.report.why.sentences import Obstacle, too_late
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.wording import distance_text
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.features import FORMAT_2, LINES, Knowledge
from wayshare.solvers.relay.lone_leg import Lengths, time_leg
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.relay.rules import CarrierRules
from wayshare.solvers.routing.router import Router

KNOWS = Knowledge(FORMAT_2 | LINES | {"carriers.per_parcel", "relay_points.fixed", "relay_points.closures"})

_WORK = 1_000_000  # carriers x junctions, which is some tenths of a second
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


def _setting(parcel: Parcel, key: str, windows: str) -> str:
    """Where the user has set one of a parcel's deadlines."""
    if key in parcel.set_by_windows:
        return f'the end of the "{windows}" of {parcel.id}'
    return f'the "{key}" of {parcel.id}'


class Offers:
    """Where there are many, only the first `carriers` are asked, the idle before the busy."""

    def __init__(self, problem: Relay, side: Side) -> None:
        self._problem = problem
        self._stops = defaultdict[str, list[CargoStop]](list)
        for stop in side.cargo_stops:
            self._stops[stop.route].append(stop)
        self._largest_detour = by_key(side.figures)["largest_detour"].value
        most = min(max(_WORK // len(problem.network), _FEWEST_CARRIERS), _MOST_CARRIERS)
        self.carriers = sorted(problem.carriers, key=lambda x: (x.van, bool(self._stops[x.id])))[:most]
        self.carrier_of = {stop.cargo[0]: x for x in problem.carriers for stop in self._stops[x.id]}
        self._router = cache(lambda mode: Router(problem.network_for(mode)))
        self._tree = cache(lambda mode, at, backward: self._router(mode).tree(at, backward=backward)[0])
        self._rules = cache(self._find_rules)
        self._open = np.zeros(len(problem.network))

    def present_cost(self, parcel: Parcel) -> float:
        """What the plan would gain without it. For one that is left, it is what delivering it is worth."""
        problem = self._problem
        carrier = self.carrier_of.get(parcel.id)
        prices = problem.prices if problem.objective == "profit" else None
        if not carrier:
            direct = float(self._tree(problem.mode, parcel.origin, False)[parcel.destination])
            return prices.income_from(parcel.size, direct) if prices else math.inf
        cargo_stops = self._stops[carrier.id]
        others = [stop for stop in cargo_stops if parcel.id not in stop.cargo]
        return self._route_cost(carrier, cargo_stops) - self._route_cost(carrier, others)

    def direct(self, parcel: Parcel, carrier: Carrier) -> Offer:
        stops = parcel.pickup_seconds + parcel.delivery_seconds
        cost = self._price(carrier, self._first_leg(parcel, carrier, parcel.destination), stops)
        return Offer(cost.item(), parcel, (carrier,))

    def at_points(self, parcel: Parcel, points: Sequence[RelayPoint]) -> list[Offer]:
        """Each pair of carriers, at the point where their pay is least. The plan has no handoff, so its rent is due."""
        points = [point for point in points if point.at not in (parcel.origin, parcel.destination)]
        found = self._cheapest(parcel, np.array([point.at for point in points], np.intp), math.inf)
        rents = [point.fixed if self._problem.objective == "money" else 0.0 for point in points]
        return [Offer(cost + rents[at], parcel, pair, points[at]) for cost, pair, at in found]

    def anywhere(self, parcel: Parcel, junctions: Junctions, below: float) -> list[Offer]:
        """Likewise at a new relay point, if that costs less than `below`."""
        junctions = junctions[(junctions != parcel.origin) & (junctions != parcel.destination)]
        found = self._cheapest(parcel, junctions, below)
        return [Offer(cost, parcel, pair, RelayPoint(id="", at=junctions.item(at))) for cost, pair, at in found]

    def obstacles(self, offer: Offer) -> list[Obstacle]:
        """Every limit that it breaks."""
        parcel = offer.parcel
        point = offer.point
        ends = [parcel.origin, *([point.at] if point else ()), parcel.destination]
        handoff = rules.handoff_window(parcel, point)
        found = list[Obstacle]()
        ready = parcel.earliest
        for carrier, (start, end) in zip(offer.carriers, pairwise(ends)):
            is_first = start == parcel.origin
            is_last = end == parcel.destination
            pickup = rules.pickup_window(parcel) if is_first else handoff
            drop = rules.delivery_window(parcel) if is_last else handoff
            lengths = self._first_leg(parcel, carrier, end) if is_first else self._last_leg(parcel, carrier, start)
            times = time_leg(self._rules(carrier), ready, pickup.with_grace(), drop.with_grace(), lengths)
            found += self._limits(carrier, parcel, lengths.total)
            if is_first:
                setting = _setting(parcel, "pickup_by", "pickup_windows")
                found += too_late(parcel.id, times.pickup, pickup.closes, setting, "be picked up")
            elif point:
                setting = f'the "latest" of {point.id}'
                found += too_late(parcel.id, times.pickup, pickup.closes, setting, f"leave {point.id}")
            if is_last:
                found += too_late(parcel.id, times.drop, drop.closes, _setting(parcel, "latest", "delivery_windows"))
            found += too_late(carrier.id, times.home, carrier.latest)
            ready = times.drop + drop.seconds + self._problem.handoff_seconds
        return found

    def _limits(self, carrier: Carrier, parcel: Parcel, length: float) -> Iterator[Obstacle]:
        problem = self._problem
        name = carrier.id
        limits = self._rules(carrier)
        detour = limits.scale * (length - limits.own)
        if self._is_busy(carrier, parcel):
            yield Obstacle(f"{name} has other parcels", f"add a carrier with the trip of {name}")
        if parcel.size > limits.capacity:
            yield Obstacle(f"{name} has no room for it", 'raise "capacity"')
        if length > limits.max_length:
            need, limit = (distance_text(x, problem.measure) for x in (detour, carrier.max_detour))
            key = "max_detour_seconds" if problem.mode else "max_detour"
            fact = f"{name} would need {need} of detour, over a limit of {limit}"
            yield Obstacle(fact, f'raise the "{key}" of {name}')
        if problem.objective == "fairness" and parcel.id in self.carrier_of and detour > self._largest_detour:
            yield Obstacle(f"{name} would then have the largest detour", 'set "objective" to "distance"')

    def _is_busy(self, carrier: Carrier, parcel: Parcel) -> bool:
        return any(parcel.id not in stop.cargo for stop in self._stops[carrier.id])

    def _route_cost(self, carrier: Carrier, cargo_stops: Sequence[CargoStop]) -> float:
        """Beyond that of its own trip."""
        if not cargo_stops:
            return 0.0
        stops = [self._problem.network.index[stop.junction] for stop in cargo_stops]
        hops = self._router(carrier.mode).paths(list(pairwise(stops)))
        aboard = accumulate((set(stop.cargo) for stop in cargo_stops), lambda held, handled: held ^ handled)
        loaded = sum(hop.length for hop, parcels in zip(hops, aboard) if parcels)
        length = self._out(carrier)[stops[0]] + sum(hop.length for hop in hops) + self._back(carrier)[stops[-1]]
        seconds = sum(stop.end - stop.start for stop in cargo_stops)
        pickups = sum(len(stop.cargo) for stop in cargo_stops) // 2
        return float(rules.route_cost(self._rules(carrier), length, loaded, seconds, pickups))

    def _out(self, carrier: Carrier) -> Floats:
        return self._open if carrier.open_start else self._tree(carrier.mode, carrier.origin, False)

    def _back(self, carrier: Carrier) -> Floats:
        return self._open if carrier.open_end else self._tree(carrier.mode, carrier.destination, True)

    def _find_rules(self, carrier: Carrier) -> CarrierRules:
        own = 0.0 if carrier.open_end else self._out(carrier)[carrier.destination]
        alone = replace(self._problem, carriers=(carrier,))
        return CarrierRules.rows(rules.carrier_records(alone, np.array([own])))[0]

    def _first_leg(self, parcel: Parcel, carrier: Carrier, to: Junctions | int) -> Lengths:
        ride = self._tree(carrier.mode, parcel.origin, False)[to]
        return Lengths(self._out(carrier)[parcel.origin], ride, self._back(carrier)[to])

    def _last_leg(self, parcel: Parcel, carrier: Carrier, start: Junctions | int) -> Lengths:
        ride = self._tree(carrier.mode, parcel.destination, True)[start]
        return Lengths(self._out(carrier)[start], ride, self._back(carrier)[parcel.destination])

    def _price(self, carrier: Carrier, lengths: Lengths, seconds: float) -> Floats:
        """Of one leg, whose stops take so many seconds. It is infinite where there is no road."""
        with np.errstate(invalid="ignore"):
            cost = rules.route_cost(self._rules(carrier), lengths.total, lengths.ride, seconds, 1)
        return np.where(np.isfinite(lengths.total), cost, math.inf)

    def _cheapest(self, parcel: Parcel, at: Junctions, below: float) -> Iterator[tuple[float, Pair, int]]:
        """For each ordered pair of carriers its least cost, and the position in `at` where it has it."""
        fee = rules.handoff_fee(self._problem)
        first_seconds = parcel.pickup_seconds + parcel.relay_seconds
        last_seconds = parcel.relay_seconds + parcel.delivery_seconds
        first = np.array([self._price(x, self._first_leg(parcel, x, at), first_seconds) for x in self.carriers])
        last = np.array([self._price(x, self._last_leg(parcel, x, at), last_seconds) for x in self.carriers])
        kept = np.flatnonzero(first.min(axis=0) + last.min(axis=0) + fee < below)
        if not len(kept):
            return
        first = first[:, kept]
        last = last[:, kept]
        for giver, taker in permutations(range(len(self.carriers)), 2):
            costs = first[giver] + last[taker] + fee
            best = costs.argmin()
            if costs[best] < below:
                yield float(costs[best]), (self.carriers[giver], self.carriers[taker]), int(kept[best])
