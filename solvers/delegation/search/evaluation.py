"""The cost, loads and times of routes, each by one pass over the list of stops."""

import numpy as np

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.stops import Fleet, Routes, Workspace, first_stop

MISSING_RIDER_PENALTY = 1e9  # for each rider short of `min_riders`: above any real cost, so such routes are no plan


@inner
def _shortest_allowed_path(graph: ReducedGraph, workspace: Workspace, start: int, goal: int) -> float:
    """A* past the forbidden junctions. Returns the length, and leaves the way in `workspace.predecessor`."""
    first, other, length = graph.roads
    keys = workspace.heap_keys
    items = workspace.heap_items
    cost = workspace.cost
    to_goal = graph.distance_to[goal]
    for junction in range(len(cost)):
        cost[junction] = np.inf
    cost[start] = 0.0
    keys[0] = to_goal[start]
    items[0] = start
    size = 1
    while size and items[0] != goal and keys[0] < np.inf:  # an infinite key is a dead end, as are all after it
        key = keys[0]
        here = items[0]
        size = pop(keys, items, size)
        if key > cost[here] + to_goal[here]:
            continue
        for arc in range(first[here], first[here + 1]):
            head = other[arc]
            onward = cost[here] + length[arc]
            if onward < cost[head] - 1e-9 and (head == goal or not workspace.forbidden[head]):
                cost[head] = onward
                workspace.predecessor[head] = here
                size = push(keys, items, size, onward + to_goal[head], head)
    return float(cost[goal])


@lean_kernel
def elementary_path(graph: ReducedGraph, routes: Routes, workspace: Workspace, host: int) -> int:
    """Join a host's stops without visiting a junction twice, greedily from the last leg, and set the legs' lengths.

    `workspace.path` gets the junctions from the last to the first; the answer is their number, or 0 if this fails.
    """
    stops = routes.stops
    forbidden = workspace.forbidden
    path = workspace.path
    for junction in range(len(forbidden)):
        forbidden[junction] = 0
    stop = last = host
    while stop >= 0:
        if forbidden[stops[stop]["at"]] and stops[stop]["at"] != stops[last]["at"]:
            return 0
        forbidden[stops[stop]["at"]] = 1
        last = stop
        stop = stops[stop]["after"]
    path[0] = stops[last]["at"]
    count = 1
    while last != host:
        start = stops[stops[last]["before"]]["at"]
        here = stops[last]["at"]
        stops[last]["leg_length"] = 0.0 if start == here else _shortest_allowed_path(graph, workspace, start, here)
        if stops[last]["leg_length"] == np.inf:
            return 0
        while here != start:
            here = workspace.predecessor[here]
            path[count] = here
            forbidden[here] = 1
            count += 1
        last = stops[last]["before"]
    return count


@inner
def _link(graph: ReducedGraph, fleet: Fleet, routes: Routes) -> None:
    """Chain each host's stops, and count who is aboard and how many riders are missing."""
    stops = routes.stops
    vehicles = fleet.vehicles
    for large in range(fleet.larges):
        vehicles[large]["last"] = -1
        vehicles[large]["missing_riders"] = vehicles[large]["min_riders"]
    for position in range(routes.size[0]):
        number = routes.order[position]
        stop = stops[number]
        host = vehicles[stop["host"]]
        stop["position"] = position
        stop["before"] = host["last"]
        stop["after"] = -1
        stop["leg_length"] = 0.0
        stop["load"] = 0
        if host["last"] >= 0:
            before = stops[host["last"]]
            stop["load"] = before["load"] + stop["change"]
            before["after"] = number
            stop["leg_length"] = graph.distance[before["at"], stop["at"]]
        host["last"] = number
        if stop["change"] < 0 and host["missing_riders"] > 0 and _is_first_ride(fleet, stops, number):
            host["missing_riders"] -= 1


@inner
def _is_first_ride(fleet: Fleet, stops: Records, leaving: int) -> bool:
    """Whether the ride that ends at this stop is its rider's first in that host which goes anywhere."""
    for end in range(first_stop(fleet, stops[leaving]["rider"]) + 1, leaving + 1, 2):
        if stops[end]["host"] == stops[leaving]["host"] and stops[end]["at"] != stops[end - 1]["at"]:
            return end == leaving
    return False


@inner
def _forward_pass(graph: ReducedGraph, fleet: Fleet, routes: Routes) -> None:
    """Take everyone to their last stop as early as can be. What they drive goes into `added_cost`."""
    vehicles = fleet.vehicles
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        vehicle["at"] = vehicle["origin"]
        vehicle["time"] = vehicle["earliest"]
        vehicle["added_cost"] = 0.0
    for position in range(routes.size[0]):
        stop = routes.stops[routes.order[position]]
        host = vehicles[stop["host"]]
        host["time"] += stop["leg_length"] * host["pace"]
        host["added_cost"] += stop["leg_length"] if stop["load"] <= host["capacity"] else np.inf
        if stop["change"]:
            rider = vehicles[stop["rider"]]
            if stop["change"] > 0:
                alone = graph.small_distance[rider["at"], stop["at"]]
                rider["added_cost"] += alone
                host["time"] = max(host["time"], rider["time"] + alone * rider["pace"])
            rider["at"] = stop["at"]
            rider["time"] = host["time"]
        stop["earliest"] = host["time"]


@inner
def evaluate(graph: ReducedGraph, fleet: Fleet, routes: Routes, workspace: Workspace) -> float:
    """The cost with penalties, infinite if a rule is broken. Fills in all of the stops but their `latest` times."""
    _link(graph, fleet, routes)
    if fleet.elementary:
        for large in range(fleet.larges):
            if not elementary_path(graph, routes, workspace, large):
                return np.inf
    _forward_pass(graph, fleet, routes)
    cost = 0.0
    for number in range(len(fleet.vehicles)):
        vehicle = fleet.vehicles[number]
        if number < fleet.larges:
            own_trip = graph.distance[vehicle["origin"], vehicle["destination"]]
            vehicle["added_cost"] += MISSING_RIDER_PENALTY * vehicle["missing_riders"] - own_trip
            cost += own_trip
        else:
            alone = graph.small_distance[vehicle["at"], vehicle["destination"]]
            vehicle["added_cost"] += alone
            vehicle["time"] += alone * vehicle["pace"]
        # With no road and no deadline this test passes, but then the added cost is infinite itself.
        cost += vehicle["added_cost"] if vehicle["time"] <= vehicle["latest"] + TOLERANCE else np.inf
    return cost


@inner
def backward_pass(graph: ReducedGraph, fleet: Fleet, routes: Routes) -> None:
    """Fill in each stop's `latest` time: how late it may be without making anyone miss a window."""
    vehicles = fleet.vehicles
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        vehicle["at"] = vehicle["destination"]
        vehicle["time"] = vehicle["latest"]
    for position in range(routes.size[0] - 1, -1, -1):
        stop = routes.stops[routes.order[position]]
        host = vehicles[stop["host"]]
        if stop["change"]:
            rider = vehicles[stop["rider"]]
            if stop["change"] < 0:
                alone = graph.small_distance[stop["at"], rider["at"]]
                host["time"] = min(host["time"], rider["time"] - alone * rider["pace"])
            rider["at"] = stop["at"]
            rider["time"] = host["time"]
        stop["latest"] = host["time"]
        host["time"] -= stop["leg_length"] * host["pace"]
