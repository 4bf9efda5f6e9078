"""One worker's epoch: take out a few vehicles, send each its cheapest way again, and accept by simulated annealing.

Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, "Record breaking optimization results using the ruin and recreate
principle".
"""

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, cooled, random_index
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.platoon.search.evaluation import evaluate
from wayshare.solvers.platoon.search.insertion import recreate
from wayshare.solvers.platoon.search.state import MOST_REMOVED, SearchData, SearchState, copy_routes

_FINAL_TEMPERATURE_SHARE = 0.03  # of the temperature at which an epoch starts
_DRAWS_PER_VEHICLE = 8  # tries at finding others to remove with the first
_UNRELATED_REMOVALS = 0.2  # expected in one draw per vehicle, of those that drive outside the first one's corridor


@lean_kernel
def anneal(data: SearchData, state: SearchState, iterations: int, hottest: float, seed: int, flag: Flag) -> float:
    """Improve `state.best` while cooling from `hottest`, and return its cost. First each vehicle is moved alone."""
    np.random.seed(seed)
    first = data.corridors.first
    vehicles = len(state.vehicles)
    copy_routes(first, state.best, state.current)
    copy_routes(first, state.best, state.trial)
    best_cost = cost = evaluate(data, state)
    for iteration in range(iterations):
        if halted(flag):
            break
        copy_routes(first, state.current, state.trial)
        wanted = 1 if iteration < vehicles else 1 + random_index(MOST_REMOVED)
        trial_cost = recreate(data, state, _ruin(data, state, iteration % vehicles, wanted))
        temperature = cooled(hottest, _FINAL_TEMPERATURE_SHARE, iteration / iterations)
        if trial_cost < cost + acceptance_margin(temperature):
            cost = trial_cost
            copy_routes(first, state.trial, state.current)
            if cost < best_cost - 1e-7:
                best_cost = cost
                copy_routes(first, state.trial, state.best)
    return best_cost


@inner
def _ruin(data: SearchData, state: SearchState, vehicle: int, wanted: int) -> int:
    """Remove the vehicle and others that drive in its corridor, up to `wanted` in all. Returns how many.

    Another is judged by one random pass of its own, so the more it drives there, the likelier it goes.
    """
    routes = state.trial
    corridors = data.corridors
    fleet = len(state.vehicles)
    count = 1
    state.stamp[0] += 1
    for entry in range(corridors.first[vehicle], corridors.first[vehicle + 1]):
        state.arcs[corridors.arc[entry]]["stamp"] = state.stamp[0]
    state.removed[0] = vehicle
    routes.count_of[vehicle] = 0
    for _ in range(_DRAWS_PER_VEHICLE * fleet if wanted > 1 else 0):
        other = random_index(fleet)
        if count < wanted and routes.count_of[other]:
            arc = routes.arc[routes.passes[corridors.first[other] + random_index(routes.count_of[other])]]
            if state.arcs[arc]["stamp"] == state.stamp[0] or np.random.random() < _UNRELATED_REMOVALS / fleet:
                place = random_index(count + 1)  # a Fisher-Yates step, so that the order of insertion is random
                state.removed[count] = state.removed[place]
                state.removed[place] = other
                routes.count_of[other] = 0
                count = count + 1
    return count
