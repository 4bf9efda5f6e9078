"""The cost of the trial solution, and the window in which each of its passes can leave."""

import numpy as np

from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.search.state import SearchData, SearchState


@inner
def evaluate(data: SearchData, state: SearchState) -> float:
    """The cost, infinite if someone is late or in a deadlock. It sets each pass's `size` and `earliest` departure."""
    routes = state.trial
    passes = state.passes
    first = data.corridors.first
    cost = 0.0
    for number in range(routes.top[0]):
        passes[number]["size"] = 0
    for vehicle in range(len(routes.count_of)):
        for position in range(first[vehicle], first[vehicle] + routes.count_of[vehicle]):
            number = routes.passes[position]
            cost += data.roads.length[routes.arc[number]] * (data.eta if passes[number]["size"] else 1.0)
            passes[number]["size"] += 1
    return cost if _sweep(data, state, np.bool_(False)) else np.inf  # a plain literal would compile a second copy


@inlined
def set_latest_departures(data: SearchData, state: SearchState) -> None:
    """The trial must have been evaluated."""
    _sweep(data, state, np.bool_(True))


@inner
def _sweep(data: SearchData, state: SearchState, backward: np.bool_) -> bool:
    """Let each pass go once all its vehicles are there, and say whether all arrive in time.

    This is a topological sort of the passes, so those in a deadlock never go. It gives the earliest departures; with
    the clock negated and the routes reversed, it gives the latest. The stack holds the vehicles that can go on.
    """
    routes = state.trial
    vehicles = state.vehicles
    passes = state.passes
    stack = state.items
    for number in range(routes.top[0]):
        passes[number]["present"] = 0
        passes[number]["first_waiting"] = -1
    for number in range(len(vehicles)):
        vehicle = vehicles[number]
        stack[number] = number
        vehicle["passes_done"] = 0
        vehicle["time"] = -vehicle["latest"] if backward else vehicle["earliest"]
    size = len(vehicles)
    arrived = 0
    while size:
        size -= 1
        number = stack[size]
        vehicle = vehicles[number]
        count = routes.count_of[number]
        if vehicle["passes_done"] == count:
            arrived += 1 if backward or vehicle["time"] <= vehicle["latest"] + TOLERANCE else 0
            continue
        position = count - 1 - vehicle["passes_done"] if backward else vehicle["passes_done"]
        step = routes.passes[data.corridors.first[number] + position]
        passing = passes[step]
        if passing["first_waiting"] >= 0:  # the head of the list holds the time of the last to come
            vehicle["time"] = max(vehicle["time"], vehicles[passing["first_waiting"]]["time"])
        vehicle["next_waiting"] = passing["first_waiting"]
        passing["first_waiting"] = number
        passing["present"] += 1
        if passing["present"] < passing["size"]:
            continue
        end = vehicle["time"] + data.roads.length[routes.arc[step]] * data.pace
        if backward:
            passing["latest"] = -end
        else:
            passing["earliest"] = vehicle["time"]
        while number >= 0:
            vehicles[number]["time"] = end
            stack[size] = number
            vehicles[number]["passes_done"] += 1
            size = size + 1
            number = vehicles[number]["next_waiting"]
    return arrived == len(vehicles)
