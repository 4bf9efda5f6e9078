"""Why a parcel is not delivered. A reason says "cannot" only where that is proven, and names the key to change."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, duration_text, names_text
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.heuristic import extra_pay
from wayshare.solvers.relay.solution import Solution, undelivered
from wayshare.solvers.relay.soonest import Fleet, Terms, TooMuchWork, Way

_WORK = 5e7  # table entries, for all the reasons of one plan
_NOT_FOUND = "No way to deliver it was found in the time; a longer search may find one."


def explain(instance: Instance, solution: Solution, *, relays: bool) -> dict[int, str]:
    """A reason for each undelivered parcel. `relays` says whether the tours were allowed any."""
    missed = undelivered(instance, solution)
    if not missed:
        return {}
    fleet = Fleet(instance, relays, _WORK)
    reasons = {number: _plain_obstacle(fleet, number) for number in missed}
    ways: dict[int, Way] = {}
    for number in (number for number in missed if not reasons[number]):
        with suppress(TooMuchWork):
            way = fleet.soonest(number, fleet.terms(number))
            if way.carriers:
                ways[number] = way
            else:
                reasons[number] = _obstacle(fleet, number)
    left = [number for number in missed if not reasons[number]]
    pays = extra_pay(instance, solution, left, relays=relays) if left and instance.problem.objective == "profit" else {}
    for number in left:
        reasons[number] = _loss(instance, number, pays.get(number)) or _rivals(
            fleet, solution, number, ways.get(number)
        )
    return reasons


def _clock(seconds: float) -> str:
    return clock_text(seconds, exact=True)


def _plain_obstacle(fleet: Fleet, number: int) -> str:
    """What rules a parcel out at a glance; empty if nothing does."""
    instance, parcel = fleet.instance, fleet.instance.problem.parcels[number]
    if instance.direct[number] == math.inf:
        return "There is no road from its origin to its destination."
    if not instance.problem.carriers:
        return "There are no carriers. Add one."
    if parcel.size > fleet.capacity.max():
        return (
            f"Its size of {parcel.size:g} is above every carrier's capacity; the largest is {fleet.capacity.max():g}."
        )
    if parcel.pickup_by < parcel.earliest - TOLERANCE:
        return f'Its "pickup_by" of {_clock(parcel.pickup_by)} is before its "earliest" of {_clock(parcel.earliest)}.'
    if not instance.complete:
        return "The time ran out before the search began. Allow more time."
    return "" if all(able for _, able in _callers(fleet, number)) else _obstacle(fleet, number)


def _callers(fleet: Fleet, number: int) -> Iterator[tuple[str, list[int]]]:
    """For each end of a parcel's way, the carriers that can be there within its window."""
    chain, parcel = fleet.instance.chains[number], fleet.instance.problem.parcels[number]
    for name, place in ("origin", chain[0]), ("destination", chain[-1]):
        yield name, fleet.callers(place, fleet.terms(number), parcel.earliest, parcel.latest).tolist()


def _liftings(fleet: Fleet, number: int, terms: Terms) -> Iterator[tuple[Terms, str]]:
    """The parcel's terms with one limit lifted, and what to say if that makes a way."""
    parcel, who = fleet.instance.problem.parcels[number], "carrier or relay" if fleet.relays else "one carrier"
    if not terms.able.all():
        yield (
            terms._replace(able=np.ones_like(terms.able)),
            f"The carriers that have time for it lack the capacity for its size of {parcel.size:g}.",
        )
    if (terms.reach < fleet.in_time).any():
        yield terms._replace(reach=fleet.in_time), f'No {who} can take it within the detour limits ("max_detour").'
    if terms.pickup_by < terms.latest:
        yield (
            terms._replace(pickup_by=math.inf),
            f'No carrier that could take it can pick it up by its "pickup_by" of {_clock(terms.pickup_by)}.',
        )
    if terms.deliver_from > parcel.earliest:
        yield (
            terms._replace(deliver_from=0.0),
            f'No carrier that could bring it can stay until its "deliver_from" of {_clock(terms.deliver_from)}.',
        )
    if terms.handoff and fleet.relays:
        yield (
            terms._replace(handoff=0.0),
            f'No relay leaves the {duration_text(terms.handoff)} that a handoff takes ("handoff_seconds").',
        )


def _obstacle(fleet: Fleet, number: int) -> str:
    """Why a parcel that has been proven to have no way, even on its own, has none."""
    instance, terms = fleet.instance, fleet.terms(number)
    parcel = instance.problem.parcels[number]
    with suppress(TooMuchWork):
        if terms.latest < math.inf and (way := fleet.soonest(number, terms._replace(latest=math.inf))).carriers:
            bound = "is" if len(set(way.carriers)) == len(way.carriers) else "is no sooner than"
            return (
                f"The earliest it could arrive{'' if fleet.relays else ' with one carrier'} {bound} "
                f'{_clock(way.arrival)}, after its "latest" of {_clock(terms.latest)}.'
            )
        for lifted, reason in _liftings(fleet, number, terms):
            if fleet.soonest(number, lifted).carriers:
                return reason
    for name, place in ("origin", instance.origin.item(number)), ("destination", instance.destination.item(number)):
        if len(fleet.callers(place, terms, parcel.earliest, parcel.latest)):
            continue
        maybe_there = (fleet.out[:, place] < math.inf) | (fleet.in_time < math.inf)  # it was sought only within reach
        if not (maybe_there & (fleet.back[:, place] < math.inf)).any():
            return f"No road takes any carrier to its {name} and on to the end of their own trip."
        who = "carrier" if terms.able.all() else "carrier with the capacity for it"
        if len(fleet.callers(place, terms, -math.inf, math.inf)):
            until = f' and its "latest" of {_clock(parcel.latest)}' if parcel.latest < math.inf else ""
            when = f'{"between" if until else "from"} its "earliest" of {_clock(parcel.earliest)}{until}'
            return f"No {who} can be at its {name} {when}."
        return f"Its {name} is out of the reach of every {who}. Widen a carrier's window or detour limit."
    if not fleet.relays:
        return "Carriers can reach each of its ends, but no one carrier can take it all the way."
    if not len(instance.hubs) and len(instance.chains[number]) == 2:
        return "No one carrier can take it all the way, and there is no relay point at which it could change hands."
    return "Carriers can reach each of its ends, but no chain of them links the two by way of the relay points."


def _loss(instance: Instance, number: int, pay: float | None) -> str:
    income = instance.income.item(number)
    if pay is None or pay <= income + TOLERANCE:
        return ""
    digits = max(2, 1 - math.floor(math.log10(pay - income)))
    return (
        f"It is declined, as it would lose {pay - income:,.{digits}f}: it brings an income of {income:,.{digits}f}, "
        f"and the cheapest way found to add it costs {pay:,.{digits}f} in pay."
    )


def _names(names: Iterable[str]) -> str:
    return names_text([f'"{name}"' for name in dict.fromkeys(names)], most=4)


def _rivals(fleet: Fleet, solution: Solution, number: int, way: Way | None) -> str:
    """Who takes the carriers of a parcel that may well have a way on its own."""
    problem, proven = fleet.instance.problem, solution.status == "optimal"
    verdict = _NOT_FOUND
    if proven:
        gain = "earns more" if problem.objective == "profit" else "delivers more parcels"
        verdict = f"No plan that includes it {gain}."

    def cargo(carriers: list[int]) -> str:
        return _names(problem.parcels[stop.parcel].id for carrier in carriers for stop in solution.stops[carrier])

    terms = fleet.terms(number)
    if not way or len(set(way.carriers)) < len(way.carriers):
        for name, able in _callers(fleet, number):
            if all(solution.stops[carrier] for carrier in able):
                return f"Every carrier that can reach its {name} in time has other parcels: {cargo(able)}. {verdict}"
        return verdict
    busy = [carrier for carrier in way.carriers if solution.stops[carrier]]
    if not busy:
        return verdict
    with suppress(TooMuchWork):
        for carrier in busy:
            others = terms.able & (np.arange(len(terms.able)) != carrier)
            if not fleet.soonest(number, terms._replace(able=others)).carriers:
                name = problem.carriers[carrier].id
                return f'It cannot go without carrier "{name}", who is taken by {cargo([carrier])}. {verdict}'
    takers = _names(problem.carriers[carrier].id for carrier in way.carriers)
    needed = "that carrier is" if len(way.carriers) == 1 else "they are"
    return f"On its own it could go with {takers}, but {needed} needed for {cargo(busy)}. {verdict}"
