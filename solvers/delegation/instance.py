"""The problem as search and proof take it: with its routers, and each vehicle's own shortest trip."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import own_trip_faults, refuse
from wayshare.solvers.delegation.problem import Air, Delegation
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Pair, Path, Router


class AirRouter:
    """What a `Router` answers, for straight lines."""

    def __init__(self, air: Air) -> None:
        self._points = air.points

    def distances(self, source: int) -> Floats:
        return np.asarray(np.linalg.norm(self._points - self._points[source], axis=1))

    def table(self, sources: Ints, targets: Ints) -> Floats:
        return np.array([self.distances(source)[targets] for source in sources])

    def paths(self, pairs: Sequence[Pair]) -> list[Path]:
        return [Path(math.dist(self._points[a], self._points[b]), [a] if a == b else [a, b]) for a, b in pairs]


@dataclass(frozen=True)
class Instance:
    """Vehicles are numbered as in `problem.vehicles`, large ones first. `own_trips` is the baseline."""

    problem: Delegation
    large_router: Router
    small_router: Router | AirRouter
    own_trips: list[Move]

    @property
    def lower_bound(self) -> float:
        """Each large vehicle must at least make its own trip."""
        return sum(trip.length for trip in self.own_trips[: len(self.problem.large)])

    def subset(self, numbers: Sequence[int]) -> "Instance":
        """With only these vehicles, large ones first, numbered anew."""
        problem = self.problem
        larges = len(self.problem.large)
        large = tuple(problem.large[number] for number in numbers if number < larges)
        small = tuple(problem.small[number - larges] for number in numbers if number >= larges)
        own_trips = [self.own_trips[number]._replace(party=(new,)) for new, number in enumerate(numbers)]
        return replace(self, problem=replace(problem, large=large, small=small), own_trips=own_trips)


def priced(problem: Delegation) -> Delegation:
    """The same problem with a `small_cost` of 1, so that to search and proof every length is a cost.

    The small vehicles' roads and their speeds are both multiplied by it, which leaves all times as they are.
    """
    ways = problem.small_ways
    price = problem.small_cost
    if price == 1 or isinstance(ways, Air):
        return problem
    return replace(
        problem,
        small=tuple(replace(small, speed=small.speed * price) for small in problem.small),
        small_network=Network(ways.ids, ways.tails, ways.out.other, ways.out.length * price, directed=ways.directed),
        small_cost=1.0,
    )


def build(problem: Delegation) -> Instance:
    """Refuses vehicles that cannot make their own trips."""
    problem = priced(problem)
    large_router = Router(problem.large_ways)
    ways = problem.small_ways
    small_router: Router | AirRouter = large_router
    if ways is not problem.large_ways:
        small_router = AirRouter(ways) if isinstance(ways, Air) else Router(ways)
    paths = large_router.paths([(large.origin, large.destination) for large in problem.large])
    paths += small_router.paths([(small.origin, small.destination) for small in problem.small])
    nouns = ["large vehicle"] * len(problem.large) + ["small vehicle"] * len(problem.small)
    trips = zip(nouns, problem.vehicles, paths)
    faults = (own_trip_faults(noun, v, path.length, v.speed, problem.mode_of(v.id)) for noun, v, path in trips)
    refuse([fault for own in faults for fault in own])
    own_trips = [Move((number,), tuple(junctions), length) for number, (length, junctions) in enumerate(paths)]
    return Instance(problem, large_router, small_router, own_trips)
