"""PyVRP on the same rounds. Each truckload is a client, and the way to a client ends with its loaded drive."""

import warnings
from collections.abc import Sequence

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray
from pyvrp.exceptions import PenaltyBoundWarning
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.incumbent import Record
from wayshare.solvers.trucks.instance import Haulage, Round

_UNITS = 1e6  # whole units in the longest haul
_NEVER = 2**50


class Clients:
    """Client n is a truckload of `lane[n]`. Lengths are rounded, so the record checks what comes back."""

    def __init__(self, haulage: Haulage) -> None:
        self.haulage, self.lane = haulage, np.repeat(np.arange(len(haulage.loads)), haulage.count)
        self._scale = _UNITS / (float(haulage.distance.max()) or 1.0)

    def _whole(self, metres: ArrayLike) -> NDArray[np.int64]:
        return np.asarray(np.minimum(np.rint(np.asarray(metres) * self._scale), _NEVER), np.int64)

    def data(self, trucks: int) -> pyvrp.ProblemData:
        haulage, lane = self.haulage, self.lane
        length = haulage.length[lane]
        hauls = haulage.distance[np.ix_(np.r_[0, haulage.destination[lane]], np.r_[0, haulage.origin[lane]])]
        matrix = self._whole(hauls + np.r_[0, length])
        np.fill_diagonal(matrix, 0)
        early, late = (self._whole(start[lane] + length).tolist() for start in (haulage.ready, haulage.due))
        clients = [
            pyvrp.Client(n + 1, tw_early=early[n], tw_late=late[n]) if haulage.timed else pyvrp.Client(n + 1)
            for n in range(len(lane))
        ]
        fleet = pyvrp.VehicleType(trucks, fixed_cost=int(10 * _UNITS), max_distance=int(self._whole(haulage.reach)))
        places, times = [pyvrp.Location(0, 0) for _ in matrix], matrix if haulage.timed else np.zeros_like(matrix)
        return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [matrix], [times])  # type: ignore[list-item]

    def solution(self, data: pyvrp.ProblemData, rounds: Sequence[Round]) -> pyvrp.Solution:
        unused = [iter(np.flatnonzero(self.lane == lane).tolist()) for lane in range(len(self.haulage.loads))]
        return pyvrp.Solution(data, [[next(unused[lane]) for lane in lanes] for lanes in rounds])

    def rounds(self, solution: pyvrp.Solution) -> list[Round]:
        return [[int(self.lane[stop.idx]) for stop in route if stop.is_client()] for route in solution.routes()]


def improve(record: Record, start: Sequence[Round], budget: Budget) -> None:
    """Search from `start`, and then again and again, each time for twice as long, from the best plan of any search."""
    warnings.filterwarnings("ignore", category=PenaltyBoundWarning)
    clients, stint, left = Clients(record.haulage), budget.iterations or 2000, 0

    def stop(best_cost: int) -> bool:
        nonlocal left
        left -= 1
        return left < 0 or budget.spent

    while not (record.proven or budget.spent):
        data, left = clients.data(len(start)), stint
        seed = (budget.seed + stint) % 2**31
        result = pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=clients.solution(data, start))
        record.offer(clients.rounds(result.best))
        if budget.iterations is not None:
            return
        start, stint = record.rounds, 2 * stint
