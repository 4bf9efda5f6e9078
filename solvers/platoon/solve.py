"""The platoon methods, and the baseline in which all go alone."""

from functools import cache
from importlib import import_module

from solvers.budget import Budget
from solvers.delegation.moves import Move, margin
from solvers.network import Network
from solvers.plan import Plan
from solvers.platoon.corridors import corridors_of
from solvers.platoon.heuristic import search
from solvers.platoon.passes import alone, cost_of, routes
from solvers.platoon.problem import Platoon
from solvers.problem import Trip

_MOST_ENTRIES = {"auto": 40_000, "exact": 500_000, "heuristic": -1}
_GLANCE, _PATIENCE = 30, 400  # of the heuristic: before a proof, and on its own


@cache
def _load(proves: bool) -> None:
    if proves:
        import_module("solvers.platoon.exact")
    trips = tuple(Trip(id=name, origin=0, destination=1) for name in "ab")
    solve(
        Platoon(network=Network.from_edges([("a", "b", 1.0)]), vehicles=trips, speed=1.0),
        "heuristic",
        Budget(iterations=1),
    )


def warm_up(problem: Platoon, method: str) -> None:
    _load(method != "heuristic")


def solve(problem: Platoon, method: str, budget: Budget) -> Plan:
    trips = alone(problem)
    apart = cost_of(problem, trips)
    moves, bound, stats = _improve(problem, trips, method, budget)
    cost = cost_of(problem, moves)
    # All pay eta a metre, and somebody leads for as far as the longest trip.
    bound = max(bound, problem.eta * apart + (1 - problem.eta) * max((trip.length for trip in trips), default=0))
    proven = bound >= cost - 2 * margin(cost)
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else bound,
        routes=routes(problem, moves),
        stats=stats,
        baseline=Plan(status="optimal", cost=apart, bound=apart, routes=routes(problem, trips)),
    )


def _improve(
    problem: Platoon, trips: list[Move], method: str, budget: Budget
) -> tuple[list[Move], float, dict[str, int]]:
    if len(trips) < 2 or problem.eta == 1 or (corridors := corridors_of(problem, trips, budget)) is None:
        return trips, 0.0, {}
    provable = corridors.complete and 0 < len(corridors.arc) <= _MOST_ENTRIES[method]
    moves = search(
        problem, trips, corridors, budget.part(0.4 if provable else 0.95), _GLANCE if provable else _PATIENCE
    )
    if not provable:
        return moves, 0.0, {}
    from solvers.platoon.exact import prove

    return prove(problem, corridors, moves, budget)
