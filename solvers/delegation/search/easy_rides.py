"""A first plan in which the large vehicles keep to their own trips, and each small one takes at most one ride.

It needs no reduced graph and no kernel but the router's, so it is there long before the search has begun.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.instance import AirRouter, Instance


class _Ride(NamedTuple):
    """`boards` and `leaves` are positions on the host's path."""

    rider: int
    host: int
    boards: int
    leaves: int


class _Hosts:
    """A row for each large vehicle, and a column for each junction of its path, the last of which repeats.

    A host drives without waiting. Each ride narrows the window in which it may set out.
    """

    def __init__(self, instance: Instance) -> None:
        large = instance.problem.large
        paths = [trip.path for trip in instance.own_trips[: len(large)]]
        width = max(map(len, paths))
        self.junction = np.array([np.pad(path, (0, width - len(path)), "edge") for path in paths])
        along = (instance.problem.large_ways.along(path) for path in paths)
        self.along = np.array([np.pad(row, (0, width - len(row)), "edge") for row in along])
        self.seconds = self.along / np.array([[host.speed] for host in large])
        self.first_start = np.array([host.earliest for host in large], float)
        self.last_start = np.array([host.latest for host in large]) - self.seconds[:, -1]
        self.free_seats = np.zeros(self.junction.shape, int)  # on the road that leads to the junction
        for seats, host, path in zip(self.free_seats, large, paths):
            seats[1 : len(path)] = min(host.capacity, len(instance.problem.small))

    def take(self, instance: Instance, rider: int) -> _Ride | None:
        """Give a small vehicle the ride that leaves it least to drive, if there is one in time."""
        vehicle = instance.problem.vehicles[rider]
        direct = instance.own_trips[rider].length
        out, back = (distances[self.junction] for distances in _out_and_back(instance, rider, direct))
        from_when = vehicle.earliest + out / vehicle.speed - self.seconds
        with np.errstate(invalid="ignore"):
            until = vehicle.latest - back / vehicle.speed - self.seconds
        out = np.where(from_when <= self.last_start[:, None], np.minimum(out, direct), direct)
        back = np.where(until >= self.first_start[:, None], back, direct)
        # Each full road adds a whole trip to the cost of having boarded before it, so that no ride crosses one.
        barrier = direct * np.cumsum(self.free_seats == 0, axis=1)
        totals = np.minimum.accumulate(out - barrier, axis=1) + barrier + back
        for host in np.argsort(totals.min(axis=1), kind="stable").tolist():
            leaves = int(totals[host].argmin())
            if totals[host, leaves] >= direct - 100 * TOLERANCE:
                break
            boards = int((out - barrier)[host, : leaves + 1].argmin())
            first_start = max(self.first_start[host], from_when[host, boards])
            last_start = min(self.last_start[host], until[host, leaves])
            if boards < leaves and first_start <= last_start:
                self.first_start[host] = first_start
                self.last_start[host] = last_start
                self.free_seats[host, boards + 1 : leaves + 1] -= 1
                return _Ride(rider, host, boards, leaves)
        return None


def _out_and_back(instance: Instance, small: int, limit: float) -> tuple[Floats, Floats]:
    """A small vehicle's distances from its origin, and to its destination."""
    router = instance.small_router
    path = instance.own_trips[small].path
    if isinstance(router, AirRouter):
        return router.distances(path[0]), router.distances(path[-1])
    return router.tree(path[0], limit=limit)[0], router.tree(path[-1], backward=True, limit=limit)[0]


def easy_rides(instance: Instance, budget: Budget) -> list[Move]:
    """The longest trips choose first. Those whom the time does not reach go alone."""
    trips = instance.own_trips
    hosts = _Hosts(instance)
    rides = []
    for small in sorted(range(len(instance.problem.large), len(trips)), key=lambda small: -trips[small].length):
        if budget.spent:
            break
        if ride := hosts.take(instance, small):
            rides.append(ride)
    return list(_moves(instance, hosts, rides))


def _moves(instance: Instance, hosts: _Hosts, rides: list[_Ride]) -> Iterator[Move]:
    trips = instance.own_trips
    larges = len(instance.problem.large)
    approaches = [(trips[ride.rider].path[0], trips[ride.host].path[ride.boards]) for ride in rides]
    rests = [(trips[ride.host].path[ride.leaves], trips[ride.rider].path[-1]) for ride in rides]
    for ride, (length, path) in zip(rides, instance.small_router.paths(approaches)):
        yield Move((ride.rider,), tuple(path), length)
    for host, trip in enumerate(trips[:larges]):
        own = [ride for ride in rides if ride.host == host]
        stops = {0, len(trip.path) - 1, *(position for ride in own for position in (ride.boards, ride.leaves))}
        for start, end in pairwise(sorted(stops)):
            aboard = sorted(ride.rider for ride in own if ride.boards <= start < ride.leaves)
            length = hosts.along.item(host, end) - hosts.along.item(host, start)
            yield Move((host, *aboard), trip.path[start : end + 1], length)
    for ride, (length, path) in zip(rides, instance.small_router.paths(rests)):
        yield Move((ride.rider,), tuple(path), length)
    riders = {ride.rider for ride in rides}
    yield from (trip for trip in trips[larges:] if trip.party[0] not in riders)
