"""The heuristic from end to end: reduce the graph, anneal in epochs on each thread, and decode the best routes."""

from itertools import count

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.search.annealing import anneal
from wayshare.solvers.delegation.search.decoding import decode
from wayshare.solvers.delegation.search.easy_rides import easy_rides
from wayshare.solvers.delegation.search.encoding import encode
from wayshare.solvers.delegation.search.evaluation import MISSING_RIDER_PENALTY
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph, Reduction
from wayshare.solvers.delegation.search.state import SearchState, cloned, new_state
from wayshare.solvers.delegation.search.stops import Routes
from wayshare.solvers.delegation.solution import cost_of
from wayshare.solvers.delegation.start import meets_min_riders, surviving_moves
from wayshare.solvers.routing.router import Router

_MOST_VEHICLES = 500  # more are planned in halves...
_MOST_JUNCTIONS = 5000  # ...as is a larger reduced graph, whose distance matrices take 24 bytes for each pair...
_FEWEST_TO_HALVE = 50  # ...if it has more vehicles than this

# with fewer seconds for more junctions, only a coarse reduction leaves time to search
_HURRIED = 0.75
_CITY = 15_000

_EASY_RIDES_SHARE = 0.5  # of the time, at most
_REDUCTION_SHARE = 0.4  # of the time, at most, for choosing the reduced graph
_HIGHEST_TEMPERATURE = 0.15  # as a share of a small vehicle's mean trip

# steps for each small vehicle
_SHORTEST_EPOCH = 2
_LONGEST_EPOCH = 15

_LEAST_TELLING = 4  # steps for each small vehicle, before which a lack of gains tells nothing
_FEW_SMALL = 12  # with so few, restarting finds more than going on: only one thread goes on, and only...
_EPOCHS_PER_RETURN = 3  # ...once in so many epochs
_PATIENCE_WITHOUT_PLAN = 20  # times the usual, while riders are missing


def search(
    instance: Instance,
    budget: Budget,
    patience: float,
    *,
    start: Plan | None = None,
    gains: Gains | None = None,
    coarse: bool = False,
) -> list[Move] | None:
    """The best plan found, or None if none gives each large vehicle its `min_riders`.

    It stops after about `patience` x (small vehicles) ** 2 steps without a gain. A `coarse` search has fewer
    junctions to meet at, and is several times as quick.
    """
    problem = instance.problem
    vehicles = len(instance.own_trips)
    gains = gains or Gains()
    if not problem.large or not problem.small:
        return _cheapest(instance, instance.own_trips)
    in_hand = [surviving_moves(instance, start)] if start else []
    easy = easy_rides(instance, budget.part(_EASY_RIDES_SHARE))
    fallback = _cheapest(instance, *in_hand, easy)
    if budget.spent:
        return fallback
    divisible = all(large.min_riders <= len(problem.small) // 2 for large in problem.large)  # a half must suffice
    if divisible and vehicles > _MOST_VEHICLES:
        return _cheapest(instance, _in_halves(instance, budget, patience, start, gains), fallback)
    coarse |= budget.remaining < _HURRIED and len(problem.network) > _CITY
    first = fallback or easy
    reduction = Reduction(instance, first, budget.part(_REDUCTION_SHARE), coarse=coarse)
    if divisible and vehicles > _FEWEST_TO_HALVE and len(reduction.junctions) > _MOST_JUNCTIONS:
        return _cheapest(instance, _in_halves(instance, budget, patience, start, gains), fallback)
    if (graph := reduction.graph(budget)) is None:
        return fallback
    states = [new_state(problem, reduction.junctions, graph) for _ in range(THREADS)]
    routes = encode(first, reduction.junctions, states[0])
    cost, state = _run_epochs(instance, graph, states, routes, budget, patience, gains)
    found = decode(instance, reduction, graph, state) if cost < MISSING_RIDER_PENALTY else None
    return _cheapest(instance, found, fallback)


def _cheapest(instance: Instance, *plans: list[Move] | None) -> list[Move] | None:
    """Of those that give each large vehicle its `min_riders`."""
    allowed = (moves for moves in plans if moves is not None and meets_min_riders(instance.problem, moves))
    return min(allowed, key=lambda moves: round(cost_of(moves), 6), default=None)


def _in_halves(
    instance: Instance, budget: Budget, patience: float, start: Plan | None, gains: Gains
) -> list[Move] | None:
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
    pieces = [Gains(), Gains()]
    for (large, small, share), piece in zip(halves, pieces):
        numbers = np.r_[large, small].tolist()
        found = search(instance.subset(numbers), budget.part(share).quiet(), patience, start=start, gains=piece)
        if found is None:
            return None
        moves += [move._replace(party=tuple(numbers[member] for member in move.party)) for move in found]
    gains.note_pieces(pieces)
    return moves


def _run_epochs(
    instance: Instance,
    graph: ReducedGraph,
    states: list[SearchState],
    first: Routes,
    budget: Budget,
    patience: float,
    gains: Gains,
) -> tuple[float, SearchState]:
    """Anneal in ever longer epochs, and return the incumbent, after its cost.

    The first epoch only inserts greedily: on one thread those who have no ride in the `first` routes, and on the other
    everyone, from nothing.
    """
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
            # A short epoch of many vehicles has no time to cool down from the full heat.
            heat = 1.0 if smalls <= _FEW_SMALL else steps / (_LONGEST_EPOCH * smalls)
            gap = best_cost - lower_bound
            temperature = min(heat * highest_temperature, gap / smalls / 2)  # cooler as the gap closes
            jobs = []
            for thread, seed in enumerate(rng.integers(2**31, size=THREADS).tolist()):
                restarts = not epoch or (smalls <= _FEW_SMALL and (thread or epoch % _EPOCHS_PER_RETURN))
                order = rng.permutation(longest_first) if epoch else longest_first
                routes = all_alone if restarts else incumbent
                unplanned = order if restarts else order[:0]
                if not (epoch or thread):
                    routes = first
                    unplanned = order[~np.isin(order, first.stops["rider"][first.order[: first.size[0]]])]
                state = states[thread] = states[thread]._replace(best=cloned(routes))
                jobs.append((graph, state, unplanned, steps, temperature, lower_bound + 1e-6, seed, flag))
            costs = side_by_side(lambda job: anneal(*job), jobs)
            done += max(steps, 1)
            if min(costs) < best_cost - 1e-6:
                best_cost = min(costs)
                done_at_last_gain = done
                incumbent = states[costs.index(best_cost)].best
                budget.report(best_cost if best_cost < MISSING_RIDER_PENALTY else None, lower_bound)
            gains.note(0 if budget.spent else steps / (_LEAST_TELLING * smalls), best_cost)
            wanted = budget.iterations
            if wanted is None:
                factor = 1 if best_cost < MISSING_RIDER_PENALTY else _PATIENCE_WITHOUT_PLAN
                wanted = done_at_last_gain + int(factor * patience * (smalls + 1) ** 2)
            if done >= wanted or best_cost <= lower_bound + 1e-6 or budget.spent:
                break
            steps = min(max(done // 2, _SHORTEST_EPOCH * smalls), _LONGEST_EPOCH * smalls, wanted - done)
    return best_cost, states[0]._replace(best=incumbent)
