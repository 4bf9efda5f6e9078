"""The way into the search: for one side, for plan and baseline in turns, and for the price of one more parcel."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.search.annealing import Epoch, anneal
from wayshare.solvers.relay.search.crossover import from_solution, to_solution
from wayshare.solvers.relay.search.data import make_data
from wayshare.solvers.relay.search.runs import Runs
from wayshare.solvers.relay.search.state import empty_state, make_workspace
from wayshare.solvers.relay.solution import Solution, best_of, handoffs, idle

_SMALL = 300  # parcels x (carriers + hubs), up to which an epoch is never cut short
_BASELINE_SHARE = 0.3  # of the time; its iterations are several times quicker


def _searchable(instance: Instance) -> bool:
    return bool(instance.complete and instance.problem.carriers and instance.problem.parcels)


@contextmanager
def _alarm(instance: Instance, budget: Budget) -> Iterator[Flag]:
    """A small problem's epochs take a moment, so they are never cut short, and it always gets its first answer."""
    if len(instance.problem.parcels) * (len(instance.problem.carriers) + len(instance.hubs)) <= _SMALL:
        yield np.zeros(1, np.int32)
    else:
        with budget.alarm() as flag:
            yield flag


def _report(instance: Instance, budget: Budget, runs: Runs) -> None:
    if budget.on_progress:
        budget.report(instance.own_cost + runs.extra_cost, None, runs.unserved)


def _answer(instance: Instance, runs: Runs, rival: Solution) -> Solution:
    """The search's solution, or the rival if that is as good. No plan is shorter than everyone's own trip."""
    stops = best_of(instance, rival, to_solution(runs.incumbent)).stops
    return Solution(stops, "optimal", instance.own_cost) if runs.optimal else Solution(stops)


def search(
    instance: Instance,
    budget: Budget,
    *,
    relays: bool,
    start: Solution | None = None,
    effort: float = 1.0,
    focus: Sequence[int] = (),
) -> Solution:
    """A good solution, never worse than `start`. Without `relays`, no parcel is put down on the way.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. With `focus`, it changes only
    those parcels and their rivals. It is called optimal only when all is delivered at no extra cost.
    """
    if not _searchable(instance):
        return Solution((start or idle(instance)).stops)
    data = make_data(instance, relays=relays)
    with _alarm(instance, budget) as flag:
        runs = Runs(instance, data._replace(focus=np.array(focus, np.int32)) if focus else data, budget, flag)
        runs.begin(start)
        _report(instance, budget, runs)
        for _ in runs.epochs(effort):
            _report(instance, budget, runs)
    return _answer(instance, runs, start or idle(instance))


def search_both(
    instance: Instance, budget: Budget, *, starts: tuple[Solution, Solution] | None = None, effort: float = 1.0
) -> tuple[Solution, Solution]:
    """The baseline and the plan, as by `search`. They are improved in turns, so a stop at any time leaves a fair pair.

    The plan is never worse than the baseline, and a plan without handoffs is the baseline too.
    """
    baseline, plan = starts or (idle(instance), idle(instance))
    if not _searchable(instance):
        return Solution(baseline.stops), Solution(plan.stops)
    with _alarm(instance, budget) as flag:
        direct = Runs(instance, make_data(instance, relays=False), budget, flag)
        direct.begin(baseline)
        baseline = _answer(instance, direct, baseline)
        relayed = direct
        if not (direct.perfect or flag[0]) and instance.has_relay_points:
            relayed = Runs(instance, make_data(instance, relays=True), budget, flag)
            relayed.begin(best_of(instance, baseline, plan))
        _report(instance, budget, relayed)
        shares = {direct: _BASELINE_SHARE, relayed: 1 - _BASELINE_SHARE}
        epochs, used = {runs: runs.epochs(effort) for runs in shares}, dict.fromkeys(shares, 0.0)
        while used:
            runs, began = min(used, key=used.__getitem__), budget.elapsed
            if next(epochs[runs], True):
                del used[runs]
            else:
                used[runs] += (budget.elapsed - began) / shares[runs]
            _report(instance, budget, relayed)
    baseline = _answer(instance, direct, baseline)
    plan = _answer(instance, relayed, best_of(instance, baseline, plan))
    return (baseline if handoffs(instance, plan) else plan), plan


def extra_pay(instance: Instance, solution: Solution, parcels: list[int], *, relays: bool) -> dict[int, float]:
    """For each of some undelivered parcels that can be added to a solution, the least pay found that this adds."""
    data = make_data(instance, relays=relays)._replace(may_decline=False)
    state = from_solution(solution, data, empty_state(instance, data))
    if state is None:
        return {}
    pays, score, flag = np.full(len(state.parcels), np.inf), np.full(3, np.inf), np.zeros(1, np.int32)
    epoch = Epoch(len(pays), quotes=pays)
    anneal(data, state, state.copy(), state.copy(), score, make_workspace(data, state), epoch, flag)
    return {number: pays.item(number) * data.price_unit for number in parcels if pays[number] < np.inf}


@cache
def warm_up() -> None:
    """Compile the search."""
    search(toy_instance(), Budget(), relays=True, effort=0)
