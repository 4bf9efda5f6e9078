"""The arrays of the search: what all workers read, a solution under change, and one worker's own state."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.core.moves import Move
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.instance import Instance
from wayshare.solvers.routing.network import Arcs, Network

MOST_REMOVED = 6  # vehicles that one iteration takes out and inserts again


class _Vehicle(Record):
    """Its trip; and while passes are timed, how far it has come, when, and who else waits there."""

    origin: int
    destination: int
    passes_done: int
    next_waiting: int
    earliest: float
    latest: float
    shortest: float  # the length of its own trip
    time: float


class _Pass(Record):
    """The lists of vehicles that wait for a pass, and of passes on an arc, end with -1."""

    size: int  # in vehicles; 0 if it is unused
    present: int
    first_waiting: int
    next_on_arc: int
    earliest: float  # departure
    latest: float


class _Arc(Record):
    """An arc in the corridor of the vehicle being inserted."""

    first_pass: int
    lead_price: float  # what leading costs a metre
    remaining: float  # how far the vehicle then has to go
    stamp: Long


class _Label(Record):
    """The cheapest way found to a junction, by its last arc."""

    tail: int
    arc: int
    joined: int  # the pass that it joins on that arc, or -1
    cost: float
    time: float
    stamp: Long


class SearchData(NamedTuple):
    """What no worker changes. `pace` is 1 / speed."""

    roads: Arcs
    corridors: Corridors
    pace: float
    eta: float


class Routes(NamedTuple):
    """Vehicle v has the `count_of[v]` passes from `passes[corridors.first[v]]` on. Pass p < `top[0]` is on `arc[p]`."""

    passes: Ints
    count_of: Ints
    arc: Ints
    top: Ints

    def copy(self) -> "Routes":
        return Routes(*(part.copy() for part in self))


class SearchState(NamedTuple):
    """One worker's solutions, and its workspace, which describes `trial`.

    A record of `arcs` or `labels` counts only while it bears the current `stamp[0]`, so neither is ever cleared.
    `keys` and `items` are Dijkstra's heap; the timing borrows `items` as a stack.
    """

    best: Routes
    current: Routes
    trial: Routes
    vehicles: Records
    passes: Records
    arcs: Records
    labels: Records
    keys: Floats
    items: Ints
    removed: Ints
    stamp: NDArray[np.int64]


@inner
def copy_routes(first: Ints, source: Routes, target: Routes) -> None:
    """Only the parts in use, which are far shorter than the arrays."""
    target.top[0] = source.top[0]
    for number in range(source.top[0]):
        target.arc[number] = source.arc[number]
    for vehicle in range(len(source.count_of)):
        target.count_of[vehicle] = source.count_of[vehicle]
        for position in range(first[vehicle], first[vehicle] + source.count_of[vehicle]):
            target.passes[position] = source.passes[position]


def routes_of(network: Network, corridors: Corridors, moves: list[Move]) -> Routes:
    """Each arc of each move is a pass. Every vehicle must keep to its corridor, and drive no arc twice."""
    size = len(corridors.arc) + 1
    pairs = np.array([pair for move in moves for pair in pairwise(move.path)], np.int64).reshape(-1, 2)
    counts = np.zeros(len(corridors.first) - 1, np.int32)
    routes = Routes(np.zeros(size, np.int32), counts, np.zeros(size, np.int32), np.array([len(pairs)], np.int32))
    routes.arc[: len(pairs)] = network.arcs(pairs[:, 0], pairs[:, 1])
    made = 0
    for party, path, _ in moves:
        passes = np.arange(made, made + len(path) - 1)
        made += len(passes)
        for vehicle in party:
            start = corridors.first[vehicle] + counts[vehicle]
            routes.passes[start : start + len(passes)] = passes
            counts[vehicle] += len(passes)
    return routes


def new_state(instance: Instance, routes: Routes) -> SearchState:
    problem = instance.problem
    vehicles = np.zeros(len(problem.vehicles), _Vehicle.dtype)
    arcs = len(problem.network.out.other)
    for name in ("origin", "destination", "earliest", "latest"):
        vehicles[name] = [getattr(vehicle, name) for vehicle in problem.vehicles]
    vehicles["shortest"] = [trip.length for trip in instance.alone]
    return SearchState(
        best=routes,
        current=routes.copy(),
        trial=routes.copy(),
        vehicles=vehicles,
        passes=np.zeros(len(routes.arc), _Pass.dtype),
        arcs=np.zeros(arcs, _Arc.dtype),
        labels=np.zeros(len(problem.network), _Label.dtype),
        keys=np.empty(arcs + 1),
        items=np.empty(arcs + len(vehicles) + 1, np.int32),
        removed=np.zeros(MOST_REMOVED + 1, np.int32),
        stamp=np.zeros(1, np.int64),
    )
