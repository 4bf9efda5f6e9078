"""The heuristic from end to end: reduce the graph, anneal in epochs on each thread, and decode the best routes."""

from itertools import count

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.search.annealing import anneal
from wayshare.solvers.delegation.search.decoding import decode
from wayshare.solvers.delegation.search.evaluation import MISSING_RIDER_PENALTY
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph, Reduction
from wayshare.solvers.delegation.search.state import SearchState, cloned, new_state
from wayshare.solvers.routing.router import Router

_MOST_VEHICLES = 500  # more are planned in halves...
_MOST_JUNCTIONS = 5000  # ...as is a larger reduced graph, whose distance matrices take 24 bytes for each pair...
_FEWEST_TO_HALVE = 50  # ...if it has more vehicles than this

# with fewer seconds for more junctions, only a coarse reduction leaves time to search
_HURRIED = 0.75
_CITY = 15_000

_REDUCTION_SHARE = 0.4  # of the time, at most, for choosing the reduced graph
_HIGHEST_TEMPERATURE = 0.15  # as a share of a small vehicle's mean trip

# steps for each small vehicle
_SHORTEST_EPOCH = 2
_LONGEST_EPOCH = 15

_FEW_SMALL = 12  # with so few, restarting finds more than going on: only one thread goes on, and only...
_EPOCHS_PER_RETURN = 3  # ...once in so many epochs
_PATIENCE_WITHOUT_PLAN = 20  # times the usual, while riders are missing


def search(instance: Instance, budget: Budget, patience: float, *, coarse: bool = False) -> list[Move] | None:
    """The best plan found, or None if none gives each large vehicle its `min_riders`.

    It stops after about `patience` x (small vehicles) ** 2 steps without a gain. A `coarse` search has fewer
    junctions to meet at, and is several times as quick.
    """
    problem = instance.problem
    vehicles = len(instance.own_trips)
    fallback = None if problem.has_min_riders else instance.own_trips
    if not problem.large or not problem.small or budget.spent:
        return fallback
    divisible = all(large.min_riders <= len(problem.small) // 2 for large in problem.large)  # a half must suffice
    if divisible and vehicles > _MOST_VEHICLES:
        return _in_halves(instance, budget, patience)
    coarse |= budget.remaining < _HURRIED and len(problem.network) > _CITY
    reduction = Reduction(instance, budget.part(_REDUCTION_SHARE), coarse=coarse)
    if divisible and vehicles > _FEWEST_TO_HALVE and len(reduction.junctions) > _MOST_JUNCTIONS:
        return _in_halves(instance, budget, patience)
    if (graph := reduction.graph(budget)) is None:
        return fallback
    states = [new_state(problem, reduction.junctions, graph) for _ in range(THREADS)]
    cost, state = _run_epochs(instance, graph, states, budget, patience)
    return decode(instance, reduction, graph, state) if cost < MISSING_RIDER_PENALTY else fallback


def _in_halves(instance: Instance, budget: Budget, patience: float) -> list[Move] | None:
    """Plan for the vehicles near one end of the city, then for the others."""
    problem = instance.problem
    router = Router(instance.problem.network)
    larges = len(instance.problem.large)
    origins = [v.origin for v in problem.vehicles]
    destinations = [v.destination for v in problem.vehicles]
    far_end = origins[int(np.nan_to_num(router.distances(origins[0])[origins], posinf=0).argmax())]
    away = router.distances(far_end)
    ranked = np.argsort(away[origins] + away[destinations], kind="stable")
    moves: list[Move] = []
    halves = zip(np.array_split(ranked[ranked < larges], 2), np.array_split(ranked[ranked >= larges], 2), (0.5, 1.0))
    for large, small, share in halves:
        numbers = np.r_[large, small].tolist()
        if (found := search(instance.subset(numbers), budget.part(share).quiet(), patience)) is None:
            return None
        moves += [move._replace(party=tuple(numbers[member] for member in move.party)) for move in found]
    return moves


def _run_epochs(
    instance: Instance, graph: ReducedGraph, states: list[SearchState], budget: Budget, patience: float
) -> tuple[float, SearchState]:
    """Anneal in ever longer epochs, of which the first only inserts greedily. Returns the incumbent, after its cost."""
    trips = instance.own_trips
    larges = len(instance.problem.large)
    smalls = len(instance.problem.small)
    lower_bound = instance.lower_bound
    rng = np.random.default_rng(budget.seed)
    highest_temperature = _HIGHEST_TEMPERATURE * sum(trip.length for trip in trips[larges:]) / smalls
    longest_first = np.array(sorted(range(larges, len(trips)), key=lambda small: -trips[small].length), np.int32)
    all_alone = incumbent = states[0].best
    best_cost = np.inf
    steps = 0
    done = 0
    done_at_last_gain = 0
    with budget.alarm() as flag:
        for epoch in count():
            temperature = min(highest_temperature, (best_cost - lower_bound) / smalls / 2)  # cooler as the gap closes
            jobs = []
            for thread, seed in enumerate(rng.integers(2**31, size=THREADS).tolist()):
                restarts = not epoch or (smalls <= _FEW_SMALL and (thread or epoch % _EPOCHS_PER_RETURN))
                order = rng.permutation(longest_first) if epoch else longest_first
                state = states[thread] = states[thread]._replace(best=cloned(all_alone if restarts else incumbent))
                unplanned = order if restarts else order[:0]
                jobs.append((graph, state, unplanned, steps, temperature, lower_bound + 1e-6, seed, flag))
            costs = side_by_side(lambda job: anneal(*job), jobs)
            done += max(steps, 1)
            if min(costs) < best_cost - 1e-6:
                best_cost = min(costs)
                done_at_last_gain = done
                incumbent = states[costs.index(best_cost)].best
                budget.report(best_cost if best_cost < MISSING_RIDER_PENALTY else None, lower_bound)
            wanted = budget.iterations
            if wanted is None:
                factor = 1 if best_cost < MISSING_RIDER_PENALTY else _PATIENCE_WITHOUT_PLAN
                wanted = done_at_last_gain + int(factor * patience * (smalls + 1) ** 2)
            if done >= wanted or best_cost <= lower_bound + 1e-6 or budget.spent:
                break
            steps = min(max(done // 2, _SHORTEST_EPOCH * smalls), _LONGEST_EPOCH * smalls, wanted - done)
    return best_cost, states[0]._replace(best=incumbent)
