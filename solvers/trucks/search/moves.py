"""Routes as a table of stops, and the moves that rearrange them.

Loads cannot be driven backwards, so every move keeps the direction: two trucks swap segments (CROSS exchange) or tails
(2-opt*), or one swaps two neighbouring segments of its own (the 3-opt move that reverses nothing). A segment `(i, j]`
is the stops after place i, up to and with place j.

A route may break its limits, at a penalty. Its `violation` is its excess distance plus its time warp: the time by which
it would have to jump back to be punctual. Each stop knows the sums before and after it, so a move is evaluated without
driving the whole route again. Nagata, Bräysy and Dullaert, "A penalty-based edge assembly memetic algorithm for the
vehicle routing problem with time windows".
"""

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.kernel import inner

STOP = np.dtype(
    [(name, np.int32) for name in ("truckload", "origin", "destination", "row")]  # its row in the flow
    + [(name, np.float64) for name in ("length", "duration", "ready", "due")]
    + [(name, np.float64) for name in ("driven", "clock", "time_warp")]  # up to its arrival
    + [(name, np.float64) for name in ("rest", "last_start", "time_warp_after")]  # from its departure on
)
TRUCK = np.dtype(
    [("size", np.int64), ("violator", np.int64)]  # `violator` is some truck that lately broke a limit
    + [(name, np.float64) for name in ("distance", "violation", "penalty")]  # `penalty` is for a unit of violation
)
SCRATCH_ROWS = 2  # the last rows of both tables, where a move's new routes are put together
Stops = NDArray[np.void]  # a row for each truck: the depot, its truckloads, the depot
Fleet = NDArray[np.void]
Prefix = tuple[int, float, float, float]  # the start of a route: facility, driven, clock, time warp

_LONGEST_SEGMENT = 40  # stops that a swap may take from the other truck
_MOST_THIRD_CUTS = 400  # places that a move within one route tries


@inner
def _prefix(stop: np.void) -> Prefix:
    return stop["destination"], stop["driven"], stop["clock"], stop["time_warp"]


@inner
def _extended(prefix: Prefix, haul: float, stop: np.void) -> Prefix:
    _, driven, clock, time_warp = prefix
    start = max(clock + haul, stop["ready"])
    time_warp += max(start - stop["due"], 0.0)
    return stop["destination"], driven + haul + stop["length"], min(start, stop["due"]) + stop["duration"], time_warp


@inner
def _joined_cost(prefix: Prefix, haul: float, stop: np.void, route_limit: float, penalty: float) -> float:
    """The penalised cost of a prefix that goes on with the rest of the route from `stop`."""
    _, driven, clock, time_warp = prefix
    driven += haul + stop["rest"]
    time_warp += max(clock + haul - stop["last_start"], 0.0) + stop["time_warp_after"]
    return float(driven + penalty * (time_warp + max(driven - route_limit, 0.0)))


@inner
def penalised_cost(truck: np.void) -> float:
    return float(truck["distance"] + truck["penalty"] * truck["violation"])


@inner
def evaluate(stops: Stops, fleet: Fleet, distance: Floats, route_limit: float, truck: int) -> None:
    """Work out a route's sums, forwards and backwards."""
    size = fleet[truck]["size"]
    prefix = _prefix(stops[truck, 0])
    for at in range(1, size + 2):
        stop = stops[truck, at]
        prefix = _extended(prefix, distance[prefix[0], stop["origin"]], stop)
        _, stop["driven"], stop["clock"], stop["time_warp"] = prefix
    _, driven, _, time_warp = prefix
    fleet[truck]["distance"] = driven
    fleet[truck]["violation"] = time_warp + max(driven - route_limit, 0.0)
    for at in range(size, 0, -1):
        stop = stops[truck, at]
        after = stops[truck, at + 1]
        haul = distance[stop["destination"], after["origin"]]
        start = after["last_start"] - (stop["duration"] + haul)
        stop["rest"] = after["rest"] + (stop["length"] + haul)
        stop["time_warp_after"] = after["time_warp_after"] + max(stop["ready"] - start, 0.0)
        stop["last_start"] = max(min(start, stop["due"]), stop["ready"])


@inner
def copy(stops: Stops, target: int, at: int, source: int, after: int, last: int) -> int:
    """Put the stops `(after, last]` of one row behind place `at` of another, and return the last place filled."""
    for step in range(1, last - after + 1):
        stops[target, at + step] = stops[source, after + step]
    return at + last - after


@inner
def write_swap(stops: Stops, fleet: Fleet, scratch: int, a: int, i: int, i2: int, b: int, j: int, j2: int) -> None:
    """Write truck a's route to a scratch row, with its segment `(i, i2]` replaced by truck b's `(j, j2]`."""
    at = copy(stops, scratch, copy(stops, scratch, 0, a, 0, i), b, j, j2)
    fleet[scratch]["size"] = copy(stops, scratch, at, a, i2, fleet[a]["size"] + 1) - 1


@inner
def write_reorder(stops: Stops, fleet: Fleet, scratch: int, a: int, i: int, j: int, k: int) -> None:
    """Write truck a's route to a scratch row, with its segments `(i, j]` and `(j, k]` in the other order."""
    at = copy(stops, scratch, copy(stops, scratch, 0, a, 0, i), a, j, k)
    at = copy(stops, scratch, at, a, i, j)
    fleet[scratch]["size"] = copy(stops, scratch, at, a, k, fleet[a]["size"] + 1) - 1


@inner
def cost_of_swapped_tails(
    stops: Stops, fleet: Fleet, distance: Floats, route_limit: float, a: int, i: int, b: int, j: int
) -> float:
    """The penalised cost of both routes if truck a after stop i and truck b after stop j finish each other's."""
    one = _prefix(stops[a, i])
    other = _prefix(stops[b, j])
    one_next = stops[a, i + 1]
    other_next = stops[b, j + 1]
    cost = _joined_cost(one, distance[one[0], other_next["origin"]], other_next, route_limit, fleet[a]["penalty"])
    haul = distance[other[0], one_next["origin"]]
    return cost + _joined_cost(other, haul, one_next, route_limit, fleet[b]["penalty"])


@inner
def best_swap(
    stops: Stops,
    fleet: Fleet,
    distance: Floats,
    route_limit: float,
    segment: tuple[int, int, int],
    b: int,
    j: int,
    cutoff: float,
) -> int:
    """The end of the segment after b's stop j that is best swapped with a's `(i, i2]`; -1 if all cost `cutoff`.

    `other` is b's prefix with a's segment, and `one` is a's prefix with ever more of b's stops.
    """
    a, i, i2 = segment
    one = _prefix(stops[a, i])
    other = _prefix(stops[b, j])
    resume = stops[a, i2 + 1]
    for at in range(i + 1, i2 + 1):
        other = _extended(other, distance[other[0], stops[a, at]["origin"]], stops[a, at])
    penalty = fleet[a]["penalty"]
    other_penalty = fleet[b]["penalty"]
    best = -1
    # A guess at the most added penalty that the swap could pay for.
    spare = cutoff - fleet[a]["distance"] - fleet[b]["distance"] + resume["length"] + stops[a, i]["length"]
    for j2 in range(j, min(fleet[b]["size"], j + _LONGEST_SEGMENT) + 1):
        onward = stops[b, j2 + 1]
        if j2 > j or i2 > i:
            total = _joined_cost(one, distance[one[0], resume["origin"]], resume, route_limit, penalty)
            total += _joined_cost(other, distance[other[0], onward["origin"]], onward, route_limit, other_penalty)
            if total < cutoff:
                best = j2
                cutoff = total
        one = _extended(one, distance[one[0], onward["origin"]], onward)
        _, driven, _, time_warp = one
        if penalty * (time_warp - fleet[a]["violation"] + max(driven + resume["rest"] - route_limit, 0.0)) > spare:
            break  # longer segments only break the limits further
    return best


@inner
def best_third_cut(stops: Stops, size: int, distance: Floats, a: int, i: int, j: int, cutoff: float) -> int:
    """The stop k that is best for going on from i as j did, from j as k did, and from k as i did.

    It lies beyond j and before i, past the depot if need be. -1 if all add `cutoff` to the distance.
    """
    from_i = stops[a, i]["destination"]
    from_j = stops[a, j]["destination"]
    to_i = stops[a, i + 1]["origin"]
    to_j = stops[a, j + 1]["origin"]
    cutoff -= distance[from_i, to_j] - distance[from_i, to_i] - distance[from_j, to_j]
    best = -1
    k = j
    for _ in range(_MOST_THIRD_CUTS):
        k = k + 1 if k < size else 0
        if k == i:
            break
        from_k = stops[a, k]["destination"]
        to_k = stops[a, k + 1]["origin"]
        added = distance[from_j, to_k] + distance[from_k, to_i] - distance[from_k, to_k]
        if added < cutoff:
            best = k
            cutoff = added
    return best
