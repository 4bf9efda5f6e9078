"""The relay heuristic: ruin and recreate, where a parcel goes back in with any number of handoffs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import numpy as np
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.relay.search.crossover import from_solution, to_solution
from wayshare.solvers.relay.search.ruin_recreate import Round, anneal
from wayshare.solvers.relay.search.runs import Runs
from wayshare.solvers.relay.search.state import empty_draft, make_desk, make_model
from wayshare.solvers.relay.solution import Solution, idle, rank
from wayshare.solvers.routing.network import Network

_SMALL = 300  # parcels x (carriers + hubs)
_BASELINE_SHARE = 0.3  # of the time; its iterations are several times quicker


def _searchable(instance: Instance) -> bool:
    return bool(instance.complete and instance.problem.carriers and instance.problem.parcels)


@contextmanager
def _alarm(instance: Instance, budget: Budget) -> Iterator[Flag]:
    """A small problem's rounds take a moment, so they are never cut short, and it always gets its first answer."""
    if len(instance.problem.parcels) * (len(instance.problem.carriers) + len(instance.hubs)) <= _SMALL:
        yield np.zeros(1, np.int32)
    else:
        with budget.alarm() as flag:
            yield flag


def _report(instance: Instance, budget: Budget, runs: Runs) -> None:
    if budget.on_progress:
        budget.report(float(instance.own.sum()) + runs.detour, None, runs.unserved)


def _answer(instance: Instance, runs: Runs, rival: Solution) -> Solution:
    """The search's tours, or the rival's if they are as good. No plan is shorter than everyone's own trip."""
    stops = min(rival, to_solution(runs.best), key=lambda solution: rank(instance, solution)).stops
    return Solution(stops, "optimal", float(instance.own.sum())) if runs.perfect else Solution(stops)


def search(
    instance: Instance,
    budget: Budget,
    *,
    relays: bool,
    start: Solution | None = None,
    effort: float = 1.0,
    focus: Sequence[int] = (),
) -> Solution:
    """Good tours, never worse than `start`. Without `relays`, no parcel is put down on the way.

    `effort` scales how long it goes on without a gain; at 0 it gives its first answer. With `focus`, it changes only
    those parcels and their rivals. The tours are called optimal only when all is delivered with no detour.
    """
    if not _searchable(instance):
        return Solution((start or idle(instance)).stops)
    model = make_model(instance, relays=relays)
    with _alarm(instance, budget) as flag:
        runs = Runs(instance, model._replace(focus=np.array(focus, np.int32)) if focus else model, budget, flag)
        runs.begin(start)
        _report(instance, budget, runs)
        for _ in runs.rounds(effort):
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
        direct = Runs(instance, make_model(instance, relays=False), budget, flag)
        direct.begin(baseline)
        baseline = _answer(instance, direct, baseline)
        relayed = direct
        if not (direct.perfect or flag[0]) and (len(instance.hubs) or max(map(len, instance.chains)) > 2):
            relayed = Runs(instance, make_model(instance, relays=True), budget, flag)
            relayed.begin(min(baseline, plan, key=lambda solution: rank(instance, solution)))
        _report(instance, budget, relayed)
        shares = {direct: _BASELINE_SHARE, relayed: 1 - _BASELINE_SHARE}
        rounds, used = {runs: runs.rounds(effort) for runs in shares}, dict.fromkeys(shares, 0.0)
        while used:
            runs, began = min(used, key=used.__getitem__), budget.elapsed
            if next(rounds[runs], True):
                del used[runs]
            else:
                used[runs] += (budget.elapsed - began) / shares[runs]
            _report(instance, budget, relayed)
    baseline = _answer(instance, direct, baseline)
    plan = _answer(instance, relayed, min(baseline, plan, key=lambda solution: rank(instance, solution)))
    handoffs = any(stop.pick and stop.place != instance.origin[stop.parcel] for stops in plan.stops for stop in stops)
    return (baseline if handoffs else plan), plan


def extra_pay(instance: Instance, solution: Solution, parcels: list[int], *, relays: bool) -> dict[int, float]:
    """For each of some undelivered parcels that can be added to the tours, the least pay found that this adds."""
    model = make_model(instance, relays=relays)._replace(may_decline=False)
    draft = from_solution(solution, model, empty_draft(instance, model))
    if draft is None:
        return {}
    pays, record, flag = np.full(len(draft.parcels), np.inf), np.full(3, np.inf), np.zeros(1, np.int32)
    work = Round(seed=0, iterations=len(pays), heat=0.0, cooling=0.0, weight=0.0, fill=False, quotes=pays)
    anneal(model, draft, draft.copy(), draft.copy(), record, make_desk(model, draft), work, flag)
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
