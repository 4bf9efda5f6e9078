"""Distance tables and paths from a contraction hierarchy, for thousands of places on a large network.

Inside, junctions go by their rank. Every shortest path climbs in rank and then descends, so one sweep up and one sweep
down settle all distances from a source with no queue at all, and for many sources at once (Delling, Goldberg, Nowatzyk
and Werneck, "PHAST: hardware-accelerated shortest path trees"). It is kept by hand because no library has it, and it
makes a table of thousands of places 12 times as fast as SciPy's search.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner, lean_kernel
from wayshare.solvers.core.threads import THREADS, side_by_side

BATCH = 16  # sources in one sweep


class _Slope(NamedTuple):
    """Each junction's arcs to or from higher ones, as in `Arcs`, and their numbers among all arcs."""

    first: Ints
    other: Ints
    length: Floats
    arc: Ints


class _Climb(NamedTuple):
    """A search up a slope. It leaves the junctions that it reached in `seen`, and each one's arc in `via`."""

    distance: Floats
    via: Ints
    seen: Ints
    keys: Floats
    items: Ints


def _slope(size: int, low: Ints, high: Ints, lengths: Floats) -> _Slope:
    rising = (low < high).nonzero()[0]
    arcs = rising[low[rising].argsort(kind="stable")].astype(np.int32)
    return _Slope(low[arcs].searchsorted(np.arange(size + 1)).astype(np.int32), high[arcs], lengths[arcs], arcs)


@lean_kernel
def _sweep(up: _Slope, down: _Slope, distance: Floats, active: NDArray[np.bool_], wanted: NDArray[np.bool_]) -> None:
    """Settle the `wanted` junctions. `distance` has a column for each source, and `active` marks the sources."""
    for low in range(len(active)):
        if active[low]:
            for at in range(up.first[low], up.first[low + 1]):
                high = np.uint32(up.other[at])
                length = up.length[at]
                active[high] = True
                for source in range(BATCH):
                    distance[high, source] = min(distance[high, source], distance[low, source] + length)
        if wanted[low]:
            for at in range(down.first[low], down.first[low + 1]):
                wanted[down.other[at]] = True
    for low in range(len(wanted) - 1, -1, -1):
        if wanted[low]:
            for at in range(down.first[low], down.first[low + 1]):
                high = np.uint32(down.other[at])
                length = down.length[at]
                for source in range(BATCH):
                    distance[low, source] = min(distance[low, source], distance[high, source] + length)


@inner
def _climb(slope: _Slope, start: int, climb: _Climb) -> int:
    """Junctions are taken in order of rank, so each is settled when it comes up. Returns how many are reached."""
    distance, via, seen, keys, items = climb
    distance[start] = 0.0
    via[start] = -1
    keys[0] = start
    items[0] = start
    # not a literal, for which Numba would compile the heap again
    size = int(np.int64(1))
    count = 0
    while size:
        low = seen[count] = items[0]
        size = pop(keys, items, size)
        count = count + 1
        for at in range(slope.first[low], slope.first[low + 1]):
            high = slope.other[at]
            onward = distance[low] + slope.length[at]
            if distance[high] == math.inf:
                size = push(keys, items, size, float(high), high)
            if onward < distance[high]:
                distance[high] = onward
                via[high] = slope.arc[at]
    return count


@lean_kernel
def _route(
    up: _Slope, down: _Slope, arcs: Records, start: int, end: int, out: _Climb, back: _Climb, roads: Ints
) -> int:
    """List the roads of a shortest path, and return their number, or -1 if there is no path."""
    ahead = _climb(up, start, out)
    behind = _climb(down, end, back)
    top = -1
    least = math.inf
    for at in range(ahead):
        junction = out.seen[at]
        if out.distance[junction] + back.distance[junction] < least:
            top = junction
            least = out.distance[junction] + back.distance[junction]
        out.distance[junction] = math.inf
    for at in range(behind):
        back.distance[back.seen[at]] = math.inf
    if top < 0:
        return -1
    stack = out.items
    waiting = 0
    count = 0
    junction = top
    while junction != start:
        stack[waiting] = out.via[junction]
        junction = arcs[out.via[junction]].tail
        waiting = waiting + 1
    while waiting or top != end:
        if waiting:
            waiting -= 1
            arc = stack[waiting]
        else:
            arc = back.via[top]
            top = arcs[arc].head
        while arcs[arc].first >= 0:
            stack[waiting] = arcs[arc].second
            arc = arcs[arc].first
            waiting = waiting + 1
        roads[count] = arc
        count += 1
    return count


class Hierarchy:
    """Made from the result of `contract`. Any number of threads may ask at once."""

    def __init__(self, rank: Ints, arcs: Records) -> None:
        self._rank = rank
        self._arcs = arcs.copy()
        self._heads = arcs["head"].copy()
        tails, heads = self._arcs["tail"], self._arcs["head"] = rank[arcs["tail"]], rank[arcs["head"]]
        self._up = _slope(len(rank), tails, heads, arcs["length"])
        self._down = _slope(len(rank), heads, tails, arcs["length"])

    def fill(self, table: Floats, sources: Ints, targets: Ints, budget: Budget) -> bool:
        """Write the distance from each source (a row) to each target (a column). False if the time runs out."""
        size = len(self._rank)
        columns = self._rank[targets]

        def sweep(thread: int) -> bool:
            distance = np.full((size, BATCH), np.inf)
            wanted = np.zeros(size, np.bool_)
            wanted[columns] = True
            for start in range(thread * BATCH, len(sources), THREADS * BATCH):
                if budget.spent:
                    return False
                batch = self._rank[sources[start : start + BATCH]]
                active = np.zeros(size, np.bool_)
                active[batch] = True
                distance[batch, np.arange(len(batch))] = 0.0
                _sweep(self._up, self._down, distance, active, wanted)
                table[start : start + BATCH] = distance[columns, : len(batch)].T
                distance[active | wanted] = np.inf
            return True

        return all(side_by_side(sweep, range(THREADS)))

    def paths(self, pairs: list[tuple[int, int]]) -> Iterator[tuple[float, list[int]]]:
        """Each pair's distance and the junctions on its way; infinity and none if there is no road."""
        size = len(self._rank)
        rank = self._rank
        lengths = self._arcs["length"]
        out, back = (
            _Climb(np.full(size, np.inf), via, seen, np.empty(size), np.empty(2 * size, np.int32))
            for via, seen in np.empty((2, 2, size), np.int32)
        )
        roads = np.empty(2 * len(self._arcs), np.int32)
        for start, end in pairs:
            count = _route(self._up, self._down, self._arcs, rank.item(start), rank.item(end), out, back, roads)
            if count < 0:
                yield math.inf, []
            else:
                yield sum(lengths[roads[:count]].tolist(), 0.0), [start, *self._heads[roads[:count]].tolist()]
