"""The cheapest journey for one small vehicle, with the detours and changes that it takes, by one Dijkstra.

The search has layer 0 of the reduced graph for driving alone, and one layer for each leg with a free seat. In a leg
from a to b, a label counts the host's detour if it were to go straight on to b. So boarding at v costs
d(a, v) + d(v, b) - d(a, b), a road costs its length less the progress towards b, and getting off is free: none of these
is negative. Each state keeps only its cheapest label, so where times or the order of stops rule that label out, a
dearer way can be missed.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.search.evaluation import backward_pass
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.stops import Fleet, Routes, Workspace, add, first_stop

HEAP_ROOM_PER_LAYER = 8  # a search ends before the heap has less room than this, which is about what one state pushes
_HOST_NOISE = 1.0  # the share by which a host's remoteness may be raised, so that others get their turn
_SEAT_COST = 1e-5  # of a unit of distance aboard: of equal journeys, take the one that leaves most room


class Label(Record):
    """The cheapest way found to a state. It holds if its `stamp` is the current one."""

    stamp: int
    source: int  # alone: the state in which the vehicle last got off, or -1. Aboard: the junction of boarding
    boarded: int  # the layer of boarding
    cost: float
    time: float


class HostLeg(Record):
    """From junction `start` at stop `first` to junction `goal` at stop `last`."""

    start: int
    goal: int
    first: int
    last: int
    onward: int  # the layer of the host's next leg, or 0
    direct: float
    pace: float
    earliest: float
    latest: float


class Labelling(NamedTuple):
    """The Dijkstra's arrays. A state is layer x junctions + junction."""

    labels: Records  # for each state
    legs: Records  # for each layer
    layer_of: Ints  # for each stop, the layer of the leg that starts there, or 0
    awaited: Ints  # [stop, host]: the position of the host's last stop that the stop must wait for
    remoteness: Floats  # for each host, from the small vehicle's trip
    heap_keys: Floats
    heap_items: Ints
    stamp: Ints  # its one entry numbers the searches, so that labels need no clearing


class InsertionParameters(NamedTuple):
    """How one insertion differs from the next."""

    detour_weight: float  # below 1, a host goes where it pays only once others ride too
    corridor: float  # the small vehicle drives only where its own way would be at most so many times its shortest
    forbidden_host: int  # or -1
    forced_host: int  # it takes exactly one ride, in this one; or -1
    most_hosts: int  # only so many of the hosts that suit it best are tried


@inner
def _is_open(fleet: Fleet, routes: Routes, number: int, small: int, parameters: InsertionParameters) -> bool:
    """Whether the leg that starts at this stop has a free seat, a host that may be used, and a time that may suit."""
    stop = routes.stops[number]
    rider = fleet.vehicles[small]
    if stop["after"] < 0 or stop["load"] >= fleet.vehicles[stop["host"]]["capacity"]:
        return False
    forced = parameters.forced_host
    allowed = stop["host"] == forced if forced >= 0 else stop["host"] != parameters.forbidden_host
    in_time = stop["earliest"] <= rider["latest"] and routes.stops[stop["after"]]["latest"] >= rider["earliest"]
    return bool(allowed and in_time)


@inner
def _choose_hosts(
    graph: ReducedGraph, fleet: Fleet, routes: Routes, remoteness: Floats, small: int, parameters: InsertionParameters
) -> float:
    """Set each host's `remoteness` from a small vehicle's trip, and return the most that a host worth trying has.

    It is what the small vehicle would drive if it rode between the host's best two stops, with some noise.
    """
    rider = fleet.vehicles[small]
    alone = graph.small_distance
    for host in range(fleet.larges):
        to_board = np.inf
        least = np.inf
        number = host
        while number >= 0:
            stop = routes.stops[number]
            least = min(least, to_board + alone[stop["at"], rider["destination"]])
            is_open = _is_open(fleet, routes, number, small, parameters)
            to_board = min(to_board, alone[rider["origin"], stop["at"]]) if is_open else np.inf
            number = stop["after"]
        remoteness[host] = least * (1 + _HOST_NOISE * np.random.random())
    cutoff = -1.0
    for _ in range(parameters.most_hosts):
        following = np.inf
        for host in range(fleet.larges):
            if cutoff < remoteness[host] < following:
                following = remoteness[host]
        cutoff = following
    return cutoff


@inner
def _open_layers(
    graph: ReducedGraph, fleet: Fleet, routes: Routes, labelling: Labelling, small: int, parameters: InsertionParameters
) -> int:
    """Give a layer to each leg that might serve, and return the number of layers."""
    stops = routes.stops
    remoteness = labelling.remoteness
    is_choosy = parameters.most_hosts < fleet.larges
    cutoff = _choose_hosts(graph, fleet, routes, remoteness, small, parameters) if is_choosy else np.inf
    layer_of = labelling.layer_of
    layers = 1
    for position in range(routes.size[0] - 1, -1, -1):  # backwards, so that the next leg has its layer already
        number = routes.order[position]
        stop = stops[number]
        host = fleet.vehicles[stop["host"]]
        layer_of[number] = 0
        is_tried = remoteness[stop["host"]] <= cutoff and layers < len(labelling.legs)
        if is_tried and _is_open(fleet, routes, number, small, parameters):
            last = stops[stop["after"]]
            leg = labelling.legs[layers]
            leg["first"] = number
            leg["last"] = stop["after"]
            leg["onward"] = layer_of[stop["after"]]
            leg["start"] = stop["at"]
            leg["goal"] = last["at"]
            leg["direct"] = graph.distance[stop["at"], last["at"]]
            leg["pace"] = host["pace"]
            leg["earliest"] = stop["earliest"]
            leg["latest"] = last["latest"] + TOLERANCE
            layer_of[number] = layers
            layers += 1
    return layers


@inner
def _find_awaited(fleet: Fleet, routes: Routes, awaited: Ints) -> None:
    """Vector clocks: a stop waits for all that its host's stop before it and its rider's stop before it wait for."""
    for position in range(routes.size[0]):
        number = routes.order[position]
        stop = routes.stops[number]
        rode_before = stop["change"] > 0 and number > first_stop(fleet, stop["rider"])
        for host in range(fleet.larges):
            by_host = awaited[stop["before"], host] if stop["before"] >= 0 else -1
            awaited[number, host] = max(by_host, awaited[number - 1, host]) if rode_before else by_host
        awaited[number, stop["host"]] = position


@inlined
def _may_change(fleet: Fleet, routes: Routes, labelling: Labelling, junctions: int, here: int, layer: int) -> bool:
    """Whether the layer's leg still lies ahead after the rides that led here, and one more ride is allowed."""
    labels = labelling.labels
    legs = labelling.legs
    last = routes.stops[legs[layer]["last"]]
    state = labels[here]["source"]
    rides = 1
    while state >= 0:
        left = state // junctions
        if left == layer or labelling.awaited[legs[left]["first"], last["host"]] >= last["position"]:
            return False
        state = labels[labels[state]["source"]]["source"]
        rides = rides + 1
    return rides <= fleet.most_rides


@inlined
def _relax(labelling: Labelling, size: int, state: int, cost: float, time: float, source: int, boarded: int) -> int:
    """Label and queue a state if this is its cheapest way yet. Like the next four, it returns the heap's new size."""
    label = labelling.labels[state]
    stamp = labelling.stamp[0]
    if (label["stamp"] == stamp and label["cost"] <= cost + 1e-9) or size >= len(labelling.heap_keys) - 1:
        return size
    label["stamp"] = stamp
    label["cost"] = cost
    label["time"] = time
    label["source"] = source
    label["boarded"] = boarded
    return push(labelling.heap_keys, labelling.heap_items, size, cost, state)


class _Query(NamedTuple):
    """The small vehicle's pace and deadline, and the weight of detours. Only a cost below `cutoff` is of use."""

    pace: float
    deadline: float
    detour_weight: float
    cutoff: float


@inlined
def _drive_on(graph: ReducedGraph, labelling: Labelling, query: _Query, size: int, here: int) -> int:
    """Drive alone to the junctions nearby, on the way from one ride to the next."""
    first, other, length = graph.hops
    label = labelling.labels[here]
    for arc in range(first[here], first[here + 1]):
        cost = label["cost"] + length[arc]
        time = label["time"] + length[arc] * query.pace
        if cost < query.cutoff:
            size = _relax(labelling, size, other[arc], cost, time, label["source"], 0)
    return size


@inlined
def _ride(
    graph: ReducedGraph,
    labelling: Labelling,
    query: _Query,
    size: int,
    layer: int,
    here: int,
    label: tuple[float, float, int, int],
) -> int:
    """Ride along each road from here. `label` is the cost, time, source and layer of boarding with which it leaves."""
    first, other, length = graph.roads
    (cost, time, source, boarded) = label
    leg = labelling.legs[layer]
    goal = leg["goal"]
    pace = leg["pace"]
    to = graph.distance_to
    for arc in range(first[here], first[here + 1]):
        head = other[arc]
        detour = max(length[arc] + to[goal, head] - to[goal, here], 0.0)  # infinite into a dead end
        total = cost + _SEAT_COST * length[arc] + query.detour_weight * detour
        arrival = time + length[arc] * pace
        if total < query.cutoff and arrival <= query.deadline and arrival + to[goal, head] * pace <= leg["latest"]:
            size = _relax(labelling, size, layer * len(to) + head, total, arrival, source, boarded)
    return size


@inlined
def _board(
    graph: ReducedGraph,
    fleet: Fleet,
    routes: Routes,
    labelling: Labelling,
    query: _Query,
    size: int,
    here: int,
    layers: int,
) -> int:
    """Call each leg's host to this junction, and ride one road with it, so that no ride is empty."""
    label = labelling.labels[here]
    cost = label["cost"]
    time = label["time"]
    rode_before = label["source"] >= 0
    for layer in range(1, layers):
        leg = labelling.legs[layer]
        approach = graph.distance_to[here, leg["start"]]
        total = cost + query.detour_weight * max(approach + graph.distance[here, leg["goal"]] - leg["direct"], 0.0)
        if total < query.cutoff and (
            not rode_before or _may_change(fleet, routes, labelling, len(graph.distance), here, layer)
        ):
            departure = max(time, leg["earliest"] + approach * leg["pace"])
            size = _ride(graph, labelling, query, size, layer, here, (total, departure, here, layer))
    return size


@inlined
def _stay_aboard(graph: ReducedGraph, labelling: Labelling, query: _Query, size: int, layer: int, here: int) -> int:
    """Ride on in this leg or, at its end, in the host's next one."""
    junctions = len(graph.distance)
    leg = labelling.legs[layer]
    label = labelling.labels[layer * junctions + here]
    cost = label["cost"]
    time = label["time"]
    source = label["source"]
    boarded = label["boarded"]
    if leg["onward"] and here == leg["goal"]:
        departure = max(time, labelling.legs[leg["onward"]]["earliest"])
        size = _relax(labelling, size, leg["onward"] * junctions + here, cost, departure, source, boarded)
    return _ride(graph, labelling, query, size, layer, here, (cost, time, source, boarded))


@inner
def _cheapest_journey(
    graph: ReducedGraph, fleet: Fleet, routes: Routes, labelling: Labelling, small: int, parameters: InsertionParameters
) -> int:
    """The state in which the best journey last gets off, or -1 if none beats driving alone."""
    layers = _open_layers(graph, fleet, routes, labelling, small, parameters)
    keys = labelling.heap_keys
    items = labelling.heap_items
    alone = graph.small_distance
    rider = fleet.vehicles[small]
    origin = rider["origin"]
    destination = rider["destination"]
    pace = rider["pace"]
    deadline = rider["latest"] + TOLERANCE
    junctions = len(alone)
    direct = alone[origin, destination]
    one_ride = parameters.forced_host >= 0
    longest_way = parameters.corridor * direct if parameters.corridor < np.inf else np.inf
    least = np.inf if one_ride else direct
    final = -1
    size = 0
    for here in range(junctions):
        cost = alone[origin, here]
        if cost < least and cost + alone[here, destination] <= longest_way:
            size = _relax(labelling, size, here, cost, rider["earliest"] + cost * pace, -1, 0)
    while size and keys[0] < least and size + HEAP_ROOM_PER_LAYER * layers + junctions < len(keys):
        cost = keys[0]
        state = items[0]
        size = pop(keys, items, size)
        label = labelling.labels[state]
        if cost > label["cost"]:
            continue
        layer, here = divmod(state, junctions)
        rest = alone[here, destination]
        in_corridor = alone[origin, here] + rest <= longest_way
        if layer and cost + rest < least and label["time"] + rest * pace <= deadline and here != label["source"]:
            least = cost + rest
            final = state
        query = _Query(pace, deadline, parameters.detour_weight, least)
        if layer:
            if in_corridor and not one_ride:  # get off, to change
                size = _relax(labelling, size, here, cost, label["time"], state, 0)
            size = _stay_aboard(graph, labelling, query, size, layer, here)
        else:
            if in_corridor and label["source"] >= 0:  # before the first ride, each junction has its label already
                size = _drive_on(graph, labelling, query, size, here)
            size = _board(graph, fleet, routes, labelling, query, size, here, layers)
    return final


@inner
def _add_journey(
    fleet: Fleet, routes: Routes, labelling: Labelling, workspace: Workspace, small: int, final: int
) -> None:
    """Add the stops of the journey that last gets off in the state `final`."""
    labels = labelling.labels
    legs = labelling.legs
    junctions = len(workspace.cost)
    # the heap is free now
    ride_ends = labelling.heap_items
    rides = 0
    state = final
    while state >= 0:
        ride_ends[rides] = state
        state = labels[labels[state]["source"]]["source"]
        rides += 1
    for step in range(2 * rides):
        number = first_stop(fleet, small) + step
        state = ride_ends[rides - 1 - step // 2]
        stop = routes.stops[number]
        boards = step % 2 == 0
        leg_end = legs[labels[state]["boarded"] if boards else state // junctions]["last"]
        stop["at"] = labels[state]["source"] if boards else state % junctions
        stop["host"] = routes.stops[leg_end]["host"]
        stop["rider"] = small
        stop["change"] = 1 if boards else -1
        add(routes, workspace, number, leg_end)


@inner
def insert(
    graph: ReducedGraph,
    fleet: Fleet,
    routes: Routes,
    labelling: Labelling,
    workspace: Workspace,
    small: int,
    parameters: InsertionParameters,
) -> bool:
    """Add the stops of the best journey to routes that were just evaluated, and say whether there are any."""
    labelling.stamp[0] += 1
    backward_pass(graph, fleet, routes)
    _find_awaited(fleet, routes, labelling.awaited)
    final = _cheapest_journey(graph, fleet, routes, labelling, small, parameters)
    _add_journey(fleet, routes, labelling, workspace, small, final)
    return final >= 0
