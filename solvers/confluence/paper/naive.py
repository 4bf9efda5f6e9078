"""Algorithm 1: try every pair of groups at every junction, until one group is left."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.paper.groups import Group, merged, move_costs, onward_costs, singles
from wayshare.solvers.confluence.paper.refusal import MEMORY, refuse_beyond, search_seconds
from wayshare.solvers.confluence.solution import Result, SolutionBuilder, alone
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget

Merges = list[tuple[int, int, int]]  # two nodes and a junction


def naive(instance: Instance, budget: Budget) -> Result:
    """Groups that had better not merge do so at the destination, where it is free."""
    junctions = len(instance.network)
    refuse_beyond("naive", instance, budget, _seconds(instance), 0, "exact")
    best = alone(instance)
    finished = True

    @lru_cache(maxsize=int(MEMORY / 3 / 8 / junctions))
    def distances(junction: int) -> Floats:
        return instance.router.tree(junction)[0]

    def search(groups: list[Group], merges: Merges, cost: float) -> None:
        nonlocal finished
        for pair in combinations(groups, 2):  # select
            away = [distances(group.at) for group in pair]
            moved = cost + sum(move_costs(instance, group, row) for group, row in zip(pair, away))  # move
            assert isinstance(moved, np.ndarray)
            if len(groups) == 2:  # a free destination is where the last two meet
                finish(moved if instance.free else moved + onward_costs(instance, pair, away), merges, pair)
                return
            others = [group for group in groups if group not in pair]
            for junction in np.flatnonzero(moved < math.inf).tolist():
                if budget.spent:
                    finished = False
                    return
                group = merged(instance, len(instance) + len(merges), pair, junction, [row[junction] for row in away])
                search([*others, group], [*merges, (pair[0].node, pair[1].node, junction)], moved[junction])  # merge

    def finish(totals: Floats, merges: Merges, pair: tuple[Group, Group]) -> None:
        nonlocal best
        if totals[junction := int(totals.argmin())] < best.cost:
            builder = SolutionBuilder(instance)
            for merge in [*merges, (pair[0].node, pair[1].node, junction)]:
                builder.merge(*merge)
            best = builder.solution(junction if instance.free else instance.destination, totals[junction])
            budget.report(best.cost)

    search(singles(instance), [], 0.0)
    return Result(best, best.cost if finished else None)


def _seconds(instance: Instance) -> float:
    """Each state with two groups left takes one pass over the junctions."""
    junctions = len(instance.network)
    states = math.prod(min(float(math.comb(left, 2) * junctions), 1e9) for left in range(3, min(len(instance), 30) + 1))
    return states * (5e-5 + 1e-8 * junctions) + min(states, junctions) * search_seconds(instance)
