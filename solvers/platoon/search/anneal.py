"""Ruin and recreate under simulated annealing: take out a few vehicles, and send each its cheapest way again."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.routing.network import Arcs

Records = NDArray[Any]
MOST_RUINED = 6
_JOIN, _NO_DELAY, _ALONE = range(3)


def _record(whole: str, real: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()])


VEHICLE = _record("origin destination done behind", "earliest latest direct time")
"""`done` counts its passes while timing, and `behind` is the next vehicle that waits at the same pass."""
PASS = _record("size present waiting other", "early late")
"""The limits of its departure, the first vehicle `waiting` for it, and the `other` pass on the same arc, or -1."""
ROAD = _record("first_pass search", "price rest")
"""If `search` is the current one, the vehicle may lead here for `price` a metre, and has `rest` metres still to go."""
JUNCTION = _record("search tail arc joined", "cost time")


class Setting(NamedTuple):
    roads: Arcs
    corridors: Corridors
    pace: float
    eta: float


class Tour(NamedTuple):
    """Vehicle v has the `made[v]` passes from `steps[corridors.first[v]]` on. Pass p < `top[0]` is on `arc[p]`."""

    steps: Ints
    made: Ints
    arc: Ints
    top: Ints


class Lane(NamedTuple):
    """One thread's tours and working space."""

    best: Tour
    current: Tour
    trial: Tour
    vehicles: Records
    passes: Records
    roads: Records
    junctions: Records
    keys: Floats
    items: Ints
    ruined: Ints
    searches: NDArray[np.int64]


@inner
def _copy(first: Ints, source: Tour, target: Tour) -> None:
    target.top[0] = source.top[0]
    for number in range(source.top[0]):
        target.arc[number] = source.arc[number]
    for vehicle in range(len(source.made)):
        target.made[vehicle] = source.made[vehicle]
        for step in range(first[vehicle], first[vehicle] + source.made[vehicle]):
            target.steps[step] = source.steps[step]


@inner
def _sweep(setting: Setting, lane: Lane, backward: np.bool_) -> bool:
    """Let each pass go once all its vehicles are there, and say whether all arrive in time.

    That gives the `early` times. With the clock and the trips reversed, it gives the `late` ones.
    """
    tour, vehicles, passes, stack, first = lane.trial, lane.vehicles, lane.passes, lane.items, setting.corridors.first
    for number in range(tour.top[0]):
        passes[number]["present"], passes[number]["waiting"] = 0, -1
    for number in range(len(vehicles)):
        vehicle, stack[number] = vehicles[number], number
        vehicle["done"], vehicle["time"] = 0, -vehicle["latest"] if backward else vehicle["earliest"]
    size, arrived = len(vehicles), 0
    while size:
        size -= 1
        number = stack[size]
        vehicle = vehicles[number]
        if vehicle["done"] == tour.made[number]:
            arrived += 1 if backward or vehicle["time"] <= vehicle["latest"] + TOLERANCE else 0
            continue
        step = tour.steps[first[number] + (tour.made[number] - 1 - vehicle["done"] if backward else vehicle["done"])]
        passing = passes[step]
        if passing["waiting"] >= 0:
            vehicle["time"] = max(vehicle["time"], vehicles[passing["waiting"]]["time"])
        vehicle["behind"], passing["waiting"] = passing["waiting"], number
        passing["present"] += 1
        if passing["present"] == passing["size"]:
            end = vehicle["time"] + setting.roads.length[tour.arc[step]] * setting.pace
            if backward:
                passing["late"] = -end
            else:
                passing["early"] = vehicle["time"]
            while number >= 0:
                vehicles[number]["time"], stack[size] = end, number
                vehicles[number]["done"] += 1
                size, number = size + 1, vehicles[number]["behind"]
    return arrived == len(vehicles)


@inner
def _survey(setting: Setting, lane: Lane) -> float:
    """The cost of the trial tour, infinite if it cannot be driven."""
    tour, passes, first, cost = lane.trial, lane.passes, setting.corridors.first, 0.0
    for number in range(tour.top[0]):
        passes[number]["size"] = 0
    for vehicle in range(len(tour.made)):
        for step in range(first[vehicle], first[vehicle] + tour.made[vehicle]):
            number = tour.steps[step]
            cost += setting.roads.length[tour.arc[number]] * (setting.eta if passes[number]["size"] else 1.0)
            passes[number]["size"] += 1
    return cost if _sweep(setting, lane, np.bool_(False)) else np.inf


@inner
def _price_roads(setting: Setting, lane: Lane, turn: int, count: int, hope: float) -> None:
    """Open a vehicle's corridor. With `hope`, leading is cheaper where one still to be inserted could well follow."""
    (first, arcs, ahead, behind, _), roads, vehicle = setting.corridors, lane.roads, lane.ruined[turn]
    lane.searches[0] += 1
    for entry in range(first[vehicle], first[vehicle + 1]):
        road = roads[arcs[entry]]
        road["search"], road["first_pass"], road["price"], road["rest"] = lane.searches[0], -1, 1.0, behind[entry]
    for later in range(turn + 1, count if hope > 0 else 0):
        other = lane.ruined[later]
        direct = lane.vehicles[other]["direct"]
        for entry in range(first[other], first[other + 1]):
            road, detour = roads[arcs[entry]], ahead[entry] + setting.roads.length[arcs[entry]] + behind[entry] - direct
            road["price"] = min(road["price"], setting.eta + max(detour, 0.0) / (hope * direct + 1e-9))
    for number in range(lane.trial.top[0]):
        if lane.passes[number]["size"]:
            road = roads[lane.trial.arc[number]]
            lane.passes[number]["other"], road["first_pass"] = road["first_pass"], number


@inner
def _find_way(setting: Setting, lane: Lane, number: int, manner: int) -> bool:
    """Dijkstra, in which joining a pass costs eta a metre. It keeps only labels that can still arrive in time."""
    (first, heads, length), junctions, keys, items = setting.roads, lane.junctions, lane.keys, lane.items
    vehicle, search = lane.vehicles[number], lane.searches[0]
    start = junctions[vehicle["origin"]]
    start["search"], start["cost"], start["time"] = search, 0.0, vehicle["earliest"]
    keys[0], items[0], size = 0.0, vehicle["origin"], 1
    while size and items[0] != vehicle["destination"]:
        cost, here = keys[0], items[0]
        size = pop(keys, items, size)
        for arc in range(first[here], first[here + 1] if cost <= junctions[here]["cost"] else 0):
            road, now = lane.roads[arc], junctions[here]["time"]
            last = vehicle["latest"] + TOLERANCE - (length[arc] + road["rest"]) * setting.pace
            if road["search"] != search or now > last:
                continue
            joined, leaves, other = -1, now, road["first_pass"] if manner != _ALONE and length[arc] > 0 else -1
            while other >= 0:
                early, late = lane.passes[other]["early"], lane.passes[other]["late"]
                if now <= (late if manner == _JOIN else early) and early <= last and (joined < 0 or early < leaves):
                    joined, leaves = other, max(now, early)
                other = lane.passes[other]["other"]
            total, head = cost + length[arc] * (setting.eta if joined >= 0 else road["price"]), junctions[heads[arc]]
            if head["search"] != search or total < head["cost"] - 1e-9:
                head["search"], head["cost"], head["time"] = search, total, leaves + length[arc] * setting.pace
                head["tail"], head["arc"], head["joined"] = here, arc, joined
                size = push(keys, items, size, total, heads[arc])
    return size > 0


@inner
def _take_way(setting: Setting, lane: Lane, number: int) -> None:
    tour, vehicle, junctions = lane.trial, lane.vehicles[number], lane.junctions
    here, count, unused = vehicle["destination"], 0, 0
    while here != vehicle["origin"]:
        here, count = junctions[here]["tail"], count + 1
    here, tour.made[number] = vehicle["destination"], count
    for position in range(count - 1, -1, -1):
        step = junctions[here]["joined"]
        if step < 0:
            while unused < tour.top[0] and lane.passes[unused]["size"]:
                unused += 1
            step, tour.arc[unused], lane.passes[unused]["size"] = unused, junctions[here]["arc"], 1
            tour.top[0] = max(tour.top[0], unused + 1)
        tour.steps[setting.corridors.first[number] + position], here = step, junctions[here]["tail"]


@inner
def _recreate(setting: Setting, lane: Lane, count: int) -> float:
    """Insert the ruined vehicles. If joining makes a deadlock or too long a delay, try more cautiously."""
    hope = np.random.random() if np.random.random() < 0.6 else 0.0
    cost = _survey(setting, lane)
    for turn in range(count):
        vehicle = lane.ruined[turn]
        _sweep(setting, lane, np.bool_(True))
        for manner in range(_ALONE + 1):
            _price_roads(setting, lane, turn, count, hope)
            if _find_way(setting, lane, vehicle, manner):
                _take_way(setting, lane, vehicle)
                cost = _survey(setting, lane)
                if cost < np.inf:
                    break
            if manner == _ALONE:
                return np.inf
            lane.trial.made[vehicle] = 0
            _survey(setting, lane)
    return cost


@inner
def _ruin(setting: Setting, lane: Lane, seed: int, wanted: int) -> int:
    """Take out one vehicle, and others that drive in its corridor, in a random order."""
    tour, (first, arcs, _, _, _), count = lane.trial, setting.corridors, 1
    lane.searches[0] += 1
    for entry in range(first[seed], first[seed + 1]):
        lane.roads[arcs[entry]]["search"] = lane.searches[0]
    lane.ruined[0], tour.made[seed] = seed, 0
    for _ in range(8 * len(tour.made) if wanted > 1 else 0):
        other = int(np.random.random() * len(tour.made))
        if count < wanted and tour.made[other]:
            step = tour.steps[first[other] + int(np.random.random() * tour.made[other])]
            if lane.roads[tour.arc[step]]["search"] == lane.searches[0] or np.random.random() < 0.2 / len(tour.made):
                place = int(np.random.random() * (count + 1))
                lane.ruined[count] = lane.ruined[place]
                lane.ruined[place], tour.made[other], count = other, 0, count + 1
    return count


@lean_kernel
def anneal(setting: Setting, lane: Lane, steps: int, heat: float, seed: int, flag: Flag) -> float:
    """Improve the best tour while cooling from `heat`, and return its cost. First each vehicle gets a turn alone."""
    np.random.seed(seed)
    first, vehicles = setting.corridors.first, len(lane.vehicles)
    _copy(first, lane.best, lane.current)
    _copy(first, lane.best, lane.trial)
    least = cost = _survey(setting, lane)
    for step in range(steps):
        if halted(flag):
            break
        _copy(first, lane.current, lane.trial)
        wanted = 1 if step < vehicles else 1 + int(np.random.random() * MOST_RUINED)
        tried = _recreate(setting, lane, _ruin(setting, lane, step % vehicles, wanted))
        if tried < cost - heat * 0.03 ** (step / steps) * np.log(np.random.random()):
            cost = tried
            _copy(first, lane.trial, lane.current)
            if cost < least - 1e-7:
                least = cost
                _copy(first, lane.trial, lane.best)
    return least
