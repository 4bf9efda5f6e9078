"""Dijkstra with buckets in place of a heap: twice as fast on streets, for many searches on one network.

Junctions wait in a ring of buckets, each for a band of distances about half a street wide. Those of one bucket are
taken in any order, and one whose distance falls is queued again. So when a bucket is empty, every distance below its
upper edge is final.
"""

import math

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import lean_kernel
from wayshare.solvers.routing.network import Arcs
from wayshare.solvers.routing.paths import grow_tree

_RING = 1024


@lean_kernel
def _spread(
    arcs: Arcs, width: float, source: int, targets: Ints, limit: float, distance: Floats, before: Ints, queue: Ints
) -> bool:
    """`queue` has each bucket's newest entry, then the entries: a junction, and the entry behind it.

    Returns False if it overflows. Unsigned indexes spare the test for a negative one, which matters here.
    """
    first, other, length = arcs
    for junction in range(len(distance)):
        distance[junction] = math.inf
    for bucket in range(_RING):
        queue[bucket] = 0
    distance[source], before[source] = 0.0, -1
    queue[0], queue[_RING], queue[_RING + 1] = _RING, source, 0
    used, waiting, band, found, scale = _RING + 2, 1, 0, 0, 1 / width
    while waiting and found < len(targets) and band * width <= limit:
        bucket = band % _RING
        while queue[bucket]:
            entry, queue[bucket] = queue[bucket], 0
            while entry:
                tail, entry = np.uint32(queue[np.uint32(entry)]), queue[np.uint32(entry + 1)]
                waiting -= 1
                for arc in range(np.uint32(first[tail]), np.uint32(first[np.uint32(tail + 1)])):
                    onward, head = distance[tail] + length[arc], np.uint32(other[arc])
                    if onward < distance[head]:
                        if used == len(queue):
                            return False
                        distance[head], before[head] = onward, tail
                        into = int(onward * scale) & (_RING - 1)
                        queue[np.uint32(used)], queue[np.uint32(used + 1)], queue[into] = head, queue[into], used
                        used, waiting = used + 2, waiting + 1
        band += 1
        while found < len(targets) and distance[targets[found]] * scale < band:
            found += 1
    return True


class Searcher:
    """One thread's searches."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs, lengths = arcs, arcs.length
        self._width = float(max(lengths.mean() / 2, lengths.max() / (_RING - 3)) if len(lengths) else 0) or 1.0
        self._queue = np.empty(_RING + 2 + 6 * len(lengths), np.int32)
        self._distance = np.empty(len(arcs.first) - 1)

    def grow(self, source: int, targets: Ints, limit: float = math.inf) -> tuple[Floats, Ints]:
        """The distances from `source`, good until the next search, and the junction before each one that is reached.

        A target's distance is exact if it is within `limit`. Any other may be too high.
        """
        before = np.empty(len(self._distance), np.int32)
        if _spread(self._arcs, self._width, int(source), targets, limit, self._distance, before, self._queue):
            return self._distance, before
        return grow_tree(self._arcs, int(source), targets, limit)  # lengths so uneven that buckets do not pay
