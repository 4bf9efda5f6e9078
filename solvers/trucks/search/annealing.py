"""Simulated annealing for a fleet of a given size. It needs no table of loads by loads, so it scales to any count.

A step picks a stop, and a load that would follow it cheaply at the flow's prices, and tries the moves that make
it so. Each truck's fault has a weight of its own, which grows while the truck breaks a limit; the least
weight grows while too many do, and ever fewer may as the run cools.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Round
from wayshare.solvers.trucks.search import moves
from wayshare.solvers.trucks.search.moves import Fleet, Stops
from wayshare.solvers.trucks.transport import Transport

_NEAR = 16
_SLICES = 40
_COOLING = 30.0
_LIGHTEST, _HEAVIEST = 0.02, 30.0  # metres of distance that a metre of fault weighs
_OVERTIME = 1.25  # a run that has met no valid rounds goes on this long, if few trucks are still at fault
_THOROUGH = 1000  # steps for each load; a shorter run starts cooler, as it could not undo the damage of full heat


class Guide(NamedTuple):
    """Loads are numbered column by column from `first[column]`; `near[row]` are the columns cheapest to go on to."""

    near: Ints
    first: Ints
    lane: Ints
    heat: float


def guide_of(flow: Flow, priced: Transport) -> Guide:
    haulage, surcharge = flow.haulage, flow.surcharge(priced)
    if flow.by_lane:
        waits = haulage.ready - (haulage.due + haulage.length)[:, None] - flow.cost[1:, 1:]
        surcharge[1:, 1:] += 0.3 * np.maximum(waits, 0)
    size = min(_NEAR, surcharge.shape[1])
    near = np.array([np.argpartition(row, range(size))[:size].astype(np.int32) for row in surcharge])
    steps = np.take_along_axis(surcharge, near, axis=1)
    steps = steps[(steps > TOLERANCE) & (steps < flow.barred / 4)]
    order = np.argsort(flow.column, kind="stable")
    lane = np.repeat(order, haulage.count[order]).astype(np.int32)
    first = np.searchsorted(flow.column[lane], np.arange(surcharge.shape[1] + 1)).astype(np.int32)
    return Guide(near, first, lane, float(np.median(steps)) if len(steps) else float(haulage.length.mean()) + 1)


def anneal(
    flow: Flow, guide: Guide, rounds: Sequence[Round], steps: int, heat: float, goal: float, budget: Budget, seed: int
) -> tuple[list[Round], bool]:
    """The shortest rounds met that keep the limits, and True; or else the last rounds, and False.

    It starts at `heat` times the guide's, cools over the steps (or over the budget, if that ends first), and stops
    early at rounds no longer than `goal`.
    """
    haulage, loads = flow.haulage, len(guide.lane)
    stops, fleet = _table(flow, guide, rounds)
    places, best = np.zeros((2, loads, 2), np.int32)
    state, lists = (stops, fleet, haulage.distance, haulage.reach), (guide.near, guide.first, places, best)
    heat *= guide.heat * min(steps / (_THOROUGH * loads), 1.0)
    growth = min(max(1 + 12 * loads / steps, 1.02), 1.5)  # a short run has few sweeps in which to raise a weight
    shortest, lightest, done, began, allowed = math.inf, _LIGHTEST, 0.0, budget.elapsed, budget.remaining
    with budget.alarm() as flag:
        for number in count(1):
            aims = heat * _COOLING**-done if done < 0.97 else 0.0, shortest, goal
            weights = lightest, growth, _HEAVIEST**done**2
            shortest = _run(state, lists, aims, weights, steps // _SLICES, (seed * 64 + number) % 2**32, flag)
            timed_out = _OVERTIME * (budget.elapsed - began) / allowed if budget.iterations is None and allowed else 0
            done, faulty = max(number / _SLICES, timed_out), float((fleet["fault"][:-2] > TOLERANCE).mean())
            nearly_valid = shortest == math.inf and faulty <= max(0.3, 1 / len(rounds))
            if shortest < goal or budget.spent or done >= (_OVERTIME if nearly_valid else 1):
                break
            lightest *= 1.4 if faulty > max(0.35 * (1 - done), 0) else 1 / 1.4
            lightest = min(max(lightest, _LIGHTEST), 0.3 * weights[2])
    kept = best if shortest < math.inf else places
    order = np.lexsort((kept[:, 1], kept[:, 0]))
    found = np.split(guide.lane[order], np.flatnonzero(np.diff(kept[order, 0])) + 1)
    return [lanes.tolist() for lanes in found], shortest < math.inf


def _table(flow: Flow, guide: Guide, rounds: Sequence[Round]) -> tuple[Stops, Fleet]:
    haulage, sizes = flow.haulage, np.array([len(lanes) for lanes in rounds])
    lanes = np.concatenate(rounds)
    stops = np.zeros((len(rounds) + 2, min(len(lanes), 2 * sizes.max() + 8) + 2), moves.STOP)
    stops["due"] = stops["last_start"] = np.inf
    trucks = np.repeat(np.arange(len(rounds)), sizes)
    at = trucks, np.arange(len(lanes)) - (np.cumsum(sizes) - sizes)[trucks] + 1
    numbers = np.empty(len(lanes), np.int32)
    numbers[np.argsort(lanes, kind="stable")] = np.argsort(guide.lane, kind="stable")
    stops["load"][at], stops["row"][at] = numbers, flow.row[lanes]
    for name in ("origin", "destination", "length", "ready", "due"):
        stops[name][at] = getattr(haulage, name)[lanes]
    fleet = np.zeros(len(rounds) + 2, moves.TRUCK)
    fleet["size"][:-2], fleet["weight"] = sizes, _LIGHTEST
    return stops, fleet


@inner
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@inner
def _adopt(stops: Stops, fleet: Fleet, distance: Floats, reach: float, places: Ints, truck: int, draft: int) -> None:
    fleet[truck]["size"] = moves.copy(stops, truck, 0, draft, 0, fleet[draft]["size"] + 1) - 1
    moves.refresh(stops, fleet, distance, reach, truck)
    for at in range(1, fleet[truck]["size"] + 1):
        places[stops[truck, at]["load"], 0], places[stops[truck, at]["load"], 1] = truck, at


@inner
def _reorder(
    stops: Stops, fleet: Fleet, distance: Floats, reach: float, places: Ints, a: int, i: int, j: int, slack: float
) -> None:
    """Try to let a truck go on from its stop i as it did from j."""
    k = moves.best_third_cut(stops, fleet[a]["size"], distance, a, i, j, slack + fleet[a]["weight"] * fleet[a]["fault"])
    if k >= 0:
        draft, low, high = len(fleet) - 1, min(i, j, k), max(i, j, k)
        moves.draft_reorder(stops, fleet, draft, a, low, i + j + k - low - high, high)
        moves.refresh(stops, fleet, distance, reach, draft)
        fleet[draft]["weight"] = fleet[a]["weight"]
        if moves.price(fleet[draft]) < moves.price(fleet[a]) + slack:
            _adopt(stops, fleet, distance, reach, places, a, draft)


@inner
def _exchange(
    stops: Stops, fleet: Fleet, distance: Floats, reach: float, places: Ints, pair: tuple[int, ...], slack: float
) -> None:
    """Try to let truck a's stop i be followed by what follows truck b's stop j."""
    a, i, b, j = pair
    size, other_size = fleet[a]["size"], fleet[b]["size"]
    limit, i2, j2 = moves.price(fleet[a]) + moves.price(fleet[b]) + slack, size, other_size
    if np.random.random() < 0.5 or moves.price_of_tails(stops, fleet, distance, reach, a, i, b, j) >= limit:
        stretch = int(np.random.random() ** 3 * min(size + 1, 12))
        if np.random.random() < 0.6:  # b's stretch comes behind stop i
            i2 = min(i + stretch, size)
        else:  # a's stretch that ends with stop i goes to b
            i, i2, j = max(i - 1 - stretch, 0), i, max(j - int(np.random.random() ** 2 * 4), 0)
        j2 = moves.best_swap(stops, fleet, distance, reach, a, i, i2, b, j, limit)
    gain = j2 - j - (i2 - i)
    if j2 >= 0 and max(size + gain, other_size - gain) + 2 <= stops.shape[1]:
        draft = len(fleet) - 2
        moves.draft_swap(stops, fleet, draft, a, i, i2, b, j, j2)
        moves.draft_swap(stops, fleet, draft + 1, b, j, j2, a, i, i2)
        _adopt(stops, fleet, distance, reach, places, a, draft)
        _adopt(stops, fleet, distance, reach, places, b, draft + 1)


@inner
def _choose(stops: Stops, fleet: Fleet, near: Ints, first: Ints, places: Ints) -> tuple[int, int, int, int]:
    """A truck and a stop, more often of a truck at fault; and the truck and stop before a cheap load to follow it."""
    a, b = _below(len(fleet) - 2), _below(len(fleet) - 2)
    if fleet[fleet[b]["suspect"]]["fault"] > TOLERANCE and np.random.random() < 0.6:
        a = fleet[b]["suspect"]
    i = _below(fleet[a]["size"] + 1)
    if np.random.random() < 0.05:
        return a, i, b, _below(fleet[b]["size"] + 1)
    column = near[stops[a, i]["row"], int(np.random.random() ** 2 * near.shape[1])]
    if column == 0:
        return a, i, b, fleet[b]["size"]
    choices, j, closest = first[column + 1] - first[column], 0, np.inf
    for _ in range(min(1 + choices // 4, 3)):  # of many loads, one whose truck is about as far into its day
        load = first[column] + _below(choices)
        apart = abs(stops[places[load, 0], places[load, 1] - 1]["clock"] - stops[a, i]["clock"])
        if apart < closest:
            b, j, closest = places[load, 0], places[load, 1] - 1, apart
    return a, i, b, j


@inner
def _reweigh(fleet: Fleet, lightest: float, growth: float, heaviest: float) -> float:
    """Adjust each truck's weight. Returns the fleet's distance, or infinity if a truck is at fault."""
    total, faulty = 0.0, 0
    for number in range(len(fleet) - 2):
        truck = fleet[number]
        if truck["fault"] > TOLERANCE / 2:
            total, truck["weight"] = np.inf, min(max(truck["weight"] * growth, lightest), heaviest)
            fleet[faulty]["suspect"] = number
            faulty += 1
        else:
            total, truck["weight"] = total + truck["distance"], max(truck["weight"] * (1.1 - 0.1 * growth), lightest)
    for number in range(faulty, len(fleet) - 2 if faulty else 0):
        fleet[number]["suspect"] = fleet[number - faulty]["suspect"]
    return total


@lean_kernel
def _run(
    state: tuple[Stops, Fleet, Floats, float],
    lists: tuple[Ints, Ints, Ints, Ints],
    aims: tuple[float, float, float],
    weights: tuple[float, float, float],
    steps: int,
    seed: int,
    flag: Flag,
) -> float:
    """Take steps at one temperature. Each load's truck and place in the shortest valid rounds go to `best`."""
    (stops, fleet, distance, reach), (near, first, places, best) = state, lists
    temperature, shortest, goal = aims
    np.random.seed(seed)
    for truck in range(len(fleet) - 2):
        _adopt(stops, fleet, distance, reach, places, truck, truck)
    sweep = len(places) // 2 + 1
    for _ in range(steps // sweep + 1):
        for _ in range(sweep):
            a, i, b, j = _choose(stops, fleet, near, first, places)
            slack = TOLERANCE - temperature * np.log(1.0 - np.random.random())
            if a != b:
                _exchange(stops, fleet, distance, reach, places, (a, i, b, j), slack)
            elif i != j:
                _reorder(stops, fleet, distance, reach, places, a, i, j, slack)
        total = _reweigh(fleet, weights[0], weights[1], weights[2])
        if total < shortest:
            shortest = total
            for load in range(len(places)):
                best[load, 0], best[load, 1] = places[load, 0], places[load, 1]
        if shortest < goal or halted(flag):
            break
    return shortest
