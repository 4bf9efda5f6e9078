"""Dijkstra's search with a heap ("A note on two problems in connexion with graphs"), over any arcs."""

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import kernel
from wayshare.solvers.core.uncompiled import stands_in_for
from wayshare.solvers.routing.network import Arcs


@kernel
def grow_tree(arcs: Arcs, source: int, targets: Ints, limit: float) -> tuple[Floats, Ints]:
    """Dijkstra: each junction's distance, and the junction before it (-1 if none).

    It goes no further than `limit`, and stops once all `targets` are settled, if any are given; then only the
    targets and the junctions nearer than they are have their final distances.
    """
    first, other, length = arcs
    distance = np.full(len(first) - 1, np.inf)
    before = np.full(len(first) - 1, -1, np.int32)
    wanted = np.zeros(len(first) - 1, np.bool_)
    missing = 0
    for target in targets:
        missing += not wanted[target]
        wanted[target] = True
    keys = np.empty(len(other) + 1)
    items = np.empty(len(other) + 1, np.int32)
    distance[source] = 0.0
    keys[0] = 0.0
    items[0] = source
    size = 1
    while size:
        reached = keys[0]
        junction = items[0]
        size = pop(keys, items, size)
        if reached > distance[junction]:
            continue
        if wanted[junction]:
            missing -= 1
            if missing == 0:
                break
        for arc in range(first[junction], first[junction + 1]):
            onward = reached + length[arc]
            head = other[arc]
            if onward < distance[head] and onward <= limit:
                distance[head] = onward
                before[head] = junction
                size = push(keys, items, size, onward, head)
    return distance, before


@stands_in_for(grow_tree)
def _grow_tree_by_scipy(arcs: Arcs, source: int, targets: Ints, limit: float) -> tuple[Floats, Ints]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph = csr_array((arcs.length, arcs.other, arcs.first), shape=(len(arcs.first) - 1,) * 2)
    distance, before = dijkstra(graph, indices=source, limit=limit, return_predecessors=True)
    return distance, np.maximum(before, -1)


def trace(before: Ints, junction: int) -> list[int]:
    """The junctions from `junction` to the root of a tree."""
    path = [int(junction)]
    while (step := before.item(path[-1])) >= 0:
        path.append(step)
    return path
