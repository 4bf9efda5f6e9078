"""The way into the search without handoffs, and its schedule: runs of annealing, each longer than the last."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search.direct import halves
from wayshare.solvers.relay.search.direct.annealing import Epoch, anneal
from wayshare.solvers.relay.search.direct.data import make_carriers, make_data, make_visits
from wayshare.solvers.relay.search.direct.state import ELSEWHERE, UNSERVED, Routes, make_state
from wayshare.solvers.relay.solution import Solution, Stop, best_of, idle

_HOT, _HOT_UNSERVED, _COLD = 0.5, 1.0, 0.01  # temperatures, in mean costs of a delivered parcel
_FIRST_PENALTY, _LAST_PENALTY = 10.0, 100.0  # for an unserved parcel, likewise
_GROWTH = 0.0
_SPLIT_PARCELS, _SPLIT_ROUTES = 80, 6  # from which the threads take a half each
_EPOCH = 2000  # iterations

_FIRST_ANSWER = 300  # iterations
_FIRST_RUN = 10  # iterations for each parcel
_LONGER = 4  # the factor from one run's length to the next
_LAST_RUN = 12  # when the time left holds fewer runs than this, one run takes all of it
_PATIENCE = 100  # iterations without a gain, for each pair of parcels
_NO_COST = 1e-9


class _Found(NamedTuple):
    unserved: int
    cost: float
    routes: Routes

    @property
    def score(self) -> tuple[int, float]:
        """Rounded, so that noise in a sum decides nothing."""
        return self.unserved, float(f"{self.cost:.10g}")


class _Search:
    def __init__(self, instance: Instance, budget: Budget, flag: Flag, helper: ThreadPoolExecutor) -> None:
        self.instance, self.budget, self.flag, self.helper = instance, budget, flag, helper
        (self.visits, gaps), self.carriers = make_visits(instance), make_carriers(instance)
        self.data = make_data(instance, self.visits, gaps, self.carriers, flag)
        self.states = [make_state(self.visits, self.carriers) for _ in range(THREADS)]
        self.parcels = np.flatnonzero(np.diff(self.data.option_start)).astype(np.int32)
        self.rng, self.weights = np.random.default_rng(budget.seed), np.ones(len(instance.origin))
        self.staying = int((instance.origin == instance.destination).sum())
        self.done = 0  # iterations on each thread
        self.incumbent = _Found(len(instance.origin), math.inf, self._routes(idle(instance)))

    def _routes(self, solution: Solution) -> Routes:
        following, carrier = [0] * len(self.visits), [UNSERVED] * len(self.visits)
        for number, (start, stops) in enumerate(zip(self.carriers["start"].tolist(), solution.stops)):
            route = [start, *(2 * stop.parcel + (not stop.pick) for stop in stops), start + 1]
            for visit, after in zip(route, [*route[1:], 0]):
                following[visit], carrier[visit] = after, number
        return Routes(np.array(following, np.int32), np.array(carrier, np.int32))

    def solution(self) -> Solution:
        following, places, routes = self.incumbent.routes.next.tolist(), self.visits["place"].tolist(), []
        for start in self.carriers["start"].tolist():
            stops, at = [], start
            while (at := following[at]) != start + 1:
                stops.append(Stop(at // 2, places[at], at % 2 == 0))
            routes.append(tuple(stops))
        return Solution(tuple(routes))

    @property
    def all_served(self) -> bool:
        """Whether the incumbent delivers every parcel that can be delivered on its own."""
        return self.incumbent.unserved == len(self.weights) - len(self.parcels)

    @property
    def over(self) -> bool:
        limit, perfect = self.budget.iterations, self.all_served and self.incumbent.cost < _NO_COST
        return self.budget.spent or perfect or (limit is not None and self.done >= limit)

    def _work(self, thread: int, routes: Routes, epoch: Epoch) -> tuple[_Found, _Found]:
        """Where an epoch on one thread ends, and the best that it met."""
        routes, best = routes.copy(), routes.copy()
        parcels = self.parcels[routes.carrier[2 * self.parcels] != ELSEWHERE]
        scores = anneal(self.data, self.states[thread], routes, best, parcels, self.weights, epoch, self.flag)
        return _Found(*scores[:2], routes), _Found(*scores[2:], best)

    def _on_both(self, routes: list[Routes], epoch: Epoch) -> list[tuple[_Found, _Found]]:
        first, second = (epoch._replace(seed=seed) for seed in self.rng.integers(2**31, size=2).tolist())
        other = self.helper.submit(self._work, 1, routes[1], second)
        self.done += epoch.iterations
        return [self._work(0, routes[0], first), other.result()]

    def _offer(self, found: _Found) -> None:
        if found.score < self.incumbent.score:
            self.incumbent = found
            self.budget.report(self.instance.own_cost + found.cost, None, found.unserved - self.staying)

    def begin(self, start: Solution) -> None:
        """A first answer on one thread: insert every parcel that `start` leaves out, and improve briefly."""
        self.parcels = self.rng.permutation(self.parcels)
        limit = self.budget.iterations
        self.done = _FIRST_ANSWER if limit is None else min(_FIRST_ANSWER, limit)
        alone = self.data.options["cost"]
        self.dearest = 1e3 * float(alone.max(initial=_NO_COST))
        epoch = Epoch(self.done, penalty=self.dearest, fill=True, seed=self.budget.seed)
        self._offer(self._work(0, self._routes(start), epoch)[1])

    def improve(self, effort: float) -> None:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget, first, began, gained_at = self.budget, self.done, self.budget.elapsed, self.done
        length, patience = _FIRST_RUN * len(self.parcels), effort * _PATIENCE * len(self.parcels) ** 2
        while not self.over:
            before = self.incumbent.score
            if budget.iterations is not None:
                left = budget.iterations - self.done
                self._run(length if left >= _LAST_RUN * length else left)
            elif self.done - gained_at >= patience:
                break
            elif self.done == first:
                self._run(min(length, 1000))
            else:
                room = budget.remaining * (self.done - first) / (budget.elapsed - began)
                self._run(length if room >= _LAST_RUN * length or room > 2 * patience else math.inf)
            if self.incumbent.score < before:
                gained_at = self.done
            length = min(_LONGER * length, math.ceil(patience / 2))

    def _run(self, length: float) -> None:
        """Cool from hot to cold in `length` iterations or, if that is infinite, in the time that remains."""
        served = max(len(self.weights) - self.incumbent.unserved, 1)
        busy = np.unique(self.incumbent.routes.carrier[: 2 * len(self.weights)])
        busy = busy[busy >= 0]
        scale = max(self.incumbent.cost, _NO_COST) / served
        split = len(self.parcels) >= _SPLIT_PARCELS and len(busy) >= _SPLIT_ROUTES
        hot = _HOT if self.all_served else _HOT_UNSERVED
        currents, cooling = [self.incumbent] * THREADS, _COLD / hot
        first, seconds, progress, step = self.done, self.budget.remaining, 0.0, 0.0
        self.weights[:] = 1
        all_served = self.all_served
        while progress < 1 and not self.over:
            count = int(min(_EPOCH, length / 8 + 1, first + length - self.done))
            step = count / length or step
            penalty = (
                self.dearest if all_served else scale * _FIRST_PENALTY * (_LAST_PENALTY / _FIRST_PENALTY) ** progress
            )
            epoch = Epoch(
                count, scale * hot * cooling**progress, cooling**step, penalty, _GROWTH * (progress < 0.5) * split
            )
            if split:
                own = halves.cut(self.data, self.visits, self.carriers, currents[0].routes, self.rng)
                results = self._on_both([halves.half(currents[0].routes, mask) for mask in (own, ~own)], epoch)
                current, best = (
                    _Found(a.unserved + b.unserved, a.cost + b.cost, halves.join(a.routes, b.routes))
                    for a, b in zip(*results)
                )
                currents = [current]
                self._offer(best)
            else:
                results = self._on_both([current.routes for current in currents], epoch)
                currents = [current for current, _ in results]
                for _, best in results:
                    self._offer(best)
            reached = (self.done - first) / length if length < math.inf else 1 - self.budget.remaining / seconds
            if progress < 0.5 <= reached:
                self.weights[:] = 1
            progress, step = reached, reached - progress


def suits(problem: Relay) -> bool:
    return problem.rules == "free" and problem.objective in ("distance", "money")


def search(instance: Instance, budget: Budget, *, start: Solution | None = None, effort: float = 1.0) -> Solution:
    """A good solution without handoffs, never worse than `start`, which has none either.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer.
    """
    start = start or idle(instance)
    if budget.spent or not (instance.complete and instance.problem.carriers and instance.problem.parcels):
        return Solution(start.stops)
    with budget.alarm() as flag, ThreadPoolExecutor(1) as helper:
        runs = _Search(instance, budget, flag, helper)
        runs.begin(start)
        if effort:
            runs.improve(effort)
    return Solution(best_of(instance, start, runs.solution()).stops)


@cache
def warm_up() -> None:
    """Compile the search."""
    search(toy_instance(), Budget(), effort=0)
