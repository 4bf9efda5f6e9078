"""Two threads of annealing, with the incumbent that they share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.direct import halves
from wayshare.solvers.relay.search.direct.annealing import Epoch, anneal
from wayshare.solvers.relay.search.direct.clusters import first_order
from wayshare.solvers.relay.search.direct.data import NONE, make_data
from wayshare.solvers.relay.search.direct.pool import Column, make_pool, recombine, suits
from wayshare.solvers.relay.search.direct.state import ELSEWHERE, UNSERVED, make_state
from wayshare.solvers.relay.search.direct.storing import Routes
from wayshare.solvers.relay.solution import Solution, Stop

NO_COST = 1e-9
_OUT_OF_REACH = 100  # times the dearest delivery on its own: a penalty that no saving makes up for


class Found(NamedTuple):
    """`cost` is beyond the instance's `own_cost`, and `unserved` counts the parcels that need no carrier too."""

    unserved: int
    cost: float
    routes: Routes

    @property
    def score(self) -> tuple[int, float]:
        """Rounded, so that noise in a sum decides nothing."""
        return self.unserved, float(f"{self.cost:.10g}")


class Workers:
    """The caller's thread is one, and `helper` has the other."""

    def __init__(self, instance: Instance, budget: Budget, flag: Flag, helper: ThreadPoolExecutor) -> None:
        self._instance = instance
        self._budget = budget
        self._flag = flag
        self._helper = helper
        self._data = make_data(instance, flag)
        self._carriers = self._data.routes
        self._visits = self._data.visits[: 2 * (len(instance.chains) + len(self._carriers))]
        self._states = [make_state(self._data) for _ in range(THREADS)]
        self._pools = [make_pool(self._data) for _ in range(THREADS)]
        self._rng = np.random.default_rng(budget.seed)
        self._staying = int(sum(instance.origin == instance.destination))
        deliverable = self._rng.permutation(np.flatnonzero(np.diff(self._data.option_start)).astype(np.int32))
        self.parcels = first_order(self._data, deliverable)
        self.weights = np.ones((THREADS, len(instance.origin)))  # of the parcels' penalties
        self.top_penalty = _OUT_OF_REACH * float(self._data.options["cost"].max(initial=NO_COST))
        self.own_cost = instance.own_cost
        self.size = len(instance.chains) + len(self._carriers)
        self.in_rounds = 2 * np.count_nonzero(self._visits["group"] != NONE) > len(instance.chains)
        self.incumbent = Found(len(instance.origin), np.inf, self._linked([()] * len(self._carriers)))

    @property
    def all_served(self) -> bool:
        """Whether the incumbent delivers every parcel that can be delivered on its own."""
        return self.served >= len(self.parcels)

    @property
    def served(self) -> int:
        return len(self._instance.origin) - self.incumbent.unserved

    @property
    def stops(self) -> Sequence[int]:
        """How many each of the incumbent's routes has, without the idle carriers."""
        carriers = self.incumbent.routes.carrier[: 2 * len(self._instance.origin)]
        return list(np.unique(carriers[carriers >= 0], return_counts=True)[1].tolist())

    @property
    def unserved(self) -> int:
        return self.incumbent.unserved - self._staying

    @property
    def has_short_routes(self) -> bool:
        return suits(self.stops)

    @property
    def driving_cost(self) -> float:
        """What the incumbent's detours cost, without its stops and fixed pay."""
        routes = self._priced()
        return float(routes["rate"] @ (routes["length"] - routes["own"]))

    def _priced(self) -> Records:
        """The incumbent's `Route`s."""
        self._work(0, self.incumbent.routes, self.weights[0], Epoch(0), _lowered())
        return self._states[0].carriers

    def solution(self) -> Solution:
        places = self._visits["place"].tolist()
        return Solution(tuple(tuple(Stop(v // 2, places[v], v % 2 == 0) for v in route) for route in self._listed()))

    def begin(self, start: Solution, iterations: int) -> None:
        """A first answer on one thread: insert every parcel that `start` leaves out, and improve briefly."""
        self._adopt(([2 * stop.parcel + (not stop.pick) for stop in stops] for stops in start.stops), iterations)

    def apart(self, currents: Sequence[Routes], epoch: Epoch) -> list[Routes]:
        """An epoch in which each thread has a solution of its own. Returns where each ends."""
        results = self._on_both(currents, self.weights, epoch)
        for _, best in results:
            self._offer(best)
        return [current.routes for current, _ in results]

    def together(self, routes: Routes, epoch: Epoch) -> Routes:
        """An epoch in which each thread has half of one solution. Returns where it ends."""
        own = halves.cut(self._data, self._visits, self._carriers, routes, self._rng)
        results = self._on_both([halves.half(routes, mask) for mask in (own, ~own)], [self.weights[0]] * 2, epoch)
        current, best = (
            Found(a.unserved + b.unserved, a.cost + b.cost, halves.join(a.routes, b.routes)) for a, b in zip(*results)
        )
        self._offer(best)
        return current.routes

    def recombine(self, budget: Budget) -> None:
        """Try the best solution that can be made of the routes met so far."""
        kinds = self._carriers["kind"]
        costs = self._priced()["cost"].tolist()
        own = [Column(*column) for column in zip(kinds.tolist(), costs, self._listed()) if column[2]]
        chosen = defaultdict[int, list[list[int]]](list)
        seen = set[int]()
        for kind, _, visits in recombine(
            self._pools, own, self.weights.shape[1], np.bincount(kinds), self.top_penalty, budget
        ):
            chosen[kind].append([visit for visit in visits if visit not in seen])
            seen.update(visits)
        self._adopt((chosen[kind].pop() if chosen[kind] else () for kind in kinds.tolist()), len(self.parcels))

    def _adopt(self, routes: Iterable[Sequence[int]], iterations: int) -> None:
        epoch = Epoch(iterations, penalty=self.top_penalty, fill=True, seed=self._budget.seed)
        self._offer(self._work(0, self._linked(routes), self.weights[0], epoch, _lowered())[1])

    def _linked(self, routes: Iterable[Sequence[int]]) -> Routes:
        following = [0] * len(self._visits)
        carrier = [UNSERVED] * len(self._visits)
        for number, (start, visits) in enumerate(zip(self._carriers["start"].tolist(), routes)):
            for visit, after in zip((start, *visits, start + 1), (*visits, start + 1, 0)):
                following[visit] = after
                carrier[visit] = number
        return Routes(np.array(following, np.int32), np.array(carrier, np.int32))

    def _listed(self) -> list[list[int]]:
        """The visits of each of the incumbent's routes."""
        following = self.incumbent.routes.next.tolist()
        routes = list[list[int]]()
        for start in self._carriers["start"].tolist():
            routes.append([])
            at = start
            while (at := following[at]) != start + 1:
                routes[-1].append(at)
        return routes

    def _work(self, thread: int, routes: Routes, weights: Floats, epoch: Epoch, ended: Flag) -> tuple[Found, Found]:
        """Where an epoch on one thread ends, and the best that it met."""
        best = routes.copy()
        routes = routes.copy()
        state = self._states[thread]
        pool = self._pools[thread]
        parcels = self.parcels[routes.carrier[2 * self.parcels] != ELSEWHERE]
        scores = anneal(self._data, state, pool, routes, best, parcels, weights, epoch, self._flag, ended)
        ended[0] |= len(parcels) > 0
        return Found(*scores[:2], routes), Found(*scores[2:], best)

    def _on_both(
        self, routes: Sequence[Routes], weights: Sequence[Floats] | Floats, epoch: Epoch
    ) -> list[tuple[Found, Found]]:
        """The first to end ends the other's epoch too, so that neither waits; but not if iterations are counted."""
        first, second = (epoch._replace(seed=seed) for seed in self._rng.integers(2**31, size=2).tolist())
        ended = [_lowered()] * 2 if self._budget.iterations is None else [_lowered(), _lowered()]
        other = self._helper.submit(self._work, 1, routes[1], weights[1], second, ended[1])
        return [self._work(0, routes[0], weights[0], first, ended[0]), other.result()]

    def _offer(self, found: Found) -> None:
        if found.score < self.incumbent.score:
            self.incumbent = found


def _lowered() -> Flag:
    return np.zeros(1, np.int32)
