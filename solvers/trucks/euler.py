"""Connected components and Euler tours of a graph whose arcs may repeat."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wayshare.solvers.core.arrays import Ints


def weak_components(size: int, tails: ArrayLike, heads: ArrayLike) -> Ints:
    """For each of `size` nodes, the number of its weakly connected component. Node 0 is in component 0."""
    graph = coo_array((np.ones(np.size(tails)), (tails, heads)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], np.int32)


def random_tour(tails: ArrayLike, heads: ArrayLike, counts: ArrayLike, rng: np.random.Generator) -> list[int]:
    """A closed walk from node 0 that takes each arc as often as its count says, as arc numbers.

    The graph must be connected, and each node left as often as it is entered. Hierholzer's method: walk on at
    random until stuck, then back up, noting the arcs, to the last node with an arc to spare.
    """
    starts = np.asarray(tails).tolist()
    ends = np.asarray(heads).tolist()
    exits: list[list[int]] = [[] for _ in range(max(starts, default=0) + 1)]
    for arc in rng.permutation(np.repeat(np.arange(len(starts)), np.asarray(counts))).tolist():
        exits[starts[arc]].append(arc)
    walk: list[int] = []
    tour = []
    node = 0
    while exits[node] or walk:
        if exits[node]:
            walk.append(exits[node].pop())
            node = ends[walk[-1]]
        else:
            tour.append(walk.pop())
            node = starts[tour[-1]]
    return tour[::-1]
