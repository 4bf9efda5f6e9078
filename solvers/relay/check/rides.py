"""A plan's rides, as the checker sees them: legs of no length, whose stops take no time."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Ride
from wayshare.solvers.core.replay import SLACK, Drive, require
from wayshare.solvers.core.wording import clock_text
from wayshare.solvers.relay.check.stops import SIZE_SLACK, Key, Service
from wayshare.solvers.relay.problem import Line, Relay


class Ridden(NamedTuple):
    legs: list[Drive]
    services: dict[Key, Service]
    fares: float


def ridden(problem: Relay, rides: Sequence[Ride]) -> Ridden:
    """Check that each ride is in its line's timetable, and that no run holds too much."""
    lines = {line.id: line for line in problem.lines}
    sizes = {parcel.id: parcel.size for parcel in problem.parcels}
    aboard = defaultdict[tuple[str, int, int], float](float)
    legs = []
    services = {}
    for number, ride in enumerate(rides):
        require(ride.line in lines, f'"{ride.parcel}" rides "{ride.line}", a line that the scenario does not have.')
        require(ride.parcel in sizes, f'"{ride.line}" carries "{ride.parcel}", which the scenario does not have.')
        line = lines[ride.line]
        _check_times(line, ride)
        for call in range(ride.on, ride.off):
            aboard[line.id, ride.run, call] += sizes[ride.parcel]
            if (load := aboard[line.id, ride.run, call]) > line.capacity * (1 + SIZE_SLACK):
                raise InvalidPlan(
                    f'run {ride.run} of "{line.id}" leaves "{line.calls_at[call]}" with a size of {load:g}, above its '
                    f'"capacity" of {line.capacity:g}.'
                )
        position = 2 * number  # no ride is the next leg of another, so each change between two is a handoff
        ends = line.junctions[ride.on], line.junctions[ride.off]
        legs.append(Drive(line.id, position, ends, ride.depart, ride.arrive, (ride.parcel,), 0.0))
        services[line.id, position, ride.parcel, True] = Service(ride.depart, ride.depart, 0.0)
        services[line.id, position, ride.parcel, False] = Service(ride.arrive, ride.arrive, 0.0)
    return Ridden(legs, services, math.fsum(lines[ride.line].per_parcel for ride in rides))


def _check_times(line: Line, ride: Ride) -> None:
    label = f'"{ride.parcel}" rides run {ride.run} of "{line.id}"'
    require(0 <= ride.run < len(line.runs), f"{label}, which has no such run.")
    require(
        0 <= ride.on < ride.off < len(line.calls_at),
        f"{label} from call {ride.on} to call {ride.off}, which is no ride along its {len(line.calls_at)} calls.",
    )
    run = line.runs[ride.run]
    ends = (
        (ride.on, run[ride.on].departs, ride.depart, "on", "leaves"),
        (ride.off, run[ride.off].arrives, ride.arrive, "off", "reaches"),
    )
    for call, due, stated, way, verb in ends:
        if due is None:
            raise InvalidPlan(f'{label}, and nothing may get {way} that at "{line.calls_at[call]}".')
        if abs(due - stated) > SLACK:
            raise InvalidPlan(
                f'{label}, which {verb} "{line.calls_at[call]}" at {clock_text(due, exact=True)}, '
                f"not at {clock_text(stated, exact=True)}."
            )
