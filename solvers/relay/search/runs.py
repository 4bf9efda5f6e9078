"""The schedule of the relay search: runs of annealing on two threads, each run longer than the last.

On a small problem one thread reheats the incumbent while the other starts afresh, and hotter. On a crowd both work on
the same solution, and after each epoch the better version of every independent part is kept.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.annealing import Epoch, anneal
from wayshare.solvers.relay.search.crossover import from_solution, partition_crossover
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State, empty_state, make_workspace
from wayshare.solvers.relay.solution import Solution


class _Schedule(NamedTuple):
    hot: float  # a run's first temperature, in mean prices per delivered parcel
    cold: float  # and its last
    epoch: int  # the most iterations before the workers meet
    first_run: int  # iterations per parcel; each later run is twice as long
    last_run: int  # when the time left holds fewer runs than this, one run takes all of it


CROWD = 60  # parcels, from which the workers share one solution
_SMALL_SCHEDULE = _Schedule(hot=0.4, cold=0.02, epoch=2000, first_run=50, last_run=2)
_CROWD_SCHEDULE = _Schedule(hot=0.15, cold=0.005, epoch=250, first_run=4, last_run=8)
_HOTTER = 3.0  # the factor on the temperature of a worker that starts afresh
_LIGHT, _HEAVY = 2.0, 2000.0  # metres that a metre of the largest detour weighs, at the start and end of a run
_FIRST_ANSWER, _FIRST_ANSWER_EACH = 150, 15  # iterations: at most, and per parcel
_SPEED_TRIAL = 250  # iterations of the run that shows how many there is time for
_LONGEST_RUN = 100  # iterations per parcel squared
_NOTHING = 1e-5  # metres or seconds, or the price of so many
# With relays and without: iterations without a gain for each parcel and rival, and the most rivals that count.
_PATIENCE, _PATIENCE_DIRECT = (2000, 20), (500, 8)


class _Worker:
    """One thread's states. `score` is the score of `incumbent`."""

    def __init__(self, data: SearchData, state: State, seed: tuple[int, int]) -> None:
        self.data, self.state, self.incumbent = data, state.copy(), state.copy()
        self.score, self.workspace = np.full(3, np.inf), make_workspace(data, state)
        self.seed, self.hotter = hash(seed), 1.0
        self.fresh = True  # whether the state's undelivered parcels are yet to be tried

    def work(self, flag: Flag, epoch: Epoch) -> bool:
        """Anneal for an epoch. False if the state has no timetable."""
        self.seed, fill, self.fresh = hash((self.seed, 1)), self.fresh, False
        epoch = epoch._replace(seed=self.seed % 2**31, fill=fill, temperature=epoch.temperature * self.hotter)
        return anneal(self.data, self.state, self.state.copy(), self.incumbent, self.score, self.workspace, epoch, flag)


class Runs:
    """One search, which goes an epoch at a time so that two can take turns."""

    def __init__(self, instance: Instance, data: SearchData, budget: Budget, flag: Flag) -> None:
        self._instance, self._model, self._budget, self._flag = instance, data, budget, flag
        self._empty = empty_state(instance, data)
        self._workers = [_Worker(data, self._empty, (budget.seed, worker)) for worker in range(THREADS)]
        self._parcels, self._crowd = len(data.focus), len(data.chains) >= CROWD
        self._schedule = _CROWD_SCHEDULE if self._crowd else _SMALL_SCHEDULE
        self._staying = sum(len(chain) == 1 for chain in instance.chains)
        self.done = 0  # iterations on each thread

    @property
    def _leader(self) -> _Worker:
        return min(self._workers, key=lambda worker: worker.score.round(5).tolist())

    @property
    def incumbent(self) -> State:
        return self._leader.incumbent

    @property
    def unserved(self) -> int:
        return int((self.incumbent.parcels["legs"] == 0).sum()) - self._staying

    @property
    def extra_cost(self) -> float:
        """What the incumbent costs beyond the instance's `own_cost`."""
        instance, carriers, legs = self._instance, self.incumbent.carriers, self.incumbent.parcels["legs"]
        busy = self.incumbent.nodes["next"][: 2 * len(carriers) : 2] >= 2 * len(carriers)
        each = instance.rate * carriers["detour"] + instance.stop_rate * carriers["seconds"] + instance.fixed * busy
        return max(float(each.sum() + instance.handoff_fee * (legs - 1).clip(0).sum()), 0.0)

    @property
    def optimal(self) -> bool:
        """Whether all is delivered at no extra cost, which no plan can beat unless it may decline parcels."""
        return not self._model.may_decline and not self.unserved and self.extra_cost < _NOTHING * self._model.price_unit

    @property
    def perfect(self) -> bool:
        """Whether, besides, not even an unpaid carrier makes a detour."""
        return self.optimal and self.incumbent.carriers["detour"].sum() < _NOTHING

    @property
    def _over(self) -> bool:
        limit = self._budget.iterations
        return self._budget.spent or self.perfect or (limit is not None and self.done >= limit)

    def begin(self, start: Solution | None) -> None:
        """A first answer on one thread: insert every parcel that `start` leaves out, and improve briefly."""
        worker, count = self._workers[0], min(_FIRST_ANSWER_EACH * self._parcels, _FIRST_ANSWER)
        self.done = count if self._budget.iterations is None else max(min(count, self._budget.iterations), 1)
        if start and any(start.stops):
            worker.state = from_solution(start, self._model, self._empty) or worker.state
        if not worker.work(self._flag, Epoch(self.done, _HEAVY)):
            worker.state, worker.fresh = self._empty.copy(), True
            worker.work(self._flag, Epoch(self.done, _HEAVY))

    def epochs(self, effort: float) -> Iterator[None]:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget, first, began, gained_at = self._budget, self.done, self._budget.elapsed, self.done
        per_pair, rivals = _PATIENCE if self._model.most_legs > 1 else _PATIENCE_DIRECT
        patience = effort * per_pair * self._parcels * min(self._parcels, rivals)
        length = self._parcels * self._schedule.first_run
        while effort and not self._over:
            before = self._leader.score.round(5).tolist()
            if budget.iterations is not None:
                left = budget.iterations - self.done
                yield from self._run(length if left >= 3 * length else left)
            elif self.done - gained_at > patience:
                break
            elif self.done == first:
                yield from self._run(min(length, _SPEED_TRIAL))
            else:
                room = budget.remaining * (self.done - first) / (budget.elapsed - began)
                yield from self._run(length if room >= self._schedule.last_run * length else math.inf)
            if self._leader.score.round(5).tolist() < before:
                gained_at = self.done
            length = min(2 * length, _LONGEST_RUN * self._parcels**2)

    def _run(self, length: float) -> Iterator[None]:
        """Cool from hot to cold in `length` iterations or, if that is infinite, in the time that remains."""
        hot, cold, most = self._schedule.hot, self._schedule.cold, self._schedule.epoch
        incumbent = self.incumbent
        for number, worker in enumerate(self._workers):
            worker.fresh = number > 0 and not self._crowd
            worker.state, worker.hotter = (self._empty.copy(), _HOTTER) if worker.fresh else (incumbent.copy(), 1.0)
        carriers = incumbent.carriers
        travel = max(float(carriers["rate"] @ carriers["detour"]), 0.0)
        price = travel if self._model.may_decline else max(float(carriers["price"].sum()), 0.0)
        scale = price / max(int(np.count_nonzero(incumbent.parcels["legs"])), 1)
        first, seconds, progress, step = self.done, self._budget.remaining, 0.0, 0.0
        while progress < 1 and not self._over:
            count = int(min(most, length / 4 + 1, first + length - self.done))
            step = count / length or step
            fairness_weight = _LIGHT * (_HEAVY / _LIGHT) ** min(progress + step, 1) ** 2
            self._epoch(Epoch(count, fairness_weight, scale * hot, cold / hot, progress, step / count))
            yield
            reached = (self.done - first) / length if length < math.inf else 1 - self._budget.remaining / seconds
            progress, step = reached, reached - progress

    def _epoch(self, epoch: Epoch) -> None:
        side_by_side(lambda worker: worker.work(self._flag, epoch), self._workers)
        self.done += epoch.iterations
        if self._crowd:
            first, *others = self._workers
            for worker in others:
                partition_crossover(self._model, first.state, worker.state)
            first.work(self._flag, Epoch(0, _HEAVY))  # only times the child, and scores it
            for worker in others:
                worker.state = first.state.copy()
