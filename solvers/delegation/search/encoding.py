"""From moves in the real network to the search's routes: the reverse of `decoding.py`."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.moves import Move
from wayshare.solvers.delegation.search.state import SearchState, cloned
from wayshare.solvers.delegation.search.stops import Routes, first_stop


class _Change(NamedTuple):
    """A rider boards its host (1) or gets off (-1) at a junction."""

    at: int
    host: int
    rider: int
    change: int


def _changes(moves: list[Move]) -> Iterator[_Change]:
    host_of: dict[int, int] = {}
    place: dict[int, int] = {}
    for (driver, *riders), path, _ in moves:
        for rider, host in list(host_of.items()):
            is_left_behind = host == driver and rider not in riders
            goes_on_otherwise = host != driver and (rider == driver or rider in riders)
            if is_left_behind or goes_on_otherwise:
                yield _Change(path[0], host_of.pop(rider), rider, -1)
        for rider in riders:
            if rider not in host_of:
                host_of[rider] = driver
                yield _Change(path[0], driver, rider, 1)
        place[driver] = path[-1]
    for rider, host in host_of.items():
        yield _Change(place[host], host, rider, -1)


def encode(moves: list[Move], junctions: Ints, state: SearchState) -> Routes:
    """`junctions` must hold the ends of all moves. A small vehicle with too many rides goes alone."""
    fleet = state.fleet
    routes = cloned(state.best)
    changes = list(_changes(moves))
    stops_of = Counter(change.rider for change in changes)
    made: Counter[int] = Counter()
    order = list(range(fleet.larges))
    for at, host, rider, change in changes:
        if stops_of[rider] <= 2 * fleet.most_rides:
            order.append(first_stop(fleet, rider) + made[rider])
            made[rider] += 1
            stop = routes.stops[order[-1]]
            stop["at"] = junctions.searchsorted(at)
            stop["host"] = host
            stop["rider"] = rider
            stop["change"] = change
    order += range(fleet.larges, 2 * fleet.larges)
    routes.order[: len(order)] = np.array(order)
    routes.size[0] = len(order)
    return routes
