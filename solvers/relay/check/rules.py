"""Replay a relay plan, whoever made it, and say which rule it breaks."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.replay import SLACK, Drive, check_sides, check_trip, demand, journeys, measure, routes_by_id
from wayshare.solvers.core.wording import clock_text, duration_text, length_text
from wayshare.solvers.relay.check.roads import Survey
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay

_SIZE_SLACK = 1e-9  # the share by which sizes such as 0.1 + 0.2 may seem to pass a capacity
Routes = Mapping[str, Sequence[Drive]]


def check(problem: Relay, plan: Plan) -> None:
    survey = Survey(problem)
    check_sides(plan, lambda side, is_baseline: _replay(problem, survey, side, is_baseline))


def _replay(problem: Relay, survey: Survey, plan: Plan, is_baseline: bool) -> float:
    carriers = {carrier.id: carrier for carrier in problem.carriers}
    routes = _measure(problem, plan, carriers)
    drives = [drive for route in routes.values() for drive in route]
    trips = journeys(drives, {parcel.id: parcel.origin for parcel in problem.parcels})
    sizes = {parcel.id: parcel.size for parcel in problem.parcels}
    for carrier in problem.carriers:
        _check_carrier(problem, survey, carrier, routes[carrier.id], sizes)

    unserved: set[str] = set()
    for entry in plan.unserved:
        demand(entry.id in trips, f'"{entry.id}" is unserved, but the scenario has no such parcel.')
        demand(entry.id not in unserved, f'"{entry.id}" is listed as unserved twice.')
        demand(not trips[entry.id], f'"{entry.id}" is listed as unserved, yet it is carried.')
        unserved.add(entry.id)
    for parcel in problem.parcels:
        if parcel.id in unserved or (parcel.origin == parcel.destination and not trips[parcel.id]):
            continue
        legs = trips[parcel.id]
        demand(legs, f'"{parcel.id}" is neither carried nor listed as unserved.')
        check_trip(problem.network, parcel, legs)
        _check_ends(parcel, legs, routes, carriers)
        _check_way(problem, survey, parcel, legs, is_baseline)
    return math.fsum(drive.length for drive in drives)


def _measure(problem: Relay, plan: Plan, carriers: Mapping[str, Carrier]) -> Routes:
    routes = routes_by_id(plan)
    for name in routes:
        demand(name in carriers, f'route "{name}" belongs to no carrier.')
    for name in carriers:
        demand(name in routes, f'carrier "{name}" has no route. Idle carriers have one too.')
    return {name: measure(problem.network, routes[name], carrier.speed) for name, carrier in carriers.items()}


def _check_carrier(
    problem: Relay, survey: Survey, carrier: Carrier, drives: Sequence[Drive], sizes: Mapping[str, float]
) -> None:
    check_trip(problem.network, carrier, drives)
    for drive in drives:
        label, load = f'leg {drive.position + 1} of "{carrier.id}"', sum(sizes[rider] for rider in drive.riders)
        fits = load <= carrier.capacity * (1 + _SIZE_SLACK)
        demand(fits, f'{label} carries a size of {load:g}, above its "capacity" of {carrier.capacity:g}.')
        alone = problem.rules != "paper" or len(drive.riders) < 2
        demand(alone, f"{label} carries {len(drive.riders)} parcels, where the paper's rules allow one.")
    length = sum(drive.length for drive in drives)
    if survey.has_shorter_way(carrier, length - carrier.max_detour - SLACK):
        limit = length_text(carrier.max_detour)
        raise InvalidPlan(
            f'"{carrier.id}" drives {length_text(length)}, which is more than its "max_detour" of {limit}.'
        )


def _check_ends(parcel: Parcel, legs: Sequence[Drive], routes: Routes, carriers: Mapping[str, Carrier]) -> None:
    if legs[0].depart > parcel.pickup_by + SLACK:
        limit = clock_text(parcel.pickup_by, exact=True)
        raise InvalidPlan(f'"{parcel.id}" sets out after its "pickup_by" of {limit}.')
    last = legs[-1]
    onward = routes[last.route][last.position + 1 :]
    if (onward[0].depart if onward else carriers[last.route].latest) < parcel.deliver_from - SLACK:
        limit = clock_text(parcel.deliver_from, exact=True)
        raise InvalidPlan(f'"{last.route}" does not stay with "{parcel.id}" until its "deliver_from" of {limit}.')


def _check_way(problem: Relay, survey: Survey, parcel: Parcel, legs: Sequence[Drive], is_baseline: bool) -> None:
    length = sum(leg.length for leg in legs)
    if problem.rules == "paper" and survey.has_shorter_way(parcel, length - SLACK):
        raise InvalidPlan(f'"{parcel.id}" leaves its shortest path, which the paper\'s rules forbid.')
    for before, after in pairwise(legs):
        if (before.route, before.position + 1) == (after.route, after.position):
            continue
        label = f'"{parcel.id}" is put down at junction "{problem.network.ids[after.path[0]]}"'
        demand(not is_baseline, f"{label}, but the baseline has no relays.")
        demand(survey.is_relay_point(after.path[0], parcel), f"{label}, which is no relay point for it.")
        if after.depart < before.arrive + problem.handoff_seconds - SLACK:
            raise InvalidPlan(
                f'{label} for less than the "handoff_seconds" of {duration_text(problem.handoff_seconds)}.'
            )
