"""The part of a city that matters to these vehicles, small enough for a distance matrix.

It is the union of each vehicle's own shortest path and the shortest paths between the ends of trips that lie near
each other. Vehicles meet where such paths join, so the junctions in between are mostly left out. A few vehicles have
too few such paths, so there the two ends of each pair's best ride count as ends of trips.
"""

import math
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.instance import AirRouter, Instance
from wayshare.solvers.routing.network import Arcs, Network
from wayshare.solvers.routing.router import Path, Router
from wayshare.solvers.routing.stretch import best_stretch

_FEW_JUNCTIONS = 300  # a network of so few is used as it is
_PATHS = 2400  # about so many paths join the ends of the trips...
_FEWEST_PATHS = 3  # ...but at least so many start at each

# a coarse graph's paths from each end, and its junctions along all paths
_COARSE_PATHS = 3
_COARSE_SAMPLES = 20

_ACCESS_JUNCTIONS = 3  # on the large vehicles' roads, for each end that lies off them
_FEW_PAIRS = 8  # of a large and a small vehicle, up to which the best ride of each is sought
_NEAREST_HOPS = 7  # from each junction, where small vehicles have ways of their own

Mask = NDArray[np.bool_]


class ReducedGraph(NamedTuple):
    """What the kernels know of the network."""

    roads: Arcs  # of the large vehicles
    hops: Arcs  # which a small vehicle follows from one ride to the next
    distance: Floats  # [a, b]: a large vehicle's, from a to b
    distance_to: Floats  # its transpose, so that the distances to one junction lie together in memory
    small_distance: Floats


class Reduction:
    """The choice of a reduced graph. `junctions` are the network's numbers of its junctions, in rising order."""

    def __init__(self, instance: Instance, first: list[Move], budget: Budget, *, coarse: bool = False) -> None:
        """The graph holds the `first` moves, from which the search starts."""
        self._instance = instance
        samples = _COARSE_SAMPLES if coarse else _FEW_JUNCTIONS
        large = instance.large_router
        small = instance.small_router
        size = len(instance.problem.network)
        ends = np.unique([end for trip in instance.own_trips for end in (trip.path[0], trip.path[-1])]).astype(np.int32)
        self._marked = np.full(size, size <= _FEW_JUNCTIONS)
        for move in (*instance.own_trips, *first):
            self._marked[list(move.path)] = True
        if size > _FEW_JUNCTIONS:
            ends = np.union1d(ends, _access_junctions(instance, ends))
            if not coarse:
                ends = np.union1d(ends, _ride_ends(instance, budget))
            nearest = _COARSE_PATHS if coarse else max(_PATHS // len(ends), _FEWEST_PATHS)
            for router in [large] if small is large or isinstance(small, AirRouter) else [large, small]:
                _mark_paths(router, ends, nearest, self._marked, budget)
        inside = _induced(large.network, self._marked)
        kept = ~np.isin(_neighbours(inside), (0, 2))  # nobody can board where no large vehicle comes
        kept[ends] = True
        kept[[end for move in first for end in (move.path[0], move.path[-1])]] = True
        if small is not large or size <= _FEW_JUNCTIONS:  # a flight or a footpath may meet a road anywhere along it
            kept[np.flatnonzero(self._marked)[:: max(int(self._marked.sum()) // samples, 1)]] = True
        self.junctions = np.flatnonzero(kept).astype(np.int32)
        self._chains = _chains(inside, kept)

    def graph(self, budget: Budget) -> ReducedGraph | None:
        """None if the time runs out."""
        junctions = self.junctions
        size = len(self.junctions)
        small = self._instance.small_router
        pairs = junctions.searchsorted(np.array(list(self._chains), np.int32).reshape(-1, 2))
        roads = _numbered(size, pairs[:, 0], pairs[:, 1], np.array([length for length, _ in self._chains.values()]))
        distance = Router(roads).table(range(size), range(size), budget=budget)
        if small is self._instance.large_router:
            small_distance = distance
        elif isinstance(small, AirRouter):
            small_distance = small.table(junctions, junctions)
        else:
            among = np.flatnonzero(self._marked).searchsorted(junctions)
            small_distance = Router(_marked_alone(small.network, self._marked)).table(among, among, budget=budget)
        if distance is None or small_distance is None:
            return None
        hops = roads.out if small_distance is distance else _hops(roads, small_distance)
        return ReducedGraph(roads.out, hops, distance, distance.T.copy(), small_distance)

    def expand(self, junctions: list[int]) -> Path:
        """A large vehicle's path through these kept junctions, with all those in between."""
        chains = [self._chains[pair] for pair in pairwise(junctions)]
        between = [junction for _, chain in chains for junction in chain]
        return Path(sum(length for length, _ in chains), junctions[:1] + between)


def _numbered(size: int, tails: NDArray[np.integer], heads: NDArray[np.integer], lengths: Floats) -> Network:
    return Network([str(number) for number in range(size)], tails, heads, lengths, directed=True)


def _induced(network: Network, marked: Mask) -> Network:
    tails = network.tails
    (_, heads, lengths) = network.out
    inside = marked[tails] & marked[heads]
    return Network(network.ids, tails[inside], heads[inside], lengths[inside], directed=True)


def _marked_alone(network: Network, marked: Mask) -> Network:
    """As `_induced`, but with only the marked junctions, numbered anew, so that a search has no others to clear."""
    inside = _induced(network, marked)
    number = np.cumsum(marked) - 1
    return _numbered(int(marked.sum()), number[inside.tails], number[inside.out.other], inside.out.length)


def _neighbours(network: Network) -> NDArray[np.intp]:
    """How many different junctions each junction has a road to or from."""
    tails = network.tails.astype(np.int64)
    heads = network.out.other.astype(np.int64)
    size = len(network)
    return np.bincount(np.union1d(tails * size + heads, heads * size + tails) // size, minlength=size)


def _access_junctions(instance: Instance, ends: Ints) -> Ints:
    """For each end that lies off the large vehicles' roads, the nearest junctions on them."""
    roads = instance.problem.large_ways
    on_roads = (np.diff(roads.out.first) > 0) & (np.diff(roads.into.first) > 0)
    away = (np.where(on_roads, instance.small_router.distances(end), np.inf) for end in ends[~on_roads[ends]].tolist())
    return np.array([j for row in away for j in np.argsort(row, kind="stable")[:_ACCESS_JUNCTIONS]], np.int32)


def _ride_ends(instance: Instance, budget: Budget) -> Ints:
    """Where each small vehicle would best board each large one and get off, if that pays and they were alone."""
    problem = instance.problem
    trips = instance.own_trips
    found = list[int]()
    larges = range(len(problem.large))
    pairs = list(product(larges, range(len(larges), len(trips))))

    @cache
    def out_and_back(number: int) -> Floats:
        router = instance.large_router if number in larges else instance.small_router
        path = trips[number].path
        back = router.distances(path[-1]) if isinstance(router, AirRouter) else router.tree(path[-1], backward=True)[0]
        return np.array([router.distances(path[0]), back])

    if len(pairs) <= _FEW_PAIRS:
        for large, small in pairs:
            if budget.spent:
                break
            meeting, parting = out_and_back(large) + out_and_back(small)
            ride = best_stretch(problem.large_ways, meeting, parting)
            if ride and ride.cost < trips[large].length + trips[small].length - TOLERANCE:
                found += ride.start, ride.end
    return np.array(found, np.int32)


def _mark_paths(router: Router, ends: Ints, nearest: int, marked: Mask, budget: Budget) -> None:
    """Mark the shortest paths from each end to so many of the ends `nearest` to it."""
    for end in ends:
        if budget.spent:
            return
        distance, before = router.tree(end)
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
            way = [start, other[arc]]
            total = length[arc]
            while not kept[here := way[-1]]:
                onward = [step for step in range(first[here], first[here + 1]) if other[step] != way[-2]]
                if not onward:
                    break
                way.append(other[onward[0]])
                total += length[onward[0]]
            if kept[here] and here != start and total < chains.get((start, here), (math.inf,))[0]:
                chains[start, here] = total, way[1:]
    return chains


def _hops(roads: Network, distance: Floats) -> Arcs:
    """From each junction to its neighbours by road and to the few that a small vehicle finds nearest."""
    size = len(distance)
    few = min(_NEAREST_HOPS, len(distance))
    tails = np.r_[roads.tails, np.repeat(np.arange(size), few)]
    heads = np.r_[roads.out.other, np.concatenate([np.argpartition(row, few - 1)[:few] for row in distance])]
    possible = np.isfinite(distance[tails, heads])
    return _numbered(size, tails[possible], heads[possible], distance[tails, heads][possible]).out
