"""The order in which a first answer takes the parcels.

Parcels that are inserted at random fill a few rounds that span the whole town, and a short search never sorts those
out. So the parcels of a group come a van load at a time: the one furthest away, and then those nearest to it.
"""

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.relay.search.direct.data import NONE, Data, Route

_LEAST_LOAD = 8  # parcels


def _by_van_loads(data: Data, ends: Ints) -> list[Ints]:
    """`ends` are those of one group."""
    kinds = np.flatnonzero((data.alone[ends // 2] < np.inf).any(axis=0))
    fleet = data.routes[np.isin(data.routes["kind"], kinds)]
    van = Route.rows(fleet[[fleet["room"].argmax()]])[0]
    table = data.tables[van.table]
    places = data.visits["place"][ends ^ 1]
    spaces = np.abs(data.visits["space"][ends])
    away = table[data.visits["place"][ends[0]], places]
    loads = []
    left = np.arange(len(ends))
    while len(left):
        seed = places[left[away[left].argmax()]]
        left = left[table[seed, places[left]].argsort(kind="stable")]
        count = max(int(spaces[left].cumsum().searchsorted(van.room, side="right")), _LEAST_LOAD)
        loads.append(ends[left[:count]] // 2)
        left = left[count:]
    return loads


def first_order(data: Data, parcels: Ints) -> Ints:
    """The same parcels: those of each group, and then the others as they were."""
    groups = data.visits["group"][: len(data.neighbours)]
    ends = np.r_[2 * parcels, 2 * parcels + 1]
    grouped = ends[groups[ends] != NONE]
    loads = [
        load for group in np.unique(groups[grouped]) for load in _by_van_loads(data, grouped[groups[grouped] == group])
    ]
    return np.concatenate((*loads, parcels[~np.isin(parcels, grouped // 2)]), dtype=np.int32)
