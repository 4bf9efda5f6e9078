"""Epochs of annealing, from the plan in which all go alone. Each worker starts each epoch from the incumbent."""

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.instance import Instance
from wayshare.solvers.platoon.search.annealing import anneal
from wayshare.solvers.platoon.search.state import SearchData, new_state, routes_alone
from wayshare.solvers.platoon.solution import cost_of, moves_of

_START_TEMPERATURE = 0.05  # of what a vehicle would save by following for a mean trip

# iterations for each vehicle; between them, half of all done so far
_SHORTEST_EPOCH = 3
_LONGEST_EPOCH = 200


def search(instance: Instance, corridors: Corridors, budget: Budget, patience: int) -> list[Move]:
    """The best plan found. It stops after `patience` iterations for each vehicle without a gain."""
    problem = instance.problem
    fleet = len(instance.alone)
    rng = np.random.default_rng(budget.seed)
    data = SearchData(problem.network.out, corridors, 1 / problem.speed, float(problem.eta))
    incumbent = routes_alone(instance, corridors)
    cost = cost_of(problem, instance.alone)
    states = [new_state(instance, incumbent) for _ in range(THREADS)]
    temperature = _START_TEMPERATURE * (1 - problem.eta) * cost / fleet
    done = 0
    last_gain = 0
    wanted = 1
    with budget.alarm() as flag:
        while done < wanted and not budget.spent:
            iterations = min(max(done // 2, _SHORTEST_EPOCH * fleet), _LONGEST_EPOCH * fleet)
            iterations = iterations if budget.iterations is None else min(iterations, budget.iterations - done)
            states = [state._replace(best=incumbent.copy()) for state in states]
            seeds = rng.integers(2**31, size=THREADS).tolist()
            jobs = [(data, state, iterations, temperature, seed, flag) for state, seed in zip(states, seeds)]
            costs = side_by_side(lambda job: anneal(*job), jobs)
            done += iterations
            if min(costs) < cost - 1e-6:
                cost = min(costs)
                last_gain = done
                incumbent = states[costs.index(min(costs))].best
                budget.report(cost)
            wanted = last_gain + patience * fleet if budget.iterations is None else budget.iterations
    passes = (incumbent.passes[start : start + count] for start, count in zip(corridors.first, incumbent.count_of))
    return moves_of(problem, [list(zip(incumbent.arc[own].tolist(), own.tolist())) for own in passes]) or instance.alone
