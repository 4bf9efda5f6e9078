"""The methods of the confluence problem. The baseline is everyone going alone."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from wayshare.solvers.confluence.instance import Meeting, meeting_of
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.confluence.rates import MASK_BITS, seats_of
from wayshare.solvers.confluence.solution import Answer, alone, plan_of
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.routing.network import Network

_PAPER_METHODS = ("naive", "dp", "greedy")


def solve(problem: Confluence, method: str, budget: Budget) -> Plan:
    meeting = meeting_of(problem)
    began, start = budget.elapsed, alone(meeting)
    baseline = plan_of(problem, meeting, Answer(start, start.cost))
    budget.report(baseline.cost)
    if seats_of(meeting.rates) < 2:
        return replace(baseline, baseline=baseline)
    writing = 2 * (budget.elapsed - began) + 2e-9 * len(meeting) * len(meeting.network)
    working = replace(budget, seconds=budget.seconds - min(writing, budget.remaining / 4))
    answer = _by_paper(meeting, method, budget) if method in _PAPER_METHODS else _by_own(meeting, method, working)
    plan = plan_of(problem, meeting, answer)
    if method == "dp":
        _refuse_lateness(problem, plan)
    budget.report(plan.cost, plan.bound)
    return replace(plan, baseline=baseline)


def _by_paper(meeting: Meeting, method: str, budget: Budget) -> Answer:
    from wayshare.solvers.confluence.paper import dp, greedy, naive

    return (
        naive.naive(meeting, budget)
        if method == "naive"
        else (dp.dp if method == "dp" else greedy.greedy)(meeting, budget)
    )


def _refuse_lateness(problem: Confluence, plan: Plan) -> None:
    arrivals = {rider: leg.arrive for route in plan.routes for leg in route.legs for rider in leg.riders}
    for traveller in problem.travellers:
        if arrivals.get(traveller.id, 0.0) > traveller.latest + 1e-3:
            raise InputError(
                f'Method "dp" has no clock, and its plan would bring traveller "{traveller.id}" in after their '
                '"latest". Use method "exact", which keeps time windows.'
            )


def _by_own(meeting: Meeting, method: str, budget: Budget) -> Answer:
    from wayshare.solvers.confluence import strategy

    return strategy.answer(meeting, method, budget)


def warm_up(problem: Confluence, method: str) -> None:
    if method in _PAPER_METHODS:
        _warm_by_solving(method, False, problem.destination is None)
        return
    from wayshare.solvers.confluence import strategy

    count, timed = len(problem.travellers), any(traveller.latest < math.inf for traveller in problem.travellers)
    _warm_by_solving("exact", timed, problem.destination is None)
    if not strategy.is_tiny(count, problem.network):
        _warm_by_solving("exact", False, True)  # exact neighbourhoods may have no deadline, and moats need `spread`
        _warm_by(strategy.warm_search)
    if method != "heuristic" and strategy.QUICK < count <= MASK_BITS:
        _warm_by(strategy.warm_sharpening)


def _toy(*, timed: bool = False, free: bool = False) -> Confluence:
    """Three travellers on a fork, who gain by merging."""
    network = Network.from_edges([("a", "fork", 1), ("b", "fork", 1), ("fork", "end", 2), ("end", "c", 1)])
    travellers = tuple(
        Traveller(id=name, origin=network.index[name], latest=99 if timed else math.inf) for name in "abc"
    )
    return Confluence(
        network=network, travellers=travellers, destination=None if free else network.index["end"], speed=1
    )


@cache
def _warm_by_solving(method: str, timed: bool, free: bool) -> None:
    solve(_toy(timed=timed, free=free), method, Budget())


@cache
def _warm_by(work: Callable[[Meeting], None]) -> None:
    work(meeting_of(_toy()))
