"""How the search holds a plan: the stops of all large vehicles in one list, each after every stop that it waits for.

At a stop one small vehicle, its rider, boards or gets off the large one, its host; or the large one starts or ends.
Between stops everyone takes a shortest path. The list is a topological order, so there is no deadlock.
"""

from typing import NamedTuple

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.kernel import inner


class FleetVehicle(Record):
    """`at`, `last` and `time` are its junction, stop and clock during a pass over the list."""

    earliest: float
    latest: float
    pace: float  # 1 / speed
    time: float
    added_cost: float  # beyond the large vehicles' own trips; `evaluate` fills it in
    origin: Long
    destination: Long
    capacity: Long
    min_riders: Long
    at: Long
    last: Long
    missing_riders: Long  # `evaluate` fills it in


class Stop(Record):
    """`evaluate` fills in all from `before` on, but for `latest`."""

    at: int
    host: int
    rider: int
    change: int  # 1 for boarding, and -1 for getting off
    before: int  # the host's stop before this one, or -1
    after: int
    load: int  # on leaving
    position: int  # in the list
    leg_length: float  # from the stop before
    earliest: float
    latest: float


class Routes(NamedTuple):
    """`order[:size[0]]` lists the stops in use. Large vehicle l of L starts at stop l and ends at stop L + l."""

    stops: Records
    order: Ints
    size: Ints


class Fleet(NamedTuple):
    """The first `larges` vehicles are large. With `elementary`, none of them may visit a junction twice."""

    vehicles: Records
    larges: int
    elementary: bool
    most_rides: int  # of one small vehicle


class Workspace(NamedTuple):
    """Scratch arrays. Those for each vehicle have one entry more, for the rider -1 of a start or an end."""

    heap_keys: Floats
    heap_items: Ints
    cost: Floats  # for each junction, as are the next three
    predecessor: Ints
    forbidden: Ints
    path: Ints
    moved: Ints  # for each stop
    marked: Ints  # for each vehicle, as is the next
    remoteness: Floats
    sources: Ints  # a row of junctions for each stop of one route


@inner
def first_stop(fleet: Fleet, small: int) -> int:
    """A small vehicle's stops are numbered on from this one, in the order in which it makes them."""
    return 2 * fleet.larges + 2 * fleet.most_rides * (small - fleet.larges)


@inner
def copy(source: Routes, target: Routes) -> None:
    target.size[0] = source.size[0]
    for position in range(source.size[0]):
        stop = source.order[position]
        target.order[position] = stop
        target.stops[stop] = source.stops[stop]


@inner
def remove(routes: Routes, small: int) -> None:
    """Let a small vehicle go alone. That only shortens the others' ways."""
    kept = 0
    for position in range(routes.size[0]):
        if routes.stops[routes.order[position]]["rider"] != small:
            routes.order[kept] = routes.order[position]
            kept += 1
    routes.size[0] = kept


@inner
def add(routes: Routes, workspace: Workspace, stop: int, ahead_of: int) -> None:
    """Put a stop just ahead of another of its host.

    Whatever waits for `ahead_of` moves to the end of the list, with the new stop in front. So the stop comes
    behind the earlier ones of its rider, unless those wait for `ahead_of`: the caller rules out that deadlock.
    """
    stops = routes.stops
    order = routes.order
    waits = workspace.marked
    moved = workspace.moved
    for vehicle in range(len(waits)):
        waits[vehicle] = 0
    moved[0] = stop
    count = 1
    kept = 0
    for position in range(routes.size[0]):
        other = order[position]
        host = stops[other]["host"]
        rider = stops[other]["rider"]
        if other == ahead_of or waits[host] or waits[rider]:
            waits[host] = 1
            waits[rider] = rider >= 0
            moved[count] = other
            count += 1
        else:
            order[kept] = other
            kept += 1
    for position in range(count):
        order[kept + position] = moved[position]
    routes.size[0] += 1
