"""The runs on which parcels ride: for the map, the timeline, and those who load them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wayshare.report.relay.day import Day
from wayshare.report.steps import span_text
from wayshare.report.transit import joined, ways_of
from wayshare.report.view import Counts, Figure, Itinerary, Line, Step, Vehicle
from wayshare.roads.geometry import distances
from wayshare.solvers.core.plan import Leg, Ride
from wayshare.solvers.core.wording import clock_text, names_text
from wayshare.solvers.relay.problem import Call


def _by_run(day: Day) -> dict[tuple[str, int], list[Ride]]:
    found = defaultdict[tuple[str, int], list[Ride]](list)
    for ride in sorted(day.plan.rides, key=lambda ride: ride.depart):
        found[ride.line, ride.run].append(ride)
    return found


def _times(call: Call) -> list[float]:
    return [time for time in call if time is not None]


def ride_text(day: Day, ride: Ride) -> str:
    calls_at = day.lines[ride.line].calls_at
    way = f"from {calls_at[ride.on]} to {calls_at[ride.off]}"
    return f"{ride.line}, {clock_text(ride.depart)} {way} ({span_text(ride.depart, ride.arrive)})."


def lines(day: Day) -> Iterator[Line]:
    """One for each stretch of a run on which the same parcels are aboard."""
    area = day.area
    ways = {
        name: ways_of(day.written_lines[name], day.lines[name].junctions, area)
        for name in {ride.line for ride in day.plan.rides}
    }
    for (name, number), rides in _by_run(day).items():
        line = day.lines[name]
        run = line.runs[number]
        for on, off in pairwise(sorted({call for ride in rides for call in (ride.on, ride.off)})):
            if not (aboard := tuple(ride.parcel for ride in rides if ride.on <= on < ride.off)):
                continue
            ends = line.junctions[on], line.junctions[off]
            points = joined(ways[name][on:off], *ends, area)
            yield Line(
                route=day.run_names[name, number],
                leg=Leg(tuple(area.ids[end] for end in ends), _times(run[on])[-1], _times(run[off])[0], aboard),
                mover=name,
                text=f"{name} with {names_text(aboard)}",
                length=float(distances(points[:-1], points[1:], geographic=area.geographic).sum()),
                flow=Counts(riding=len(aboard)),
                trips=0,
                run=number,
                points=points,
            )


def vehicles(day: Day, moves: Sequence[Line]) -> Iterator[Vehicle]:
    """Every run that is under way during these moves, whether or not it has a parcel."""
    first = min((move.leg.depart for move in moves), default=0.0)
    last = max((move.leg.arrive for move in moves), default=0.0)
    for line in day.problem.lines:
        for number, run in enumerate(line.runs):
            passing = tuple((n, time) for n, call in enumerate(run) for time in dict.fromkeys(_times(call)))
            if len(passing) > 1 and passing[0][1] <= last and first <= passing[-1][1]:
                yield Vehicle(line.id, number, passing)


def itineraries(day: Day) -> Iterator[Itinerary]:
    for (name, number), rides in _by_run(day).items():
        line = day.lines[name]
        steps = []
        for position, (point, call) in enumerate(zip(line.calls_at, line.runs[number])):
            if off := [ride.parcel for ride in rides if ride.off == position]:
                steps.append(Step(_times(call)[0], f"Put off {names_text(off, most=30)} at {point}."))
            if on := [ride.parcel for ride in rides if ride.on == position]:
                steps.append(Step(_times(call)[-1], f"Take on {names_text(on, most=30)} at {point}."))
        figures = (Figure("parcels", "Parcels", len(rides), "count", "neither"),)
        yield Itinerary(day.run_names[name, number], "run", tuple(steps), figures)
