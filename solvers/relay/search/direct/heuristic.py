"""The way into the search without handoffs, and its schedule: runs of annealing, each longer than the last.

A run starts from the incumbent. While parcels are left, it first seeks room for them: the penalty for leaving one grows
each time that it is tried in vain, until it pushes out others that are easier to place. These are Christiaens and
Vanden Berghe's absence counters. Then it cools, to lower the cost.
"""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search.direct import pool
from wayshare.solvers.relay.search.direct.annealing import Epoch
from wayshare.solvers.relay.search.direct.workers import NO_COST, Workers
from wayshare.solvers.relay.solution import Solution, best_of, idle, undelivered

# Temperatures and penalties, in mean costs of a delivered parcel.
_HOT = 0.6
_COLD = 0.015
_PENALTY = 20.0  # for an unserved parcel, at first
_GROWTH = 0.01  # the share of that which each absence adds

_FIRST_ANSWER = 300  # iterations
_SPEED_TRIAL = 1000  # iterations at most, of the run that shows how many there is time for
_FIRST_RUN = 10  # iterations for each parcel
_LONGER = 4  # the factor from one run's length to the next
_LAST_RUN = 30  # when the time left holds fewer runs than this, one run takes all of it
_PATIENCE = 100  # iterations without a gain, for each pair of parcels
_EPOCH = 500  # iterations before the threads meet; on a large problem, one for each parcel and carrier
_EPOCHS_IN_A_RUN = 8  # at least
_SERVING = 0.5  # the share of a run that seeks room for more parcels
_RECOMBINING = 0.2  # the share of a run's time that is kept for the integer program

# from which the threads take a half of one solution each
_HALVES_PARCELS = 80
_HALVES_ROUTES = 8


class _Schedule:
    def __init__(self, workers: Workers, budget: Budget, size: int) -> None:
        self.workers = workers
        self.budget = budget
        self.epoch = max(_EPOCH, size)
        self.done = 0  # iterations on each thread

    @property
    def over(self) -> bool:
        workers = self.workers
        limit = self.budget.iterations
        perfect = workers.all_served and workers.incumbent.cost < NO_COST
        return self.budget.spent or perfect or (limit is not None and self.done >= limit)

    def by_clock(self, effort: float) -> None:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget = self.budget
        workers = self.workers
        first = self.done
        gained_at = self.done
        annealing = 0.0
        patience = effort * _PATIENCE * len(workers.parcels) ** 2
        length = min(_FIRST_RUN * len(workers.parcels), _SPEED_TRIAL)
        while not self.over and self.done - gained_at < patience:
            room = budget.remaining * (self.done - first) / annealing if annealing else math.inf
            last = room < min(_LAST_RUN * length, 2 * patience)
            recombine = self.done > first and pool.suits(workers.stops)
            before = workers.incumbent.score
            began = budget.elapsed
            self.run(math.inf if last else length, budget.part(1 - _RECOMBINING if last and recombine else 1.0))
            seconds = budget.elapsed - began
            annealing += seconds
            if recombine and not self.over:
                workers.recombine(budget.part(at_most=seconds))
            if workers.incumbent.score < before:
                gained_at = self.done
            length = min(_LONGER * length, math.ceil(patience / 2))

    def run(self, length: float, budget: Budget) -> None:
        """A run of `length` iterations or, if that is infinite, of all the `budget`."""
        workers = self.workers
        first = self.done
        scale = max(workers.incumbent.cost, NO_COST) / max(workers.served, 1)
        if not workers.all_served:
            serving = Epoch(0, scale * _HOT, penalty=scale * _PENALTY, growth=_GROWTH)
            for _ in self._anneal(serving, _SERVING * length, budget.part(_SERVING)):
                if workers.all_served:
                    break
            workers.weights[:] = 1
        cooling = Epoch(0, scale * _HOT, _COLD / _HOT, workers.top_penalty)
        for _ in self._anneal(cooling, first + length - self.done, budget):
            pass

    def _anneal(self, whole: Epoch, length: float, budget: Budget) -> Iterator[None]:
        """Do what `whole` describes, from the incumbent, in as many epochs as it takes."""
        workers = self.workers
        first = self.done
        seconds = budget.remaining
        progress = 0.0
        step = 0.0
        in_halves = len(workers.parcels) >= _HALVES_PARCELS and len(workers.stops) >= _HALVES_ROUTES
        currents = [workers.incumbent.routes] * 2
        while progress < 1 and length > 0 and not self.over and (length < math.inf or not budget.spent):
            count = math.ceil(min(self.epoch, length / _EPOCHS_IN_A_RUN, first + length - self.done))
            step = count / length or step
            temperature = whole.temperature * whole.cooling**progress
            epoch = whole._replace(iterations=count, temperature=temperature, cooling=whole.cooling**step)
            currents = [workers.together(currents[0], epoch)] if in_halves else workers.apart(currents, epoch)
            self.done += count
            yield
            reached = (self.done - first) / length if length < math.inf else 1 - budget.remaining / seconds
            step = reached - progress
            progress = reached


def suits(problem: Relay) -> bool:
    return problem.rules == "free" and problem.objective in ("distance", "money")


def search(instance: Instance, budget: Budget, *, start: Solution | None = None, effort: float = 1.0) -> Solution:
    """A good solution without handoffs, never worse than `start`, which has none either.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. It is called optimal only when
    all is delivered at no cost.
    """
    problem = instance.problem
    start = start or idle(instance)
    limit = budget.iterations
    if budget.spent or not (instance.complete and problem.carriers and problem.parcels):
        return Solution(start.stops)
    with budget.alarm() as flag, ThreadPoolExecutor(1) as helper:
        workers = Workers(instance, budget, flag, helper)
        schedule = _Schedule(workers, budget, len(problem.parcels) + len(problem.carriers))
        schedule.done = _FIRST_ANSWER if limit is None else min(_FIRST_ANSWER, limit)
        workers.begin(start, schedule.done)
        if limit is None:
            schedule.by_clock(effort)
        elif effort:
            schedule.run(limit - schedule.done, budget)
    best = Solution(best_of(instance, start, workers.solution()).stops)
    if workers.incumbent.cost < NO_COST and not undelivered(instance, best):
        return Solution(best.stops, "optimal", instance.own_cost)
    return best


@cache
def warm_up() -> None:
    """Compile the search."""
    search(toy_instance(), Budget(), effort=0)
