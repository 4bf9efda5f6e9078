"""PyVRP on the same routes. Each truckload is a client, and the way to a client ends with its unloading.

Wouda, Lan and Kool, "PyVRP: a high-performance VRP solver package".
"""

import warnings
from collections.abc import Sequence

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray
from pyvrp.exceptions import PenaltyBoundWarning

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import Instance, Route

_UNITS = 1e6  # integer units in the longest haul
_NEVER = 2**50  # stands for no limit
_TRUCK_COST = 10  # in longest hauls, so that saving a truck comes first
_FIRST_ITERATIONS = 2000


class Clients:
    """Client n is a truckload of `load[n]`. Lengths are rounded, so the incumbent checks what comes back."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.load = np.repeat(np.arange(len(instance.loads)), instance.count)
        self._scale = _UNITS / (float(max(instance.distance.max(), instance.length.max())) or 1.0)

    def _scaled(self, distance: ArrayLike) -> NDArray[np.int64]:
        return np.asarray(np.minimum(np.rint(np.asarray(distance) * self._scale), _NEVER), np.int64)

    def data(self, trucks: int) -> pyvrp.ProblemData:
        instance = self.instance
        load = self.load
        duration = instance.duration[load]
        hauls = instance.distance[np.ix_(np.r_[0, instance.destination[load]], np.r_[0, instance.origin[load]])]
        matrix = self._scaled(hauls + np.r_[0, instance.length[load]])
        times = self._scaled(hauls + np.r_[0, duration]) if instance.has_windows else np.zeros_like(matrix)
        np.fill_diagonal(matrix, 0)
        np.fill_diagonal(times, 0)
        early, late = (self._scaled(start[load] + duration).tolist() for start in (instance.ready, instance.due))
        clients = [
            pyvrp.Client(n + 1, tw_early=early[n], tw_late=late[n]) if instance.has_windows else pyvrp.Client(n + 1)
            for n in range(len(load))
        ]
        fleet = pyvrp.VehicleType(
            trucks, fixed_cost=int(_TRUCK_COST * _UNITS), max_distance=int(self._scaled(instance.route_limit))
        )
        places = [pyvrp.Location(0, 0) for _ in matrix]
        return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [matrix], [times])  # type: ignore[list-item]

    def solution(self, data: pyvrp.ProblemData, routes: Sequence[Route]) -> pyvrp.Solution:
        unused = [iter(np.flatnonzero(self.load == load).tolist()) for load in range(len(self.instance.loads))]
        return pyvrp.Solution(data, [[next(unused[load]) for load in route] for route in routes])

    def routes(self, solution: pyvrp.Solution) -> list[Route]:
        return [[int(self.load[stop.idx]) for stop in route if stop.is_client()] for route in solution.routes()]


def improve(incumbent: Incumbent, start: Sequence[Route], budget: Budget) -> None:
    """Search from `start`, and then again and again, each time for twice as long, from the best plan of any search."""
    warnings.filterwarnings("ignore", category=PenaltyBoundWarning)
    clients = Clients(incumbent.instance)
    stint = budget.iterations or _FIRST_ITERATIONS
    left = 0

    def stop(best_cost: int) -> bool:
        nonlocal left
        left -= 1
        return left < 0 or budget.spent

    while not (incumbent.proven or budget.spent):
        data = clients.data(len(start))
        left = stint
        seed = (budget.seed + stint) % 2**31
        result = pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=clients.solution(data, start))
        incumbent.offer(clients.routes(result.best))
        if budget.iterations is not None:
            return
        start = incumbent.routes
        stint = 2 * stint
