"""The relay heuristic: runs of annealing on two threads, each run longer than the last.

On a small problem one thread reheats the best tours while the other starts afresh. On a crowd both work on the same
tours, and after each round the better version of every independent part is kept.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from solvers.budget import Budget, Flag
from solvers.network import Network
from solvers.relay.instance import Instance, build
from solvers.relay.problem import Carrier, Parcel, Relay
from solvers.relay.search_anneal import Round, anneal
from solvers.relay.search_drafts import blend, from_tours, to_tours
from solvers.relay.search_state import Draft, Model, empty_draft, make_desk, make_model
from solvers.relay.tours import Tours, idle, rank
from solvers.threads import LANES, side_by_side

CROWD = 60  # parcels
_HOT, _COLD = 0.4, 0.02  # in mean detours per delivered parcel
_HOT_CROWD, _COLD_CROWD = 0.2, 0.005
_LIGHT, _HEAVY = 2.0, 2000.0  # metres that a metre of the largest detour weighs, at the start and end of a run
_ROUND = 500  # iterations
_FIRST_RUN = 50  # iterations per parcel
_LONGEST_RUN = 100  # iterations per parcel squared
_PATIENCE = 1000  # iterations without a gain, per parcel squared


class _Lane:
    """One thread's drafts. `record` is the score of `best`."""

    def __init__(self, model: Model, draft: Draft, seed: tuple[int, int]) -> None:
        self.model, self.draft, self.best = model, draft.copy(), draft.copy()
        self.record, self.desk = np.full(3, np.inf), make_desk(model, draft)
        self.seed = hash(seed)

    def work(
        self, flag: Flag, iterations: int, heat: float = 0.0, cooling: float = 0.0, weight: float = _HEAVY
    ) -> bool:
        """Anneal, after trying every parcel if none is delivered yet. False if the draft has no timetable."""
        self.seed = hash((self.seed, 1))
        fill = not self.draft.parcels["legs"].any() or self.record[0] == np.inf
        work = Round(self.seed % 2**31, iterations, heat, cooling, weight * self.model.fair, bool(fill), np.empty(0))
        return anneal(self.model, self.draft, self.draft.copy(), self.best, self.record, self.desk, work, flag)


class _Search:
    def __init__(self, instance: Instance, budget: Budget, model: Model, flag: Flag) -> None:
        self.instance, self.budget, self.model, self.flag = instance, budget, model, flag
        self.empty = empty_draft(instance, model)
        self.lanes = [_Lane(model, self.empty, (budget.seed, lane)) for lane in range(LANES)]
        self.parcels, self.crowd = len(model.focus), len(model.chains) >= CROWD
        self.still = sum(len(chain) == 1 for chain in instance.chains)
        self.done = 0

    @property
    def leader(self) -> _Lane:
        return min(self.lanes, key=lambda lane: lane.record.round(5).tolist())

    @property
    def unserved(self) -> int:
        return int((self.leader.best.parcels["legs"] == 0).sum()) - self.still

    @property
    def detour(self) -> float:
        return max(float(self.leader.best.carriers["detour"].sum()), 0.0)

    @property
    def perfect(self) -> bool:
        """Whether all is delivered with no detour, which no plan can beat on distance or fairness."""
        return not self.model.may_decline and not self.unserved and self.detour < 1e-5

    @property
    def over(self) -> bool:
        return self.budget.spent or self.perfect or self.done >= (self.budget.iterations or math.inf)

    def begin(self, start: Tours | None) -> None:
        """A first answer on one thread: insert every parcel, and improve briefly."""
        lane, count = self.lanes[0], min(15 * self.parcels, 150)
        self.done = count if self.budget.iterations is None else max(min(count, self.budget.iterations), 1)
        given = start and any(start.stops) and from_tours(start, self.model, self.empty)
        lane.draft = given or lane.draft
        if not lane.work(self.flag, self.done):
            lane.draft = self.empty.copy()
            lane.work(self.flag, self.done)
        self.report()

    def report(self) -> None:
        if self.budget.on_progress:
            self.budget.report(float(self.instance.own.sum()) + self.detour, None, self.unserved)

    def run(self, length: float) -> None:
        """Cool from hot to cold in `length` iterations or, if that is infinite, in the time that remains."""
        crowd, best = self.crowd, self.leader.best
        hot, cold = (_HOT_CROWD, _COLD_CROWD) if crowd else (_HOT, _COLD)
        for lane in self.lanes:
            lane.draft = (best if crowd or lane is self.lanes[0] else self.empty).copy()
        scale = self.model.rate * self.detour / max(np.count_nonzero(best.parcels["legs"]), 1)
        first, seconds, progress, step = self.done, self.budget.remaining, 0.0, 0.0
        while progress < 1 and not self.over:
            count = int(min(_ROUND if crowd else 4 * _ROUND, length / 4 + 1, first + length - self.done))
            step = max(count / length, step)
            heat, cooling = scale * hot * (cold / hot) ** progress, math.log(hot / cold) * step / count
            self.round(count, heat, cooling, _LIGHT * (_HEAVY / _LIGHT) ** min(progress + step, 1) ** 2, crowd)
            reached = (self.done - first) / length if length < math.inf else 1 - self.budget.remaining / seconds
            progress, step = reached, reached - progress

    def round(self, count: int, heat: float, cooling: float, weight: float, crowd: bool) -> None:
        side_by_side(lambda lane: lane.work(self.flag, count, heat, cooling, weight), self.lanes)
        self.done += count
        if crowd:
            first, *others = self.lanes
            for lane in others:
                blend(self.model, first.draft, lane.draft)
            for lane in others:
                lane.draft = first.draft.copy()
            first.work(self.flag, 0)
        self.report()

    def improve(self, effort: float) -> None:
        """Make runs until the budget is spent, or until they have long brought nothing."""
        budget, length, gained_at = self.budget, _FIRST_RUN * self.parcels, self.done
        first, began = self.done, budget.elapsed
        self.run(min(length, _ROUND, (budget.iterations or _ROUND) - self.done) or 1)  # shows the speed
        while not self.over:
            before = self.leader.record.round(5).tolist()
            if budget.iterations is not None:
                left = budget.iterations - self.done
                self.run(length if left >= 3 * length else left)
            elif self.done - gained_at > effort * _PATIENCE * self.parcels**2:
                break
            else:
                left = budget.remaining * (self.done - first) / (budget.elapsed - began)
                self.run(length if left >= (12 if self.crowd else 2) * length else math.inf)
            if self.leader.record.round(5).tolist() < before:
                gained_at = self.done
            length = min(2 * length, _LONGEST_RUN * self.parcels**2)


def search(
    instance: Instance,
    budget: Budget,
    *,
    relays: bool,
    start: Tours | None = None,
    effort: float = 1.0,
    focus: Sequence[int] = (),
) -> Tours:
    """Good tours, never worse than `start`. Without `relays`, no parcel is put down on the way.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. With `focus`, it changes only
    those parcels and their rivals. The tours are called optimal only when all is delivered with no detour.
    """
    problem, fallback = instance.problem, start or idle(instance)
    if not (instance.complete and problem.carriers and problem.parcels):
        return Tours(fallback.stops)
    model = make_model(instance, relays=relays)
    if focus:
        model = model._replace(focus=np.array(focus, np.int32))
    with budget.alarm() as flag:
        if len(problem.parcels) * len(problem.carriers) <= 2500:
            flag = np.zeros_like(flag) if budget.spent else flag  # a first answer takes a moment, so give one anyway
        work = _Search(instance, budget, model, flag)
        work.begin(start)
        if effort and not work.over:
            work.improve(effort)
    tours = to_tours(work.leader.best)
    if rank(instance, fallback) <= rank(instance, tours):
        tours = Tours(fallback.stops)
    return replace(tours, status="optimal", bound=float(instance.own.sum())) if work.perfect else tours


def extra_pay(instance: Instance, tours: Tours, parcels: list[int], *, relays: bool) -> dict[int, float]:
    """For each of some undelivered parcels that can be added to the tours, the least pay found that this adds."""
    model = make_model(instance, relays=relays)._replace(may_decline=False)
    draft = from_tours(tours, model, empty_draft(instance, model))
    if draft is None:
        return {}
    lane, pays = _Lane(model, draft, (0, 0)), np.full(len(draft.parcels), np.inf)
    work = Round(0, len(pays), 0.0, 0.0, 0.0, False, pays)
    anneal(model, lane.draft, draft, lane.best, lane.record, lane.desk, work, np.zeros(1, np.int32))
    return {number: pays.item(number) for number in parcels if pays[number] < np.inf}


@cache
def warm_up() -> None:
    """Compile the search."""
    problem = Relay(
        network=Network.from_edges([("a", "b", 1.0)]),
        carriers=(Carrier(id="c", origin=0, destination=1, speed=1.0),),
        parcels=(Parcel(id="p", origin=0, destination=1),),
    )
    search(build(problem, Budget()), Budget(), relays=True, effort=0)
