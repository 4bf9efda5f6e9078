"""Whole states: to and from solutions, and the best parts of two."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State
from wayshare.solvers.relay.solution import Solution, Stop


def to_solution(state: State) -> Solution:
    onward, parcel, place = (state.nodes[field].tolist() for field in ("next", "parcel", "place"))
    routes = []
    for carrier in range(len(state.carriers)):
        stops, at = [], onward[2 * carrier]
        while parcel[at] >= 0:
            stops.append(Stop(parcel[at], place[at], at % 2 == 0))
            at = onward[at]
        routes.append(tuple(stops))
    return Solution(tuple(routes))


def _legs(solution: Solution) -> dict[tuple[int, int], int]:
    """For each parcel and place where it is picked up, the place where it is next put down."""
    legs, picked = {}, {}
    for parcel, place, pick in (stop for stops in solution.stops for stop in stops):
        if pick:
            picked[parcel] = place
        else:
            legs[parcel, picked[parcel]] = place
    return legs


def from_solution(solution: Solution, data: SearchData, empty: State) -> State | None:
    """The solution as a state that is yet to be timed; None if a parcel has more legs than a state has room for."""
    state, legs = empty.copy(), _legs(solution)
    numbers: dict[Stop, int] = {}
    for number, (first, place) in enumerate(state.parcels[["node", "origin"]].tolist()):
        at = first
        while (number, place) in legs:
            numbers[Stop(number, place, True)] = at
            place = legs.pop((number, place))
            numbers[Stop(number, place, False)] = at + 1
            at += 2
        if at - first > 2 * data.most_legs:
            return None
        state.parcels["legs"][number] = (at - first) // 2
    routes = [[2 * c, *(numbers[stop] for stop in stops), 2 * c + 1] for c, stops in enumerate(solution.stops)]
    tails, heads = ([at for route in routes for at in route[part]] for part in (slice(-1), slice(1, None)))
    state.nodes["next"][tails], state.nodes["prev"][heads] = heads, tails
    state.nodes["carrier"][heads] = np.arange(len(routes)).repeat([len(route) - 1 for route in routes])
    state.nodes["place"][list(numbers.values())] = [stop.place for stop in numbers]
    return state


def _in_use(state: State) -> tuple[Ints, Ints]:
    """The nodes of all legs, and the parcel of each."""
    counts = 2 * state.parcels["legs"]
    parcels = np.repeat(state.parcels["number"], counts)
    nth = np.arange(len(parcels)) - np.repeat(counts.cumsum() - counts, counts)
    return state.parcels["node"][parcels] + nth, parcels


def _components(count: int, tails: Ints, heads: Ints, connection: Literal["weak", "strong"]) -> Ints:
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    return np.asarray(connected_components(graph, connection=connection)[1])


def deadlocked(state: State) -> bool:
    """Whether carriers wait for each other in a ring."""
    nodes = _in_use(state)[0]
    drops = nodes[(nodes % 2 == 1) & (state.nodes["link"][nodes] >= 0)]
    tails, heads = np.r_[nodes, drops], np.r_[state.nodes["next"][nodes], drops + 1]
    return bool(_components(len(state.nodes), tails, heads, "strong").max() + 1 < len(state.nodes))


def _better(data: SearchData, state: State, other: State, group: Ints, guided: bool) -> NDArray[np.bool_]:
    """For each group of carriers and parcels, whether `other` does better there."""
    of_carrier, of_parcel, count = group[: len(state.carriers)], group[len(state.carriers) :], len(group)
    gained = np.sign(other.parcels["legs"]) - np.sign(state.parcels["legs"])
    saved = np.bincount(of_carrier, state.carriers["price"] - other.carriers["price"], count)
    if data.may_decline or guided:
        return np.asarray(saved + np.bincount(of_parcel, gained * state.parcels["income"], count) > 0)
    if data.fair:
        my_detours, their_detours = (side.carriers["scale"] * side.carriers["detour"] for side in (state, other))
        saved[of_carrier[their_detours > my_detours.max()]] = 0
        saved[of_carrier[my_detours > their_detours.max()]] = math.inf
    delivered = np.bincount(of_parcel, gained, count)
    return np.asarray((delivered > 0) | ((delivered == 0) & (saved > 0)))


def partition_crossover(data: SearchData, state: State, other: State, *, guided: bool, bold: bool) -> State:
    """A child, yet to be timed, with the better version of each part of two states.

    The legs of both join parcels and carriers into groups. No leg of either leads out of a group, so each group can be
    taken from either state, whatever is done with the rest. After Whitley, Hains and Howe, "Tunneling between
    optima: partition crossover for the traveling salesman problem".

    In a crowd, handoffs join nearly all into one group. So a `bold` crossover leaves out the parcels that go the same
    way in both. Their handoffs then lead from group to group, and the child may be late or deadlocked.
    """
    carriers, uses = len(state.carriers), [_in_use(side) for side in (state, other)]
    joins = (state.parcels["legs"] != other.parcels["legs"]) | (not bold)
    nodes, parcels = uses[0]
    for field in ("carrier", "place"):
        joins[parcels[state.nodes[field][nodes] != other.nodes[field][nodes]]] = True
    parcels = np.concatenate([parcels for _, parcels in uses])
    takers = np.concatenate([side.nodes["carrier"][nodes] for side, (nodes, _) in zip((state, other), uses)])
    group = _components(carriers + len(joins), parcels[joins[parcels]] + carriers, takers[joins[parcels]], "weak")
    taken = _better(data, state, other, group, guided)[group]
    nodes = np.r_[np.arange(2 * carriers), uses[1][0]]
    child, parts = state.copy(), (nodes[taken[other.nodes["carrier"][nodes]]], taken[:carriers], taken[carriers:])
    for mine, theirs, chosen in zip(child, other, parts):
        mine[chosen] = theirs[chosen]
    return child
