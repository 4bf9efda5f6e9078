"""What search and proof both return, and its way from passes to moves to a plan. A pass is one platoon on one arc."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import NamedTuple

from wayshare.solvers.core.moves import Move, earliest_timetable, margin, timetable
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
    for vehicle, journey in enumerate(journeys):
        for step in journey:
            parties[step].append(vehicle)
    move_from: dict[Pass, Move] = {}
    graph: TopologicalSorter[Pass] = TopologicalSorter()
    tails = problem.network.tails
    (_, heads, lengths) = problem.network.out
    for journey in journeys:
        before: tuple[Pass, ...] = ()
        # Passes in a row with one party make one move. Paths are simple, so all its members drive them in a row.
        for party, (first, *rest) in groupby(journey, parties.__getitem__):
            if first not in move_from:
                arcs = [arc for arc, _ in (first, *rest)]
                path = tails.item(arcs[0]), *map(heads.item, arcs)
                move_from[first] = Move(tuple(party), path, sum(map(lengths.item, arcs)))
            graph.add(first, *before)
            before = (first,)
    try:
        moves = [move_from[first] for first in graph.static_order()]
    except CycleError:
        return None
    timed = earliest_timetable(problem.vehicles, [problem.speed] * len(journeys), moves)
    late = any(leg.arrive > problem.vehicles[member].latest + 2 * TOLERANCE for leg in timed for member in leg.party)
    return None if late else moves


def plan_of(problem: Platoon, solution: Solution, baseline: Plan | None = None) -> Plan:
    vehicles = problem.vehicles
    cost = cost_of(problem, solution.moves)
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
