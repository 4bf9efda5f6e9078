"""The stretch of road that is cheapest to share, given what it costs to meet and to part at each junction."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.routing.network import Network


class Stretch(NamedTuple):
    """`cost` is that of meeting at `start`, going `length` together, and parting at `end`."""

    cost: float
    start: int
    end: int
    length: float


def best_stretch(
    roads: Network, meeting: Floats, parting: Floats, rate: float = 1.0, end: int | None = None
) -> Stretch | None:
    """Together they pay `rate` for a length. They part at `end`, or wherever is best. None if they cannot.

    It is one shortest-path search from an added junction, whose road to each other one costs what meeting there does.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    size = len(roads)
    (starts, heads, lengths) = roads.out
    possible = np.flatnonzero(np.isfinite(meeting)).astype(np.int32)
    arcs = np.r_[rate * lengths, meeting[possible]], np.r_[heads, possible], np.r_[starts, len(heads) + len(possible)]
    cost, before = dijkstra(csr_array(arcs, shape=(size + 1,) * 2), indices=size, return_predecessors=True)
    total = cost[:size] + parting
    start = end = int(total.argmin()) if end is None else end
    if not np.isfinite(total[end]):
        return None
    while before[start] != size:
        start = int(before[start])
    return Stretch(float(total[end]), start, end, float(cost[end] - cost[start]) / rate)
