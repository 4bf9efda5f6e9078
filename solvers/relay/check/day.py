"""Replay a repaired day, and say which rule it breaks.

A day differs from a plan: people may be absent or late, and a parcel may arrive late or be left on the way. Roads,
capacities, detours, hours, runs and pay are as in a plan.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Ride, Stop
from wayshare.solvers.core.replay import require
from wayshare.solvers.relay.check.rides import ridden
from wayshare.solvers.relay.check.roads import Roads
from wayshare.solvers.relay.check.stops import SIZE_SLACK
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, Span
from wayshare.solvers.routing.modes import Mode

_SLACK = 0.1  # seconds or metres; a saved plan's rounding may add up along a route
_LIMIT = 0.02  # seconds after its limit at which a delivery still counts as on time


class Day(Protocol):
    """By their ids: each carrier's legs and stops in order, and when it should have set out."""

    doings: Mapping[str, Sequence[Leg | Stop]]
    due: Mapping[str, float]
    rides: Sequence[Ride]
    on_time: Collection[str]
    cost: float


class _Call(NamedTuple):
    """A pickup or a drop. The carrier, which a line's has none of, is busy with something else from `until`."""

    carrier: Carrier | None
    junction: int
    start: float
    until: float


class _Carriage(NamedTuple):
    pickup: _Call
    drop: _Call


class DayChecker:
    """It keeps what it has measured, for the next day of the same problem."""

    def __init__(self, problem: Relay) -> None:
        self._problem = problem
        self._parcels = {parcel.id: parcel for parcel in problem.parcels}
        self._roads = {mode: Roads(problem, mode) for mode in {problem.mode, *(c.mode for c in problem.carriers)}}
        self._own: dict[str, float] = {}
        self._lengths: dict[tuple[Mode | None, tuple[str, ...]], float] = {}

    def check(self, day: Day, *, delays: Mapping[str, float], relays: bool) -> None:
        """`delays` has those who may take part and are not absent, each with the seconds by which it is late."""
        problem = self._problem
        for name in day.doings.keys() - delays.keys():
            raise InvalidPlan(f'On a repaired day, "{name}" works though it is absent, or has no part in this plan.')
        carriages = defaultdict[str, list[_Carriage]](list)
        try:
            came = [carrier for carrier in problem.carriers if carrier.id in delays]
            costs = [self._check_carrier(carrier, day, delays[carrier.id], carriages) for carrier in came]
            require(relays or not day.rides, "a parcel rides a line, but this part uses none.")
            rides = ridden(problem, day.rides)
            for leg in rides.legs:
                on, off = (_Call(None, at, time, math.inf) for at, time in zip(leg.path, (leg.depart, leg.arrive)))
                carriages[leg.riders[0]].append(_Carriage(on, off))
            rents: dict[str, float] = {}
            fees = [self._check_parcel(x, carriages[x.id], day, rents, relays=relays) for x in problem.parcels]
            if problem.objective == "money":
                costs += [*fees, *rents.values(), rides.fares]
            cost = math.fsum(costs)
            require(abs(cost - day.cost) <= 0.01 + 1e-9 * abs(cost), f"the cost is {cost:.2f}, not {day.cost:.2f}.")
        except InvalidPlan as fault:
            raise InvalidPlan(f"On a repaired day, {fault}") from None

    def _length(self, carrier: Carrier, leg: Leg) -> float:
        key = carrier.mode, leg.path
        if key not in self._lengths:
            self._lengths[key] = self._problem.network_for(carrier.mode).path_length(leg.path)
        takes = self._lengths[key] / carrier.speed
        require(abs(leg.arrive - leg.depart - takes) <= _SLACK, f'a leg of "{carrier.id}" does not follow the roads.')
        return self._lengths[key]

    def _check_carrier(
        self, carrier: Carrier, day: Day, delay: float, carriages: defaultdict[str, list[_Carriage]]
    ) -> float:
        """Returns what its route costs, without its time at stops."""
        problem = self._problem
        index = problem.network.index
        name = carrier.id
        doings = day.doings.get(name, ())
        legs = [leg for leg in doings if isinstance(leg, Leg)]
        here = index[legs[0].path[0]] if legs and carrier.open_start else carrier.origin
        now = day.due[name] + delay if doings else carrier.earliest
        require(now - delay >= carrier.earliest - _SLACK or not doings, f'"{name}" is due before its "earliest".')
        goes_home_by = carrier.latest + delay
        if delay and self._has_closures():
            goes_home_by = math.inf  # by being late, it may have to sit out a closure
        begins = [part.depart if isinstance(part, Leg) else part.start for part in doings]
        aboard: dict[str, _Call] = {}
        length = 0.0
        pickups = 0
        for part, start, until in zip(doings, begins, [*begins[1:], goes_home_by]):
            require(start >= now - _SLACK, f'"{name}" goes on before it can.')
            if isinstance(part, Leg):
                require(index[part.path[0]] == here, f'"{name}" goes on from where it is not.')
                require(sorted(part.riders) == sorted(aboard), f'a leg of "{name}" does not list what is aboard.')
                length += self._length(carrier, part)
                here = index[part.path[-1]]
                now = part.arrive
                continue
            now = start
            call = _Call(carrier, here, start, until)
            require(part.pickup != (part.parcel in aboard), f'"{name}" handles "{part.parcel}" out of turn.')
            if part.pickup:
                aboard[part.parcel] = call
                pickups += 1
                load = sum(self._parcels[parcel].size for parcel in aboard)
                fits = load <= carrier.capacity * (1 + SIZE_SLACK) and (problem.rules == "free" or len(aboard) == 1)
                require(fits, f'"{name}" has more aboard than it may.')
            else:
                carriages[part.parcel].append(_Carriage(aboard.pop(part.parcel), call))
        is_open = carrier.open_start or carrier.open_end
        require(not aboard, f'"{name}" goes home with a parcel.')
        require(here == carrier.destination or carrier.open_end or (is_open and not legs), f'"{name}" is not home.')
        require(now <= goes_home_by + _SLACK or not doings, f'"{name}" is home later than it may be.')
        if name not in self._own:
            self._own[name] = 0.0 if is_open else self._roads[carrier.mode].shortest(carrier, length + _SLACK)
        detour = length - self._own[name]
        scale = 1 / carrier.speed if carrier.mode else 1.0
        require(detour * scale <= carrier.max_detour + _SLACK, f'"{name}" passes its limit on detours.')
        if problem.objective != "money":
            return length * scale
        fixed = carrier.fixed if pickups else 0.0
        return carrier.per_hour * detour / carrier.speed / 3600 + carrier.per_parcel * pickups + fixed

    def _has_closures(self) -> bool:
        parcels = self._problem.parcels
        return any(parcel.pickup_closures or parcel.delivery_closures for parcel in parcels) or any(
            point.closures for point in self._problem.relay_points
        )

    def _check_parcel(
        self, parcel: Parcel, carriages: list[_Carriage], day: Day, rents: dict[str, float], *, relays: bool
    ) -> float:
        """Returns the fees for its handoffs, and the pay for its stops."""
        problem = self._problem
        roads = self._roads[problem.mode]
        name = parcel.id
        journey = _in_order(parcel, carriages)
        if not journey:
            require((name in day.on_time) == (parcel.origin == parcel.destination), f'"{name}" is miscounted.')
            return 0.0
        first = journey[0].pickup
        last = journey[-1].drop
        is_ready = _is_within(first.start, parcel.earliest, parcel.pickup_by, parcel.pickup_closures, _SLACK)
        require(is_ready, f'"{name}" is picked up outside its window.')
        has_arrived = last.junction == parcel.destination
        is_on_time = _is_within(last.start, parcel.deliver_from, parcel.latest, parcel.delivery_closures, _LIMIT)
        require((name in day.on_time) == (has_arrived and is_on_time), f'"{name}" is miscounted.')
        handoffs = [(before.drop, after.pickup) for before, after in pairwise(journey)]
        require(relays or (has_arrived and not handoffs), f'"{name}" is put down, but this part has no relays.')
        most = math.inf if problem.max_handoffs is None else problem.max_handoffs
        require(len(handoffs) <= most, f'"{name}" changes hands more often than "max_handoffs".')
        for drop, pickup in handoffs:
            times = drop.start + _LIMIT / 2, pickup.start - _LIMIT / 2
            is_open = roads.open_point(drop.junction, *times) or roads.is_dividing_point(drop.junction, parcel)
            require(is_open, f'"{name}" changes hands where no relay point is open.')
            ready = drop.start + (parcel.relay_seconds if drop.carrier else 0.0) + problem.handoff_seconds
            require(pickup.start >= ready - _SLACK, f'"{name}" is taken on before it is ready.')
            rents |= roads.rent_due(drop.junction, parcel, *times)
        stops = [(call, parcel.relay_seconds) for handoff in handoffs for call in handoff]
        stops.append((first, parcel.pickup_seconds))
        stops.append((last, parcel.delivery_seconds if has_arrived else parcel.relay_seconds))
        pay = 0.0
        for call, seconds in stops:
            if call.carrier:
                has_time = call.start + seconds <= call.until + _SLACK
                require(has_time, f'"{call.carrier.id}" has no time for its stop for "{name}".')
                pay += call.carrier.per_hour * seconds / 3600
        return problem.per_handoff * len(handoffs) + pay


def _in_order(parcel: Parcel, carriages: list[_Carriage]) -> list[_Carriage]:
    """Each must begin where the one before has ended: so no parcel is lost, or is in two places."""
    waiting = sorted(carriages, key=lambda carriage: (carriage.pickup.start, carriage.drop.start))
    journey: list[_Carriage] = []
    while waiting:
        here = journey[-1].drop.junction if journey else parcel.origin
        moment = waiting[0].pickup.start + _SLACK
        fitting = [x for x in waiting if x.pickup.junction == here and x.pickup.start <= moment]
        require(fitting, f'"{parcel.id}" is picked up where it is not.')
        journey.append(min(fitting, key=lambda x: (x.pickup.start, x.drop.junction != here)))
        waiting.remove(journey[-1])
    return journey


def _is_within(time: float, opens: float, closes: float, closures: Sequence[Span], slack: float) -> bool:
    return opens - slack <= time <= closes + slack and not any(a + slack < time < b - slack for a, b in closures)
