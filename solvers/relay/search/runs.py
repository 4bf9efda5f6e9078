"""What happens in a run of the search with handoffs: its temperatures, tolls and prizes, and its two threads.

On a small problem there are two annealings: one reheats the incumbent while the other starts afresh, and hotter. On a
large one both threads work on the same (`sharing.py`).

Each handoff pays a toll that fades during a run. Handoffs tie routes' times together, so a plan with many is hard to
change; the toll keeps them few until the plan has its rough shape.

While a large problem has parcels left over, a run is guided at first: any parcel may be left out, at the loss of a
prize that grows with each epoch of its absence. So one that is hard to place pushes out others, which are easier to
place again. These are the absence counters of Christiaens and Vanden Berghe, "Slack induction by string removals for
vehicle routing problems". The incumbent is always judged by the true objective.
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.annealing import Epoch
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.driver import Best, Schedule, Stage
from wayshare.solvers.relay.search.solutions import cost_of, from_solution
from wayshare.solvers.relay.search.state import State, empty_state
from wayshare.solvers.relay.search.threads import Annealing
from wayshare.solvers.relay.solution import Solution


class _Tuning(NamedTuple):
    hot: float  # a run's first temperature, in mean prices per delivered parcel
    cold: float  # and its last
    epoch: int  # the most iterations on each thread between two looks at the clock
    first_run: int  # iterations for each parcel
    last_run: int  # as in `Schedule`


LARGE = 60  # parcels, from which the threads share one annealing
_SMALL_TUNING = _Tuning(hot=0.4, cold=0.02, epoch=2000, first_run=50, last_run=2)
_LARGE_TUNING = _Tuning(hot=0.3, cold=0.01, epoch=50, first_run=5, last_run=16)
_PARCELS_PER_ITERATION = 4  # with many, an epoch has an iteration on each thread for so many
_HOTTER = 3.0  # the factor on the temperature of an annealing that starts afresh

_GUIDED = 0.5  # the share of a run in which the parcels that are left may push others out
_RESCUE = 0.15  # the share of iterations that start from such a parcel
_RESCUE_IF_GUIDED = 0.6
_LEAST_PRIZE = 12  # mean prices for a delivery
_PRIZE_STEP = 0.5  # and for each epoch of a parcel's absence
_MEMORY = 0.96  # the share of its absences that still count an epoch later

_TOLL = 0.25  # mean prices for a handoff, when a run begins
_TOLLED = 0.8  # the share of the run in which that fades

_SHARERS_EACH = 4  # when a run begins, a rent is spread over so many times the parcels that there are
_MOST_SHARERS = 300  # or over so many
_SHARED = 0.7  # the share of the run in which that falls to one

_LIGHT = 2.0  # metres that a metre of the largest detour weighs, when a run begins
_HEAVY = 2000.0  # and when it ends

_FIRST_ANSWER = 150  # iterations at most
_FIRST_ANSWER_EACH = 15  # and for each parcel
_SPEED_TRIAL = 250  # iterations
_LONGEST_RUN = 100  # iterations for each pair of parcels
_NOTHING = 1e-5  # metres or seconds, or the price of so many

# With relays and without: iterations without a gain for each parcel and rival, and the most rivals that count.
_PATIENCE = (2000, 20)
_PATIENCE_DIRECT = (500, 8)


class Runs:
    """The driver's `Annealer`."""

    closing_share = 0.0

    def __init__(self, instance: Instance, data: SearchData, budget: Budget, flag: Flag) -> None:
        self._instance = instance
        self._data = data
        self._budget = budget
        self._flag = flag
        self._empty = empty_state(instance, data)
        self._parcels = len(data.focus)
        self._is_large = len(data.chains) >= LARGE
        # A race between two threads would not come out the same twice.
        threads = THREADS if self._is_large and budget.iterations is None else 1
        seeds = [hash((budget.seed, number)) for number in range(1 if self._is_large else THREADS)]
        self._annealings = [Annealing(data, self._empty, threads=threads, seed=seed) for seed in seeds]
        self._tuning = _LARGE_TUNING if self._is_large else _SMALL_TUNING
        self._staying = sum(len(chain) == 1 for chain in instance.chains)
        self._absences = np.zeros(len(data.chains))
        self._may_guide = self._is_large and self._parcels == len(data.chains) and not (data.may_decline or data.fair)
        self._best: Best | None = None
        self._is_guided = False
        self._mean_price = 0.0

    def schedule(self, effort: float) -> Schedule:
        """`effort` scales how long the search goes on without a gain."""
        parcels = self._parcels
        per_pair, rivals = _PATIENCE if self._data.most_legs > 1 else _PATIENCE_DIRECT
        return Schedule(
            first_run=parcels * self._tuning.first_run,
            speed_trial=_SPEED_TRIAL,
            growth=2,
            longest_run=_LONGEST_RUN * parcels**2,
            last_run=self._tuning.last_run,
            epoch=max(self._tuning.epoch, len(self._data.chains) // _PARCELS_PER_ITERATION),
            epochs=4,
            patience=effort * per_pair * parcels * min(parcels, rivals),
        )

    @property
    def _leader(self) -> Annealing:
        return min(self._annealings, key=lambda annealing: annealing.score)

    @property
    def incumbent(self) -> State:
        return self._leader.incumbent

    @property
    def best(self) -> Best:
        score = self._leader.score
        if not self._best or self._best.score != score:
            incumbent = self.incumbent
            unserved = int((incumbent.parcels["legs"] == 0).sum()) - self._staying
            is_free = score[-1] < _NOTHING and incumbent.carriers["detour"].sum() < _NOTHING
            is_perfect = is_free and not unserved and not self._data.may_decline
            self._best = Best(score, cost_of(self._instance, self._data, incumbent), unserved, is_perfect)
        return self._best

    def first_answer(self, start: Solution | None) -> int:
        """On one thread, insert every parcel that `start` leaves out, and improve briefly. Returns the iterations."""
        annealing = self._annealings[0]
        count = 1 if self._is_large else min(_FIRST_ANSWER_EACH * self._parcels, _FIRST_ANSWER)
        if self._budget.iterations is not None:
            count = max(min(count, self._budget.iterations), 1)
        state = from_solution(start, self._data, self._empty) if start and (any(start.stops) or start.rides) else None
        epoch = Epoch(count, _HEAVY, fill=True)
        if not (state and annealing.start(state, epoch, self._flag)):
            annealing.start(self._empty, epoch, self._flag)
        return count

    def begin_run(self) -> None:
        incumbent = self.incumbent
        score = self._leader.score
        first, *others = self._annealings
        first.start(incumbent, Epoch(0), self._flag)
        for annealing in others:
            annealing.start(self._empty, Epoch(1, _HEAVY, fill=True), self._flag)
        carriers = incumbent.carriers
        price = carriers["rate"] @ carriers["detour"] if self._data.may_decline else score[-1]
        delivered = int(np.count_nonzero(incumbent.parcels["legs"]))
        self._mean_price = max(float(price), 0.0) / max(delivered, 1)
        self._is_guided = self._may_guide and self.best.unserved > 0

    def epoch(self, stage: Stage) -> None:
        if self._is_guided:
            self._guide(stage.progress)
        tuning = self._tuning
        epoch = Epoch(
            iterations=stage.iterations,
            fairness_weight=_LIGHT * (_HEAVY / _LIGHT) ** min(stage.progress + stage.step, 1) ** 2,
            temperature=self._mean_price * tuning.hot,
            final_share=tuning.cold / tuning.hot,
            progress=stage.progress,
            progress_each=stage.step / stage.iterations,
            rescue=_RESCUE_IF_GUIDED if self._is_guided else _RESCUE,
            guided=self._is_guided,
            usual_price=self._mean_price or math.inf,
            toll=self._mean_price * _TOLL * max(1 - stage.progress / _TOLLED, 0.0),
            sharers=min(_SHARERS_EACH * self._parcels, _MOST_SHARERS) ** max(1 - stage.progress / _SHARED, 0.0),
        )
        if self._is_large:
            whole = epoch._replace(iterations=THREADS * epoch.iterations, progress_each=epoch.progress_each / THREADS)
            self._annealings[0].work(whole, self._flag)
        else:
            epochs = epoch, epoch._replace(temperature=epoch.temperature * _HOTTER)
            side_by_side(lambda job: job[0].work(job[1], self._flag), zip(self._annealings, epochs))

    def end_run(self, budget: Budget) -> None:
        """Nothing follows the cooling."""

    def _guide(self, progress: float) -> None:
        """Raise the prizes of the parcels that are left. When guiding ends, go on from the state that serves most."""
        annealing = self._annealings[0]
        if progress < _GUIDED and self.best.unserved:
            self._absences = self._absences * _MEMORY + annealing.left
            annealing.offer((self._mean_price or 1.0) * (_LEAST_PRIZE + _PRIZE_STEP * self._absences))
            return
        self._is_guided = False
        if annealing.left.sum() - self._staying > self.best.unserved:
            annealing.start(self.incumbent, Epoch(0), self._flag)
