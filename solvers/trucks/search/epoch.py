"""The annealing's steps at one temperature.

A step picks a stop and a neighbour that would follow it cheaply, and tries the moves that make it so. After each sweep
of steps, the penalties are adjusted, and the routes are kept if they are the shortest feasible ones so far.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, random_index
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.search import moves
from wayshare.solvers.trucks.search.moves import SCRATCH_ROWS, Fleet, Stops

_VIOLATOR_CHANCE = 0.6  # that a step starts from a truck that breaks a limit, if there is one
_STRANGER_CHANCE = 0.05  # that it takes any stop in place of a neighbour

# among the truckloads of a column, for one that suits the time
_MOST_DRAWS = 3
_TRUCKLOADS_PER_DRAW = 4

_SKIP_TAILS_CHANCE = 0.5  # that two trucks swap segments without a look at their tails
_PULL_CHANCE = 0.6  # that the neighbour comes to the stop, and not the stop to the neighbour
_OWN_SEGMENT = 12  # the first truck gives up fewer stops than this, and mostly 0 or 1
_SHIFT = 4  # a segment that goes to the neighbour starts fewer than this many stops before it
_DECAY = 0.1  # how fast a feasible truck's penalty falls, as a share of how fast a violator's rises


class SearchState(NamedTuple):
    """The routes, and what the steps read. `places` has each truckload's truck and its place in that truck's row.

    The steps take the fields one by one: passing the whole tuple to a function that is not inlined copies it.
    """

    stops: Stops
    fleet: Fleet
    distance: Floats
    route_limit: float
    near: Ints
    first: Ints
    places: Ints
    best_places: Ints


class Penalties(NamedTuple):
    """A truck's penalty stays from `least` to `most`, and is multiplied by `growth` while it breaks a limit."""

    least: float
    most: float
    growth: float


@lean_kernel
def run_epoch(
    state: SearchState,
    penalties: Penalties,
    temperature: float,
    shortest: float,
    goal: float,
    steps: int,
    seed: int,
    flag: Flag,
) -> float:
    """The distance of `best_places`, which feasible routes replace if they are shorter than `shortest`."""
    stops, fleet, distance, route_limit, near, first, places, best_places = state
    np.random.seed(seed)
    for truck in range(len(fleet) - SCRATCH_ROWS):
        _adopt(stops, fleet, distance, route_limit, places, truck, truck)
    sweep = len(places) // 2 + 1
    for _ in range(steps // sweep + 1):
        for _ in range(sweep):
            a, i, b, j = _choose(stops, fleet, near, first, places)
            margin = TOLERANCE + acceptance_margin(temperature)
            if a != b:
                _exchange(stops, fleet, distance, route_limit, places, (a, i, b, j), margin)
            elif i != j:
                _reorder(stops, fleet, distance, route_limit, places, (a, i, j), margin)
        total = _adjust_penalties(fleet, penalties)
        if total < shortest:
            shortest = total
            for truckload in range(len(places)):
                best_places[truckload, 0] = places[truckload, 0]
                best_places[truckload, 1] = places[truckload, 1]
        if shortest < goal or halted(flag):
            break
    return shortest


@inner
def _choose(stops: Stops, fleet: Fleet, near: Ints, first: Ints, places: Ints) -> tuple[int, int, int, int]:
    """A truck a and its stop i; and the truck b and stop j before a neighbour that could follow it."""
    a = random_index(len(fleet) - SCRATCH_ROWS)
    b = random_index(len(fleet) - SCRATCH_ROWS)
    if fleet[fleet[b]["violator"]]["violation"] > TOLERANCE and np.random.random() < _VIOLATOR_CHANCE:
        a = fleet[b]["violator"]
    i = random_index(fleet[a]["size"] + 1)
    if np.random.random() < _STRANGER_CHANCE:
        return a, i, b, random_index(fleet[b]["size"] + 1)
    column = near[stops[a, i]["row"], int(np.random.random() ** 2 * near.shape[1])]  # the nearer, the likelier
    if column == 0:  # the way home
        return a, i, b, fleet[b]["size"]
    choices = first[column + 1] - first[column]
    j = 0
    closest = np.inf
    for _ in range(min(1 + choices // _TRUCKLOADS_PER_DRAW, _MOST_DRAWS)):  # one whose truck is as far into its day
        truckload = first[column] + random_index(choices)
        truck = places[truckload, 0]
        before = places[truckload, 1] - 1
        apart = abs(stops[truck, before]["clock"] - stops[a, i]["clock"])
        if apart < closest:
            b = truck
            j = before
            closest = apart
    return a, i, b, j


@inner
def _exchange(
    stops: Stops, fleet: Fleet, distance: Floats, route_limit: float, places: Ints, cuts: tuple[int, ...], margin: float
) -> None:
    """Try to let truck a's stop i be followed by what follows truck b's stop j: swap `(i, i2]` and `(j, j2]`."""
    a, i, b, j = cuts
    size = fleet[a]["size"]
    other_size = fleet[b]["size"]
    cutoff = moves.penalised_cost(fleet[a]) + moves.penalised_cost(fleet[b]) + margin
    i2 = size
    j2 = other_size
    skip_tails = np.random.random() < _SKIP_TAILS_CHANCE
    if skip_tails or moves.cost_of_swapped_tails(stops, fleet, distance, route_limit, a, i, b, j) >= cutoff:
        length = int(np.random.random() ** 3 * min(size + 1, _OWN_SEGMENT))
        if np.random.random() < _PULL_CHANCE:  # b's segment comes behind stop i
            i2 = min(i + length, size)
        else:  # a's segment that ends with stop i goes to b
            i2 = i
            i = max(i - 1 - length, 0)
            j = max(j - int(np.random.random() ** 2 * _SHIFT), 0)
        j2 = moves.best_swap(stops, fleet, distance, route_limit, (a, i, i2), b, j, cutoff)
    gained = j2 - j - (i2 - i)
    if j2 >= 0 and max(size + gained, other_size - gained) + 2 <= stops.shape[1]:
        scratch = len(fleet) - SCRATCH_ROWS
        moves.write_swap(stops, fleet, scratch, a, i, i2, b, j, j2)
        moves.write_swap(stops, fleet, scratch + 1, b, j, j2, a, i, i2)
        _adopt(stops, fleet, distance, route_limit, places, a, scratch)
        _adopt(stops, fleet, distance, route_limit, places, b, scratch + 1)


@inner
def _reorder(
    stops: Stops, fleet: Fleet, distance: Floats, route_limit: float, places: Ints, cuts: tuple[int, ...], margin: float
) -> None:
    """Try to let truck a go on from its stop i as it did from j. The third cut is chosen by distance alone."""
    a, i, j = cuts
    most_added = margin + fleet[a]["penalty"] * fleet[a]["violation"]  # if the move ended all violation
    k = moves.best_third_cut(stops, fleet[a]["size"], distance, a, i, j, most_added)
    if k >= 0:
        scratch = len(fleet) - 1
        low = min(i, j, k)
        high = max(i, j, k)
        moves.write_reorder(stops, fleet, scratch, a, low, i + j + k - low - high, high)
        moves.evaluate(stops, fleet, distance, route_limit, scratch)
        fleet[scratch]["penalty"] = fleet[a]["penalty"]
        if moves.penalised_cost(fleet[scratch]) < moves.penalised_cost(fleet[a]) + margin:
            _adopt(stops, fleet, distance, route_limit, places, a, scratch)


@inner
def _adopt(
    stops: Stops, fleet: Fleet, distance: Floats, route_limit: float, places: Ints, truck: int, source: int
) -> None:
    """Make the row `source` this truck's route."""
    fleet[truck]["size"] = moves.copy(stops, truck, 0, source, 0, fleet[source]["size"] + 1) - 1
    moves.evaluate(stops, fleet, distance, route_limit, truck)
    for at in range(1, fleet[truck]["size"] + 1):
        truckload = stops[truck, at]["truckload"]
        places[truckload, 0] = truck
        places[truckload, 1] = at


@inner
def _adjust_penalties(fleet: Fleet, penalties: Penalties) -> float:
    """Returns the fleet's distance, or infinity if a truck breaks a limit.

    The violators are dealt out in turn to the `violator` fields, so that a random truck's field is a random violator.
    """
    least, most, growth = penalties
    trucks = len(fleet) - SCRATCH_ROWS
    total = 0.0
    violators = 0
    for number in range(trucks):
        truck = fleet[number]
        if truck["violation"] > TOLERANCE / 2:
            total = np.inf
            truck["penalty"] = min(max(truck["penalty"] * growth, least), most)
            fleet[violators]["violator"] = number
            violators += 1
        else:
            total += truck["distance"]
            truck["penalty"] = max(truck["penalty"] * (1 + _DECAY - _DECAY * growth), least)
    if violators:
        for number in range(violators, trucks):
            fleet[number]["violator"] = fleet[number - violators]["violator"]
    return total
