"""Shortest paths on demand. Ties are broken the same way every time."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import kernel
from wayshare.solvers.core.threads import LANES, side_by_side
from wayshare.solvers.routing.network import Arcs, Network

_WORTH_A_THREAD = 20_000  # searches x junctions
_NO_TARGETS = np.empty(0, np.int32)


@kernel
def grow_tree(arcs: Arcs, source: int, targets: Ints, limit: float) -> tuple[Floats, Ints]:
    """Dijkstra: each junction's distance, and the junction before it (-1 if none).

    It goes no further than `limit`, and stops once all `targets` are settled, if any are given; then only the
    targets and the junctions nearer than they are have their final distances.
    """
    first, other, length = arcs
    distance = np.full(len(first) - 1, np.inf)
    before = np.full(len(first) - 1, -1, np.int32)
    wanted, missing = np.zeros(len(first) - 1, np.bool_), 0
    for target in targets:
        missing += not wanted[target]
        wanted[target] = True
    keys, items = np.empty(len(other) + 1), np.empty(len(other) + 1, np.int32)
    distance[source], keys[0], items[0], size = 0.0, 0.0, source, 1
    while size:
        reached, junction = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > distance[junction]:
            continue
        if wanted[junction]:
            missing -= 1
            if missing == 0:
                break
        for arc in range(first[junction], first[junction + 1]):
            onward, head = reached + length[arc], other[arc]
            if onward < distance[head] and onward <= limit:
                distance[head], before[head] = onward, junction
                size = push(keys, items, size, onward, head)
    return distance, before


def tree(network: Network, source: int, *, backward: bool = False, limit: float = math.inf) -> tuple[Floats, Ints]:
    """Distances from `source` to every junction (or with `backward`, to it), and each one's neighbour towards it."""
    return grow_tree(network.into if backward else network.out, int(source), _NO_TARGETS, float(limit))


def trace(before: Ints, junction: int) -> list[int]:
    """The junctions from `junction` to the root of a tree."""
    path = [int(junction)]
    while (step := before.item(path[-1])) >= 0:
        path.append(step)
    return path


def lanes(searches: int, network: Network) -> list[range]:
    """The searches that each thread does: all on one, if they are too few to pay for another."""
    count = LANES if searches > 1 and searches * len(network) >= _WORTH_A_THREAD else 1
    return [range(lane, searches, count) for lane in range(count)]


def table(network: Network, sources: ArrayLike, targets: ArrayLike) -> Floats:
    """The distance from each source (a row) to each target (a column); infinite where there is no road."""
    rows, columns = np.array(sources, np.int32), np.array(targets, np.int32)
    distances = np.empty((len(rows), len(columns)))

    def fill(lane: range) -> None:
        for row in lane:
            distances[row] = grow_tree(network.out, int(rows[row]), columns, math.inf)[0][columns]

    side_by_side(fill, lanes(len(rows), network))
    return distances


def between(network: Network, pairs: Sequence[tuple[int, int]]) -> list[tuple[float, list[int]]]:
    """For each (origin, destination), the distance and the junctions on the way; (inf, []) where there is no road."""
    ends: dict[int, set[int]] = defaultdict(set)
    for origin, destination in pairs:
        ends[int(origin)].add(int(destination))
    origins, found = list(ends), {}

    def search(lane: range) -> None:
        for origin in (origins[number] for number in lane):
            distance, before = grow_tree(network.out, origin, np.array(list(ends[origin]), np.int32), math.inf)
            for end in ends[origin]:
                found[origin, end] = distance.item(end), trace(before, end)[::-1] if distance[end] < math.inf else []

    side_by_side(search, lanes(len(origins), network))
    return [found[origin, destination] for origin, destination in pairs]
