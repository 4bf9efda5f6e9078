"""Which small vehicles a step takes out: a costly one, and those most related to it.

Shaw, "Using constraint programming and local search methods to solve vehicle routing problems".
"""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.stops import Fleet, Routes, Workspace, remove

_ANY_SEED_CHANCE = 0.2  # that the first vehicle is drawn without regard to its cost
_BY_HOST_CHANCE = 0.5  # that sharing a host with it counts as being nearest
_LARGE_RUIN_CHANCE = 0.4  # that up to `_MOST_REMOVED` go, and not only `_FEW_REMOVED`
_FEW_REMOVED = 3
_MOST_REMOVED = 8
_BASE_REMOTENESS = 0.2  # of the first vehicle's trip. It is added to all, so that noise can reorder the nearest too
_LEAST_NOISE = 0.05  # remoteness is multiplied by a random factor from this to 1 more
_NO_ROAD = 1e12  # a finite remoteness, because infinity marks those already taken


@inner
def _costly_small(fleet: Fleet, routes: Routes) -> int:
    """A small vehicle, mostly drawn in proportion to what it drives itself or its hosts go out of their way."""
    vehicles = fleet.vehicles
    total = 0.0
    chosen = anyone = fleet.larges + random_index(len(vehicles) - fleet.larges)
    if np.random.random() < _ANY_SEED_CHANCE:
        return anyone
    for number in range(len(vehicles)):  # weighted reservoir sampling
        total += max(vehicles[number]["added_cost"], 0.0)
        if np.random.random() * total < vehicles[number]["added_cost"]:
            chosen = number
    host = chosen
    stops_seen = 0
    for position in range(routes.size[0]):  # if that is a large vehicle, one of its riders
        stop = routes.stops[routes.order[position]]
        if stop["host"] == host and stop["rider"] >= 0:
            stops_seen += 1
            chosen = chosen if random_index(stops_seen) else stop["rider"]
    return chosen if chosen >= fleet.larges else anyone


@inner
def _find_remoteness(graph: ReducedGraph, fleet: Fleet, routes: Routes, workspace: Workspace, seed: int) -> None:
    """How far each small vehicle's ends are from the seed's, or its nearest stop from the seed's way; with noise."""
    vehicles = fleet.vehicles
    alone = graph.small_distance
    is_seeds_host = workspace.marked
    remoteness = workspace.remoteness
    origin = vehicles[seed]["origin"]
    destination = vehicles[seed]["destination"]
    by_host = np.random.random() < _BY_HOST_CHANCE
    direct = alone[origin, destination]
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        is_seeds_host[number] = 0
        remoteness[number] = alone[origin, vehicle["origin"]] + alone[vehicle["destination"], destination]
    for position in range(routes.size[0]):
        stop = routes.stops[routes.order[position]]
        is_seeds_host[stop["host"]] |= stop["rider"] == seed
    for position in range(routes.size[0]):
        stop = routes.stops[routes.order[position]]
        detour = alone[origin, stop["at"]] + alone[stop["at"], destination] - direct
        shares_host = by_host and is_seeds_host[stop["host"]]
        remoteness[stop["rider"]] = min(remoteness[stop["rider"]], 0.0 if shares_host else detour)
    for small in range(fleet.larges, len(vehicles)):
        noise = _LEAST_NOISE + np.random.random()
        remoteness[small] = (min(remoteness[small], _NO_ROAD) + _BASE_REMOTENESS * direct + 1e-6) * noise
    remoteness[seed] = -1.0


@inner
def ruin(graph: ReducedGraph, fleet: Fleet, routes: Routes, workspace: Workspace, removed: Ints) -> int:
    """Take some small vehicles out of the routes, list them in `removed` in a random order, and return their number."""
    _find_remoteness(graph, fleet, routes, workspace, _costly_small(fleet, routes))
    remoteness = workspace.remoteness
    most = _MOST_REMOVED if np.random.random() < _LARGE_RUIN_CHANCE else _FEW_REMOVED
    count = 1 + random_index(min(len(fleet.vehicles) - fleet.larges, most))
    for taken in range(count):
        nearest = fleet.larges
        for small in range(fleet.larges, len(fleet.vehicles)):
            if remoteness[small] < remoteness[nearest]:
                nearest = small
        # Fisher and Yates's shuffle, inside out
        remoteness[nearest] = np.inf
        place = random_index(taken + 1)
        removed[taken] = removed[place]
        removed[place] = nearest
        remove(routes, nearest)
    return count
