"""The arcs on which each vehicle may drive or ride in a plan that beats a known cost: the exact method's variables."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.problem import Air, Delegation, Vehicle
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

Mask = NDArray[np.bool_]


class Flows(NamedTuple):
    """One row for each variable: `large` drives an arc, `small` drives it, or with both, `small` rides it in `large`.
    A vehicle that takes no part is -1."""

    tail: Ints
    head: Ints
    length: Floats
    large: Ints
    small: Ints

    def only(self, chosen: Mask) -> "Flows":
        return Flows(self.tail[chosen], self.head[chosen], self.length[chosen], self.large[chosen], self.small[chosen])

    def of(self, vehicle: int) -> Mask:
        """The rows that move a vehicle."""
        return np.asarray((self.small == vehicle) | ((self.large == vehicle) & (self.small < 0)))

    @property
    def rides(self) -> Mask:
        return (self.large >= 0) & (self.small >= 0)

    @property
    def drivers(self) -> Ints:
        return np.where(self.large >= 0, self.large, self.small)

    @property
    def carriers(self) -> NDArray[np.intp]:
        """For each ride, the row in which its large vehicle drives that arc; -1 for other rows, or if there is none."""
        arcs = zip(self.large.tolist(), self.tail.tolist(), self.head.tolist())
        first: dict[tuple[int, int, int], int] = {}
        rows = np.array([first.setdefault(arc, row) for row, arc in enumerate(arcs)], np.intp)
        return np.where(self.rides & (self.small[rows] < 0), rows, -1)


def joined(parts: Sequence[Flows]) -> Flows:
    return Flows(*(np.concatenate(column) for column in zip(*parts)))


def arcs_of(ways: Network | Air, large: int, small: int) -> Flows:
    if isinstance(ways, Network):
        tail, (_, head, length) = ways.tails, ways.out
    else:
        tail, head = (ends.astype(np.int32) for ends in np.nonzero(~np.eye(len(ways.points), dtype=bool)))
        length = np.linalg.norm(ways.points[tail] - ways.points[head], axis=1)
    return Flows(tail, head, length, np.full(len(tail), large, np.int32), np.full(len(tail), small, np.int32))


def arc_count(ways: Network | Air) -> int:
    return len(ways.out.other) if isinstance(ways, Network) else len(ways.points) * (len(ways.points) - 1)


def _ends(network: Network, vehicle: Vehicle) -> tuple[Floats, Floats]:
    return Router(network).tree(vehicle.origin)[0], Router(network).tree(vehicle.destination, backward=True)[0]


def _weighted(problem: Delegation, flows: Flows, weights: Floats) -> Network:
    return Network(problem.network.ids, flows.tail, flows.head, weights, directed=True)


def candidates(problem: Delegation, trips: Sequence[Move], ceiling: float, most: int) -> Flows | None:
    """The variables that a plan of at most `ceiling` metres can use within the windows; None if over `most`.

    Beyond the large vehicles' own trips such a plan has some metres to spare. Neither a large vehicle's detour
    nor what a small one must drive itself, if every ride that remains were free, can exceed them.
    """
    count = len(problem.large)
    if arc_count(problem.small_ways) > 20 * most:
        return None
    spare = min(ceiling - sum(trip.length for trip in trips[:count]) + TOLERANCE, 1e15)
    pace = np.array([1 / vehicle.speed for vehicle in problem.vehicles])
    parts, soonest, last = [], [], []
    for number, large in enumerate(problem.large):
        arcs, (ahead, behind) = arcs_of(problem.large_ways, number, -1), _ends(problem.large_ways, large)
        longest = min(trips[number].length + spare, (large.latest - large.earliest + TOLERANCE) * large.speed)
        fits = ahead[arcs.tail] + arcs.length + behind[arcs.head] <= longest
        if problem.rules == "paper":
            fits &= (arcs.head != large.origin) & (arcs.tail != large.destination)
        parts.append(arcs := arcs.only(fits))
        soonest.append(large.earliest + ahead[arcs.tail] * pace[number])
        last.append(large.latest - behind[arcs.head] * pace[number])
        if sum(map(len, last)) > most:
            return None
    driven = joined(parts)
    for number, small in enumerate(problem.small, count):
        own = arcs_of(problem.small_ways, -1, number)
        arcs = joined([driven._replace(small=np.full_like(driven.small, number)), own])
        metres, seconds = np.where(arcs.rides, 0.0, arcs.length), arcs.length * pace[arcs.drivers]
        ahead, behind = _ends(_weighted(problem, arcs, metres), small)
        fits = ahead[arcs.tail] + metres + behind[arcs.head] <= spare
        ahead, behind = _ends(_weighted(problem, arcs, seconds), small)
        unlimited = np.full(len(own.tail), math.inf)
        leaves = np.maximum(small.earliest + ahead[arcs.tail], np.concatenate([*soonest, -unlimited]))
        arrives = np.minimum(small.latest - np.minimum(behind[arcs.head], 1e15), np.concatenate([*last, unlimited]))
        fits &= leaves + seconds <= arrives + TOLERANCE
        if not any(large.min_riders for large in problem.large):
            fits &= (arcs.head != small.origin) & (arcs.tail != small.destination)
        parts.append(arcs.only(fits))
        if sum(len(part.tail) for part in parts) > most:
            return None
    return joined(parts)
