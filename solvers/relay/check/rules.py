"""Replay a relay plan, whoever made it, and say which rule it breaks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.replay import SLACK, Drive, check_sides, check_trip, journeys, measure, require, routes_by_id
from wayshare.solvers.core.wording import clock_text, distance_text, duration_text
from wayshare.solvers.relay.check.rides import ridden
from wayshare.solvers.relay.check.roads import Roads, is_closed
from wayshare.solvers.relay.check.stops import Key, Service, services
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.modes import Mode


def check(problem: Relay, plan: Plan) -> None:
    vans = tuple(carrier for carrier in problem.carriers if carrier.van)
    require(plan.vans_only or not vans, 'The scenario has vans, but the plan has no "vans_only".')
    roads = {mode: Roads(problem, mode) for mode in {problem.mode, *(carrier.mode for carrier in problem.carriers)}}

    def replay(side: Plan, is_baseline: bool) -> float:
        carriers = vans if side is plan.vans_only else problem.carriers
        return _Replay(problem, roads, carriers, side).cost(handoffs_allowed=not is_baseline)

    check_sides(plan, replay)


class _Replay:
    """One part of a plan, with the carriers that it may use."""

    def __init__(
        self, problem: Relay, roads: Mapping[Mode | None, Roads], carriers: Sequence[Carrier], plan: Plan
    ) -> None:
        self.problem = problem
        self.roads = roads
        self.carriers = carriers
        self.plan = plan
        self.routes = {carrier.id: Route(carrier.id, ()) for carrier in carriers if carrier.van} | routes_by_id(plan)
        for name in self.routes.keys() - {carrier.id for carrier in carriers}:
            raise InvalidPlan(f'route "{name}" belongs to no carrier.')
        for carrier in carriers:
            require(carrier.id in self.routes, f'carrier "{carrier.id}" has no route. Idle carriers have one too.')
        self.drives = {c.id: measure(problem.network_for(c.mode), self.routes[c.id], c.speed) for c in carriers}
        self.parcels = {parcel.id: parcel for parcel in problem.parcels}
        self.rides = ridden(problem, plan.rides)
        everything = [drive for drives in (*self.drives.values(), self.rides.legs) for drive in drives]
        self.journeys = journeys(everything, {parcel.id: parcel.origin for parcel in problem.parcels})
        self.services: dict[Key, Service] = dict(self.rides.services)
        self.rents: dict[str, float] = {}  # of the relay points in use

    def cost(self, *, handoffs_allowed: bool) -> float:
        costs = [self._check_carrier(carrier) for carrier in self.carriers]
        require(handoffs_allowed or not self.plan.rides, "a parcel rides a line, but this part uses none.")
        costs.append(self.rides.fares if self.problem.objective == "money" else 0.0)
        unserved = self._unserved()
        for parcel in self.problem.parcels:
            if parcel.id not in unserved and (parcel.origin != parcel.destination or self.journeys[parcel.id]):
                self._check_ends(parcel)
                handoffs = self._check_handoffs(parcel, handoffs_allowed)
                costs.append(self.problem.per_handoff * handoffs if self.problem.objective == "money" else 0.0)
        if self.problem.objective == "money":
            costs += self.rents.values()
        return math.fsum(costs)

    def _unserved(self) -> set[str]:
        unserved: set[str] = set()
        for entry in self.plan.unserved:
            require(entry.id in self.journeys, f'"{entry.id}" is unserved, but the scenario has no such parcel.')
            require(entry.id not in unserved, f'"{entry.id}" is listed as unserved twice.')
            require(not self.journeys[entry.id], f'"{entry.id}" is listed as unserved, yet it is carried.')
            unserved.add(entry.id)
        return unserved

    def _check_carrier(self, carrier: Carrier) -> float:
        """Returns what its route costs."""
        problem = self.problem
        drives = self.drives[carrier.id]
        roads = self.roads[carrier.mode]
        check_trip(problem.network, _as_driven(carrier, drives), drives)
        if problem.rules == "paper":
            for drive in drives:
                label = f'leg {drive.position + 1} of "{carrier.id}"'
                require(
                    len(drive.riders) < 2,
                    f"{label} carries {len(drive.riders)} parcels, where the paper's rules allow one.",
                )
        stops = services(carrier, drives, self.routes[carrier.id].stops, self.parcels, self.journeys)
        if problem.rules == "paper" and any(a.pickup and b.pickup for a, b in pairwise(self.routes[carrier.id].stops)):
            raise InvalidPlan(f'"{carrier.id}" holds two parcels at a stop, where the paper\'s rules allow one.')
        self.services |= stops
        length = math.fsum(drive.length for drive in drives)
        scale = 1 / carrier.speed if carrier.mode else 1.0
        is_open = carrier.open_start or carrier.open_end
        least_own = length - (carrier.max_detour + SLACK) / scale
        if least_own > 0 if is_open else roads.has_shorter_way(carrier, least_own):
            key = "max_detour_seconds" if carrier.mode else "max_detour"
            gone, limit = (distance_text(x, problem.measure) for x in (length * scale, carrier.max_detour))
            raise InvalidPlan(f'"{carrier.id}" travels {gone}, which is more than its "{key}" of {limit} allows.')
        if problem.objective != "money":
            return length * scale
        own = 0.0 if is_open or not carrier.per_hour else roads.shortest(carrier, length)
        seconds = (length - own) / carrier.speed + sum(stop.seconds for stop in stops.values())
        pickups = sum(is_pickup for *_, is_pickup in stops)
        return carrier.per_hour * seconds / 3600 + carrier.per_parcel * pickups + (carrier.fixed if stops else 0.0)

    def _service(self, parcel: Parcel, leg: Drive, *, pickup: bool) -> Service:
        key = leg.route, leg.position, parcel.id, pickup
        require(
            key in self.services, f'"{parcel.id}" is in two places at once, on leg {leg.position + 1} of "{leg.route}".'
        )
        return self.services[key]

    def _check_ends(self, parcel: Parcel) -> None:
        legs = self.journeys[parcel.id]
        require(legs, f'"{parcel.id}" is neither carried nor listed as unserved.')
        check_trip(self.problem.network, parcel, legs)
        pickup = self._service(parcel, legs[0], pickup=True)
        drop = self._service(parcel, legs[-1], pickup=False)
        handed_over = max(drop.first_start, min(parcel.deliver_from, drop.last_start))
        limits = (
            (pickup.first_start >= parcel.earliest - SLACK, 'is picked up before its "earliest"', parcel.earliest),
            (pickup.first_start <= parcel.pickup_by + SLACK, 'is picked up after its "pickup_by"', parcel.pickup_by),
            (handed_over >= parcel.deliver_from - SLACK, 'is delivered before its "deliver_from"', parcel.deliver_from),
            (drop.first_start <= parcel.latest + SLACK, 'is delivered after its "latest"', parcel.latest),
        )
        for holds, fault, limit in limits:
            if not holds:
                raise InvalidPlan(f'"{parcel.id}" {fault} of {clock_text(limit, exact=True)}.')
        require(
            not is_closed(pickup.first_start, parcel.pickup_closures), f'"{parcel.id}" misses its "pickup_windows".'
        )
        require(not is_closed(handed_over, parcel.delivery_closures), f'"{parcel.id}" misses its "delivery_windows".')

    def _check_handoffs(self, parcel: Parcel, allowed: bool) -> int:
        """Returns how many it has."""
        problem = self.problem
        legs = self.journeys[parcel.id]
        roads = self.roads[self.problem.mode]
        if problem.rules == "paper" and roads.has_shorter_way(parcel, sum(leg.length for leg in legs) - SLACK):
            raise InvalidPlan(f'"{parcel.id}" leaves its shortest path, which the paper\'s rules forbid.')
        handoffs = [(a, b) for a, b in pairwise(legs) if (a.route, a.position + 1) != (b.route, b.position)]
        for before, after in handoffs:
            junction = after.path[0]
            label = f'"{parcel.id}" is put down at junction "{problem.network.ids[after.path[0]]}"'
            require(allowed, f"{label}, but this part has no relays.")
            drop = self._service(parcel, before, pickup=False)
            pickup = self._service(parcel, after, pickup=True)
            times = drop.first_start, pickup.first_start
            if not roads.open_point(junction, *times) and not roads.is_dividing_point(junction, parcel):
                require(roads.has_relay_point(junction), f"{label}, which is no relay point for it.")
                raise InvalidPlan(f"{label}, where no relay point is open.")
            self.rents |= roads.rent_due(junction, parcel, *times)
            if pickup.first_start < drop.first_start + drop.seconds + problem.handoff_seconds - SLACK:
                raise InvalidPlan(
                    f'{label} for less than the "handoff_seconds" of {duration_text(problem.handoff_seconds)}.'
                )
        if problem.max_handoffs is not None and len(handoffs) > problem.max_handoffs:
            raise InvalidPlan(
                f'"{parcel.id}" changes hands more often than "max_handoffs", which is {problem.max_handoffs}.'
            )
        return len(handoffs)


def _as_driven(carrier: Carrier, drives: Sequence[Drive]) -> Carrier:
    """A carrier with its open ends fixed where its route has them."""
    if not (carrier.open_start or carrier.open_end):
        return carrier
    if not drives:
        return replace(carrier, destination=carrier.origin)
    origin = drives[0].path[0] if carrier.open_start else carrier.origin
    return replace(carrier, origin=origin, destination=drives[-1].path[-1] if carrier.open_end else carrier.destination)
