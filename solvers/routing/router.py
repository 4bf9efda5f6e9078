"""The routing service: every solver's distance tables, paths and trees. It alone chooses among the searches.

| Search | Used for | Against SciPy's Dijkstra |
| `dijkstra.py`, with a heap | a whole shortest-path tree | twice as fast |
| `buckets.py` | tables and paths for up to some hundreds of places | 4 times |
| `hierarchy.py` | tables and paths for thousands of places on a large street network | 12 times |

A "distance" is a sum of the network's weights. Ties are broken the same way every time.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.routing.buckets import BucketSearch
from wayshare.solvers.routing.dijkstra import grow_tree, trace
from wayshare.solvers.routing.network import Network

if TYPE_CHECKING:
    from wayshare.solvers.routing.hierarchy import Hierarchy

Pair = tuple[int, int]

# Work is counted as searches x junctions.
_WORK_FOR_THREADS = 20_000  # less is done sooner than a second thread starts
_WORK_ALWAYS_FINISHED = 2_000_000  # a table this small is completed even when the time is up
_WORK_OF_KEPT_TREES = 30_000_000  # up to here (120 MB), a table's trees are kept, so that paths need no second search
_WORK_FOR_HIERARCHY = 30_000_000  # from here, building a hierarchy pays...
_SEARCHES_FOR_HIERARCHY = 800  # ...if there are also this many searches to share its cost
_MOST_ARCS_PER_JUNCTION = 5  # streets have fewer; on a denser network, contraction makes too many shortcuts

_ALL = np.empty(0, np.int32)  # a search without targets settles every junction


class Path(NamedTuple):
    """A shortest path. Where there is no road, it is infinitely long and has no junctions."""

    length: float
    junctions: list[int]


class _KeptTree(NamedTuple):
    """The search behind one row of a table. It leads to each target that has a finite distance there."""

    column: dict[int, int]
    row: Floats
    before: Ints


class Router:
    """Shortest paths on one network. It is cheap to make, and any number of threads may ask at once.

    `searches` is about how many rows and paths will be asked for. For many, it builds a contraction hierarchy first,
    unless the `budget` runs out.
    """

    def __init__(self, network: Network, *, searches: int = 0, budget: Budget | None = None) -> None:
        self.network = network
        self._hierarchy = _hierarchy(network, budget or Budget()) if _hierarchy_pays(network, searches) else None
        self._trees: dict[int, list[_KeptTree]] = {}
        self._paths: dict[Pair, Path] = {}

    def tree(self, source: int, *, backward: bool = False, limit: float = math.inf) -> tuple[Floats, Ints]:
        """Each junction's distance from `source` (or with `backward`, to it), and its neighbour towards it.

        Beyond `limit`, and where there is no road, these are infinity and -1. `trace` follows the neighbours.
        """
        return grow_tree(self.network.into if backward else self.network.out, int(source), _ALL, float(limit))

    def distances(self, source: int, *, limit: float = math.inf) -> Floats:
        """The distances of `tree` alone, which come quicker."""
        distance = self._buckets.grow(source, _ALL, limit)[0]
        distance[distance > limit] = math.inf
        return distance

    @overload
    def table(self, sources: ArrayLike, targets: ArrayLike) -> Floats: ...

    @overload
    def table(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        *,
        budget: Budget,
        limits: Floats | None = ...,
        out: Floats | None = ...,
    ) -> Floats | None: ...

    def table(
        self,
        sources: ArrayLike,
        targets: ArrayLike,
        *,
        budget: Budget | None = None,
        limits: Floats | None = None,
        out: Floats | None = None,
    ) -> Floats | None:
        """The distance from each source (a row) to each target (a column); None if the `budget` runs out first.

        It is infinite where there is no road, and may be so beyond the row's entry in `limits`. It fills `out`.
        """
        rows = np.array(sources, np.int32)
        columns = np.array(targets, np.int32)
        table = np.empty((len(rows), len(columns))) if out is None else out
        if not table.size:
            return table
        if budget is None or len(rows) * len(self.network) <= _WORK_ALWAYS_FINISHED:
            budget = Budget()
        if self._hierarchy:
            return table if self._hierarchy.fill(table, rows, columns, budget) else None
        limits = np.full(len(rows), math.inf) if limits is None else limits
        return table if self._fill_by_buckets(table, rows, columns, limits, budget) else None

    def paths(self, pairs: Sequence[Pair]) -> list[Path]:
        """The shortest path of each (origin, destination)."""
        wanted = [(int(origin), int(destination)) for origin, destination in pairs]
        missing = [pair for pair in dict.fromkeys(wanted) if pair not in self._paths and not self._read_off(*pair)]
        if missing and self._hierarchy:
            self._paths.update(zip(missing, map(Path._make, self._hierarchy.paths(missing))))
        elif missing:
            self._search_paths(missing)
        return [self._paths[pair] for pair in wanted]

    def shares(self, searches: int) -> list[range]:
        """The searches that each thread should do: all on one, if they are too few to pay for another."""
        threads = THREADS if searches > 1 and searches * len(self.network) >= _WORK_FOR_THREADS else 1
        return [range(thread, searches, threads) for thread in range(threads)]

    @cached_property
    def _buckets(self) -> BucketSearch:
        return BucketSearch(self.network.out)

    def _fill_by_buckets(self, table: Floats, sources: Ints, targets: Ints, limits: Floats, budget: Budget) -> bool:
        keep = len(sources) * (len(self.network) + 2 * len(targets)) <= _WORK_OF_KEPT_TREES
        column = {junction: number for number, junction in enumerate(targets.tolist())}
        trees: dict[int, Ints] = {}

        def fill(share: range) -> bool:
            for row in share:
                if budget.spent:
                    return False
                distance, before = self._buckets.grow(sources.item(row), targets, limits.item(row))
                table[row] = distance[targets]
                table[row, table[row] > limits[row]] = math.inf
                if keep:
                    trees[row] = before
            return True

        complete = all(side_by_side(fill, self.shares(len(sources))))
        for row, before in trees.items():
            self._trees.setdefault(sources.item(row), []).append(_KeptTree(column, table[row].copy(), before))
        return complete

    def _read_off(self, origin: int, destination: int) -> bool:
        """Take a path from a table's tree, if one leads there."""
        for column, row, before in self._trees.get(origin, ()):
            if destination in column and (length := row.item(column[destination])) < math.inf:
                self._paths[origin, destination] = Path(length, trace(before, destination)[::-1])
                return True
        return False

    def _search_paths(self, pairs: list[Pair]) -> None:
        """One search from each origin, which stops at its last destination."""
        destinations: dict[int, list[int]] = defaultdict(list)
        for origin, destination in pairs:
            destinations[origin].append(destination)
        origins = list(destinations)

        def search(share: range) -> None:
            for origin in (origins[number] for number in share):
                distance, before = self._buckets.grow(origin, np.array(destinations[origin], np.int32))
                for end in destinations[origin]:
                    length = distance.item(end)
                    self._paths[origin, end] = Path(length, trace(before, end)[::-1] if length < math.inf else [])

        side_by_side(search, self.shares(len(origins)))


def _hierarchy_pays(network: Network, searches: int) -> bool:
    sparse = len(network.out.other) <= _MOST_ARCS_PER_JUNCTION * len(network)
    return sparse and searches >= _SEARCHES_FOR_HIERARCHY and searches * len(network) >= _WORK_FOR_HIERARCHY


def _hierarchy(network: Network, budget: Budget) -> "Hierarchy | None":
    """None if the time runs out first, or if the network has no useful hierarchy."""
    from wayshare.solvers.routing.contraction import contract
    from wayshare.solvers.routing.hierarchy import Hierarchy

    with budget.alarm() as flag:
        contracted = contract(network, flag)
    return contracted and Hierarchy(*contracted)


def warm_up(network: Network, searches: int = 0) -> None:
    """Compile what a `Router` with these arguments will use."""
    _compile(_hierarchy_pays(network, searches))


def warm_up_all() -> None:
    _compile(with_hierarchy=True)


@cache
def _compile(with_hierarchy: bool) -> None:
    road = Network.from_edges([("a", "b", 1.0)])
    ends = np.arange(2, dtype=np.int32)
    Router(road).tree(0)
    Router(road).distances(0)
    if with_hierarchy and (hierarchy := _hierarchy(road, Budget())):
        hierarchy.fill(np.empty((2, 2)), ends, ends, Budget())
        list(hierarchy.paths([(0, 1)]))
