"""The schedule of the relay search: runs of annealing on two threads, each run longer than the last.

On a small problem there are two annealings: one reheats the incumbent while the other starts afresh, and hotter. On a
crowd both threads work on one (`sharing.py`).

Each handoff pays a toll that fades during a run. Handoffs tie routes' times together, so a plan with many is hard to
change; the toll keeps them few until the plan has its rough shape.

While a crowd leaves parcels over, a run is guided at first: any parcel may be left out, at the loss of a prize that
grows with each epoch of its absence. So one that is hard to place pushes out others, which are easier to place again.
These are the absence counters of Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". The incumbent is always judged by the true objective.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.annealing import Epoch
from wayshare.solvers.relay.search.chain import Chain
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.solutions import from_solution
from wayshare.solvers.relay.search.state import State, empty_state
from wayshare.solvers.relay.solution import Solution


class _Schedule(NamedTuple):
    hot: float  # a run's first temperature, in mean prices per delivered parcel
    cold: float  # and its last
    epoch: int  # the most iterations on each thread between two looks at the clock
    first_run: int  # iterations per parcel; each later run is twice as long
    last_run: int  # when the time left holds fewer runs than this, one run takes all of it


CROWD = 60  # parcels, from which the threads share one annealing
_SMALL_SCHEDULE = _Schedule(hot=0.4, cold=0.02, epoch=2000, first_run=50, last_run=2)
_CROWD_SCHEDULE = _Schedule(hot=0.3, cold=0.01, epoch=50, first_run=5, last_run=16)
_PARCELS_PER_ITERATION = 4  # in a larger crowd, an epoch has an iteration on each thread for so many
_GUIDED = 0.5  # the share of a crowd's run in which the parcels that are left may push others out

# shares of iterations that start from such a parcel
_RESCUE_IF_GUIDED = 0.6
_RESCUE = 0.15

# mean prices: for a delivery, and for each epoch of a parcel's absence
_LEAST_PRIZE = 12
_PRIZE_STEP = 0.5

_MEMORY = 0.96  # the share of its absences that still count an epoch later

# mean prices for a handoff when a run begins, and the share of the run in which that fades
_TOLL = 0.25
_TOLLED = 0.8

_HOTTER = 3.0  # the factor on the temperature of an annealing that starts afresh

# metres that a metre of the largest detour weighs, at the start and end of a run
_LIGHT = 2.0
_HEAVY = 2000.0

# iterations: at most, and per parcel
_FIRST_ANSWER = 150
_FIRST_ANSWER_EACH = 15

_SPEED_TRIAL = 250  # iterations of the run that shows how many there is time for
_LONGEST_RUN = 100  # iterations per parcel squared
_NOTHING = 1e-5  # metres or seconds, or the price of so many
# With relays and without: iterations without a gain for each parcel and rival, and the most rivals that count.
_PATIENCE = (2000, 20)
_PATIENCE_DIRECT = (500, 8)


class Runs:
    """One search, which goes an epoch at a time so that its progress can be told."""

    def __init__(self, instance: Instance, data: SearchData, budget: Budget, flag: Flag) -> None:
        self._instance = instance
        self._model = data
        self._budget = budget
        self._flag = flag
        self._empty = empty_state(instance, data)
        self._parcels = len(data.focus)
        self._crowd = len(data.chains) >= CROWD
        threads = (
            THREADS if self._crowd and budget.iterations is None else 1
        )  # a race would not come out the same twice
        seeds = [hash((budget.seed, number)) for number in range(1 if self._crowd else THREADS)]
        self._chains = [Chain(data, self._empty, threads=threads, seed=seed) for seed in seeds]
        self._schedule = _CROWD_SCHEDULE if self._crowd else _SMALL_SCHEDULE
        self._staying = sum(len(chain) == 1 for chain in instance.chains)
        self._absences = np.zeros(len(data.chains))
        self._guidable = self._crowd and self._parcels == len(data.chains) and not (data.may_decline or data.fair)
        if self._crowd:
            epoch = max(self._schedule.epoch, len(data.chains) // _PARCELS_PER_ITERATION)
            self._schedule = self._schedule._replace(epoch=epoch)
        self.done = 0  # iterations on each thread

    @property
    def _leader(self) -> Chain:
        return min(self._chains, key=lambda chain: chain.score)

    @property
    def incumbent(self) -> State:
        return self._leader.incumbent

    @property
    def unserved(self) -> int:
        return int((self.incumbent.parcels["legs"] == 0).sum()) - self._staying

    @property
    def extra_cost(self) -> float:
        """What the incumbent costs beyond the instance's `own_cost`."""
        instance = self._instance
        carriers = self.incumbent.carriers
        legs = self.incumbent.parcels["legs"]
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
        """A first answer on one thread: insert every parcel that `start` leaves out, and improve a few briefly."""
        chain = self._chains[0]
        count = 1 if self._crowd else min(_FIRST_ANSWER_EACH * self._parcels, _FIRST_ANSWER)
        self.done = count if self._budget.iterations is None else max(min(count, self._budget.iterations), 1)
        state = from_solution(start, self._model, self._empty) if start and any(start.stops) else None
        epoch = Epoch(self.done, _HEAVY, fill=True)
        if not (state and chain.start(state, epoch, self._flag)):
            chain.start(self._empty, epoch, self._flag)

    def epochs(self, effort: float) -> Iterator[None]:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget = self._budget
        first = self.done
        began = self._budget.elapsed
        gained_at = self.done
        per_pair, rivals = _PATIENCE if self._model.most_legs > 1 else _PATIENCE_DIRECT
        patience = effort * per_pair * self._parcels * min(self._parcels, rivals)
        length = self._parcels * self._schedule.first_run
        while effort and not self._over:
            before = self._leader.score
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
            if self._leader.score < before:
                gained_at = self.done
            length = min(2 * length, _LONGEST_RUN * self._parcels**2)

    def _run(self, length: float) -> Iterator[None]:
        """Cool from hot to cold in `length` iterations or, if that is infinite, in the time that remains."""
        hot = self._schedule.hot
        cold = self._schedule.cold
        most = self._schedule.epoch
        incumbent = self.incumbent
        first_chain, *others = self._chains
        first_chain.start(incumbent, Epoch(0), self._flag)
        for chain in others:
            chain.start(self._empty, Epoch(1, _HEAVY, fill=True), self._flag)
        carriers = incumbent.carriers
        travel = max(float(carriers["rate"] @ carriers["detour"]), 0.0)
        price = travel if self._model.may_decline else max(float(carriers["price"].sum()), 0.0)
        scale = price / max(int(np.count_nonzero(incumbent.parcels["legs"])), 1)
        first = self.done
        seconds = self._budget.remaining
        progress = 0.0
        step = 0.0
        guided = self._guidable and self.unserved > 0
        while progress < 1 and not self._over:
            count = int(min(most, length / 4 + 1, first + length - self.done))
            step = count / length or step
            fairness_weight = _LIGHT * (_HEAVY / _LIGHT) ** min(progress + step, 1) ** 2
            if guided and (progress >= _GUIDED or not self.unserved):
                guided = False
                if first_chain.left.sum() - self._staying > self.unserved:
                    first_chain.start(self.incumbent, Epoch(0), self._flag)
            elif guided:
                self._raise_prizes(scale or 1.0)
            epoch = Epoch(count, fairness_weight, scale * hot, cold / hot, progress, step / count)
            toll = scale * _TOLL * max(1 - progress / _TOLLED, 0.0)
            rescue = _RESCUE_IF_GUIDED if guided else _RESCUE
            self._epoch(epoch._replace(rescue=rescue, guided=guided, usual_price=scale or math.inf, toll=toll))
            yield
            reached = (self.done - first) / length if length < math.inf else 1 - self._budget.remaining / seconds
            step = reached - progress
            progress = reached

    def _raise_prizes(self, scale: float) -> None:
        self._absences = self._absences * _MEMORY + self._chains[0].left
        self._chains[0].offer(scale * (_LEAST_PRIZE + _PRIZE_STEP * self._absences))

    def _epoch(self, epoch: Epoch) -> None:
        if self._crowd:
            whole = epoch._replace(iterations=THREADS * epoch.iterations, progress_each=epoch.progress_each / THREADS)
            self._chains[0].work(whole, self._flag)
        else:
            epochs = epoch, epoch._replace(temperature=epoch.temperature * _HOTTER)
            side_by_side(lambda job: job[0].work(job[1], self._flag), zip(self._chains, epochs))
        self.done += epoch.iterations
