"""The shortest paths of one relay problem."""

import math
from collections.abc import Sequence

import numpy as np

from solvers.budget import Budget
from solvers.network import Floats, Ints, Network
from solvers.paths import between, grow_tree, lanes, trace
from solvers.relay.problem import Relay
from solvers.threads import side_by_side

Pair = tuple[int, int]
_KEPT = 30_000_000  # junctions in all the trees that are kept, so that paths need no second search
_ALWAYS_FINISHED = 2_000_000  # searches x junctions that are done even when the time is up


class Atlas:
    """One Dijkstra search from each place, which stops as soon as it has seen the others."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._trees: dict[int, Ints] = {}
        self._paths: dict[Pair, list[int]] = {}

    def ways(self, pairs: Sequence[Pair]) -> list[tuple[list[int], Floats]]:
        """Each pair's shortest path, which is empty if there is none, and the distance to each junction on it."""
        ways = []
        for origin, destination in pairs:
            distance, before = grow_tree(self.network.out, int(origin), np.array([destination], np.int32), math.inf)
            path = trace(before, destination)[::-1] if distance[destination] < math.inf else []
            ways.append((path, distance[path]))
        return ways

    def table(self, places: list[int], trips: list[Pair], limits: Floats, budget: Budget) -> tuple[Floats, bool]:
        """Distances from the places and the trips' origins to the places and the trips' destinations.

        Also says whether the time sufficed; each trip's own length is there even if it did not.
        """
        count, arcs = len(places), self.network.out
        sources = places + [origin for origin, _ in trips]
        columns = np.array(places + [destination for _, destination in trips], np.int32)
        distances = np.full((len(sources), len(sources)), np.inf)
        work = len(sources) * len(self.network)

        def fill(rows: range) -> bool:
            complete = True
            for row in rows:
                complete = complete and (work <= _ALWAYS_FINISHED or not budget.spent)
                if complete and row < count:
                    reached, before = grow_tree(arcs, int(sources[row]), columns, math.inf)
                    distances[row] = reached[columns]
                    if work <= _KEPT:
                        self._trees[sources[row]] = before
                elif row >= count:
                    wanted = np.concatenate((columns[: count * complete], columns[row : row + 1]))
                    reached, before = grow_tree(arcs, int(sources[row]), wanted, limits.item(row - count) + 1)
                    distances[row, : count * complete] = reached[wanted[:-1]]
                    if reached[wanted[-1]] == math.inf:
                        reached, before = grow_tree(arcs, int(sources[row]), wanted[-1:], math.inf)
                    distances[row, row] = reached[wanted[-1]]
                    self._paths[trips[row - count]] = trace(before, wanted[-1])[::-1]
            return complete

        return distances, all(side_by_side(fill, lanes(len(sources), self.network)))

    def paths(self, pairs: Sequence[Pair]) -> list[list[int]]:
        """The junctions on the way, for pairs that have a finite distance in the table."""
        missing = []
        for pair in pairs:
            if pair not in self._paths and pair[0] in self._trees:
                self._paths[pair] = trace(self._trees[pair[0]], pair[1])[::-1]
            elif pair not in self._paths:
                missing.append(pair)
        if missing:
            self._paths.update(zip(missing, (path for _, path in between(self.network, missing))))
        return [self._paths[pair] for pair in pairs]


def open_atlas(problem: Relay) -> Atlas:
    return Atlas(problem.network)


def warm_up(problem: Relay) -> None:
    """Compile what `open_atlas` will use on this problem."""
    Atlas(Network.from_edges([("a", "b", 1.0)])).ways([(0, 1)])
