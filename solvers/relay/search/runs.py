"""The schedule of the relay search: runs of annealing on two threads, each run longer than the last.

On a small problem one thread reheats the best tours while the other starts afresh, and hotter. On a crowd both work on
the same tours, and after each round the better version of every independent part is kept.
"""

import math
from collections.abc import Iterator

import numpy as np
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.crossover import blend, from_solution
from wayshare.solvers.relay.search.ruin_recreate import Round, anneal
from wayshare.solvers.relay.search.state import Draft, Model, empty_draft, make_desk
from wayshare.solvers.relay.solution import Solution

CROWD = 60  # parcels
_HOT, _COLD = 0.4, 0.02  # in mean detours per delivered parcel
_HOT_CROWD, _COLD_CROWD = 0.15, 0.005
_HOTTER = 3.0  # the thread that starts afresh
_LIGHT, _HEAVY = 2.0, 2000.0  # metres that a metre of the largest detour weighs, at the start and end of a run
_ROUND, _ROUND_CROWD = 2000, 250  # iterations
_FIRST_RUN, _FIRST_RUN_CROWD = 50, 4  # iterations per parcel
_LONGEST_RUN = 100  # iterations per parcel squared
# With relays and without: iterations without a gain for each parcel and rival, and the most rivals that count.
_PATIENCE, _PATIENCE_DIRECT = (2000, 20), (500, 8)


class _Lane:
    """One thread's drafts. `record` is the score of `best`."""

    def __init__(self, model: Model, draft: Draft, seed: tuple[int, int]) -> None:
        self.model, self.draft, self.best = model, draft.copy(), draft.copy()
        self.record, self.desk = np.full(3, np.inf), make_desk(model, draft)
        self.seed, self.warmth = hash(seed), 1.0
        self.fresh = True  # whether the draft's undelivered parcels are yet to be tried

    def work(self, flag: Flag, count: int, heat: float = 0.0, cooling: float = 0.0, weight: float = _HEAVY) -> bool:
        """Anneal for `count` iterations. False if the draft has no timetable."""
        self.seed, fill, self.fresh = hash((self.seed, 1)), self.fresh, False
        work = Round(self.seed % 2**31, count, heat * self.warmth, cooling, weight * self.model.fair, fill, np.empty(0))
        return anneal(self.model, self.draft, self.draft.copy(), self.best, self.record, self.desk, work, flag)


class Runs:
    """One search, which goes a round at a time so that two can take turns."""

    def __init__(self, instance: Instance, model: Model, budget: Budget, flag: Flag) -> None:
        self._model, self._budget, self._flag = model, budget, flag
        self._empty = empty_draft(instance, model)
        self._lanes = [_Lane(model, self._empty, (budget.seed, lane)) for lane in range(THREADS)]
        self._parcels, self._crowd = len(model.focus), len(model.chains) >= CROWD
        self._staying = sum(len(chain) == 1 for chain in instance.chains)
        self.done = 0  # iterations on each thread

    @property
    def _leader(self) -> _Lane:
        return min(self._lanes, key=lambda lane: lane.record.round(5).tolist())

    @property
    def best(self) -> Draft:
        return self._leader.best

    @property
    def unserved(self) -> int:
        return int((self.best.parcels["legs"] == 0).sum()) - self._staying

    @property
    def detour(self) -> float:
        return max(float(self.best.carriers["detour"].sum()), 0.0)

    @property
    def perfect(self) -> bool:
        """Whether all is delivered with no detour, which no plan can beat on distance or fairness."""
        return not self._model.may_decline and not self.unserved and self.detour < 1e-5

    @property
    def _over(self) -> bool:
        limit = self._budget.iterations
        return self._budget.spent or self.perfect or (limit is not None and self.done >= limit)

    def begin(self, start: Solution | None) -> None:
        """A first answer on one thread: insert every parcel that `start` leaves out, and improve briefly."""
        lane, count = self._lanes[0], min(15 * self._parcels, 150)
        self.done = count if self._budget.iterations is None else max(min(count, self._budget.iterations), 1)
        if start and any(start.stops):
            lane.draft = from_solution(start, self._model, self._empty) or lane.draft
        if not lane.work(self._flag, self.done):
            lane.draft, lane.fresh = self._empty.copy(), True
            lane.work(self._flag, self.done)

    def rounds(self, effort: float) -> Iterator[None]:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget, first, began, gained_at = self._budget, self.done, self._budget.elapsed, self.done
        per_pair, rivals = _PATIENCE if self._model.most_legs > 1 else _PATIENCE_DIRECT
        patience = effort * per_pair * self._parcels * min(self._parcels, rivals)
        length = self._parcels * (_FIRST_RUN_CROWD if self._crowd else _FIRST_RUN)
        while effort and not self._over:
            before = self._leader.record.round(5).tolist()
            if budget.iterations is not None:
                left = budget.iterations - self.done
                yield from self._run(length if left >= 3 * length else left)
            elif self.done - gained_at > patience:
                break
            elif self.done == first:
                yield from self._run(min(length, _ROUND_CROWD))  # which shows the speed
            else:
                room = budget.remaining * (self.done - first) / (budget.elapsed - began)
                yield from self._run(length if room >= (8 if self._crowd else 2) * length else math.inf)
            if self._leader.record.round(5).tolist() < before:
                gained_at = self.done
            length = min(2 * length, _LONGEST_RUN * self._parcels**2)

    def _run(self, length: float) -> Iterator[None]:
        """Cool from hot to cold in `length` iterations or, if that is infinite, in the time that remains."""
        hot, cold, most = (_HOT_CROWD, _COLD_CROWD, _ROUND_CROWD) if self._crowd else (_HOT, _COLD, _ROUND)
        best = self.best
        for number, lane in enumerate(self._lanes):
            lane.fresh = number > 0 and not self._crowd
            lane.draft, lane.warmth = (self._empty.copy(), _HOTTER) if lane.fresh else (best.copy(), 1.0)
        scale = self._model.rate * self.detour / max(int(np.count_nonzero(best.parcels["legs"])), 1)
        first, seconds, progress, step = self.done, self._budget.remaining, 0.0, 0.0
        while progress < 1 and not self._over:
            count = int(min(most, length / 4 + 1, first + length - self.done))
            step = count / length or step
            heat, cooling = scale * hot * (cold / hot) ** progress, math.log(hot / cold) * step / count
            self._round(count, heat, cooling, _LIGHT * (_HEAVY / _LIGHT) ** min(progress + step, 1) ** 2)
            yield
            reached = (self.done - first) / length if length < math.inf else 1 - self._budget.remaining / seconds
            progress, step = reached, reached - progress

    def _round(self, count: int, heat: float, cooling: float, weight: float) -> None:
        side_by_side(lambda lane: lane.work(self._flag, count, heat, cooling, weight), self._lanes)
        self.done += count
        if self._crowd:
            first, *others = self._lanes
            for lane in others:
                blend(self._model, first.draft, lane.draft)
            first.work(self._flag, 0)
            for lane in others:
                lane.draft = first.draft.copy()
