"""The platoon methods, and the baseline in which all go alone."""

from functools import cache
from importlib import import_module

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.platoon.corridors import corridors_of
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.search.epochs import search
from wayshare.solvers.platoon.solution import alone, cost_of, routes_of
from wayshare.solvers.routing.network import Network

_MOST_ENTRIES = {"auto": 40_000, "exact": 500_000, "heuristic": -1}
_GLANCE, _PATIENCE = 30, 400  # of the heuristic: before a proof, and on its own


@cache
def load(method: str) -> None:
    """Import and compile what a method uses."""
    if method != "heuristic":
        import_module("wayshare.solvers.platoon.exact.prove")
    trips = tuple(Trip(id=name, origin=0, destination=1) for name in "ab")
    toy = Platoon(network=Network.from_edges([("a", "b", 1.0)]), vehicles=trips, speed=1.0)
    solve(toy, "heuristic", Budget(iterations=1))


def warm_up(problem: Platoon, method: str) -> None:
    load(method)


def solve(problem: Platoon, method: str, budget: Budget) -> Plan:
    trips, speeds = alone(problem), [problem.speed] * len(problem.vehicles)
    moves, bound, stats = improve(problem, trips, method, budget)
    cost, apart = cost_of(problem, moves), cost_of(problem, trips)
    together, single = (routes_of(problem.network, problem.vehicles, speeds, each) for each in (moves, trips))
    proven = bound >= cost - 2 * margin(cost)
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else bound,
        routes=together,
        stats=stats,
        baseline=Plan(status="optimal", cost=apart, bound=apart, routes=single),
    )


def improve(
    problem: Platoon, trips: list[Move], method: str, budget: Budget
) -> tuple[list[Move], float, dict[str, int]]:
    """From the vehicles' own trips to the best moves found, a bound, and the size of the program if one was solved."""
    # All pay eta a metre, and somebody leads for at least as far as the longest trip.
    floor = problem.eta * cost_of(problem, trips) + (1 - problem.eta) * max((trip.length for trip in trips), default=0)
    if floor >= cost_of(problem, trips) - margin(floor) or (corridors := corridors_of(problem, trips, budget)) is None:
        return trips, floor, {}
    if not corridors.complete or len(corridors.arc) > _MOST_ENTRIES[method]:
        return search(problem, trips, corridors, budget.part(0.95), _PATIENCE), floor, {}
    from wayshare.solvers.platoon.exact.prove import prove

    moves, bound, stats = prove(
        problem, corridors, search(problem, trips, corridors, budget.part(0.4), _GLANCE), budget
    )
    return moves, max(bound, floor), stats
