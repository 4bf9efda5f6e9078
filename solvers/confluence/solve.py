"""The way in: how each method shares its time between search and proof. The baseline is everyone going alone."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from wayshare.solvers.confluence.bounds import moats_of
from wayshare.solvers.confluence.exact.lagrangian import affordable_steps, lagrangian_moats
from wayshare.solvers.confluence.exact.proof import MOST_PAIRS, prove
from wayshare.solvers.confluence.exact.rules import rules_of
from wayshare.solvers.confluence.exact.table import layout_of
from wayshare.solvers.confluence.instance import Instance, build
from wayshare.solvers.confluence.paper.dp import dp
from wayshare.solvers.confluence.paper.greedy import greedy
from wayshare.solvers.confluence.paper.naive import naive
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.confluence.rates import MASK_BITS, seats_of
from wayshare.solvers.confluence.search.heuristic import Search
from wayshare.solvers.confluence.solution import Result, Solution, alone, plan_of
from wayshare.solvers.confluence.start import surviving_solution
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.routing.network import Network

_PAPER_METHODS: dict[str, Callable[[Instance, Budget], Result]] = {"naive": naive, "dp": dp, "greedy": greedy}
_LATENESS_IGNORED = 1e-3  # seconds of rounding in a plan of `dp`

# Which proofs are tried.
_TINY = 8  # travellers whom the subset DP solves sooner than a search could start,
_TINY_TABLE = 2_500_000  # if subsets x junctions are no more than this
_QUICK = 14  # travellers for whom a proof is so quick that a first solution is all that it needs,
_QUICK_TABLE = 50_000_000  # if they pay one fare, or subsets x junctions are no more than this
_HOPEFUL_GROUPS = 2**21  # the most groups that may form, for `auto` to try a proof;
_HOPEFUL_ONE_FARE = 30  # or the most travellers, where they pay one fare,
_HOPEFUL_STEINER_TREE = 40  # and where any of them may form a group, too
_EASY_PAIRS = 150_000  # for one number of parties; a proof that needs more starts again with better moats
_GAP_SHARES = (0.3, 0.6, 1.0)  # its rising upper bounds, as shares of the gap between lower bound and incumbent

# How the time is shared. A share is of the time that remains.
_PATH_SECONDS = 2e-9  # for each traveller and junction, kept back to trace the plan's paths
_FIRST_SOLUTION_OVERRUN = 1.2  # the first solution may take until this times what the baseline took, limit or not
_SEARCH_SHARE = 0.15  # before a proof, which prunes better with a good incumbent
_PROOF_SHARE = 0.95  # for `exact`, and for `auto` with up to
_LIKELY_PROOF = 22  # so many travellers
_UNLIKELY_PROOF_SHARE = 0.6  # for `auto` with more
_LAGRANGIAN_SHARE = 0.3  # of the proof's time
_PATIENCE = 100  # iterations a traveller that the last search goes on for, once it has stalled


def solve(problem: Confluence, method: str, budget: Budget, start: Plan | None = None) -> Plan:
    instance = build(problem)
    began = budget.elapsed
    apart = alone(instance)
    baseline = plan_of(problem, instance, Result(apart, apart.cost))
    budget.report(baseline.cost)
    if seats_of(instance.rates) < 2:
        return replace(baseline, baseline=baseline)
    if method in _PAPER_METHODS:
        plan = plan_of(problem, instance, _PAPER_METHODS[method](instance, budget))
    else:
        writing = 2 * (budget.elapsed - began) + _PATH_SECONDS * len(instance) * len(instance.network)
        working = replace(budget, seconds=budget.seconds - min(writing, budget.remaining / 4))
        gains = Gains()
        in_hand = surviving_solution(problem, instance, start) if start else apart
        plan = gains.judged(plan_of(problem, instance, _search_and_prove(instance, method, working, in_hand, gains)))
    if method == "dp":
        _refuse_lateness(problem, plan)
    budget.report(plan.cost, plan.bound)
    return replace(plan, baseline=baseline)


def first_plan(problem: Confluence, budget: Budget) -> Plan:
    """The paper's greedy needs no kernel but the router's."""
    return solve(problem, "greedy", budget)


def _refuse_lateness(problem: Confluence, plan: Plan) -> None:
    arrivals = {rider: leg.arrive for route in plan.routes for leg in route.legs for rider in leg.riders}
    for traveller in problem.travellers:
        if arrivals.get(traveller.id, 0.0) > traveller.latest + _LATENESS_IGNORED:
            raise InputError(
                f'Method "dp" has no clock, and its plan would bring traveller "{traveller.id}" in after their '
                '"latest". Use method "exact", which keeps time windows.'
            )


def _search_and_prove(instance: Instance, method: str, budget: Budget, in_hand: Solution, gains: Gains) -> Result:
    layout = layout_of(instance.network)
    count = len(instance)
    if _is_tiny(count, instance.network):
        apart = alone(instance)
        with budget.alarm() as flag:
            result = prove(instance, layout, apart, rules_of(instance, apart.cost), flag)
        return result if result.proven or result.solution.cost <= in_hand.cost else result._replace(solution=in_hand)
    search = Search(instance, layout, budget.seed, gains)
    first = replace(budget, seconds=max(budget.seconds, _FIRST_SOLUTION_OVERRUN * budget.elapsed))
    with first.alarm() as flag:
        search.begin(first, flag)
    if in_hand.cost < search.incumbent.cost:
        search.consider(in_hand, budget)
    if count <= MASK_BITS and (method == "exact" or (method == "auto" and _is_hopeful(instance))):
        if count > _QUICK or (not instance.one_fare and len(instance.network) << count > _QUICK_TABLE):
            with (part := budget.part(_SEARCH_SHARE)).alarm() as flag:
                search.improve(part, flag, patience=max(count - _QUICK, 1))
        share = _PROOF_SHARE if method == "exact" or count <= _LIKELY_PROOF else _UNLIKELY_PROOF_SHARE
        _seek_proof(instance, search, budget.part(share))
    with budget.alarm() as flag:
        search.improve(budget, flag, patience=_PATIENCE)
    return search.result


def _is_tiny(travellers: int, network: Network) -> bool:
    return travellers <= _TINY and len(network) << travellers <= _TINY_TABLE


def _is_hopeful(instance: Instance) -> bool:
    """Whether the rules prune well enough, or few enough groups may form, that the table is likely to fit."""
    groups = sum(math.comb(len(instance), size) for size in range(seats_of(instance.rates) + 1))
    most = _HOPEFUL_STEINER_TREE if instance.any_group_allowed else _HOPEFUL_ONE_FARE
    return groups <= _HOPEFUL_GROUPS or (instance.one_fare and len(instance) <= most)


def _seek_proof(instance: Instance, search: Search, budget: Budget) -> None:
    """A hard Steiner tree gets better moats, and then rising upper bounds: the table grows fast with the gap."""
    network = instance.network
    count = len(instance)
    steps = affordable_steps(network, count) if count > _QUICK and instance.steiner_like and not instance.free else 0
    _try_below(instance, search, search.incumbent.cost, _EASY_PAIRS if steps else MOST_PAIRS, budget)
    if search.result.proven or not steps or not search.moats:
        return
    with budget.part(_LAGRANGIAN_SHARE).alarm() as flag:
        length = (search.incumbent.cost - instance.merge_cost * (count - 1)) / instance.rates.by_size[1]
        origins = instance.parties.origin
        target = max(length, search.moats.lower_bound)
        search.use_moats(lagrangian_moats(network, origins, instance.destination, search.moats, target, steps, flag))
    lower_bound = search.lower_bound
    gap = search.incumbent.cost - search.lower_bound
    for share in _GAP_SHARES:
        cost = min(lower_bound + share * gap, search.incumbent.cost) if share < 1 else search.incumbent.cost
        if not _try_below(instance, search, cost, MOST_PAIRS, budget):
            break


def _try_below(instance: Instance, search: Search, cost: float, most_pairs: int, budget: Budget) -> bool:
    """Seek the best solution that costs less than `cost`. False if that was not needed, or could not be finished."""
    if search.result.proven or budget.spent:
        return False
    rules = rules_of(instance, cost, search.moats)
    pretended = search.incumbent._replace(cost=cost)
    with budget.alarm() as flag:
        found = prove(instance, search.layout, pretended, rules, flag, most_pairs=most_pairs)
    if found.solution is not pretended:
        search.consider(found.solution, budget)
    if found.proven:
        optimal = found.solution is not pretended or cost == search.incumbent.cost
        search.lower_bound = max(search.lower_bound, search.incumbent.cost if optimal else rules.upper_bound)
    return found.proven


def warm_up(problem: Confluence, method: str) -> None:
    """Compile the kernels that this problem and method will use, by running them on a toy."""
    if method in _PAPER_METHODS:
        _warm_by_solving(method, False, problem.destination is None)
        return
    count = len(problem.travellers)
    timed = any(traveller.latest < math.inf for traveller in problem.travellers)
    _warm_by_solving("exact", timed, problem.destination is None)
    if not _is_tiny(count, problem.network):
        # Exact neighbourhoods may have no deadline, and moats need the multi-source search of a free destination.
        _warm_by_solving("exact", False, True)
        _warm_search()
    if method != "heuristic" and _QUICK < count <= MASK_BITS:
        _warm_lagrangian()


def warm_up_all() -> None:
    for timed in (False, True):
        for free in (False, True):
            _warm_by_solving("exact", timed, free)
    _warm_search()
    _warm_lagrangian()
    _warm_by_solving("dp", False, False)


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
def _warm_search() -> None:
    toy = build(_toy())
    Search(toy, layout_of(toy.network), 0, Gains()).begin(Budget(), np.zeros(1, np.int32))


@cache
def _warm_lagrangian() -> None:
    toy = build(_toy())
    flag = np.zeros(1, np.int32)
    lagrangian_moats(toy.network, toy.parties.origin, toy.destination, moats_of(toy, flag), 0.0, 1, flag)
