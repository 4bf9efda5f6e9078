"""Epochs of annealing, from the plan in hand. Each worker starts each epoch from the incumbent."""

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.instance import Instance
from wayshare.solvers.platoon.search.annealing import anneal
from wayshare.solvers.platoon.search.state import SearchData, new_state, routes_of
from wayshare.solvers.platoon.solution import cost_of, moves_of
from wayshare.solvers.platoon.start import within_corridors

_START_TEMPERATURE = 0.05  # of what a vehicle would save by following for a mean trip

# iterations for each vehicle; between them, half of all done so far
_SHORTEST_EPOCH = 3
_LONGEST_EPOCH = 200

_LEAST_TELLING = 6  # iterations for each vehicle, before which a lack of gains tells nothing


def search(
    instance: Instance, corridors: Corridors, budget: Budget, patience: int, start: list[Move], gains: Gains
) -> list[Move]:
    """The best plan found. It stops after `patience` iterations for each vehicle without a gain."""
    problem = instance.problem
    fleet = len(instance.alone)
    rng = np.random.default_rng(budget.seed)
    data = SearchData(problem.network.out, corridors, 1 / problem.speed, float(problem.eta))
    within = within_corridors(instance, corridors, start)
    incumbent = routes_of(problem.network, corridors, within)
    cost = cost_of(problem, within)
    states = [new_state(instance, incumbent) for _ in range(THREADS)]
    temperature = _START_TEMPERATURE * (1 - problem.eta) * cost_of(problem, instance.alone) / fleet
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
            gains.note(0 if budget.spent else iterations / (_LEAST_TELLING * fleet), cost)
            wanted = last_gain + patience * fleet if budget.iterations is None else budget.iterations
    passes = (incumbent.passes[first : first + count] for first, count in zip(corridors.first, incumbent.count_of))
    found = moves_of(problem, [list(zip(incumbent.arc[own].tolist(), own.tolist())) for own in passes])
    return found if found and cost_of(problem, found) <= cost_of(problem, start) + 1e-6 else start
