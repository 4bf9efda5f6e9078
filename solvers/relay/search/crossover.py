"""Whole states: to and from solutions, and the best parts of two."""

import math

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State
from wayshare.solvers.relay.search.timing import splice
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
    for parcel in state.parcels:
        number, place = int(parcel["number"]), int(parcel["origin"])
        while (number, place) in legs:
            at = int(parcel["node"] + 2 * parcel["legs"])
            numbers[Stop(number, place, True)] = at
            place = legs.pop((number, place))
            numbers[Stop(number, place, False)] = at + 1
            parcel["legs"] += 1
        if parcel["legs"] > data.most_legs:
            return None
    nodes, places, parcels = (records.view(np.recarray) for records in (state.nodes, data.places, state.parcels))
    for carrier, stops in enumerate(solution.stops):
        after = 2 * carrier
        for stop in stops:
            splice(nodes, places, parcels[stop.parcel], numbers[stop], after, stop.place)
            after = numbers[stop]
    return state


def _pickups(state: State) -> tuple[Ints, Ints]:
    """The parcel and the carrier of each leg."""
    legs = state.parcels["legs"]
    parcels = np.repeat(state.parcels["number"], legs)
    nth = np.arange(len(parcels)) - np.repeat(legs.cumsum() - legs, legs)
    return parcels, state.nodes["carrier"][state.parcels["node"][parcels] + 2 * nth]


def _groups(count: int, ones: Ints, others: Ints) -> Ints:
    """For each of `count` items, the least item that the pairs join it to."""
    group = np.arange(count, dtype=np.int32)
    while (group[ones] != group[others]).any():
        np.minimum.at(group, np.maximum(group[ones], group[others]), np.minimum(group[ones], group[others]))
        while (group != (parent := group[group])).any():
            group = parent
    return group


def partition_crossover(data: SearchData, state: State, other: State) -> None:
    """Give `state` those parts of `other` that are better.

    The legs of both join parcels and carriers into groups. No leg of either leads out of a group, so each group can be
    taken from either state, whatever is done with the rest. After Whitley, Hains and Howe, "Tunneling between
    optima: partition crossover for the traveling salesman problem".
    """
    carriers, count = len(state.carriers), len(state.carriers) + len(state.parcels)
    parcels, takers = (np.concatenate(pair) for pair in zip(_pickups(state), _pickups(other)))
    group = _groups(count, parcels + carriers, takers)
    of_carrier, of_parcel = group[:carriers], group[carriers:]
    gained = np.sign(other.parcels["legs"]) - np.sign(state.parcels["legs"])
    saved = np.bincount(of_carrier, state.carriers["price"] - other.carriers["price"], count)
    if data.may_decline:
        better = saved + np.bincount(of_parcel, gained * state.parcels["income"], count) > 0
    else:
        if data.fair:
            my_detours, their_detours = (side.carriers["scale"] * side.carriers["detour"] for side in (state, other))
            saved[of_carrier[their_detours > my_detours.max()]] = 0
            saved[of_carrier[my_detours > their_detours.max()]] = math.inf
        delivered = np.bincount(of_parcel, gained, count)
        better = (delivered > 0) | ((delivered == 0) & (saved > 0))
    taken = np.concatenate((better[of_carrier].repeat(2), better[of_parcel].repeat(2 * data.most_legs)))
    for mine, theirs, chosen in zip(state, other, (taken, better[of_carrier], better[of_parcel])):
        mine[chosen] = theirs[chosen]
