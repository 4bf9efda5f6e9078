"""Dijkstra's algorithm from all junctions at once, each with a cost of its own to start from."""

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import kernel
from wayshare.solvers.routing.network import Arcs


@kernel
def multi_source_dijkstra(arcs: Arcs, row: Floats, rate: float) -> Ints:
    """Lower each junction's cost in `row` to that of getting there from another, at `rate` for a metre.

    It returns, for each junction, the one at which that way starts.
    """
    first, other, length = arcs
    keys = np.empty(len(row) + len(other))
    items = np.empty(len(row) + len(other), np.int32)
    size = 0
    source = np.empty(len(row), np.int32)
    for start in range(len(row)):
        source[start] = start
        if row[start] < np.inf:
            size = push(keys, items, size, row[start], start)
    while size:
        cost = keys[0]
        junction = items[0]
        size = pop(keys, items, size)
        if cost == row[junction]:
            for arc in range(first[junction], first[junction + 1]):
                onward = cost + rate * length[arc]
                head = other[arc]
                if onward < row[head]:
                    row[head] = onward
                    source[head] = source[junction]
                    size = push(keys, items, size, onward, head)
    return source
