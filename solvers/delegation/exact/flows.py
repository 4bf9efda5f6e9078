"""The arcs on which each vehicle may drive or ride in a plan that beats a known cost: the exact method's variables."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.problem import Air, Delegation, Vehicle
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router

Mask = NDArray[np.bool_]

_NO_LIMIT = 1e15  # finite, so that the infinite distance of a dead end does not pass it
_ARCS_PER_FLOW = 20  # with more arcs than this for each variable allowed, as drones have in a city, none are listed
_SET_UP_SECONDS_PER_FLOW = 3e-6  # to build the program and begin its root node, which runs unbroken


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
    def movers(self) -> Ints:
        return np.where(self.small < 0, self.large, self.small)

    def seconds(self, problem: Delegation) -> Floats:
        speeds = np.array([vehicle.speed for vehicle in problem.vehicles])
        return np.asarray(self.length / speeds[np.where(self.large >= 0, self.large, self.small)])

    @property
    def host_rows(self) -> NDArray[np.intp]:
        """For each ride, the row in which its large vehicle drives that arc; -1 for other rows, or if there is none."""
        size = int(max(self.tail.max(initial=0), self.head.max(initial=0))) + 1
        arcs = (self.large.astype(np.int64) * size + self.tail) * size + self.head
        _, first, same_arc = np.unique(arcs, return_index=True, return_inverse=True)
        rows = first[same_arc]
        return np.where(self.rides & (self.small[rows] < 0), rows, -1)


def joined(parts: Sequence[Flows]) -> Flows:
    return Flows(*(np.concatenate(column) for column in zip(*parts)))


def arcs_of(ways: Network | Air, large: int, small: int) -> Flows:
    if isinstance(ways, Network):
        tail = ways.tails
        (_, head, length) = ways.out
    else:
        tail, head = (ends.astype(np.int32) for ends in np.nonzero(~np.eye(len(ways.points), dtype=bool)))
        length = np.linalg.norm(ways.points[tail] - ways.points[head], axis=1)
    return Flows(tail, head, length, np.full(len(tail), large, np.int32), np.full(len(tail), small, np.int32))


def arc_count(ways: Network | Air) -> int:
    return len(ways.out.other) if isinstance(ways, Network) else len(ways.points) * (len(ways.points) - 1)


def _from_and_to(router: Router, vehicle: Vehicle) -> tuple[Floats, Floats]:
    """Each junction's distance from the vehicle's origin, and to its destination."""
    return router.tree(vehicle.origin)[0], router.tree(vehicle.destination, backward=True)[0]


def candidates(instance: Instance, upper_bound: float, most: int, budget: Budget) -> Flows | None:
    """The variables that a plan of at most `upper_bound` can use within the windows; None if over `most`, or if
    the budget would not cover setting up their program.

    Beyond the large vehicles' own trips such a plan has some distance to spare. Neither a large vehicle's detour
    nor what a small one must drive itself, if every ride that remains were free, can exceed that.
    """
    problem = instance.problem
    if arc_count(problem.small_ways) > _ARCS_PER_FLOW * most:
        return None
    spare = min(upper_bound - instance.lower_bound + TOLERANCE, _NO_LIMIT)
    parts = []
    windows = []
    count = 0
    for number in range(len(problem.large)):
        arcs, window = _large_candidates(instance, number, spare)
        parts.append(arcs)
        windows.append(window)
        if (count := count + len(arcs.tail)) > min(most, budget.remaining / _SET_UP_SECONDS_PER_FLOW):
            return None
    driven = joined(parts)
    window = np.hstack(windows)
    for number in range(len(problem.large), len(problem.vehicles)):
        parts.append(_small_candidates(problem, number, spare, driven, window))
        if (count := count + len(parts[-1].tail)) > min(most, budget.remaining / _SET_UP_SECONDS_PER_FLOW):
            return None
    return joined(parts)


def _large_candidates(instance: Instance, number: int, spare: float) -> tuple[Flows, Floats]:
    """Its arcs, and two rows: how early it can start along each, and how late it may end."""
    problem = instance.problem
    large = instance.problem.large[number]
    arcs = arcs_of(problem.large_ways, number, -1)
    (before, after) = _from_and_to(instance.large_router, large)
    longest = min(instance.own_trips[number].length + spare, (large.latest - large.earliest + TOLERANCE) * large.speed)
    fits = before[arcs.tail] + arcs.length + after[arcs.head] <= longest
    if problem.rules == "paper":
        fits &= (arcs.head != large.origin) & (arcs.tail != large.destination)
    arcs = arcs.only(fits)
    return arcs, np.array(
        [large.earliest + before[arcs.tail] / large.speed, large.latest - after[arcs.head] / large.speed]
    )


def _small_candidates(problem: Delegation, number: int, spare: float, driven: Flows, window: Floats) -> Flows:
    """Its rides on the arcs that are `driven`, each within its `window`, and the arcs that it drives itself."""
    small = problem.vehicles[number]
    own = arcs_of(problem.small_ways, -1, number)
    arcs = joined([driven._replace(small=np.full_like(driven.small, number)), own])

    def from_and_to(weights: Floats) -> tuple[Floats, Floats]:
        return _from_and_to(Router(Network(problem.network.ids, arcs.tail, arcs.head, weights, directed=True)), small)

    cost = np.where(arcs.rides, 0.0, arcs.length)
    seconds = arcs.seconds(problem)
    before, after = from_and_to(cost)
    fits = before[arcs.tail] + cost + after[arcs.head] <= spare
    before, after = from_and_to(seconds)
    unlimited = np.full(len(own.tail), math.inf)
    earliest = np.maximum(small.earliest + before[arcs.tail], np.r_[window[0], -unlimited])
    latest = np.minimum(small.latest - np.minimum(after[arcs.head], _NO_LIMIT), np.r_[window[1], unlimited])
    fits &= earliest + seconds <= latest + TOLERANCE
    if not problem.has_min_riders:  # then a small vehicle gains nothing from a loop
        fits &= (arcs.head != small.origin) & (arcs.tail != small.destination)
    return arcs.only(fits)
