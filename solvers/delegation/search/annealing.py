"""One epoch of ruin and recreate under simulated annealing: take out a few small vehicles, and find them new journeys.

Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, "Record breaking optimization results using the ruin and recreate
principle".
"""

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, cooled, random_index
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.delegation.search.evaluation import MISSING_RIDER_PENALTY, evaluate
from wayshare.solvers.delegation.search.insertion import InsertionParameters, insert
from wayshare.solvers.delegation.search.local_moves import add_short_ride, exchange_hosts, relocate_stops, shift_stop
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.ruin import ruin
from wayshare.solvers.delegation.search.state import SearchState
from wayshare.solvers.delegation.search.stops import Fleet, copy, remove

_FINAL_TEMPERATURE = 0.03  # as a share of the epoch's first
_EXCHANGE_CHANCE = 0.2  # divided by the number of large vehicles: that a step begins with `exchange_hosts`
_FORCED_HOST_CHANCE = 0.7  # that an insertion must use a host that misses riders, if there is one
_FORBIDDEN_HOST_CHANCE = 0.15  # that it may not use one random host
_FULL_DETOUR_CHANCE = 0.5  # that it counts detours in full. Otherwise it takes off a random share, up to...

# ...the first if others are still to be inserted, else the second
_SHARED_DISCOUNT = 0.75
_LAST_DISCOUNT = 0.2

_NO_CORRIDOR_CHANCE = 0.1  # that it searches everywhere, as it always does with up to `_FEW_JUNCTIONS`
_FEW_JUNCTIONS = 150
_NARROWEST_CORRIDOR = 1.2  # otherwise its corridor is from this to 1 more

_ALL_HOSTS_CHANCE = 0.05  # that it tries all hosts, as it always does with up to `_FEW_HOSTS`
_FEW_HOSTS = 8
_NEAREST_HOSTS = 4  # otherwise it tries so many

# tries in a step; more without revisits, or while riders are missing
_PERTURBATIONS = 2
_PERTURBATIONS_IF_TIGHT = 8


@inner
def _host_missing_riders(fleet: Fleet) -> int:
    """A random one, or -1."""
    chosen = -1
    choices = 0
    for large in range(fleet.larges):
        if fleet.vehicles[large]["missing_riders"] > 0:
            choices += 1
            chosen = chosen if random_index(choices) else large
    return chosen


@inner
def _draw_parameters(graph: ReducedGraph, fleet: Fleet, is_last: bool, greedy: bool) -> InsertionParameters:
    forced = _host_missing_riders(fleet) if np.random.random() < _FORCED_HOST_CHANCE else -1
    discount = _LAST_DISCOUNT if is_last else _SHARED_DISCOUNT
    weight = 1.0 if np.random.random() < _FULL_DETOUR_CHANCE else 1.0 - np.random.random() * discount
    everywhere = forced >= 0 or len(graph.distance) <= _FEW_JUNCTIONS or np.random.random() < _NO_CORRIDOR_CHANCE
    forbidden = random_index(fleet.larges) if fleet.larges > 1 and np.random.random() < _FORBIDDEN_HOST_CHANCE else -1
    corridor = np.inf if everywhere else _NARROWEST_CORRIDOR + np.random.random()
    tries_all = forced >= 0 or fleet.larges <= _FEW_HOSTS or np.random.random() < _ALL_HOSTS_CHANCE
    hosts = fleet.larges if tries_all else _NEAREST_HOSTS
    return InsertionParameters(1.0 if greedy else weight, corridor, -1 if greedy else forbidden, forced, hosts)


@inner
def _recreate(graph: ReducedGraph, state: SearchState, smalls: Ints, count: int, greedy: bool, flag: Flag) -> float:
    """Insert the first `count` of `smalls` into the candidate, and return its cost. `greedy` keeps only what pays."""
    fleet = state.fleet
    candidate = state.candidate
    workspace = state.workspace
    cost = evaluate(graph, fleet, candidate, workspace)
    for done in range(count):
        if cost == np.inf or halted(flag):
            return cost
        parameters = _draw_parameters(graph, fleet, done == count - 1, greedy)
        if insert(graph, fleet, candidate, state.labelling, workspace, smalls[done], parameters):
            with_it = evaluate(graph, fleet, candidate, workspace)
            if with_it < (cost if greedy else np.inf):
                cost = with_it
            else:
                remove(candidate, smalls[done])
                cost = evaluate(graph, fleet, candidate, workspace)
    return cost


@inner
def _keep_if_better(graph: ReducedGraph, state: SearchState, cost: float) -> float:
    """Keep the changed candidate if it beats `cost`, or else go back to the backup. Returns the cost of that."""
    changed = evaluate(graph, state.fleet, state.candidate, state.workspace)
    if changed < cost:
        return changed
    copy(state.backup, state.candidate)
    return cost


@inner
def _route_changed(state: SearchState, host: int) -> bool:
    number = host
    while number >= 0:
        new = state.candidate.stops[number]
        old = state.current.stops[number]
        if new["at"] != old["at"] or new["after"] != old["after"]:
            return True
        number = new["after"]
    return False


@inner
def _relocate_changed_routes(graph: ReducedGraph, state: SearchState, cost: float) -> float:
    for host in range(state.fleet.larges):
        if _route_changed(state, host):
            copy(state.candidate, state.backup)
            if relocate_stops(graph, state.fleet, state.candidate, state.workspace, host):
                cost = _keep_if_better(graph, state, cost)
    return cost


@inner
def _perturb(graph: ReducedGraph, state: SearchState, cost: float) -> float:
    """Small random changes, which see to what `relocate_stops` does not know: times, revisits and missing riders."""
    fleet = state.fleet
    candidate = state.candidate
    for _ in range(_PERTURBATIONS_IF_TIGHT if fleet.elementary or cost >= MISSING_RIDER_PENALTY else _PERTURBATIONS):
        copy(candidate, state.backup)
        host = _host_missing_riders(fleet) if MISSING_RIDER_PENALTY <= cost < np.inf else -1
        if host >= 0:
            add_short_ride(graph, fleet, candidate, state.workspace, host)
        else:
            shift_stop(graph, fleet, candidate)
        cost = _keep_if_better(graph, state, cost)
    return cost


@lean_kernel
def anneal(
    graph: ReducedGraph,
    state: SearchState,
    unplanned: Ints,
    steps: int,
    temperature: float,
    lower_bound: float,
    seed: int,
    flag: Flag,
) -> float:
    """Insert the `unplanned` vehicles into the best routes, improve those for some `steps`, and return their cost.

    With no steps it inserts greedily. It stops early at the `lower_bound`.
    """
    np.random.seed(seed)
    fleet = state.fleet
    candidate = state.candidate
    workspace = state.workspace
    best_cost = current_cost = evaluate(graph, fleet, state.best, workspace)
    copy(state.best, state.current)
    for step in range(steps + 1):
        if best_cost <= lower_bound or halted(flag):
            break
        copy(state.current, candidate)
        evaluate(graph, fleet, candidate, workspace)  # for the vehicles' added costs, which guide the ruin
        if fleet.larges > 1 and np.random.random() * fleet.larges < _EXCHANGE_CHANCE:
            exchange_hosts(fleet, candidate, workspace)
        count = ruin(graph, fleet, candidate, workspace, state.removed) if step else len(unplanned)
        cost = _recreate(graph, state, state.removed if step else unplanned, count, steps == 0, flag)
        if cost < np.inf:
            cost = _relocate_changed_routes(graph, state, cost)
        cost = _perturb(graph, state, cost)
        if cost < current_cost + acceptance_margin(cooled(temperature, _FINAL_TEMPERATURE, step / max(steps, 1))):
            current_cost = cost
            copy(candidate, state.current)
            if cost < best_cost - 1e-7:
                best_cost = cost
                copy(candidate, state.best)
    return best_cost
