"""Rounds as a table of stops, and the moves that rearrange them.

Loads cannot be driven backwards, so every move keeps the direction: two trucks swap stretches or tails, or one swaps
two neighbouring stretches of its own. A round may break its limits, at a price. Its `fault` is the distance beyond its
reach, plus the time by which it would have to jump back to be punctual. Each stop knows the sums before and after it,
so that a move is priced without driving the whole round again.
"""

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.kernel import inner

STOP = np.dtype(
    [(name, np.int32) for name in ("load", "origin", "destination", "row")]
    + [(name, np.float64) for name in ("length", "ready", "due")]
    + [(name, np.float64) for name in ("driven", "clock", "late")]  # up to its arrival
    + [(name, np.float64) for name in ("rest", "last_start", "late_after")]  # from its departure on
)
TRUCK = np.dtype(
    [("size", np.int64), ("suspect", np.int64)]  # `suspect` is some truck that was lately at fault
    + [(name, np.float64) for name in ("distance", "fault", "weight")]
)
Stops = NDArray[np.void]  # a row per truck: the depot, its loads, the depot. The last two rows are for drafts
Fleet = NDArray[np.void]
Head = tuple[int, float, float, float]  # the start of a round: facility, driven, clock, late
_LONGEST_SCAN = 40


@inner
def _head(stop: np.void) -> Head:
    return stop["destination"], stop["driven"], stop["clock"], stop["late"]


@inner
def _extended(head: Head, haul: float, stop: np.void) -> Head:
    _, driven, clock, late = head
    start = max(clock + haul, stop["ready"])
    late += max(start - stop["due"], 0.0)
    return stop["destination"], driven + haul + stop["length"], min(start, stop["due"]) + stop["length"], late


@inner
def _price(head: Head, haul: float, stop: np.void, reach: float, weight: float) -> float:
    """The distance and weighted fault of a head that goes on with the rest of the round from `stop`."""
    _, driven, clock, late = head
    driven += haul + stop["rest"]
    late += max(clock + haul - stop["last_start"], 0.0) + stop["late_after"]
    return float(driven + weight * (late + max(driven - reach, 0.0)))


@inner
def price(truck: np.void) -> float:
    return float(truck["distance"] + truck["weight"] * truck["fault"])


@inner
def refresh(stops: Stops, fleet: Fleet, distance: Floats, reach: float, truck: int) -> None:
    """Work out a round's sums, forwards and backwards."""
    size, head = fleet[truck]["size"], _head(stops[truck, 0])
    for at in range(1, size + 2):
        stop = stops[truck, at]
        head = _extended(head, distance[head[0], stop["origin"]], stop)
        _, stop["driven"], stop["clock"], stop["late"] = head
    fleet[truck]["distance"], fleet[truck]["fault"] = head[1], head[3] + max(head[1] - reach, 0.0)
    for at in range(size, 0, -1):
        stop, after = stops[truck, at], stops[truck, at + 1]
        step = stop["length"] + distance[stop["destination"], after["origin"]]
        start = after["last_start"] - step
        stop["rest"], stop["late_after"] = after["rest"] + step, after["late_after"] + max(stop["ready"] - start, 0.0)
        stop["last_start"] = max(min(start, stop["due"]), stop["ready"])


@inner
def copy(stops: Stops, target: int, at: int, source: int, after: int, last: int) -> int:
    """Put the stops `(after, last]` of one row behind place `at` of another, and return the last place filled."""
    for step in range(1, last - after + 1):
        stops[target, at + step] = stops[source, after + step]
    return at + last - after


@inner
def draft_swap(stops: Stops, fleet: Fleet, draft: int, a: int, i: int, i2: int, b: int, j: int, j2: int) -> None:
    """Draft truck a's round with its stretch `(i, i2]` replaced by truck b's `(j, j2]`."""
    at = copy(stops, draft, copy(stops, draft, 0, a, 0, i), b, j, j2)
    fleet[draft]["size"] = copy(stops, draft, at, a, i2, fleet[a]["size"] + 1) - 1


@inner
def draft_reorder(stops: Stops, fleet: Fleet, draft: int, a: int, i: int, j: int, k: int) -> None:
    """Draft a round with its stretches `(i, j]` and `(j, k]` in the other order."""
    at = copy(stops, draft, copy(stops, draft, 0, a, 0, i), a, j, k)
    fleet[draft]["size"] = copy(stops, draft, copy(stops, draft, at, a, i, j), a, k, fleet[a]["size"] + 1) - 1


@inner
def price_of_tails(stops: Stops, fleet: Fleet, distance: Floats, reach: float, a: int, i: int, b: int, j: int) -> float:
    """The price of both rounds if truck a after stop i and truck b after stop j finish each other's."""
    one, other, one_next, other_next = _head(stops[a, i]), _head(stops[b, j]), stops[a, i + 1], stops[b, j + 1]
    first = _price(one, distance[one[0], other_next["origin"]], other_next, reach, fleet[a]["weight"])
    return first + _price(other, distance[other[0], one_next["origin"]], one_next, reach, fleet[b]["weight"])


@inner
def best_swap(
    stops: Stops, fleet: Fleet, distance: Floats, reach: float, a: int, i: int, i2: int, b: int, j: int, limit: float
) -> int:
    """The end of the stretch after b's stop j that is best swapped with a's `(i, i2]`; -1 if all cost `limit`."""
    one, other, resume = _head(stops[a, i]), _head(stops[b, j]), stops[a, i2 + 1]
    for at in range(i + 1, i2 + 1):
        other = _extended(other, distance[other[0], stops[a, at]["origin"]], stops[a, at])
    weight, other_weight, best = fleet[a]["weight"], fleet[b]["weight"], -1
    spare = limit - fleet[a]["distance"] - fleet[b]["distance"] + resume["length"] + stops[a, i]["length"]
    for j2 in range(j, min(fleet[b]["size"], j + _LONGEST_SCAN) + 1):
        onward = stops[b, j2 + 1]
        if j2 > j or i2 > i:
            total = _price(one, distance[one[0], resume["origin"]], resume, reach, weight)
            total += _price(other, distance[other[0], onward["origin"]], onward, reach, other_weight)
            if total < limit:
                best, limit = j2, total
        one = _extended(one, distance[one[0], onward["origin"]], onward)
        if weight * (one[3] - fleet[a]["fault"] + max(one[1] + resume["rest"] - reach, 0.0)) > spare:
            break  # longer stretches only break the limits further
    return best


@inner
def best_third_cut(stops: Stops, size: int, distance: Floats, a: int, i: int, j: int, limit: float) -> int:
    """The stop k that is best for going on from i as j did, from j as k did, and from k as i did.

    It lies beyond j and before i, round the depot if need be. -1 if all add `limit` to the distance.
    """
    from_i, from_j, to_i = stops[a, i]["destination"], stops[a, j]["destination"], stops[a, i + 1]["origin"]
    to_j = stops[a, j + 1]["origin"]
    limit -= distance[from_i, to_j] - distance[from_i, to_i] - distance[from_j, to_j]
    best, k = -1, j
    for _ in range(10 * _LONGEST_SCAN):
        k = k + 1 if k < size else 0
        if k == i:
            break
        from_k, to_k = stops[a, k]["destination"], stops[a, k + 1]["origin"]
        added = distance[from_j, to_k] + distance[from_k, to_i] - distance[from_k, to_k]
        if added < limit:
            best, limit = k, added
    return best
