"""Why a parcel is not delivered. A reason says "cannot" only where that is proven, and lifting what it names is enough.

A further limit needs a field in `Terms`, which `Fleet` heeds, and an entry in `_LIMITS`.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, count_text, duration_text, names_text
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lone_parcel import Fleet, Terms, TooMuchWork, Way
from wayshare.solvers.relay.search.heuristic import extra_pay
from wayshare.solvers.relay.solution import Solution, undelivered

_WORK = 5e7  # entries of arrays, for all the reasons of one plan

# likewise: what is looked at however late it is, and the least for one parcel
_GLANCES = 1_000_000
_GLANCE = 1000

_LATE_WORK = 5e6  # what is left of `_WORK` for a great many parcels, once the time is up
_NOT_FOUND = "No way to deliver it was found in the time; a longer search may find one."

# Each field of `Terms`, with the words for its value. Where lifting either of two would do, the earlier is named.
_LIMITS: dict[str, Callable[[Any], str]] = {
    "latest": lambda time: f'its "latest" of {_clock(time)}',
    "size": lambda size: f'a lack of "capacity" for its size of {size:g}',
    "max_handoffs": lambda most: f'the limit of {count_text(most, "handoff")} ("max_handoffs")',
    "hours": lambda _: "the opening hours on its way",
    "detour_limits": lambda _: 'the carriers\' detour limits ("{max_detour}")',
    "pickup_by": lambda time: f'its "pickup_by" of {_clock(time)}',
    "deliver_from": lambda time: f'its "deliver_from" of {_clock(time)}',
    "pickup_gaps": lambda _: 'the gaps between its "pickup_windows"',
    "delivery_gaps": lambda _: 'the gaps between its "delivery_windows"',
    "handoff": lambda seconds: f'the {duration_text(seconds)} that a handoff takes ("handoff_seconds")',
    "service": lambda seconds: (
        f"stops that take {'up to ' if len(set(seconds) - {0}) > 1 else ''}"
        f'{duration_text(max(seconds))} ("service_seconds")'
    ),
    "earliest": lambda time: f'its "earliest" of {_clock(time)}',
    "windows": lambda _: "the carriers' time windows",
}
_LIFTED = Terms()._asdict()


def explain(instance: Instance, solution: Solution, *, relays: bool, budget: Budget | None = None) -> dict[int, str]:
    """A reason for each undelivered parcel. `relays` says whether the solution was allowed any.

    Once the `budget` is spent, only the first parcels of a great many are looked into.
    """
    missed = undelivered(instance, solution)
    if not missed:
        return {}
    fleet = Fleet(instance, relays, _WORK)
    reasons = {number: reason for number in missed if (reason := _nothing_to_try(fleet, number))}
    # Work is short, so first settle for all whether they have a way on their own. Those left out here are unsettled.
    ways: dict[int, Way | None] = {}
    always = _GLANCES // (len(instance.problem.carriers) + len(instance.chains) + _GLANCE)

    def in_time(numbers: Iterable[int]) -> Iterator[int]:
        for count, number in enumerate(numbers):
            if budget and budget.spent and len(missed) > always:
                fleet.work = min(fleet.work, _LATE_WORK)
                if count >= always:
                    return
            yield number

    for number in in_time(number for number in missed if number not in reasons):
        with suppress(TooMuchWork):
            ways[number] = None if _plain_obstacle(fleet, number) else fleet.way(number, fleet.terms(number))
    reasons |= {number: _obstacle(fleet, number) for number in in_time(n for n, way in ways.items() if not way)}
    left = [number for number in missed if number not in reasons]
    pays = extra_pay(instance, solution, left, relays=relays) if left and instance.problem.objective == "profit" else {}
    reasons |= {n: _loss(instance, n, pays.get(n)) or _rivals(fleet, solution, n, ways.get(n)) for n in in_time(left)}
    return dict.fromkeys(missed, _verdict(instance, solution)) | reasons


def _verdict(instance: Instance, solution: Solution) -> str:
    gain = "earns more" if instance.problem.objective == "profit" else "delivers more parcels"
    return f"No plan that includes it {gain}." if solution.status == "optimal" else _NOT_FOUND


def _clock(seconds: float) -> str:
    return clock_text(seconds, exact=True)


def _nothing_to_try(fleet: Fleet, number: int) -> str:
    problem = fleet.instance.problem
    if fleet.instance.direct[number] == math.inf and not problem.networks:  # another mode might have one
        road = f"road for {problem.mode.doing}" if problem.mode else "road"
        return f"There is no {road} from its origin to its destination."
    if not problem.carriers:
        return "There are no carriers. Add one."
    return "" if fleet.instance.complete else "The time ran out before the search began. Allow more time."


def _ends(fleet: Fleet, number: int) -> Iterator[tuple[str, int, list[int]]]:
    """For each end of a parcel's way: its name, its place, and the carriers that can be there within the window."""
    chain = fleet.instance.chains[number]
    terms = fleet.terms(number)
    for name, place in ("origin", chain[0]), ("destination", chain[-1]):
        yield name, place, fleet.callers(place, terms, terms.earliest, terms.latest).tolist()


def _plain_obstacle(fleet: Fleet, number: int) -> str:
    """What rules a parcel out at a glance, though more may be in its way; empty if nothing does."""
    terms = fleet.terms(number)
    largest = fleet.capacity.max()
    if terms.size > largest:
        return f"Its size of {terms.size:g} is above every carrier's capacity; the largest is {largest:g}."
    if terms.pickup_by < terms.earliest - TOLERANCE:
        return "It must be picked up before it is ready."
    who = "carrier with room for it" if terms.size else "carrier"
    for name, place, callers in _ends(fleet, number):
        if not callers and len(fleet.callers(place, terms, -math.inf, math.inf)):
            return f"No {who} can be at its {name} within its window."
        if not callers:
            return f"Its {name} is out of the reach of every {who}."
    return ""


def _missing_link(fleet: Fleet, number: int) -> str:
    """Said of a parcel that has no way, though carriers pass both its ends."""
    alone = "Carriers can reach each of its ends, but no one carrier can take it all the way"
    if not len(fleet.instance.hubs) and len(fleet.instance.chains[number]) == 2:
        return f"{alone}, and there is no relay point at which it could change hands."
    if not fleet.relays:
        return f"{alone}."
    return "Carriers can reach each of its ends, but no chain of them links the two by way of the relay points."


def _lift(terms: Terms, limits: list[str]) -> Terms:
    return terms._replace(**{limit: _LIFTED[limit] for limit in limits})


def _limits_in_the_way(fleet: Fleet, number: int) -> list[str]:
    """Limits whose lifting gives the parcel a way, and of which none can be spared. Empty if lifting all does not.

    Where no single one will do, it lifts all, and puts back each that it can: the deletion filter of Chinneck and
    Dravnieks, "Locating minimal infeasible constraint sets in linear programs", run the other way round.
    """
    terms = fleet.terms(number)

    def enough(limits: list[str]) -> bool:
        return fleet.way(number, _lift(terms, limits)) is not None

    limits = [limit for limit in _LIMITS if getattr(terms, limit) != _LIFTED[limit]]
    if single := next((limit for limit in limits if enough([limit])), None):
        return [single]
    if not enough(limits):
        return []
    for limit in limits[::-1]:
        if len(limits) > 2 and enough(others := [other for other in limits if other != limit]):
            limits = others
    return limits


def _obstacle(fleet: Fleet, number: int) -> str:
    """Why a parcel that has been proven to have no way, even on its own, has none."""
    terms = fleet.terms(number)
    plain = _plain_obstacle(fleet, number)
    try:
        limits = _limits_in_the_way(fleet, number)
    except TooMuchWork:
        return f"{plain or _missing_link(fleet, number)} Too many parcels are left to find every limit in its way."
    if not limits:
        if fleet.instance.problem.networks:
            return f'{_missing_road(fleet, number)} Move it, or add a carrier of another "mode".'
        return "No road takes any carrier to its origin, to its destination, and on to the end of their own trip."
    alone = "" if fleet.relays else " with one carrier"
    with suppress(TooMuchWork):
        if limits == ["latest"] and (way := fleet.way(number, terms._replace(latest=math.inf), soonest=True)):
            late = _LIMITS["latest"](terms.latest)
            return f"The earliest it could arrive{alone} is {_clock(way.arrival)}, after {late}."
    if not plain and {"windows", "detour_limits"} & set(limits):  # another relay point or carrier may do as well
        plain = _missing_link(fleet, number)
    names = names_text([_LIMITS[limit](getattr(terms, limit)) for limit in limits], most=len(limits))
    names = names.format(max_detour="max_detour_seconds" if fleet.instance.problem.mode else "max_detour")
    hours = _hours(fleet, number, _lift(terms, limits)) if "hours" in limits else ""
    return f"{plain} It could go{alone} if it were not for {names}{hours}.".lstrip()


def _missing_road(fleet: Fleet, number: int) -> str:
    """Said where carriers have several modes, and no lifting of limits would help."""
    for name, place, _ in _ends(fleet, number):
        if not len(fleet.callers(place, Terms(), -math.inf, math.inf)):
            return f"No carrier's roads lead to its {name} and on."
    return "No carrier's roads lead all the way" + (", nor do they meet at a relay point." if fleet.relays else ".")


def _hours(fleet: Fleet, number: int, lifted: Terms) -> str:
    """': Kiosk opens at 10:00', for each relay point with hours on the way that the parcel would take."""
    instance = fleet.instance
    said = []
    with suppress(TooMuchWork):
        for place in (fleet.way(number, lifted) or Way(0)).places[1:]:
            hours = instance.junctions[place], instance.opens[place], instance.closes[place]
            times = [
                f"{verb} at {_clock(time)}" for verb, time in zip(("opens", "closes"), hours[1:]) if 0 < time < math.inf
            ]
            points = (
                point for point in instance.problem.relay_points if (point.at, point.earliest, point.latest) == hours
            )
            said += [f"{next(points).id} {' and '.join(times)}"] if times else []
    return f": {'; '.join(said)}" if said else ""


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
    """Who takes the carriers of a parcel that has a `way` on its own, or for which that is unsettled."""
    problem = fleet.instance.problem
    verdict = _verdict(fleet.instance, solution)

    def cargo(carriers: list[int]) -> str:
        return _names(problem.parcels[stop.parcel].id for carrier in carriers for stop in solution.stops[carrier])

    if not way:
        for name, _, callers in _ends(fleet, number):
            if all(solution.stops[carrier] for carrier in callers):
                return f"Every carrier that can reach its {name} in time has other parcels: {cargo(callers)}. {verdict}"
        return verdict
    busy = [carrier for carrier in way.carriers if solution.stops[carrier]]
    if not busy:
        return verdict
    with suppress(TooMuchWork):
        if len(busy) == 1 and not fleet.way(number, fleet.terms(number), without=busy[0]):
            name = problem.carriers[busy[0]].id
            return f'It cannot go without carrier "{name}", who is taken by {cargo(busy)}. {verdict}'
    takers = _names(problem.carriers[carrier].id for carrier in way.carriers)
    needed = "that carrier is" if len(way.carriers) == 1 else "they are"
    return f"On its own it could go with {takers}, but {needed} needed for {cargo(busy)}. {verdict}"
