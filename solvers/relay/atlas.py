"""The shortest paths of one relay problem: by plain searches for a few places, by a hierarchy for a crowd."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Protocol

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.threads import LANES, side_by_side
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.buckets import Searcher
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.paths import lanes, trace

if TYPE_CHECKING:
    from wayshare.solvers.routing.hierarchy import Hierarchy

Pair = tuple[int, int]
Way = tuple[list[int], Floats]

_KEPT = 30_000_000  # junctions in all the trees that are kept, so that paths need no second search
_ALWAYS_FINISHED = 2_000_000  # searches x junctions that are done even when the time is up
_HIERARCHY_SEARCHES, _HIERARCHY_WORK = 800, 30_000_000  # from where a hierarchy pays: searches, and x junctions
_SPARSE = 5  # arcs per junction, as on streets


class Atlas(Protocol):
    def ways(self, pairs: Sequence[Pair]) -> list[Way]:
        """Each pair's shortest path, which is empty if there is none, and the distance to each junction on it."""

    def table(self, places: list[int], trips: list[Pair], limits: Floats, budget: Budget) -> tuple[Floats, bool]:
        """Distances from the places and the trips' origins to the places and the trips' destinations.

        From a trip's origin, what is beyond its limit may be infinite. Also says whether the time sufficed; each trip's
        own length is there even if it did not.
        """

    def paths(self, pairs: Sequence[Pair]) -> list[list[int]]:
        """The junctions on the way, for pairs that have a finite distance in the table."""


class PlainAtlas:
    """One search from each place, which stops as soon as it has seen the others."""

    def __init__(self, network: Network) -> None:
        self.network, self._searcher = network, Searcher(network.out)
        self._trees: dict[int, Ints] = {}  # from each place
        self._own_trees: dict[int, list[tuple[set[int], Ints]]] = {}  # from each trip's origin, and where they lead
        self._paths: dict[Pair, list[int]] = {}

    def ways(self, pairs: Sequence[Pair]) -> list[Way]:
        ways = []
        for origin, destination in pairs:
            distance, before = self._searcher.grow(origin, np.array([destination], np.int32))
            path = trace(before, destination)[::-1] if distance[destination] < math.inf else []
            ways.append((path, distance[path]))
        return ways

    def table(self, places: list[int], trips: list[Pair], limits: Floats, budget: Budget) -> tuple[Floats, bool]:
        count, sources = len(places), places + [origin for origin, _ in trips]
        columns = np.array(places + [destination for _, destination in trips], np.int32)
        distances = np.full((len(sources), len(sources)), np.inf)
        work = len(sources) * len(self.network)

        def fill(rows: range) -> bool:
            searcher, complete = Searcher(self.network.out) if rows.start else self._searcher, True
            for row in rows:
                complete = complete and (work <= _ALWAYS_FINISHED or not budget.spent)
                if row >= count:
                    wanted = np.concatenate((columns[: count * complete], columns[row : row + 1]))
                    found = self._from_origin(
                        searcher, sources[row], wanted, limits.item(row - count) + 1, work <= _KEPT
                    )
                    distances[row, : len(found) - 1], distances[row, row] = found[:-1], found[-1]
                elif complete:
                    reached, before = searcher.grow(sources[row], columns)
                    distances[row] = reached[columns]
                    if work <= _KEPT:
                        self._trees[sources[row]] = before
            return complete

        return distances, all(side_by_side(fill, lanes(len(sources), self.network)))

    def _from_origin(self, searcher: Searcher, origin: int, wanted: Ints, limit: float, keep: bool) -> Floats:
        """The distances to `wanted` that are within the limit, and to its last one in any case."""
        reached, before = searcher.grow(origin, wanted, limit)
        found = reached[wanted]
        found[found > limit] = math.inf
        if keep:
            self._own_trees.setdefault(origin, []).append((set(wanted[found < math.inf].tolist()), before))
        if found[-1] == math.inf:
            found[-1] = searcher.grow(origin, wanted[-1:])[0][wanted[-1]]
        return found

    def _path(self, origin: int, destination: int) -> list[int]:
        trees = [before for reached, before in self._own_trees.get(origin, ()) if destination in reached]
        before = trees[0] if trees else self._trees.get(origin)
        return self.ways([(origin, destination)])[0][0] if before is None else trace(before, destination)[::-1]

    def paths(self, pairs: Sequence[Pair]) -> list[list[int]]:
        self._paths.update({pair: self._path(*pair) for pair in set(pairs) - self._paths.keys()})
        return [self._paths[pair] for pair in pairs]


class CrowdAtlas:
    """Sweeps over a contraction hierarchy."""

    def __init__(self, hierarchy: "Hierarchy") -> None:
        self._hierarchy = hierarchy
        self._paths: dict[Pair, list[int]] = {}

    def ways(self, pairs: Sequence[Pair]) -> list[Way]:
        return list(self._hierarchy.ways(list(pairs)))

    def table(self, places: list[int], trips: list[Pair], limits: Floats, budget: Budget) -> tuple[Floats, bool]:
        from wayshare.solvers.routing.hierarchy import BATCH

        sources = np.array(places + [origin for origin, _ in trips], np.int32)
        columns = np.array(places + [destination for _, destination in trips], np.int32)
        distances = np.empty((len(sources), len(sources)))

        def fill(starts: range) -> bool:
            for start, rows in zip(starts, self._hierarchy.rows([sources[at : at + BATCH] for at in starts], columns)):
                distances[start : start + BATCH] = rows
                if budget.spent:
                    return False
            return True

        if all(side_by_side(fill, [range(lane * BATCH, len(sources), LANES * BATCH) for lane in range(LANES)])):
            return distances, True
        distances.fill(np.inf)
        own = np.arange(len(places), len(sources))
        distances[own, own] = [along[-1] if path else np.inf for path, along in self.ways(trips)]
        return distances, False

    def paths(self, pairs: Sequence[Pair]) -> list[list[int]]:
        missing = list(set(pairs) - self._paths.keys())
        self._paths.update(zip(missing, (path for path, _ in self._hierarchy.ways(missing))))
        return [self._paths[pair] for pair in pairs]


def _is_crowd(problem: Relay) -> bool:
    network = problem.network
    searches = (
        len(problem.carriers) + len(problem.relay_points) + len(problem.parcels) * (3 + problem.points_per_parcel)
    )
    sparse = len(network.out.other) <= _SPARSE * len(network)
    return sparse and searches >= _HIERARCHY_SEARCHES and searches * len(network) >= _HIERARCHY_WORK


def crowd_atlas(network: Network, budget: Budget) -> CrowdAtlas | None:
    """None if the time runs out first, or if the network has no useful hierarchy."""
    from wayshare.solvers.routing.contraction import contract
    from wayshare.solvers.routing.hierarchy import Hierarchy

    with budget.alarm() as flag:
        contracted = contract(network, flag)
    return contracted and CrowdAtlas(Hierarchy(*contracted))


def open_atlas(problem: Relay, budget: Budget) -> Atlas:
    return (_is_crowd(problem) and crowd_atlas(problem.network, budget)) or PlainAtlas(problem.network)


@cache
def _warm_up(crowd: bool) -> None:
    network = Network.from_edges([("a", "b", 1.0)])
    atlas = (crowd and crowd_atlas(network, Budget())) or PlainAtlas(network)
    atlas.ways([(0, 1)])
    atlas.table([0], [(0, 1)], np.ones(1), Budget())


def warm_up(problem: Relay) -> None:
    """Compile what `open_atlas` will use on this problem."""
    _warm_up(False)
    _warm_up(_is_crowd(problem))
