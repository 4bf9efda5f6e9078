"""Rounds of annealing on two threads, from the plan in which all go alone."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.search.anneal import (
    JUNCTION,
    MOST_RUINED,
    PASS,
    ROAD,
    VEHICLE,
    Lane,
    Setting,
    Tour,
    anneal,
)
from wayshare.solvers.platoon.solution import cost_of, moves_of

_HEAT = 0.05  # of what a vehicle would save by following for a mean trip


def search(problem: Platoon, trips: Sequence[Move], corridors: Corridors, budget: Budget, patience: int) -> list[Move]:
    """The best plan found. It stops after `patience` steps for each vehicle without a gain."""
    setting = Setting(problem.network.out, corridors, 1 / problem.speed, float(problem.eta))
    best, least = _alone(problem, trips, corridors), cost_of(problem, trips)
    lanes = [_lane(problem, trips, best) for _ in range(THREADS)]
    heat, random = _HEAT * (1 - problem.eta) * least / len(trips), np.random.default_rng(budget.seed)
    done, gained, wanted = 0, 0, 1
    with budget.alarm() as flag:
        while done < wanted and not budget.spent:
            steps = min(max(done // 2, 3 * len(trips)), 200 * len(trips))
            steps = steps if budget.iterations is None else min(steps, budget.iterations - done)
            seeds = random.integers(2**31, size=THREADS).tolist()
            jobs = [(setting, lane._replace(best=_copied(best)), steps, heat, s, flag) for lane, s in zip(lanes, seeds)]
            costs = side_by_side(lambda job: anneal(*job), jobs)
            done += steps
            if min(costs) < least - 1e-6:
                least, gained, best = min(costs), done, jobs[costs.index(min(costs))][1].best
                budget.report(least)
            wanted = gained + patience * len(trips) if budget.iterations is None else budget.iterations
    steps_of = (best.steps[start : start + count] for start, count in zip(corridors.first, best.made))
    return moves_of(problem, [list(zip(best.arc[own].tolist(), own.tolist())) for own in steps_of]) or list(trips)


def _copied(tour: Tour) -> Tour:
    return Tour(*(part.copy() for part in tour))


def _alone(problem: Platoon, trips: Sequence[Move], corridors: Corridors) -> Tour:
    network, size = problem.network, len(corridors.arc) + 1
    count = np.array([len(trip.path) - 1 for trip in trips], np.int32)
    pairs = np.array([pair for trip in trips for pair in pairwise(trip.path)], np.int64).reshape(-1, 2)
    tour = Tour(np.zeros(size, np.int32), count, np.zeros(size, np.int32), np.array([len(pairs)], np.int32))
    codes = network.tails.astype(np.int64) * len(network) + network.out.other
    tour.arc[: len(pairs)] = codes.searchsorted(pairs[:, 0] * len(network) + pairs[:, 1])
    for start, end, own in zip(corridors.first, np.cumsum(count), count):
        tour.steps[start : start + own] = np.arange(end - own, end)
    return tour


def _lane(problem: Platoon, trips: Sequence[Move], tour: Tour) -> Lane:
    vehicles, arcs = np.zeros(len(trips), VEHICLE), len(problem.network.out.other)
    for name in ("origin", "destination", "earliest", "latest"):
        vehicles[name] = [getattr(vehicle, name) for vehicle in problem.vehicles]
    vehicles["direct"] = [trip.length for trip in trips]
    return Lane(
        best=tour,
        current=_copied(tour),
        trial=_copied(tour),
        vehicles=vehicles,
        passes=np.zeros(len(tour.arc), PASS),
        roads=np.zeros(arcs, ROAD),
        junctions=np.zeros(len(problem.network), JUNCTION),
        keys=np.empty(arcs + 1),
        items=np.empty(arcs + len(trips) + 1, np.int32),
        ruined=np.zeros(MOST_RUINED + 1, np.int32),
        searches=np.zeros(1, np.int64),
    )
