"""The routes that the search has met, and the best solution that an integer program can put together from them.

Annealing finds the good routes long before it holds them all at once. The idea is Rochat and Taillard's, "Probabilistic
diversification and intensification in local search for vehicle routing".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack, identity, vstack

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Numbers, Status
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.search.direct.data import Data
from wayshare.solvers.relay.search.direct.state import State, is_end
from wayshare.solvers.relay.search.direct.storing import list_route

_LONGEST = 12  # stops of a route that is kept
_SHORT_SHARE = 0.5  # of the incumbent's stops, which must be in such routes

_SLOTS_EACH = 256  # of the pool, for each parcel
_MOST_SLOTS = 1 << 18  # and in all
_PRICED_AT_ONCE = 500  # columns that join the linear program in one round
_COLUMNS_EACH = 5  # for each parcel, in the integer program
_NEGATIVE = -1e-7  # a reduced cost that counts, in mean costs of a route


class _Entry(Record):
    kind: int
    stops: int
    cost: float
    key: Long


class Pool(NamedTuple):
    """A hash table of routes by their kind of carrier and their set of parcels. A newcomer takes its slot by force."""

    entries: Records
    visits: Ints  # of each entry, in order
    keys: NDArray[np.int64]  # random, for each visit; an entry's key is their sum, plus its kind
    following: Ints  # scratch


def make_pool(data: Data) -> Pool:
    parcels = len(data.alone)
    slots = min(_SLOTS_EACH * parcels, _MOST_SLOTS)
    keys = np.random.default_rng(0).integers(2**56, size=2 * parcels)
    following = np.zeros(len(data.visits), np.int32)
    return Pool(np.zeros(slots, _Entry.dtype), np.zeros((slots, _LONGEST), np.int32), keys, following)


def suits(stops: Sequence[int]) -> bool:
    """Whether recombining pays for routes with so many stops. With long routes the program is too hard to be of use."""
    return sum(count for count in stops if count <= _LONGEST) > _SHORT_SHARE * sum(stops)


@inlined
def remember(data: Data, pool: Pool, state: State, number: int) -> None:
    carrier = state.carriers[number]
    if not 0 < carrier.stops <= _LONGEST:
        return
    at = carrier.start
    key = carrier.kind
    for _ in range(carrier.visits):
        at = state.visits[at].next
        if is_end(data, at):
            key += pool.keys[at]
    slot = key % len(pool.entries)
    entry = pool.entries[slot]
    if entry.key != key or carrier.cost < entry.cost:
        entry.key = key
        entry.kind = carrier.kind
        entry.stops = carrier.stops
        entry.cost = carrier.cost
        list_route(data, state, number, pool.following)
        at = carrier.start
        for index in range(carrier.stops):
            at = pool.following[at]
            pool.visits[slot, index] = at


class Column(NamedTuple):
    kind: int
    cost: float
    visits: list[int]


def _gather(pools: list[Pool], incumbent: list[Column]) -> tuple[Records, Ints]:
    """The incumbent's routes, and then the cheapest of each key. The visits of all follow each other."""
    entries = np.concatenate([pool.entries for pool in pools])
    order = np.flatnonzero(entries["stops"])
    order = order[entries["cost"][order].argsort(kind="stable")]
    order = order[np.unique(entries["key"][order], return_index=True)[1]]
    rows = np.concatenate([pool.visits for pool in pools])[order]
    own = np.array([(kind, len(visits), cost, 0) for kind, cost, visits in incumbent], _Entry.dtype)
    visits = [column.visits for column in incumbent] + [rows[np.arange(_LONGEST) < entries["stops"][order, None]]]
    return np.concatenate((own, entries[order])), np.concatenate(visits)


def _reduced_costs(cost: Floats, matrix: csr_array, model: Model, first: int, budget: Budget) -> tuple[Floats, float]:
    """Solve the linear program, from its `first` columns on, adding others only as they would help. Also its value."""
    new = np.arange(first)
    held = np.zeros(len(cost), np.bool_)
    while len(new):
        held[new] = True
        model.add_columns(cost[new], matrix[new])
        if model.solve(budget) is not Status.OPTIMAL:
            return cost, np.inf
        reduced = cost - matrix @ model.duals
        new = np.flatnonzero((reduced < _NEGATIVE) & ~held)
        new = new[reduced[new].argsort(kind="stable")[:_PRICED_AT_ONCE]]
    return reduced, model.objective


def recombine(
    pools: list[Pool], incumbent: list[Column], parcels: int, fleet: Numbers, penalty: float, budget: Budget
) -> list[Column]:
    """Routes that cost no more than the incumbent's, with `penalty` for each parcel left. `fleet` counts each kind.

    Two routes may have the same parcel. Taking it out of either keeps that feasible, and makes it no dearer.
    """
    entries, visits = _gather(pools, incumbent)
    ends = np.r_[0, entries["stops"].cumsum()]
    unit = entries["cost"].mean() or 1.0
    carried = csr_array((np.ones(len(visits) // 2), visits[visits % 2 == 0] // 2, ends // 2), (len(entries), parcels))
    kinds = csr_array((np.ones(len(entries)), entries["kind"], np.arange(len(ends))), (len(entries), len(fleet)))
    left = csr_array(identity(parcels + len(fleet), format="csr"))[:parcels]  # a column for leaving each parcel
    matrix = csr_array(vstack((left, hstack((carried, kinds))), format="csr"))
    cost = np.r_[np.full(parcels, penalty), entries["cost"]] / unit
    first = parcels + len(incumbent)
    lower = np.r_[np.ones(parcels), np.zeros(len(fleet))]
    upper = np.r_[np.full(parcels, np.inf), fleet]
    start = np.r_[1 - carried[: len(incumbent)].sum(axis=0), np.ones(len(incumbent))]
    reduced, bound = _reduced_costs(cost, matrix, Model(lower, upper, scale=False), first, budget)
    gap = cost[:first] @ start - bound
    if gap <= -_NEGATIVE:
        return incumbent
    promising = first + np.flatnonzero(reduced[first:] < gap)
    chosen = np.r_[np.arange(first), promising[reduced[promising].argsort(kind="stable")[: _COLUMNS_EACH * parcels]]]
    model = Model(lower, upper, scale=False)
    model.add_columns(cost[chosen], matrix[chosen], high=1)
    values = model.solve_integer(budget, start=np.r_[start, np.zeros(len(chosen) - first)], presolve=False).values
    if values is None:
        return incumbent
    taken = chosen[parcels:][values[parcels:] > 0.5] - parcels
    return [
        Column(entries["kind"].item(n), entries["cost"].item(n), visits[ends[n] : ends[n + 1]].tolist()) for n in taken
    ]
