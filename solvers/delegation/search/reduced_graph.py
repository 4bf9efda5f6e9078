"""The part of a city that matters to these vehicles, small enough for a table of all its distances.

It is the union of each vehicle's own shortest path and the shortest paths between the ends of trips that lie near
each other. Vehicles meet where such paths join, so the junctions in between are mostly left out.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.delegation.problem import Air, Delegation
from wayshare.solvers.routing.network import Arcs, Network
from wayshare.solvers.routing.router import Router

WHOLE = 300  # a network of so few junctions is used as it is
_PATHS = 2400  # about so many paths join the ends of the trips

Mask = NDArray[np.bool_]


class Ground(NamedTuple):
    """What the kernels know of the skeleton. `far[a, b]` and `far_to[b, a]` are a large vehicle's distance from a to
    b, and `own[a, b]` a small one's. A small vehicle that changes from one large one to another follows `hops`."""

    roads: Arcs
    hops: Arcs
    far: Floats
    far_to: Floats
    own: Floats


class Skeleton:
    """`junctions` are the network's numbers of the skeleton's junctions, in rising order."""

    def __init__(self, problem: Delegation, trips: Sequence[Move], budget: Budget) -> None:
        self._problem = problem
        large, small = problem.large_ways, problem.small_ways
        ends = np.unique([end for trip in trips for end in (trip.path[0], trip.path[-1])]).astype(np.int32)
        self._marked = np.full(len(large), len(large) <= WHOLE)
        for trip in trips:
            self._marked[list(trip.path)] = True
        if len(large) > WHOLE:
            ends = np.union1d(ends, _doorsteps(large, small, ends))
            for network in [large] if small is large or isinstance(small, Air) else [large, small]:
                _mark_paths(network, ends, self._marked, budget)
        inside = _induced(large, self._marked)
        kept = self._marked & (_neighbours(inside) != 2)
        kept[ends] = True
        if small is not large or len(large) <= WHOLE:  # a flight or a footpath may meet a road anywhere along it
            kept[np.flatnonzero(self._marked)[:: max(int(self._marked.sum()) // WHOLE, 1)]] = True
        self.junctions = np.flatnonzero(kept).astype(np.int32)
        self._chains = _chains(inside, kept)

    def ground(self, budget: Budget) -> Ground | None:
        """None if the time runs out."""
        size, small = len(self.junctions), self._problem.small_ways
        pairs = self.junctions.searchsorted(np.array(list(self._chains), np.int32).reshape(-1, 2))
        roads = _numbered(size, pairs[:, 0], pairs[:, 1], np.array([length for length, _ in self._chains.values()]))
        far = Router(roads).table(range(size), range(size), budget=budget)
        if small is self._problem.large_ways:
            own = far
        elif isinstance(small, Air):
            own = np.array(
                [np.linalg.norm(small.points[self.junctions] - small.points[j], axis=1) for j in self.junctions]
            )
        else:
            own = Router(_induced(small, self._marked)).table(self.junctions, self.junctions, budget=budget)
        if far is None or own is None:
            return None
        return Ground(roads.out, roads.out if own is far else _hops(roads, own), far, far.T.copy(), own)

    def expand(self, path: Ints) -> tuple[float, list[int]]:
        """A large vehicle's path on the skeleton as its length and all its junctions in the network."""
        junctions = self.junctions[path].tolist()
        chains = [self._chains[pair] for pair in pairwise(junctions)]
        return sum(length for length, _ in chains), junctions[:1] + [step for _, chain in chains for step in chain]


def _numbered(size: int, tails: NDArray[np.integer], heads: NDArray[np.integer], lengths: Floats) -> Network:
    return Network([str(number) for number in range(size)], tails, heads, lengths, directed=True)


def _induced(network: Network, marked: Mask) -> Network:
    tails, (_, heads, lengths) = network.tails, network.out
    inside = marked[tails] & marked[heads]
    return Network(network.ids, tails[inside], heads[inside], lengths[inside], directed=True)


def _neighbours(network: Network) -> NDArray[np.intp]:
    """How many different junctions each junction has a road to or from."""
    tails, heads, size = network.tails.astype(np.int64), network.out.other.astype(np.int64), len(network)
    return np.bincount(np.union1d(tails * size + heads, heads * size + tails) // size, minlength=size)


def _doorsteps(large: Network, small: Network | Air, ends: Ints) -> Ints:
    """For each end that lies off the large vehicles' roads, the nearest junctions on them."""
    on_roads = (np.diff(large.out.first) > 0) & (np.diff(large.into.first) > 0)
    found = [ends[:0]]
    for end in ends[~on_roads[ends]]:
        away = (
            np.linalg.norm(small.points - small.points[end], axis=1)
            if isinstance(small, Air)
            else Router(small).tree(end)[0]
        )
        found.append(np.argsort(np.where(on_roads, away, np.inf), kind="stable")[:3].astype(np.int32))
    return np.concatenate(found)


def _mark_paths(network: Network, ends: Ints, marked: Mask, budget: Budget) -> None:
    """Mark the shortest paths from each end to the ends nearest to it."""
    nearest = max(_PATHS // len(ends), 6)
    for end in ends:
        if budget.spent:
            return
        distance, before = Router(network).tree(end)
        seen: set[int] = set()
        for junction in ends[np.argsort(distance[ends], kind="stable")[: nearest + 1]].tolist():
            while junction >= 0 and junction not in seen:
                seen.add(junction)
                junction = before.item(junction)
        marked[list(seen)] = True


def _chains(network: Network, kept: Mask) -> dict[tuple[int, int], tuple[float, list[int]]]:
    """For kept junctions joined through others of two neighbours each: the length, and the way after the first."""
    first, other, length = (column.tolist() for column in network.out)
    chains: dict[tuple[int, int], tuple[float, list[int]]] = {}
    for start in np.flatnonzero(kept).tolist():
        for arc in range(first[start], first[start + 1]):
            way, metres = [start, other[arc]], length[arc]
            while not kept[here := way[-1]]:
                onward = [step for step in range(first[here], first[here + 1]) if other[step] != way[-2]]
                if not onward:
                    break
                way.append(other[onward[0]])
                metres += length[onward[0]]
            if kept[here] and here != start and metres < chains.get((start, here), (math.inf,))[0]:
                chains[start, here] = metres, way[1:]
    return chains


def _hops(roads: Network, own: Floats) -> Arcs:
    """From each junction to its neighbours by road and to the few that a small vehicle finds nearest."""
    size, few = len(own), min(7, len(own))
    tails = np.r_[roads.tails, np.repeat(np.arange(size), few)]
    heads = np.r_[roads.out.other, np.concatenate([np.argpartition(row, few - 1)[:few] for row in own])]
    possible = np.isfinite(own[tails, heads])
    return _numbered(size, tails[possible], heads[possible], own[tails, heads][possible]).out
