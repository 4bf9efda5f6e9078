"""Solve the program without a clock and, only if its optimum cannot be driven, the one with a clock."""

import math
from itertools import pairwise

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Numbers, unbroken_seconds
from wayshare.solvers.core.moves import margin
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.exact.timed import add_clock, add_followers, possible_pairs
from wayshare.solvers.platoon.exact.untimed import slots_of, untimed_program, windows_of
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.solution import Pass, Solution, cost_of, moves_of

_MOST_PAIRS = 200_000  # of entries in one slot; with more, the timed program is not built
_NONZEROS_PER_ENTRY = 4  # in the untimed program: two for its flow, and two that tie it to its leaders


def can_start(corridors: Corridors, budget: Budget) -> bool:
    """Whether there is time to build the program and for HiGHS to set it up, each of which runs unbroken."""
    return budget.remaining > 2 * unbroken_seconds(_NONZEROS_PER_ENTRY * len(corridors.arc))


def prove(problem: Platoon, corridors: Corridors, incumbent: Solution, budget: Budget) -> Solution:
    """Improve on the incumbent, or raise its bound."""
    if not can_start(corridors, budget):
        return incumbent
    windows = windows_of(problem, corridors)
    untimed = untimed_program(problem, corridors, slots_of(corridors, windows))
    program, drives, slot, _ = untimed
    incumbent = incumbent._replace(stats=program.size)
    values, bound, proven = program.solve(budget)
    journeys = None if values is None else _journeys(problem, corridors, values[drives], slot)
    incumbent = _improved(problem, incumbent, journeys, bound)
    cost = cost_of(problem, incumbent.moves)
    budget.report(cost, min(incumbent.lower_bound, cost))
    too_large = (np.bincount(slot) ** 2).sum() > 2 * _MOST_PAIRS
    if not proven or incumbent.lower_bound >= cost - margin(cost) or too_large or budget.spent:
        return incumbent
    pairs = possible_pairs(slot, windows)
    follows = add_followers(untimed, pairs)
    add_clock(untimed, problem, corridors, windows, pairs, follows)
    values, bound, _ = program.solve(budget)
    if values is None:
        return _improved(problem, incumbent, None, bound)
    leader = np.arange(len(slot))
    (ahead, behind) = pairs[values[follows] > 0.5].T
    leader[behind] = ahead
    return _improved(problem, incumbent, _journeys(problem, corridors, values[drives], leader), bound)


def _improved(problem: Platoon, incumbent: Solution, journeys: list[list[Pass]] | None, bound: float) -> Solution:
    """With a program's plan, if it can be driven and is cheaper, and with its bound.

    Going alone is always possible, so an infinite bound comes from rounding, and proves nothing.
    """
    moves = None if journeys is None else moves_of(problem, journeys)
    if moves is not None and cost_of(problem, moves) < cost_of(problem, incumbent.moves):
        incumbent = incumbent._replace(moves=moves)
    return incumbent._replace(lower_bound=bound) if incumbent.lower_bound < bound < math.inf else incumbent


def _journeys(problem: Platoon, corridors: Corridors, drives: Floats, platoon: Numbers) -> list[list[Pass]]:
    """Each vehicle's passes along the arcs that it drives, without any loop that costs nothing."""
    tails = problem.network.tails[corridors.arc]
    heads = problem.network.out.other[corridors.arc]
    journeys = []
    for vehicle, (start, end) in zip(problem.vehicles, pairwise(corridors.first)):
        entries = (start + np.flatnonzero(drives[start:end] > 0.5)).tolist()
        paths: dict[int, list[Pass]] = {vehicle.origin: []}
        for junction in (reached := [vehicle.origin]):
            for entry in entries:
                if tails[entry] == junction and (head := heads.item(entry)) not in paths:
                    paths[head] = [*paths[junction], (corridors.arc.item(entry), platoon.item(entry))]
                    reached.append(head)
        journeys.append(paths[vehicle.destination])
    return journeys
