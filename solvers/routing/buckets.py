"""Dijkstra with buckets in place of a heap (Dial, "Algorithm 360: shortest-path forest with topological ordering").

Junctions wait in a ring of buckets, each for a band of distances about half a street wide. Those of one bucket are
taken in any order, and one whose distance falls is queued again. So when a bucket is empty, every distance below its
upper edge is final. It is kept by hand because on streets it is 4 times as fast as SciPy's search.
"""

import math

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import lean_kernel
from wayshare.solvers.core.uncompiled import stands_in_for
from wayshare.solvers.routing.dijkstra import grow_tree
from wayshare.solvers.routing.network import Arcs

_RING = 1024  # buckets; a power of two, so that a mask finds a band's bucket
_ENTRIES_PER_ARC = 3  # room in the queue; a search that needs more is quicker with a heap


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
        before[junction] = -1
    for bucket in range(_RING):
        queue[bucket] = 0
    distance[source] = 0.0
    queue[0] = _RING
    queue[_RING] = source
    queue[_RING + 1] = 0
    used = _RING + 2
    waiting = 1
    band = 0
    settled = 0
    scale = 1 / width
    while waiting and settled < max(len(targets), 1) and band * width <= limit:
        bucket = band % _RING
        while queue[bucket]:
            entry = queue[bucket]
            queue[bucket] = 0
            while entry:
                tail = np.uint32(queue[np.uint32(entry)])
                entry = queue[np.uint32(entry + 1)]
                waiting -= 1
                for arc in range(np.uint32(first[tail]), np.uint32(first[np.uint32(tail + 1)])):
                    onward = distance[tail] + length[arc]
                    head = np.uint32(other[arc])
                    if onward < distance[head]:
                        if used == len(queue):
                            return False
                        distance[head] = onward
                        before[head] = tail
                        into = int(onward * scale) & (_RING - 1)
                        queue[np.uint32(used)] = head
                        queue[np.uint32(used + 1)] = queue[into]
                        queue[into] = used
                        used = used + 2
                        waiting = waiting + 1
        band += 1
        while settled < len(targets) and distance[targets[settled]] * scale < band:
            settled += 1
    return True


@stands_in_for(_spread)
def _leave_to_the_heap(*_: object) -> bool:
    return False


class BucketSearch:
    """Searches over one set of arcs."""

    def __init__(self, arcs: Arcs) -> None:
        self._arcs = arcs
        lengths = arcs.length
        # The longest arc must not reach round the ring, into the bucket that is being emptied.
        self._width = float(max(lengths.mean() / 2, lengths.max() / (_RING - 3)) if len(lengths) else 0) or 1.0

    def grow(self, source: int, targets: Ints, limit: float = math.inf) -> tuple[Floats, Ints]:
        """Each junction's distance from `source`, and the junction before it (-1 if none).

        A target's distance is exact if it is within `limit`; without targets, every junction is one. Any other distance
        may be too high.
        """
        size = len(self._arcs.first) - 1
        distance = np.empty(size)
        before = np.empty(size, np.int32)
        queue = np.empty(_RING + 2 + 2 * _ENTRIES_PER_ARC * len(self._arcs.other), np.int32)
        if _spread(self._arcs, self._width, int(source), targets, float(limit), distance, before, queue):
            return distance, before
        return grow_tree(self._arcs, int(source), targets, float(limit))
