"""The way in: the baseline in which all go alone, then the search, then the proof."""

from dataclasses import replace
from functools import cache

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.platoon.corridors import corridors_of
from wayshare.solvers.platoon.exact.proof import can_start, prove
from wayshare.solvers.platoon.instance import Instance, build
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.search.heuristic import search
from wayshare.solvers.platoon.solution import Solution, cost_of, plan_of
from wayshare.solvers.platoon.start import surviving_moves
from wayshare.solvers.routing.network import Network

_MOST_ENTRIES_TO_PROVE = {"auto": 40_000, "exact": 500_000, "heuristic": -1}  # of all corridors together
# The search ends after so many iterations for each vehicle without a gain, or after this share of the time.
_PATIENCE_BEFORE_PROOF = 30
_SHARE_BEFORE_PROOF = 0.4
_PATIENCE_WITHOUT_PROOF = 400
_SHARE_WITHOUT_PROOF = 0.95


def warm_up(problem: Platoon, method: str) -> None:
    warm_up_all()


@cache
def warm_up_all() -> None:
    trips = tuple(Trip(id=name, origin=0, destination=1) for name in "ab")
    toy = Platoon(network=Network.from_edges([("a", "b", 1.0)]), vehicles=trips, speed=1.0)
    solve(toy, "heuristic", Budget(iterations=1))


def solve(problem: Platoon, method: str, budget: Budget, start: Plan | None = None) -> Plan:
    instance = build(problem)
    baseline = plan_of(problem, Solution(instance.alone, cost_of(problem, instance.alone), {}))
    in_hand = surviving_moves(instance, start) if start else instance.alone
    if cost_of(problem, in_hand) > baseline.cost:
        in_hand = instance.alone
    gains = Gains()
    return gains.judged(plan_of(problem, _search_and_prove(instance, method, budget, in_hand, gains), baseline))


def first_plan(problem: Platoon, budget: Budget) -> Plan:
    return solve(problem, "heuristic", replace(budget, iterations=1))


def _search_and_prove(instance: Instance, method: str, budget: Budget, in_hand: list[Move], gains: Gains) -> Solution:
    problem = instance.problem
    apart = cost_of(instance.problem, instance.alone)
    # All pay eta a metre, and somebody leads for at least as far as the longest trip.
    lower_bound = problem.eta * apart + (1 - problem.eta) * max((trip.length for trip in instance.alone), default=0)
    if lower_bound >= apart - margin(lower_bound) or (corridors := corridors_of(instance, budget)) is None:
        return Solution(in_hand, lower_bound, {})
    provable = corridors.complete and len(corridors.arc) <= _MOST_ENTRIES_TO_PROVE[method]
    if not provable or not can_start(corridors, budget.part(1 - _SHARE_BEFORE_PROOF)):
        moves = search(instance, corridors, budget.part(_SHARE_WITHOUT_PROOF), _PATIENCE_WITHOUT_PROOF, in_hand, gains)
        return Solution(moves, lower_bound, {})
    moves = search(instance, corridors, budget.part(_SHARE_BEFORE_PROOF), _PATIENCE_BEFORE_PROOF, in_hand, gains)
    return prove(problem, corridors, Solution(moves, lower_bound, {}), budget)
