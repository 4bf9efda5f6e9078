"""The methods of the confluence problem. The baseline is everyone going alone."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from solvers.budget import Budget
from solvers.confluence.meeting import Meeting, meeting_of
from solvers.confluence.problem import Confluence, Traveller
from solvers.confluence.rates import MASK_BITS, seats_of
from solvers.confluence.tree import Answer, alone, plan_of
from solvers.errors import InputError
from solvers.network import Network
from solvers.plan import Plan

_PAPER_METHODS = ("naive", "dp", "greedy")
_TINY = 8  # travellers whom the subset DP solves sooner than a search could start,
_TINY_TABLE = 2_500_000  # if subsets x junctions are no more than this
_QUICK = 14  # travellers for whom a proof is so quick that a first tree is all that it needs
_HOPEFUL_GROUPS = 2**21  # the most groups that may form, for `auto` to try a proof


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
    from solvers.confluence.paper import dp, greedy, naive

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


def _is_tiny(travellers: int, network: Network) -> bool:
    return travellers <= _TINY and len(network) << travellers <= _TINY_TABLE


def _by_own(meeting: Meeting, method: str, budget: Budget) -> Answer:
    from solvers.confluence.exact.prove import prove
    from solvers.confluence.exact.rules import rules_of
    from solvers.confluence.exact.table import layout_of

    layout = layout_of(meeting.network)
    if _is_tiny(len(meeting), meeting.network):
        start = alone(meeting)
        with budget.alarm() as flag:
            return prove(meeting, layout, start, rules_of(meeting, start.cost), flag)
    from solvers.confluence.search.rounds import Search

    search = Search(meeting, layout, budget.seed)
    with budget.alarm() as flag:
        search.begin(budget, flag)
    if len(meeting) <= MASK_BITS and (method == "exact" or (method == "auto" and _is_hopeful(meeting))):
        if len(meeting) > _QUICK:
            with (part := budget.part(0.3)).alarm() as flag:
                search.improve(part, flag, patience=len(meeting) - _QUICK)
        with budget.part(0.9 if method == "exact" else 0.7).alarm() as flag:
            answer = prove(meeting, layout, search.best, rules_of(meeting, search.best.cost, search.moats), flag)
        if answer.proven:
            return answer
    with budget.alarm() as flag:
        search.improve(budget, flag, patience=100)
    return search.answer


def _is_hopeful(meeting: Meeting) -> bool:
    """Whether the rules prune well enough, or few enough groups may form, that the table is likely to fit."""
    groups = sum(math.comb(len(meeting), size) for size in range(seats_of(meeting.rates) + 1))
    return groups <= _HOPEFUL_GROUPS or (meeting.flat and (meeting.unrestricted or len(meeting) <= 30))


def warm_up(problem: Confluence, method: str) -> None:
    timed = any(traveller.latest < np.inf for traveller in problem.travellers)
    if method in _PAPER_METHODS:
        _warm_paper(method)
    else:
        _warm_proof(timed, problem.destination is None)
        if not _is_tiny(len(problem.travellers), problem.network):
            _warm_search()


def _toy(*, timed: bool = False, free: bool = False) -> Confluence:
    """Three travellers on a fork, who gain by merging."""
    network = Network.from_edges([("a", "fork", 1), ("b", "fork", 1), ("fork", "end", 2), ("end", "c", 1)])
    travellers = tuple(Traveller(id=name, origin=network.index[name], latest=99 if timed else np.inf) for name in "abc")
    return Confluence(
        network=network, travellers=travellers, destination=None if free else network.index["end"], speed=1
    )


@cache
def _warm_paper(method: str) -> None:
    solve(_toy(), method, Budget())


@cache
def _warm_proof(timed: bool, free: bool) -> None:
    solve(_toy(timed=timed, free=free), "exact", Budget())


@cache
def _warm_search() -> None:
    from solvers.confluence.exact.table import layout_of
    from solvers.confluence.search.rounds import Search

    meeting = meeting_of(_toy())
    Search(meeting, layout_of(meeting.network), 0).begin(Budget(), np.zeros(1, np.int32))
    _warm_proof(False, True)  # for the exact neighbourhoods, and for the moats' part of the rules
