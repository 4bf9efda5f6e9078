"""Recreate: each removed vehicle takes its cheapest way through its corridor, joining the passes that it can."""

import numpy as np

from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.search.evaluation import evaluate, set_latest_departures
from wayshare.solvers.platoon.search.state import SearchData, SearchState

# Which passes a vehicle may join, from bold to safe: those that can wait for it, those that need not, and none.
_MAY_DELAY, _NO_DELAY, _ALONE = range(3)
_LOOKAHEAD_CHANCE = 0.6  # the share of iterations in which a vehicle is drawn to where later ones could follow it


@inner
def recreate(data: SearchData, state: SearchState, removed: int) -> float:
    """Insert the first `removed` vehicles of `state.removed`, and return the cost: infinite if one finds no way.

    Joins that are each in time may together make a deadlock or too long a delay. Then a safer rule is tried.
    """
    lookahead = np.random.random() if np.random.random() < _LOOKAHEAD_CHANCE else 0.0
    cost = evaluate(data, state)
    for turn in range(removed):
        vehicle = state.removed[turn]
        set_latest_departures(data, state)
        for join_rule in range(_ALONE + 1):
            _open_corridor(data, state, vehicle)
            for later in range(turn + 1, removed if lookahead > 0 else 0):
                _discount_for_follower(data, state, state.removed[later], lookahead)
            if _find_path(data, state, vehicle, join_rule):
                _take_path(data, state, vehicle)
                cost = evaluate(data, state)
                if cost < np.inf:
                    break
            if join_rule == _ALONE:
                return np.inf
            state.trial.count_of[vehicle] = 0
            evaluate(data, state)
    return cost


@inner
def _open_corridor(data: SearchData, state: SearchState, vehicle: int) -> None:
    """Stamp the vehicle's arcs, and list the passes on each."""
    corridors = data.corridors
    state.stamp[0] += 1
    for entry in range(corridors.first[vehicle], corridors.first[vehicle + 1]):
        arc = state.arcs[corridors.arc[entry]]
        arc["stamp"] = state.stamp[0]
        arc["first_pass"] = -1
        arc["lead_price"] = 1.0
        arc["remaining"] = corridors.behind[entry]
    for number in range(state.trial.top[0]):
        if state.passes[number]["size"]:
            arc = state.arcs[state.trial.arc[number]]
            state.passes[number]["next_on_arc"] = arc["first_pass"]
            arc["first_pass"] = number


@inner
def _discount_for_follower(data: SearchData, state: SearchState, follower: int, lookahead: float) -> None:
    """Make leading cheaper where a vehicle that is still to be inserted could follow.

    Without this, two vehicles never meet on a road that is a detour for both. The price is eta on the follower's
    shortest paths, and rises by 1 as its detour grows to the share `lookahead` of its trip.
    """
    corridors = data.corridors
    shortest = state.vehicles[follower]["shortest"]
    for entry in range(corridors.first[follower], corridors.first[follower + 1]):
        number = corridors.arc[entry]
        detour = corridors.ahead[entry] + data.roads.length[number] + corridors.behind[entry] - shortest
        price = data.eta + max(detour, 0.0) / (lookahead * shortest + 1e-9)
        state.arcs[number]["lead_price"] = min(state.arcs[number]["lead_price"], price)


@inner
def _find_path(data: SearchData, state: SearchState, number: int, join_rule: int) -> bool:
    """Dijkstra, in which joining a pass costs eta a metre. Says whether the destination was reached.

    A junction keeps only its cheapest label, and an arc is taken only if the vehicle can still arrive in time. So it
    may miss a join that a dearer but earlier label would have made.
    """
    (first, heads, length) = data.roads
    labels = state.labels
    keys = state.keys
    items = state.items
    vehicle = state.vehicles[number]
    stamp = state.stamp[0]
    start = labels[vehicle["origin"]]
    start["stamp"] = stamp
    start["cost"] = 0.0
    start["time"] = vehicle["earliest"]
    keys[0] = 0.0
    items[0] = vehicle["origin"]
    size = 1
    while size and items[0] != vehicle["destination"]:
        cost = keys[0]
        here = items[0]
        size = pop(keys, items, size)
        if cost > labels[here]["cost"]:
            continue
        for arc in range(first[here], first[here + 1]):
            road = state.arcs[arc]
            now = labels[here]["time"]
            leave_by = vehicle["latest"] + TOLERANCE - (length[arc] + road["remaining"]) * data.pace
            if road["stamp"] != stamp or now > leave_by:
                continue
            first_pass = road["first_pass"] if join_rule != _ALONE and length[arc] > 0 else -1
            joined, leaves = _soonest_pass(state, first_pass, now, leave_by, join_rule)
            total = cost + length[arc] * (data.eta if joined >= 0 else road["lead_price"])
            head = labels[heads[arc]]
            if head["stamp"] != stamp or total < head["cost"] - 1e-9:
                head["stamp"] = stamp
                head["cost"] = total
                head["time"] = leaves + length[arc] * data.pace
                head["tail"] = here
                head["arc"] = arc
                head["joined"] = joined
                size = push(keys, items, size, total, heads[arc])
    return size > 0


@inlined
def _soonest_pass(state: SearchState, number: int, now: float, leave_by: float, join_rule: int) -> tuple[int, float]:
    """Of the passes listed from `number` on, the first to leave that can be joined (or -1), and when one leaves."""
    joined = -1
    leaves = now
    while number >= 0:
        earliest = state.passes[number]["earliest"]
        latest = state.passes[number]["latest"]
        catches_it = now <= (latest if join_rule == _MAY_DELAY else earliest)
        if catches_it and earliest <= leave_by and (joined < 0 or earliest < leaves):
            joined = number
            leaves = max(now, earliest)
        number = state.passes[number]["next_on_arc"]
    return joined, leaves


@inner
def _take_path(data: SearchData, state: SearchState, number: int) -> None:
    """Trace the labels back into the vehicle's route. Where it leads, it takes an unused pass."""
    routes = state.trial
    vehicle = state.vehicles[number]
    labels = state.labels
    here = vehicle["destination"]
    count = 0
    unused = 0
    while here != vehicle["origin"]:
        here = labels[here]["tail"]
        count = count + 1
    here = vehicle["destination"]
    routes.count_of[number] = count
    for position in range(count - 1, -1, -1):
        step = labels[here]["joined"]
        if step < 0:
            while unused < routes.top[0] and state.passes[unused]["size"]:
                unused += 1
            step = unused
            routes.arc[unused] = labels[here]["arc"]
            state.passes[unused]["size"] = 1
            routes.top[0] = max(routes.top[0], unused + 1)
        routes.passes[data.corridors.first[number] + position] = step
        here = labels[here]["tail"]
