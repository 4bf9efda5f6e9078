"""The heuristic's plan: the stops of all large vehicles in one list, each after every stop that it must wait for.

At a stop one small vehicle boards or gets off, or the large one starts or ends. Between stops everyone takes a
shortest path. Because the list is in a drivable order there is no deadlock, and one pass gives costs and times.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.search.reduced_graph import Ground

Records = NDArray[Any]
RIDES = 5  # the most rides of one small vehicle
SHORTFALL = 1e9  # the price in metres of each rider that a large vehicle lacks

VEHICLE = np.dtype(
    [(name, np.int64) for name in ("origin", "destination", "capacity", "min_riders", "at", "last", "lacking")]
    + [(name, np.float64) for name in ("earliest", "latest", "pace", "time", "extra")]
)
"""`pace` is seconds a metre. `survey` fills in the riders that a large vehicle is `lacking`, and the `extra` metres
that a vehicle drives beyond the large ones' own trips; `at`, `last` and `time` are its working space."""

STOP = np.dtype(
    [(name, np.int32) for name in ("at", "host", "rider", "change", "before", "after", "load", "position")]
    + [(name, np.float64) for name in ("span", "early", "late")]
)
"""`change` is 1 for boarding and -1 for getting off. `survey` fills in the host's stops `before` and `after` (or -1),
its `load` on leaving, the `span` in metres from the stop before, and the `early` and `late` limits of the time."""


class Tour(NamedTuple):
    """`order[:size[0]]` lists the stops in use. Large vehicle l of L starts at stop l and ends at stop L + l."""

    stops: Records
    order: Ints
    size: Ints


class Fleet(NamedTuple):
    """The first `large` vehicles are large. With `simple`, none of them may visit a junction twice."""

    vehicles: Records
    large: int
    simple: bool


class Scratch(NamedTuple):
    """Working space. A heap; a value for each junction; each stop; each vehicle and the rider -1; rows of junctions."""

    keys: Floats
    items: Ints
    cost: Floats
    source: Ints
    barred: Ints
    path: Ints
    moved: Ints
    marked: Ints
    apart: Floats
    sources: Ints


@inner
def first_stop(fleet: Fleet, small: int) -> int:
    """A small vehicle's stops are numbered on from this one, in the order in which it makes them."""
    return 2 * fleet.large + 2 * RIDES * (small - fleet.large)


@inner
def copy(source: Tour, target: Tour) -> None:
    target.size[0] = source.size[0]
    for position in range(source.size[0]):
        stop = source.order[position]
        target.order[position] = stop
        target.stops[stop] = source.stops[stop]


@inner
def remove(tour: Tour, small: int) -> None:
    """Let a small vehicle go alone. That only shortens the others' ways."""
    kept = 0
    for position in range(tour.size[0]):
        if tour.stops[tour.order[position]]["rider"] != small:
            tour.order[kept] = tour.order[position]
            kept += 1
    tour.size[0] = kept


@inner
def add(tour: Tour, scratch: Scratch, stop: int, ahead_of: int) -> None:
    """Put a stop just ahead of another of its host.

    Whatever waits for `ahead_of` moves to the end of the list, with the new stop in front. So the stop comes
    behind the earlier ones of its rider, unless those wait for `ahead_of`: the caller rules out that deadlock.
    """
    stops, order, waits, moved = tour.stops, tour.order, scratch.marked, scratch.moved
    for vehicle in range(len(waits)):
        waits[vehicle] = 0
    moved[0], count, kept = stop, 1, 0
    for position in range(tour.size[0]):
        other = order[position]
        host, rider = stops[other]["host"], stops[other]["rider"]
        if other == ahead_of or waits[host] or waits[rider]:
            waits[host], waits[rider] = 1, rider >= 0
            moved[count] = other
            count += 1
        else:
            order[kept] = other
            kept += 1
    for position in range(count):
        order[kept + position] = moved[position]
    tour.size[0] += 1


@inner
def _detour(ground: Ground, scratch: Scratch, start: int, goal: int) -> float:
    """A* past the barred junctions. It leaves the way in `scratch.source`."""
    first, other, length = ground.roads
    keys, items, cost, source, barred = scratch.keys, scratch.items, scratch.cost, scratch.source, scratch.barred
    to_goal = ground.far_to[goal]
    for junction in range(len(cost)):
        cost[junction] = np.inf
    cost[start], keys[0], items[0], size = 0.0, to_goal[start], start, 1
    while size and items[0] != goal:
        key, here = keys[0], items[0]
        size = pop(keys, items, size)
        if key > cost[here] + to_goal[here]:
            continue
        for arc in range(first[here], first[here + 1]):
            head, onward = other[arc], cost[here] + length[arc]
            if onward < cost[head] - 1e-9 and (head == goal or not barred[head]):
                cost[head], source[head] = onward, here
                size = push(keys, items, size, onward + to_goal[head], head)
    return float(cost[goal])


@lean_kernel
def simple_path(ground: Ground, tour: Tour, scratch: Scratch, host: int) -> int:
    """Join a host's stops without visiting a junction twice, and set their spans.

    `scratch.path` gets the junctions from the last to the first; the answer is their number, or 0 if this fails.
    """
    stops, barred, path = tour.stops, scratch.barred, scratch.path
    for junction in range(len(barred)):
        barred[junction] = 0
    stop = last = host
    while stop >= 0:
        if barred[stops[stop]["at"]] and stops[stop]["at"] != stops[last]["at"]:
            return 0
        barred[stops[stop]["at"]] = 1
        last, stop = stop, stops[stop]["after"]
    path[0], count = stops[last]["at"], 1
    while last != host:
        start, here = stops[stops[last]["before"]]["at"], stops[last]["at"]
        stops[last]["span"] = 0.0 if start == here else _detour(ground, scratch, start, here)
        if stops[last]["span"] == np.inf:
            return 0
        while here != start:
            here = scratch.source[here]
            path[count], barred[here] = here, 1
            count += 1
        last = stops[last]["before"]
    return count


@inner
def _link(ground: Ground, fleet: Fleet, tour: Tour) -> None:
    """Chain each host's stops, and count who is aboard and how many riders it lacks."""
    stops, vehicles = tour.stops, fleet.vehicles
    for large in range(fleet.large):
        vehicles[large]["last"], vehicles[large]["lacking"] = -1, vehicles[large]["min_riders"]
    for position in range(tour.size[0]):
        number = tour.order[position]
        stop = stops[number]
        host = vehicles[stop["host"]]
        stop["position"], stop["before"], stop["after"] = position, host["last"], -1
        stop["span"], stop["load"] = 0.0, 0
        if host["last"] >= 0:
            before = stops[host["last"]]
            before["after"], stop["load"] = number, before["load"] + stop["change"]
            stop["span"] = ground.far[before["at"], stop["at"]]
        host["last"] = number
        if stop["change"] < 0 and host["lacking"] > 0 and _is_first_ride(fleet, stops, number):
            host["lacking"] -= 1


@inner
def _is_first_ride(fleet: Fleet, stops: Records, leaving: int) -> bool:
    """Whether the ride that ends at this stop is its rider's first in that host which goes anywhere."""
    for end in range(first_stop(fleet, stops[leaving]["rider"]) + 1, leaving + 1, 2):
        if stops[end]["host"] == stops[leaving]["host"] and stops[end]["at"] != stops[end - 1]["at"]:
            return end == leaving
    return False


@inner
def survey(ground: Ground, fleet: Fleet, tour: Tour, scratch: Scratch) -> float:
    """The cost of a tour, infinite if it breaks a rule. Fills in all but the `late` times."""
    stops, vehicles = tour.stops, fleet.vehicles
    _link(ground, fleet, tour)
    if fleet.simple:
        for large in range(fleet.large):
            if not simple_path(ground, tour, scratch, large):
                return np.inf
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        vehicle["at"], vehicle["time"], vehicle["extra"] = vehicle["origin"], vehicle["earliest"], 0.0
    for position in range(tour.size[0]):
        stop = stops[tour.order[position]]
        host = vehicles[stop["host"]]
        host["time"] += stop["span"] * host["pace"]
        host["extra"] += stop["span"] if stop["load"] <= host["capacity"] else np.inf
        if stop["change"]:
            rider = vehicles[stop["rider"]]
            if stop["change"] > 0:
                metres = ground.own[rider["at"], stop["at"]]
                rider["extra"] += metres
                host["time"] = max(host["time"], rider["time"] + metres * rider["pace"])
            rider["at"], rider["time"] = stop["at"], host["time"]
        stop["early"] = host["time"]
    cost = 0.0
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        if number < fleet.large:
            own_trip = ground.far[vehicle["origin"], vehicle["destination"]]
            vehicle["extra"] += SHORTFALL * vehicle["lacking"] - own_trip
            cost += own_trip
        else:
            metres = ground.own[vehicle["at"], vehicle["destination"]]
            vehicle["extra"] += metres
            vehicle["time"] += metres * vehicle["pace"]
        cost += vehicle["extra"] if vehicle["time"] <= vehicle["latest"] + TOLERANCE else np.inf
    return cost


@inner
def find_late_times(ground: Ground, fleet: Fleet, tour: Tour) -> None:
    """The mirror image of `survey`: how late each stop may be without making anyone miss a window."""
    stops, vehicles = tour.stops, fleet.vehicles
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        vehicle["at"], vehicle["time"] = vehicle["destination"], vehicle["latest"]
    for position in range(tour.size[0] - 1, -1, -1):
        stop = stops[tour.order[position]]
        host = vehicles[stop["host"]]
        if stop["change"]:
            rider = vehicles[stop["rider"]]
            if stop["change"] < 0:
                host["time"] = min(host["time"], rider["time"] - ground.own[stop["at"], rider["at"]] * rider["pace"])
            rider["at"], rider["time"] = stop["at"], host["time"]
        stop["late"] = host["time"]
        host["time"] -= stop["span"] * host["pace"]
