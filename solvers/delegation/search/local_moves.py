"""Small changes to routes: stops moved or exchanged, and a ride given to a large vehicle that misses one."""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.stops import Fleet, Routes, Workspace, add, first_stop
from wayshare.solvers.routing.network import Arcs

_MOST_HOPS = 2  # by which a stop is shifted
_SHIFT_TOGETHER_CHANCE = 0.7  # that the other stops at its junction go with it
_FEW_STOPS = 6  # of a route, up to which they may go anywhere
_LEEWAY = 1.0  # with more, by how many mean stops' costs a way to the next stop may be dearer than the present one
_AT_A_STOP_CHANCE = 0.5  # that a short ride starts where its host stops anyway, and not at a random junction


@inner
def _own_end(fleet: Fleet, routes: Routes, number: int) -> int:
    """The other end of what a stop's rider drives alone before boarding there, or after getting off."""
    stops = routes.stops
    stop = routes.stops[number]
    rider = fleet.vehicles[stop["rider"]]
    if stop["change"] > 0:
        return int(rider["origin"] if number == first_stop(fleet, stop["rider"]) else stops[number - 1]["at"])
    for position in range(stop["position"], routes.size[0]):
        if routes.order[position] == number + 1 and stops[number + 1]["rider"] == stop["rider"]:
            return int(stops[number + 1]["at"])
    return int(rider["destination"])


@inner
def _multi_source_dijkstra(graph: ReducedGraph, workspace: Workspace, source: Ints, rest: Floats, limit: float) -> None:
    """From all junctions at once, starting at `workspace.cost`; `source` gets where each best way began.

    A way is dropped once it cannot stay within the finite `limit`, given the `rest` from each junction.
    """
    first, other, length = graph.roads
    keys = workspace.heap_keys
    items = workspace.heap_items
    cost = workspace.cost
    size = 0
    for here in range(len(cost)):
        source[here] = here
        if cost[here] + rest[here] <= limit:
            size = push(keys, items, size, cost[here], here)
    while size:
        reached = keys[0]
        here = items[0]
        size = pop(keys, items, size)
        if reached > cost[here]:
            continue
        for arc in range(first[here], first[here + 1]):
            head = other[arc]
            onward = reached + length[arc]
            if onward < cost[head] and onward + rest[head] <= limit:
                cost[head] = onward
                source[head] = source[here]
                size = push(keys, items, size, onward, head)


@inner
def _route_cost(graph: ReducedGraph, fleet: Fleet, routes: Routes, host: int) -> tuple[int, float]:
    """How many stops a host makes for riders, and what it drives plus what they drive to and from those."""
    stops = routes.stops
    alone = graph.small_distance
    end = fleet.larges + host
    count = 0
    cost = stops[end]["leg_length"]
    number = stops[host]["after"]
    while number != end:
        stop = stops[number]
        there = _own_end(fleet, routes, number)
        cost += stop["leg_length"] + (alone[there, stop["at"]] if stop["change"] > 0 else alone[stop["at"], there])
        count = count + 1
        number = stop["after"]
    return count, cost


@inner
def relocate_stops(graph: ReducedGraph, fleet: Fleet, routes: Routes, workspace: Workspace, host: int) -> bool:
    """Put all stops of one large vehicle where they cost least together, and say whether that is a gain.

    The stops form a chain, so dynamic programming is exact: after each stop, `cost[v]` is the least cost so far with
    the large vehicle at v. On a long route, only ways that keep near the present one are followed. Times are ignored
    here; the caller evaluates the result.
    """
    stops = routes.stops
    cost = workspace.cost
    sources = workspace.sources
    alone = graph.small_distance
    count, present_cost = _route_cost(graph, fleet, routes, host)
    if count > len(sources):
        return False
    for here in range(len(cost)):
        cost[here] = graph.distance[stops[host]["at"], here]
    number = stops[host]["after"]
    destination = stops[fleet.larges + host]["at"]
    so_far = stops[number]["leg_length"]  # what the present route costs up to the stop
    for step in range(count):
        there = _own_end(fleet, routes, number)
        boards = stops[number]["change"] > 0
        for here in range(len(cost)):
            cost[here] += alone[there, here] if boards else alone[here, there]
        at = stops[number]["at"]
        number = stops[number]["after"]
        so_far += (alone[there, at] if boards else alone[at, there]) + stops[number]["leg_length"]
        if count <= _FEW_STOPS:
            _multi_source_dijkstra(graph, workspace, sources[step], graph.distance_to[destination], present_cost)
        else:
            limit = so_far + _LEEWAY * present_cost / count
            _multi_source_dijkstra(graph, workspace, sources[step], graph.distance_to[stops[number]["at"]], limit)
    if not cost[destination] < present_cost - 1e-6:
        return False
    here = destination
    for step in range(count - 1, -1, -1):
        number = stops[number]["before"]
        here = sources[step, here]
        stops[number]["at"] = here
    return True


@inner
def _random_neighbour(arcs: Arcs, here: int) -> int:
    """At a dead end, the junction itself."""
    count = arcs.first[here + 1] - arcs.first[here]
    return int(arcs.other[arcs.first[here] + random_index(count)] if count else here)


@inner
def shift_stop(graph: ReducedGraph, fleet: Fleet, routes: Routes) -> None:
    """Move a random stop, often with the others at its junction, a road or two along."""
    stops = routes.stops
    chosen = routes.order[random_index(routes.size[0])]
    old = new = stops[chosen]["at"]
    for _ in range(1 + random_index(_MOST_HOPS)):
        new = _random_neighbour(graph.hops, new)
    together = np.random.random() < _SHIFT_TOGETHER_CHANCE
    for position in range(routes.size[0]):
        number = routes.order[position]
        if stops[number]["rider"] >= 0 and stops[number]["at"] == old and (together or number == chosen):
            stops[number]["at"] = new


@inner
def add_short_ride(graph: ReducedGraph, fleet: Fleet, routes: Routes, workspace: Workspace, host: int) -> None:
    """End a random small vehicle's rides with one of a single road in `host`, in a random leg or the last.

    The leg must have a free seat, and end later in the list than the small vehicle's last stop.
    """
    stops = routes.stops
    seats = fleet.vehicles[host]["capacity"]
    small = fleet.larges + random_index(len(fleet.vehicles) - fleet.larges)
    number = first_stop(fleet, small)
    leg_end = fleet.larges + host
    choices = 0
    for position in range(routes.size[0]):
        stop = stops[routes.order[position]]
        if stop["rider"] == small:  # the legs so far are too early
            number = number + 1
            leg_end = fleet.larges + host
            choices = 0
        elif stop["host"] == host and stop["before"] >= 0 and stops[stop["before"]]["load"] < seats:
            choices += 1
            leg_end = leg_end if random_index(choices) else routes.order[position]
    leg_start = stops[stops[leg_end]["before"]]["at"]
    here = leg_start if np.random.random() < _AT_A_STOP_CHANCE else random_index(len(graph.distance))
    if number == first_stop(fleet, small + 1):  # it has all the rides that it may
        return
    there = _random_neighbour(graph.roads, here)
    if there == here:
        return
    for step in range(2):
        stop = stops[number + step]
        stop["at"] = there if step else here
        stop["change"] = -1 if step else 1
        stop["host"] = host
        stop["rider"] = small
        add(routes, workspace, number + step, leg_end)


@inner
def exchange_hosts(fleet: Fleet, routes: Routes, workspace: Workspace) -> None:
    """Let two large vehicles exchange all their stops between two moments at which both are empty."""
    stops = routes.stops
    order = routes.order
    moved = workspace.moved
    larges = fleet.larges
    one = random_index(larges)
    other = (one + 1 + random_index(larges - 1)) % larges
    # Each bound lies outside the list half the time, so that whole heads and tails are often exchanged.
    begin = (2 * np.random.random() - 1) * routes.size[0]
    end = 2 * np.random.random() * routes.size[0]
    count = 0
    aboard = 0
    exchanging = False
    for position in range(routes.size[0]):
        stop = stops[order[position]]
        if stop["rider"] >= 0:
            moved[count] = order[position]
            count += 1
            if stop["host"] == one or stop["host"] == other:
                exchanging = exchanging if aboard else begin <= position < end
                aboard += stop["change"]
                stop["host"] = one + other - stop["host"] if exchanging else stop["host"]
    for large in range(larges):  # all starts first and all ends last, which suits any hosts
        order[large] = large
        order[larges + count + large] = larges + large
    for position in range(count):
        order[larges + position] = moved[position]
