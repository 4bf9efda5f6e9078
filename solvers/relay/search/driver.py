"""The annealing driver of both searches: how long each run is, and when the search ends.

A *run* cools from hot to cold, starting from the best solution so far. Each run is longer than the last, so a stop at
any moment leaves a good answer, and the last run takes all the time that is left. A run is done in *epochs*, between
which the driver looks at the clock.
"""

import math
from typing import NamedTuple, Protocol

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.settling import Gains


class Stage(NamedTuple):
    """An epoch's place in its run, whose `progress` goes from 0 to 1."""

    iterations: int  # on each thread
    progress: float  # when the epoch begins
    step: float  # what the epoch will add to that


class Schedule(NamedTuple):
    """Lengths are iterations on each thread."""

    first_run: int
    speed_trial: int  # the most for the first run, which shows how many iterations there is time for
    growth: int  # the factor from one run's length to the next
    longest_run: float
    last_run: int  # when the time left holds fewer runs than this, one run takes all of it
    epoch: int  # at most
    epochs: int  # in a run, at least
    patience: float  # iterations without a gain, after which the search ends


class Best(NamedTuple):
    """The best solution so far."""

    score: tuple[float, ...]  # less is better
    cost: float  # in the problem's unit
    unserved: int
    is_perfect: bool  # whether nothing could be better, not even in a tie-break


class Annealer(Protocol):
    """What a search does for the driver."""

    @property
    def best(self) -> Best: ...

    @property
    def closing_share(self) -> float:
        """The share of the last run's time that `end_run` needs."""

    def begin_run(self) -> None: ...

    def epoch(self, stage: Stage) -> None: ...

    def end_run(self, budget: Budget) -> None:
        """Work that follows the cooling. It is left out where iterations are counted, as the clock steers it."""


class Driver:
    """`done` counts the iterations on each thread, from those that the first answer took."""

    def __init__(self, annealer: Annealer, schedule: Schedule, budget: Budget, gains: Gains, done: int) -> None:
        self._annealer = annealer
        self._schedule = schedule
        self._budget = budget
        self._gains = gains
        self._noted = 0
        self.done = done
        self._note()

    def drive(self) -> None:
        if self._budget.iterations is None:
            self._by_clock()
        else:
            self._by_iterations(self._budget.iterations)

    @property
    def _is_over(self) -> bool:
        limit = self._budget.iterations
        return self._budget.spent or self._annealer.best.is_perfect or (limit is not None and self.done >= limit)

    def _longer(self, length: int) -> int:
        return math.ceil(min(self._schedule.growth * length, self._schedule.longest_run))

    def _by_iterations(self, limit: int) -> None:
        length = self._schedule.first_run
        while not self._is_over:
            left = limit - self.done
            has_room_for_two = left >= (1 + self._schedule.growth) * length
            self._run(length if has_room_for_two else left, self._budget)
            self._note()
            length = self._longer(length)

    def _by_clock(self) -> None:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        annealer = self._annealer
        schedule = self._schedule
        budget = self._budget
        first = self.done
        gained_at = self.done
        annealing_seconds = 0.0
        length = schedule.first_run
        while not self._is_over and self.done - gained_at < schedule.patience:
            before = annealer.best.score
            began = budget.elapsed
            is_trial = self.done == first
            if is_trial:
                self._run(min(length, schedule.speed_trial), budget)
            else:
                room = budget.remaining * (self.done - first) / annealing_seconds
                is_last = room < min(schedule.last_run * length, 2 * schedule.patience)
                self._run(math.inf if is_last else length, budget.part(1 - annealer.closing_share if is_last else 1))
            seconds = budget.elapsed - began
            annealing_seconds += seconds
            if not (is_trial or self._is_over):
                annealer.end_run(budget.part(at_most=seconds))
            self._note()
            if annealer.best.score < before:
                gained_at = self.done
            length = self._longer(length)

    def _run(self, length: float, budget: Budget) -> None:
        """Cool in `length` iterations or, if that is infinite, in the time that the budget has left."""
        schedule = self._schedule
        first = self.done
        seconds = budget.remaining
        progress = 0.0
        step = 0.0
        self._annealer.begin_run()
        while progress < 1 and not (self._is_over or budget.spent):
            count = int(min(schedule.epoch, length / schedule.epochs + 1, first + length - self.done))
            step = count / length or step
            self._annealer.epoch(Stage(count, progress, step))
            self.done += count
            self._report()
            reached = (self.done - first) / length if length < math.inf else 1 - budget.remaining / seconds
            step = reached - progress
            progress = reached

    def _note(self) -> None:
        """Record what a run has brought. A first run's length is the least that says anything."""
        best = self._annealer.best
        self._gains.note_run((self.done - self._noted) / self._schedule.first_run, best.cost, best.unserved)
        self._noted = self.done
        self._report()

    def _report(self) -> None:
        best = self._annealer.best
        self._budget.report(best.cost, None, best.unserved)
