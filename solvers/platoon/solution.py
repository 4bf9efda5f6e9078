"""What search and proof both return, and its way from passes to moves to a plan. A pass is one platoon on one arc."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from wayshare.solvers.core.moves import Move, margin, timetable
from wayshare.solvers.core.plan import Leg, Plan
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.problem import Platoon, routes_from

Pass = tuple[int, int]  # an arc of `network.out`, and a number that tells its platoons apart


class Solution(NamedTuple):
    """The best moves known, a bound on every plan's cost, and the size of the integer program if one was built."""

    moves: list[Move]
    lower_bound: float
    stats: dict[str, int]


def cost_of(problem: Platoon, moves: Iterable[Move]) -> float:
    return sum(move.length * (1 + problem.eta * (len(move.party) - 1)) for move in moves)


def moves_of(problem: Platoon, journeys: Sequence[Sequence[Pass]]) -> list[Move] | None:
    """From each vehicle's passes, in order. None if they deadlock, or someone is late."""
    parties: dict[Pass, list[int]] = defaultdict(list)
    graph: TopologicalSorter[Pass] = TopologicalSorter()
    for vehicle, journey in enumerate(journeys):
        for position, step in enumerate(journey):
            parties[step].append(vehicle)
            graph.add(step, *journey[max(position - 1, 0) : position])
    try:
        order = list(graph.static_order())
    except CycleError:
        return None
    tails, (_, heads, lengths) = problem.network.tails, problem.network.out
    moves = [Move(tuple(parties[a, n]), (tails.item(a), heads.item(a)), lengths.item(a)) for a, n in order]
    timed = timetable(problem.vehicles, [problem.speed] * len(journeys), moves)
    late = any(leg.arrive > problem.vehicles[member].latest + 2 * TOLERANCE for leg in timed for member in leg.party)
    return None if late else moves


def plan_of(problem: Platoon, solution: Solution, baseline: Plan | None = None) -> Plan:
    vehicles, cost = problem.vehicles, cost_of(problem, solution.moves)
    legs = [
        Leg(problem.network.names(path), depart, arrive, tuple(vehicles[member].id for member in party))
        for party, path, depart, arrive in timetable(vehicles, [problem.speed] * len(vehicles), solution.moves)
    ]
    proven = solution.lower_bound >= cost - 2 * margin(cost)
    return Plan(
        status="optimal" if proven else "feasible",
        cost=cost,
        bound=cost if proven else solution.lower_bound,
        routes=routes_from(vehicles, legs),
        stats=solution.stats,
        baseline=baseline,
    )
