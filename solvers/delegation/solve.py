"""Delegation's methods, and the baseline in which all go alone."""

import math
from functools import cache
from importlib import import_module
from typing import NamedTuple

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError, NoPlanFound
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import refuse
from wayshare.solvers.core.wording import count_text, names_text
from wayshare.solvers.delegation.instance import alone
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.delegation.solution import driven, routes
from wayshare.solvers.routing.network import Network

_PAPER = ("ip-na", "ip-a")
_MOST_FLOWS = {"auto": 30_000, "exact": 400_000, "heuristic": 0}
_GLANCE, _PATIENCE = 1.0, 60.0  # of the heuristic: for each small vehicle before a bound, and when it is to do its best


class _Found(NamedTuple):
    moves: list[Move] | None
    bound: float
    stats: dict[str, int]


@cache
def _load(method: str) -> None:
    network = Network.from_edges([("a", "b", 1.0), ("b", "c", 1.0)])
    large = Large(id="large", origin=0, destination=1, speed=1.0)
    small = Vehicle(id="small", origin=0, destination=2, speed=1.0)
    toy = Delegation(network=network, large=(large,), small=(small,), rules="paper")
    trips = alone(toy)
    if method in _PAPER:
        import_module("wayshare.solvers.delegation.paper.programs")
        return
    import_module("wayshare.solvers.delegation.search.heuristic").search(toy, trips, Budget(iterations=1), _GLANCE)
    if method != "heuristic":
        import_module("wayshare.solvers.delegation.exact.branch_and_cut")
        import_module("wayshare.solvers.delegation.exact.first_order").warm_up()


def warm_up(problem: Delegation, method: str) -> None:
    _load(method)


def solve(problem: Delegation, method: str, budget: Budget) -> Plan:
    trips = alone(problem)
    _refuse_too_many_riders(problem)
    baseline = Plan(status="optimal", cost=driven(trips), bound=driven(trips), routes=routes(problem, trips))
    floor = driven(trips[: len(problem.large)])
    if not problem.large or not problem.small:
        found = _Found(trips, baseline.cost, {})
    elif method in _PAPER:
        found = _by_paper(problem, method, trips, budget)
    else:
        found = _search_and_prove(problem, method, trips, budget)
    if found.moves is None:
        raise _no_plan(problem, found.bound)
    cost, bound = driven(found.moves), max(found.bound, floor)
    proven = bound >= cost - 2 * margin(cost)
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else bound,
        routes=routes(problem, found.moves),
        stats=found.stats,
        baseline=baseline,
    )


def _search_and_prove(problem: Delegation, method: str, trips: list[Move], budget: Budget) -> _Found:
    """Where the program is small, its first bound often proves a hasty plan, so the long search waits until then."""
    from wayshare.solvers.delegation.exact.flows import arc_count, candidates
    from wayshare.solvers.delegation.search.heuristic import search

    larges, smalls, most = len(problem.large), len(problem.small), _MOST_FLOWS[method]
    floor = driven(trips[:larges])
    flow_count = arc_count(problem.large_ways) * larges * (1 + smalls) + arc_count(problem.small_ways) * smalls
    hasty = flow_count <= min(most, _MOST_FLOWS["auto"])
    moves = search(problem, trips, budget.part(0.97), _GLANCE * smalls if hasty else _PATIENCE)
    if not most or budget.spent or driven(moves) <= floor + margin(floor):
        return _Found(moves, floor, {})
    if (flows := candidates(problem, trips, driven(moves), most)) is None:
        return _Found(moves, floor, {})
    from wayshare.solvers.delegation.exact.branch_and_cut import Proof

    proof = Proof(problem, flows, moves, floor)
    if hasty:
        proof.run(budget.part(0.5), nodes=1)
        if not proof.is_complete:
            proof.offer(search(problem, trips, budget.part(0.5).quiet(), _PATIENCE))
    proof.run(budget)
    return _Found(proof.best, proof.bound, proof.stats)


def _by_paper(problem: Delegation, method: str, trips: list[Move], budget: Budget) -> _Found:
    """The programs allow no revisits, so their bound is no proof where a revisit might be of use."""
    from wayshare.solvers.delegation.paper.programs import PaperProgram

    moves, bound, stats = PaperProgram(problem, method).solve(budget)
    obliged = any(large.min_riders for large in problem.large)
    if not obliged and driven(trips) < driven(moves):
        moves = trips
    return _Found(moves, bound if problem.rules == "paper" and not obliged else 0.0, stats)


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


def _no_plan(problem: Delegation, bound: float) -> InputError:
    who = names_text([f'"{large.id}" ({large.min_riders})' for large in problem.large if large.min_riders])
    if bound == math.inf:
        return InputError(f'No plan meets the "min_riders" of {who}. Lower it, or widen the time windows.')
    return NoPlanFound(
        f'No plan was found that meets the "min_riders" of {who}. Lower it, or allow more time with "exact".'
    )
