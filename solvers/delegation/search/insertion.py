"""The cheapest journey for one small vehicle, with the detours and changes that it takes, by one Dijkstra.

A stretch is a large vehicle's way between two stops that has a free seat. The search has one layer of the skeleton
for driving alone and one for each stretch. In a stretch from a to b, a label counts the large vehicle's detour if it
were to go straight on to b. So boarding at v costs far[a, v] + far[v, b] - far[a, b], a road costs its length less
the progress towards b, and getting off is free: none of these is negative. Each state keeps only its cheapest label,
so where times or the order of stops rule that label out, a dearer way can be missed.
"""

from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.search.reduced_graph import Ground
from wayshare.solvers.delegation.search.stops import (
    RIDES,
    Fleet,
    Records,
    Scratch,
    Tour,
    add,
    find_late_times,
    first_stop,
)

_SEAT = 1e-5  # the price of a metre aboard: of equal journeys, take the one that leaves most room

LABEL = np.dtype(
    [("cost", np.float64), ("time", np.float64)] + [(name, np.int32) for name in ("search", "source", "boarded")]
)
"""It holds if `search` is the current one. Alone, `source` is the state in which the vehicle last got off (or -1).
Aboard, it is the junction of boarding, and `boarded` is the layer of boarding."""

STRETCH = np.dtype(
    [(name, np.int32) for name in ("start", "goal", "first", "last", "onward")]
    + [(name, np.float64) for name in ("direct", "pace", "early", "late")]
)
"""From junction `start` at stop `first` to junction `goal` at stop `last`; `onward` is the next one's layer, or 0."""


class Search(NamedTuple):
    """State layer x junctions + junction has its label in `labels`. `seen[stop, host]` is the position of the host's
    last stop that the stop must wait for. `serial[0]` numbers the searches."""

    labels: Records
    stretches: Records
    layer_of: Ints
    seen: Ints
    keys: Floats
    items: Ints
    serial: Ints


class Mood(NamedTuple):
    """How one search differs from the next. Detours count `weight` a metre: below 1, a large vehicle goes where it
    pays only once others ride too. It boards only where its own way would be at most `reach` times its shortest, and
    never `shunned`. With `forced` at 0 or more it takes exactly one ride, in that large vehicle."""

    weight: float
    reach: float
    shunned: int
    forced: int


@inner
def _open_stretches(ground: Ground, fleet: Fleet, tour: Tour, search: Search, small: int, mood: Mood) -> int:
    """Give a layer to each stretch that might serve, and return the number of layers."""
    stops, rider, layers = tour.stops, fleet.vehicles[small], 1
    for position in range(tour.size[0] - 1, -1, -1):
        number = tour.order[position]
        stop = stops[number]
        host = fleet.vehicles[stop["host"]]
        search.layer_of[number] = 0
        if stop["after"] < 0 or stop["load"] >= host["capacity"] or layers == len(search.stretches):
            continue
        last = stops[stop["after"]]
        wanted = stop["host"] == mood.forced if mood.forced >= 0 else stop["host"] != mood.shunned
        if wanted and stop["early"] <= rider["latest"] and last["late"] >= rider["earliest"]:
            stretch = search.stretches[layers]
            stretch["first"], stretch["last"], stretch["onward"] = number, stop["after"], search.layer_of[stop["after"]]
            stretch["start"], stretch["goal"] = stop["at"], last["at"]
            stretch["direct"], stretch["pace"] = ground.far[stop["at"], last["at"]], host["pace"]
            stretch["early"], stretch["late"] = stop["early"], last["late"] + TOLERANCE
            search.layer_of[number] = layers
            layers += 1
    return layers


@inner
def _find_waits(fleet: Fleet, tour: Tour, seen: Ints) -> None:
    """Vector clocks: a stop waits for all that its host's stop before it and its rider's stop before it wait for."""
    for position in range(tour.size[0]):
        number = tour.order[position]
        stop = tour.stops[number]
        changed = stop["change"] > 0 and number > first_stop(fleet, stop["rider"])
        for host in range(fleet.large):
            by_host = seen[stop["before"], host] if stop["before"] >= 0 else -1
            seen[number, host] = max(by_host, seen[number - 1, host]) if changed else by_host
        seen[number, stop["host"]] = position


@inner
def _may_board(stops: Records, search: Search, junctions: int, here: int, layer: int) -> bool:
    """Whether the stretch still lies ahead after the rides that led here, and one more ride is allowed."""
    last, state, rides = stops[search.stretches[layer]["last"]], search.labels[here]["source"], 1
    while state >= 0:
        left = state // junctions
        if left == layer or search.seen[search.stretches[left]["first"], last["host"]] >= last["position"]:
            return False
        state, rides = search.labels[search.labels[state]["source"]]["source"], rides + 1
    return rides <= RIDES


@inner
def _improves(labels: Records, number: int, state: int, cost: float, time: float, source: int, boarded: int) -> bool:
    label = labels[state]
    if label["search"] == number and label["cost"] <= cost + 1e-9:
        return False
    label["search"], label["cost"], label["time"] = number, cost, time
    label["source"], label["boarded"] = source, boarded
    return True


@inner
def _cheapest(ground: Ground, fleet: Fleet, tour: Tour, search: Search, small: int, mood: Mood, layers: int) -> int:
    """The state in which the best journey last gets off, or -1 if none beats driving alone."""
    labels, stretches, keys, items, number = (
        search.labels,
        search.stretches,
        search.keys,
        search.items,
        search.serial[0],
    )
    (first, other, length), hops, far, far_to, own = ground
    rider, junctions, size = fleet.vehicles[small], len(far), 0
    origin, destination, pace = rider["origin"], rider["destination"], rider["pace"]
    best, answer = np.inf if mood.forced >= 0 else own[origin, destination], -1
    widest = mood.reach * own[origin, destination] if mood.reach < np.inf else np.inf
    for here in range(junctions):
        metres = own[origin, here]
        if metres < best and metres + own[here, destination] <= widest:
            _improves(labels, number, here, metres, rider["earliest"] + metres * pace, -1, 0)
            size = push(keys, items, size, metres, here)
    while size and keys[0] < best and size + 8 * layers + junctions < len(keys):
        cost, state = keys[0], items[0]
        size = pop(keys, items, size)
        if cost > labels[state]["cost"]:
            continue
        layer, here = divmod(state, junctions)
        time, source, boarded = labels[state]["time"], labels[state]["source"], labels[state]["boarded"]
        rest = own[here, destination]
        near = own[origin, here] + rest <= widest
        if layer:
            if cost + rest < best and time + rest * pace <= rider["latest"] + TOLERANCE and here != source:
                best, answer = cost + rest, state
            if near and mood.forced < 0 and _improves(labels, number, here, cost, time, state, 0):
                size = push(keys, items, size, cost, here)
            onward = stretches[layer]["onward"]
            if onward and here == stretches[layer]["goal"]:
                later = max(time, stretches[onward]["early"])
                if _improves(labels, number, onward * junctions + here, cost, later, source, boarded):
                    size = push(keys, items, size, cost, onward * junctions + here)
        elif source >= 0 and near:
            for arc in range(hops.first[here], hops.first[here + 1]):
                head, metres = hops.other[arc], hops.length[arc]
                if cost + metres < best and _improves(
                    labels, number, head, cost + metres, time + metres * pace, source, 0
                ):
                    size = push(keys, items, size, cost + metres, head)
        for ridden in range(max(layer, 1), layer + 1 if layer else layers):
            stretch, price, leaves = stretches[ridden], cost, time
            goal = stretch["goal"]
            if not layer:
                approach = far_to[here, stretch["start"]]
                price += mood.weight * max(approach + far[here, goal] - stretch["direct"], 0.0)
                if not price < best or (
                    labels[here]["source"] >= 0 and not _may_board(tour.stops, search, junctions, here, ridden)
                ):
                    continue
                leaves, source, boarded = max(time, stretch["early"] + approach * stretch["pace"]), here, ridden
            for arc in range(first[here], first[here + 1]):
                head, metres = other[arc], length[arc]
                total = (
                    price + _SEAT * metres + mood.weight * max(metres + far_to[goal, head] - far_to[goal, here], 0.0)
                )
                arrives, target = leaves + metres * stretch["pace"], ridden * junctions + head
                timely = (
                    arrives <= rider["latest"] + TOLERANCE
                    and arrives + far_to[goal, head] * stretch["pace"] <= stretch["late"]
                )
                if (
                    total < best
                    and timely
                    and size < len(keys) - 1
                    and _improves(labels, number, target, total, arrives, source, boarded)
                ):
                    size = push(keys, items, size, total, target)
    return answer


@inner
def _take_journey(fleet: Fleet, tour: Tour, search: Search, scratch: Scratch, small: int, final: int) -> None:
    """Add the stops of the journey that last gets off in the state `final`."""
    labels, stretches, junctions = search.labels, search.stretches, len(scratch.cost)
    rides, count, state = search.items, 0, final
    while state >= 0:
        rides[count], state = state, labels[labels[state]["source"]]["source"]
        count += 1
    for step in range(2 * count):
        number, state = first_stop(fleet, small) + step, rides[count - 1 - step // 2]
        stop, boards = tour.stops[number], step % 2 == 0
        last = stretches[labels[state]["boarded"] if boards else state // junctions]["last"]
        stop["at"] = labels[state]["source"] if boards else state % junctions
        stop["host"], stop["rider"], stop["change"] = tour.stops[last]["host"], small, 1 if boards else -1
        add(tour, scratch, number, last)


@inner
def insert(ground: Ground, fleet: Fleet, tour: Tour, search: Search, scratch: Scratch, small: int, mood: Mood) -> bool:
    """Add the stops of the best journey to a tour that was just surveyed, and say whether there are any."""
    search.serial[0] += 1
    find_late_times(ground, fleet, tour)
    _find_waits(fleet, tour, search.seen)
    layers = _open_stretches(ground, fleet, tour, search, small, mood)
    final = _cheapest(ground, fleet, tour, search, small, mood, layers)
    _take_journey(fleet, tour, search, scratch, small, final)
    return final >= 0
