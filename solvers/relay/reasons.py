"""Why a parcel is not delivered. A reason says "cannot" only where that is proven, and lifting what it names is enough.

To name a further limit, give it a field in `Limits`, which `WayFinder` heeds, and an entry in `_LIMITS`. Until
`lone_parcel.KNOWS` has a feature, the reasons of a problem with it say only that no way was found.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, count_text, duration_text, names_text
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lone_parcel import BY_LINE, KNOWS, Limits, TooMuchWork, Way, WayFinder
from wayshare.solvers.relay.lone_rides import LoneRide
from wayshare.solvers.relay.rules import room_on
from wayshare.solvers.relay.search.heuristic import extra_pay
from wayshare.solvers.relay.solution import Reason, Solution, undelivered

_WORK = 5e7  # entries of arrays, for all the reasons of one plan

_GLANCES = 1_000_000  # the work that is done however late it is
_GLANCE = 1000  # the least work for one parcel
_LATE_WORK = 5e6  # what is left of `_WORK` for a great many parcels, once the time is up
_NOT_FOUND = Reason(Cause.OUT_OF_TIME, "No way to deliver it was found in the time; a longer search may find one.")

# Each field of `Limits`, with the words for its value. Where lifting either of two would do, the earlier is named.
_LIMITS: dict[str, Callable[[Any], str]] = {
    "latest": lambda time: f'its "latest" of {_clock(time)}',
    "size": lambda size: f'a lack of "capacity" for its size of {size:g}',
    "max_handoffs": lambda most: f'the limit of {count_text(most, "handoff")} ("max_handoffs")',
    "hours": lambda _: "the opening hours on its way",
    "timetables": lambda _: "the timetables of the lines",
    "detour_limits": lambda _: 'the carriers\' detour limits ("{max_detour}")',
    "pickup_by": lambda time: f'its "pickup_by" of {_clock(time)}',
    "deliver_from": lambda time: f'its "deliver_from" of {_clock(time)}',
    "pickup_closures": lambda _: 'the times between its "pickup_windows"',
    "delivery_closures": lambda _: 'the times between its "delivery_windows"',
    "handoff": lambda seconds: f'the {duration_text(seconds)} that a handoff takes ("handoff_seconds")',
    "service": lambda seconds: (
        f"stops that take {'up to ' if len(set(seconds) - {0}) > 1 else ''}"
        f'{duration_text(max(seconds))} ("service_seconds")'
    ),
    "earliest": lambda time: f'its "earliest" of {_clock(time)}',
    "windows": lambda _: "the carriers' time windows",
}
# The words for those that a parcel has from its windows, and not by a key of their own.
_WINDOW_LIMITS = {
    "earliest": 'the start of its "pickup_windows"',
    "pickup_by": 'the end of its "pickup_windows"',
    "deliver_from": 'the start of its "delivery_windows"',
    "latest": 'the end of its "delivery_windows"',
}
_LIFTED = Limits()._asdict()


def explain(instance: Instance, solution: Solution, *, relays: bool, budget: Budget | None = None) -> dict[int, Reason]:
    """A reason for each undelivered parcel. `relays` says whether the solution was allowed any.

    Once the `budget` is spent, only the first parcels of a great many are looked into.
    """
    missed = undelivered(instance, solution)
    if not missed:
        return {}
    if unknown := KNOWS.lacks(instance.problem, relays=relays):
        key = unknown[0].rpartition(".")[2]
        return dict.fromkeys(missed, Reason(Cause.OUT_OF_TIME, f'No way to deliver it was found; "{key}" may be why.'))
    finder = WayFinder(instance, relays, _WORK)
    reasons = {number: reason for number in missed if (reason := _nothing_to_try(finder, number))}
    # Work is short, so first settle for all whether they have a way on their own. Those left out here are unsettled.
    ways: dict[int, Way | None] = {}
    always = _GLANCES // (len(instance.problem.carriers) + len(instance.chains) + _GLANCE)

    def in_time(numbers: Iterable[int]) -> Iterator[int]:
        for count, number in enumerate(numbers):
            if budget and budget.spent and len(missed) > always:
                finder.work = min(finder.work, _LATE_WORK)
                if count >= always:
                    return
            yield number

    for number in in_time(number for number in missed if number not in reasons):
        with suppress(TooMuchWork):
            ways[number] = None if _plain_obstacle(finder, number) else finder.way(number, finder.limits(number))
    reasons |= {number: _obstacle(finder, number) for number in in_time(n for n, way in ways.items() if not way)}
    left = [number for number in missed if number not in reasons]
    pays = extra_pay(instance, solution, left, relays=relays) if left and instance.problem.objective == "profit" else {}
    reasons |= {n: _loss(instance, n, pays.get(n)) or _rivals(finder, solution, n, ways.get(n)) for n in in_time(left)}
    return dict.fromkeys(missed, _verdict(instance, solution)) | reasons


def _verdict(instance: Instance, solution: Solution) -> Reason:
    if solution.status != "optimal":
        return _NOT_FOUND
    gain = "earns more" if instance.problem.objective == "profit" else "delivers more parcels"
    return Reason(Cause.NO_BETTER_PLAN, f"No plan that includes it {gain}.")


def _clock(seconds: float) -> str:
    return clock_text(seconds, exact=True)


def _limit_text(finder: WayFinder, number: int, name: str) -> str:
    problem = finder.instance.problem
    value = getattr(finder.limits(number), name)
    if name in problem.parcels[number].set_by_windows:
        return f"{_WINDOW_LIMITS[name]} at {_clock(value)}"
    return _LIMITS[name](value).format(max_detour="max_detour_seconds" if problem.mode else "max_detour")


def _nothing_to_try(finder: WayFinder, number: int) -> Reason | None:
    problem = finder.instance.problem
    if finder.instance.direct[number] == math.inf and not (problem.networks or finder.has_lines):  # they might have one
        road = f"road for {problem.mode.doing}" if problem.mode else "road"
        return Reason(Cause.NO_ROAD, f"There is no {road} from its origin to its destination.")
    if not (problem.carriers or finder.has_lines):
        return Reason(Cause.NO_CARRIERS, "There are no carriers. Add one.")
    if not finder.instance.complete:
        return Reason(Cause.OUT_OF_TIME, "The time ran out before the search began. Allow more time.")
    return None


def _ends(finder: WayFinder, number: int) -> Iterator[tuple[str, int, list[int]]]:
    """For each of a parcel's ends that no line serves: its name, its place, and who can be there in its window."""
    chain = finder.instance.chains[number]
    limits = finder.limits(number)
    for name, place in ("origin", chain[0]), ("destination", chain[-1]):
        if not finder.is_on_a_line(place):
            yield name, place, finder.callers(place, limits, limits.earliest, limits.latest).tolist()


def _plain_obstacle(finder: WayFinder, number: int) -> Reason | None:
    """What rules a parcel out at a glance, though more may be in its way."""
    limits = finder.limits(number)
    largest = finder.capacity.max()
    if limits.size > largest + TOLERANCE:
        text = f"Its size of {limits.size:g} is above every carrier's capacity; the largest is {largest:g}."
        return Reason(Cause.TOO_LARGE, text)
    if limits.pickup.closes < limits.earliest:
        return Reason(Cause.NEVER_READY, "It must be picked up before it is ready.")
    who = "carrier with room for it" if limits.size else "carrier"
    for name, place, callers in _ends(finder, number):
        if not callers and len(finder.callers(place, limits, -math.inf, math.inf)):
            return Reason(Cause.NO_PICKUP_IN_TIME, f"No {who} can be at its {name} within its window.")
        if not callers:
            return Reason(Cause.OUT_OF_REACH, f"Its {name} is out of the reach of every {who}.")
    return None


def _missing_link(finder: WayFinder, number: int) -> Reason:
    """Said of a parcel that has no way, though carriers pass both its ends."""
    alone = "Carriers can reach each of its ends, but no one carrier can take it all the way"
    if not len(finder.instance.hubs) and len(finder.instance.chains[number]) == 2:
        return Reason(Cause.NO_THROUGH_CARRIER, f"{alone}, and there is no relay point at which it could change hands.")
    if not finder.relays:
        return Reason(Cause.NO_THROUGH_CARRIER, f"{alone}.")
    text = "Carriers can reach each of its ends, but no chain of them links the two by way of the relay points."
    return Reason(Cause.NO_CHAIN, text)


def _lift(limits: Limits, names: list[str]) -> Limits:
    return limits._replace(**{name: _LIFTED[name] for name in names})


def _limits_in_the_way(finder: WayFinder, number: int) -> list[str]:
    """Limits whose lifting gives the parcel a way, and of which none can be spared. Empty if lifting all does not.

    Where no single one will do, it lifts all, and puts back each that it can: the deletion filter of Chinneck and
    Dravnieks, "Locating minimal infeasible constraint sets in linear programs", run the other way round.
    """
    limits = finder.limits(number)

    def enough(names: list[str]) -> bool:
        return finder.way(number, _lift(limits, names)) is not None

    names = [name for name in _LIMITS if getattr(limits, name) != _LIFTED[name]]
    if single := next((name for name in names if enough([name])), None):
        return [single]
    if not enough(names):
        return []
    for name in names[::-1]:
        others = [other for other in names if other != name]
        if len(names) > 2 and enough(others):
            names = others
    return names


def _obstacle(finder: WayFinder, number: int) -> Reason:
    """Why a parcel that has been proven to have no way, even on its own, has none."""
    limits = finder.limits(number)
    plain = _plain_obstacle(finder, number)
    try:
        names = _limits_in_the_way(finder, number)
    except TooMuchWork:
        cause, text = plain or _missing_link(finder, number)
        return Reason(cause, f"{text} Too many parcels are left to find every limit in its way.")
    if not names:
        return Reason(Cause.NO_ROAD, _missing_road(finder, number))
    alone = "" if finder.relays else " with one carrier"
    with suppress(TooMuchWork):
        if names == ["latest"] and (way := finder.way(number, _lift(limits, names), soonest=True)):
            late = _limit_text(finder, number, "latest")
            late += _last_ride(finder, way)
            return Reason(
                Cause.TOO_LATE, f"The earliest it could arrive{alone} is {_clock(way.arrival)}, after {late}."
            )
    if not plain and {"windows", "detour_limits"} & set(names):  # another relay point or carrier may do as well
        plain = _missing_link(finder, number)
    listed = names_text([_limit_text(finder, number, name) for name in names], most=len(names))
    hours = _hours(finder, number, _lift(limits, names)) if "hours" in names else ""
    missed = _missed_run(finder, number, _lift(limits, names)) if "timetables" in names else ""
    remedy = f"It could go{alone} if it were not for {listed}{hours}.{missed}"
    return Reason(plain.cause, f"{plain.text} {remedy}") if plain else Reason(Cause.LIMIT, remedy)


def _missing_road(finder: WayFinder, number: int) -> str:
    """Said where no lifting of limits would help."""
    if not finder.instance.problem.networks:
        return "No road takes any carrier to its origin, to its destination, and on to the end of their own trip."
    remedy = 'Move it, or add a carrier of another "mode".'
    for name, place, _ in _ends(finder, number):
        if not len(finder.callers(place, Limits(), -math.inf, math.inf)):
            return f"No carrier's roads lead to its {name} and on. {remedy}"
    meeting = ", nor do they meet at a relay point" if finder.relays else ""
    return f"No carrier's roads lead all the way{meeting}. {remedy}"


def _hours(finder: WayFinder, number: int, lifted: Limits) -> str:
    """': Kiosk opens at 10:00', for each relay point with hours on the way that the parcel would take."""
    said = []
    with suppress(TooMuchWork):
        way = finder.way(number, lifted) or Way(0)
        for point in filter(None, map(finder.instance.point_at, way.places[1:])):
            hours = {"opens": point.earliest, "closes": point.latest}
            times = [f"{verb} at {_clock(time)}" for verb, time in hours.items() if 0 < time < math.inf]
            times = [f"is shut from {_clock(start)} to {_clock(end)}" for start, end in point.closures[:3]] or times
            if times:
                said.append(f"{point.id} {' and '.join(times)}")
    return f": {'; '.join(said)}" if said else ""


def _run_text(finder: WayFinder, ride: LoneRide) -> str:
    """'"Tram 2" at 08:12 from "Locker A"'."""
    line = finder.instance.problem.lines[ride.line]
    return f'"{line.id}" at {_clock(line.runs[ride.run][ride.on].departs or 0.0)} from "{line.calls_at[ride.on]}"'


def _last_ride(finder: WayFinder, way: Way) -> str:
    return f"; the first run that it can catch is {_run_text(finder, way.rides[-1])}" if way.rides else ""


def _missed_run(finder: WayFinder, number: int, lifted: Limits) -> str:
    """Of the way that the parcel would take if lines ran at any time: the first line that does not run when needed."""
    with suppress(TooMuchWork):
        way = finder.way(number, lifted) or Way(0)
        for ride in way.rides:
            line = finder.instance.problem.lines[ride.line]
            runs = [run for run in line.runs if run[ride.off].arrives is not None]
            departures = [time for run in runs if (time := run[ride.on].departs) is not None]
            stop = line.calls_at[ride.on]
            there = f'It could be at "{stop}" by {_clock(ride.ready)}'
            if max(departures) < ride.ready:
                return f' {there}, but the last run of "{line.id}" leaves at {_clock(max(departures))}.'
            if ride.run < 0:
                following = min(time for time in departures if time >= ride.ready)
                return f' {there}, but the next run of "{line.id}" leaves at {_clock(following)}.'
    return ""


def _full_run(finder: WayFinder, solution: Solution, number: int, way: Way) -> str:
    """Said of a way of which a run has no room left; empty if all have."""
    parcels = finder.instance.problem.parcels
    for ride in way.rides:
        same_run = [other for other in solution.rides if (other.line, other.run) == (ride.line, ride.run)]
        for call in range(ride.on, ride.off):
            aboard = [parcels[other.parcel] for other in same_run if other.on <= call < other.off]
            if sum(parcel.size for parcel in (*aboard, parcels[number])) > room_on(
                finder.instance.problem.lines[ride.line]
            ):
                others = _names(parcel.id for parcel in aboard)
                return f"On its own it could go by {_run_text(finder, ride)}, but that run is full, with {others}."
    return ""


def _loss(instance: Instance, number: int, pay: float | None) -> Reason | None:
    income = instance.income.item(number)
    if pay is None or pay <= income + TOLERANCE:
        return None
    digits = max(2, 1 - math.floor(math.log10(pay - income)))
    return Reason(
        Cause.LOSES_MONEY,
        f"It is declined, as it would lose {pay - income:,.{digits}f}: it brings an income of {income:,.{digits}f}, "
        f"and the cheapest way found to add it costs {pay:,.{digits}f} in pay.",
    )


def _names(names: Iterable[str]) -> str:
    return names_text([f'"{name}"' for name in dict.fromkeys(names)], most=4)


def _rivals(finder: WayFinder, solution: Solution, number: int, way: Way | None) -> Reason:
    """Who takes the carriers of a parcel that has a `way` on its own, or for which that is unsettled."""
    problem = finder.instance.problem
    verdict = _verdict(finder.instance, solution)

    def cargo(carriers: list[int]) -> str:
        return _names(problem.parcels[stop.parcel].id for carrier in carriers for stop in solution.stops[carrier])

    def needed_for_others(text: str) -> Reason:
        return Reason(Cause.NEEDED_FOR_OTHERS, f"{text} {verdict.text}")

    if not way:
        for name, _, callers in _ends(finder, number):
            if all(solution.stops[carrier] for carrier in callers):
                return needed_for_others(
                    f"Every carrier that can reach its {name} in time has other parcels: {cargo(callers)}."
                )
        return verdict
    if full := _full_run(finder, solution, number, way):
        return needed_for_others(full)
    carriers = [carrier for carrier in way.carriers if carrier != BY_LINE]
    busy = [carrier for carrier in carriers if solution.stops[carrier]]
    if not busy:
        return verdict
    with suppress(TooMuchWork):
        if len(busy) == 1 and not finder.way(number, finder.limits(number), without=busy[0]):
            name = problem.carriers[busy[0]].id
            return needed_for_others(f'It cannot go without carrier "{name}", who is taken by {cargo(busy)}.')
    takers = _names(problem.carriers[carrier].id for carrier in carriers)
    needed = "that carrier is" if len(carriers) == 1 else "they are"
    return needed_for_others(f"On its own it could go with {takers}, but {needed} needed for {cargo(busy)}.")
