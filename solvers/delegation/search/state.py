"""What one thread of the search works on. Kernels make no arrays, so all are made here."""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.delegation.problem import Delegation, Large
from wayshare.solvers.delegation.search.insertion import HEAP_ROOM_PER_LAYER, HostLeg, Label, Labelling
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph
from wayshare.solvers.delegation.search.stops import Fleet, FleetVehicle, Routes, Stop, Workspace

_MOST_RIDES = 5  # of one small vehicle, beyond its share of those that `min_riders` asks for

# each stop makes a leg; an insertion overlooks legs that get no layer
_LAYERS_PER_SMALL = 5
_SPARE_LAYERS = 20

_MOST_HEAP_ENTRIES = 2_000_000
_RELOCATED_STOPS_PER_SMALL = 3  # a route with more stops than about this is left where it is


class SearchState(NamedTuple):
    """`backup` lets a change to `candidate` be taken back. `removed` lists the small vehicles to insert again."""

    fleet: Fleet
    best: Routes
    current: Routes
    candidate: Routes
    backup: Routes
    labelling: Labelling
    workspace: Workspace
    removed: Ints


def new_state(problem: Delegation, junctions: Ints, graph: ReducedGraph) -> SearchState:
    """Every vehicle goes alone. `junctions` are the network's numbers of the reduced graph's."""
    fleet = _fleet(problem, junctions)
    smalls = len(problem.small)
    size = len(junctions)
    larges = fleet.larges
    vehicles = fleet.vehicles
    stops = np.zeros(2 * larges + 2 * fleet.most_rides * smalls, Stop.dtype)
    stops["at"][: 2 * larges] = np.r_[vehicles["origin"][:larges], vehicles["destination"][:larges]]
    stops["host"][: 2 * larges] = np.tile(np.arange(larges), 2)
    stops["rider"][: 2 * larges] = -1
    alone = Routes(stops, np.arange(len(stops), dtype=np.int32), np.array([2 * larges], np.int32))
    asked = 2 * int(vehicles["min_riders"].sum())  # the stops that those rides take
    layers = min(len(stops), larges + _LAYERS_PER_SMALL * smalls + _SPARE_LAYERS + asked)
    arcs = len(graph.roads.other) + len(graph.hops.other) + size + 1
    heap = min(layers * arcs, _MOST_HEAP_ENTRIES) + HEAP_ROOM_PER_LAYER * layers + 2 * size
    labelling = Labelling(
        labels=np.zeros(layers * size, Label.dtype),
        legs=np.zeros(layers, HostLeg.dtype),
        layer_of=np.zeros(len(stops), np.int32),
        awaited=np.zeros((len(stops), larges), np.int32),
        remoteness=np.zeros(larges),
        heap_keys=np.empty(heap),
        heap_items=np.empty(heap, np.int32),
        stamp=np.zeros(1, np.int32),
    )
    workspace = Workspace(
        heap_keys=np.empty(2 * arcs),
        heap_items=np.empty(2 * arcs, np.int32),
        cost=np.empty(size),
        predecessor=np.zeros(size, np.int32),
        forbidden=np.zeros(size, np.int32),
        path=np.zeros(size, np.int32),
        moved=np.zeros(len(stops), np.int32),
        marked=np.zeros(len(vehicles) + 1, np.int32),
        remoteness=np.zeros(len(vehicles) + 1),
        sources=np.zeros((_RELOCATED_STOPS_PER_SMALL * smalls + 4, size), np.int32),
    )
    removed = np.zeros(smalls, np.int32)
    return SearchState(fleet, alone, cloned(alone), cloned(alone), cloned(alone), labelling, workspace, removed)


def cloned(routes: Routes) -> Routes:
    return Routes(routes.stops.copy(), routes.order.copy(), routes.size.copy())


def _fleet(problem: Delegation, junctions: Ints) -> Fleet:
    vehicles = np.zeros(len(problem.vehicles), FleetVehicle.dtype)
    for row, vehicle in zip(vehicles, problem.vehicles):
        row["origin"], row["destination"] = junctions.searchsorted([vehicle.origin, vehicle.destination])
        row["earliest"] = vehicle.earliest
        row["latest"] = vehicle.latest
        row["pace"] = 1 / vehicle.speed
        if isinstance(vehicle, Large):
            row["capacity"] = min(vehicle.capacity, len(problem.small))
            row["min_riders"] = vehicle.min_riders
    share = math.ceil(vehicles["min_riders"].sum() / len(problem.small))
    return Fleet(vehicles, len(problem.large), problem.rules == "paper", _MOST_RIDES + share)
