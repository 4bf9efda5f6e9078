"""Delegation's methods, and the baseline in which all go alone."""

import math
from dataclasses import replace
from functools import cache
from importlib import import_module

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError, NoPlanFound
from wayshare.solvers.core.moves import margin
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.delegation.instance import Instance, build
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.delegation.solution import Solution, cost_of, to_plan
from wayshare.solvers.routing import router
from wayshare.solvers.routing.network import Network

_PAPER = ("ip-na", "ip-a")
_MOST_FLOWS = {"auto": 30_000, "exact": 400_000, "heuristic": 0}  # variables, up to which a method seeks a proof
_FULL_PATIENCE = 60.0  # of a search that is to do its best
_PATIENCE_PER_SMALL = 1.0  # of a search that only gives the root node an incumbent
_LABELLING_SHARE = 0.7  # of the time that the root node leaves
_SEARCH_SHARE = 0.97  # of the time; the rest is for decoding


def warm_up(problem: Delegation, method: str) -> None:
    router.warm_up(problem.network)
    _load(method, problem.has_min_riders)


def warm_up_all() -> None:
    _load("exact", has_min_riders=True)


@cache
def _load(method: str, has_min_riders: bool) -> None:
    if method in _PAPER:
        import_module("wayshare.solvers.delegation.paper.programs")
        return
    from wayshare.solvers.delegation.search.heuristic import search

    network = Network.from_edges([("a", "b", 1.0), ("b", "c", 1.0)])
    large = Large(id="large", origin=0, destination=1, speed=1.0)
    small = Vehicle(id="small", origin=0, destination=2, speed=1.0)
    toy = build(Delegation(network=network, large=(large,), small=(small,), rules="paper"))
    search(toy, Budget(iterations=1), _FULL_PATIENCE)
    if has_min_riders:
        import_module("wayshare.solvers.delegation.exact.labelling").label(toy, math.inf, Budget())
    if method != "heuristic" or has_min_riders:
        import_module("wayshare.solvers.delegation.exact.proof")
        import_module("wayshare.solvers.delegation.exact.first_order").warm_up()


def first_plan(problem: Delegation, budget: Budget) -> Plan:
    from wayshare.solvers.delegation.search.heuristic import search

    instance = build(problem)
    _refuse_too_many_riders(instance.problem)
    moves = search(instance, replace(budget, iterations=0), _FULL_PATIENCE, coarse=True)
    return _plan_of(instance, Solution(moves, instance.lower_bound, {}), "heuristic")


def solve(problem: Delegation, method: str, budget: Budget, start: Plan | None = None) -> Plan:
    instance = build(problem)
    problem = instance.problem
    _refuse_too_many_riders(problem)
    if not problem.large or not problem.small:
        solution = Solution(instance.own_trips, cost_of(instance.own_trips), {})
    elif method in _PAPER:
        solution = _by_paper(instance, method, budget)
    else:
        gains = Gains()
        return gains.judged(_plan_of(instance, _search_and_prove(instance, method, budget, start, gains), method))
    return _plan_of(instance, solution, method)


def _plan_of(instance: Instance, solution: Solution, method: str) -> Plan:
    problem = instance.problem
    if solution.moves is None:
        raise _no_plan(problem, method, solution.lower_bound)
    plan = to_plan(problem, solution.moves, max(solution.lower_bound, instance.lower_bound))
    baseline = to_plan(problem, instance.own_trips, cost_of(instance.own_trips))
    return replace(plan, stats=solution.stats, baseline=baseline)


def _search_and_prove(instance: Instance, method: str, budget: Budget, start: Plan | None, gains: Gains) -> Solution:
    """Where the program is small, its root node often proves a short search's plan, so the long one waits for it."""
    from wayshare.solvers.delegation.exact.flows import arc_count, candidates
    from wayshare.solvers.delegation.search.heuristic import search

    problem = instance.problem
    lower_bound = instance.lower_bound
    most_flows = _MOST_FLOWS[method]
    larges = len(problem.large)
    smalls = len(problem.small)
    all_flows = arc_count(problem.large_ways) * larges * (1 + smalls) + arc_count(problem.small_ways) * smalls
    root_first = all_flows <= min(most_flows, _MOST_FLOWS["auto"])
    share = 0.5 if problem.has_min_riders and all_flows <= _MOST_FLOWS["auto"] else _SEARCH_SHARE  # it may find no plan
    patience = _PATIENCE_PER_SMALL * smalls if root_first else _FULL_PATIENCE
    moves = search(instance, budget.part(share), patience, start=start, gains=gains)
    if moves is None:  # nobody is refused while the proof might find a plan
        most_flows = max(most_flows, _MOST_FLOWS["auto"])
    if not most_flows or budget.spent or cost_of(moves) <= lower_bound + margin(lower_bound):
        return Solution(moves, lower_bound, {})
    if (flows := candidates(instance, cost_of(moves), most_flows, budget)) is None:
        return Solution(moves, lower_bound, {})
    from wayshare.solvers.delegation.exact.proof import BranchAndCut

    proof = BranchAndCut(instance, flows, moves)
    if root_first:
        proof.run(budget.part(0.5), nodes=1)
    if problem.has_min_riders and not proof.is_complete:
        from wayshare.solvers.delegation.exact.labelling import is_small_enough, label

        if is_small_enough(problem):
            labelled = label(instance, cost_of(proof.incumbent), budget.part(_LABELLING_SHARE))
            proof.offer(labelled.moves)
            proof.raise_bound(labelled.lower_bound)
    if root_first and not proof.is_complete:
        proof.offer(search(instance, budget.part(0.5).quiet(), _FULL_PATIENCE, start=start, gains=gains))
    proof.run(budget)
    return Solution(proof.incumbent, proof.lower_bound, proof.stats)


def _by_paper(instance: Instance, method: str, budget: Budget) -> Solution:
    """The programs allow no revisits, so their bound is no proof where a revisit might be of use."""
    from wayshare.solvers.delegation.paper.programs import PaperProgram

    problem = instance.problem
    moves, lower_bound, stats = PaperProgram(problem, method).solve(budget)
    if not problem.has_min_riders and cost_of(instance.own_trips) < cost_of(moves):
        moves = instance.own_trips
    return Solution(moves, lower_bound if problem.rules == "paper" and not problem.has_min_riders else 0.0, stats)


def _refuse_too_many_riders(problem: Delegation) -> None:
    faults = []
    for large in problem.large:
        start = f'Large vehicle "{large.id}" has a "min_riders" of {large.min_riders}'
        if large.min_riders > len(problem.small):
            there = count_text(len(problem.small), "small vehicle")
            faults.append(f"{start}, but the scenario has {there}. Lower it, or add small vehicles.")
        elif large.min_riders and not large.capacity:
            faults.append(f'{start}, but a "capacity" of 0. Change one of them.')
    refuse(faults)


def _no_plan(problem: Delegation, method: str, lower_bound: float) -> InputError:
    who = names_text([f'"{large.id}" ({large.min_riders})' for large in problem.large if large.min_riders])
    if lower_bound == math.inf:
        return InputError(f'No plan meets the "min_riders" of {who}. Lower it, or widen the time windows.')
    if method in _PAPER:
        return NoPlanFound(
            f'The method "{method}" found no plan that meets the "min_riders" of {who}. It allows no large vehicle '
            'to visit a junction twice, and no small one a road. Use "exact".'
        )
    return NoPlanFound(
        f'No plan was found that meets the "min_riders" of {who}. Lower it, or allow more time with "exact".'
    )
