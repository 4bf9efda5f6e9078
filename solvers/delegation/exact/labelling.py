"""The proof for a few vehicles with `min_riders`: a best-first labelling search over where everyone is.

There the flows' bound is weak, since riders can be counted on loops that no clock could order. A state holds each
vehicle's junction, whom each large one has carried, and under the paper's rules where it has been. In one step some
small vehicles drive to a large one by their shortest ways, and ride one road with it. Every plan is such steps and then
each small vehicle's way home, or costs no less than one that is. A label dominates another of its state if it is
neither dearer nor, for any vehicle, later; so the search ends even where there is no plan.

Hart, Nilsson and Raphael, "A formal basis for the heuristic determination of minimum cost paths".
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import halted, inlined, lean_kernel
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.delegation.solution import Solution
from wayshare.solvers.routing.network import Arcs

# sets of junctions are the bits of an int32; more vehicles are hopeless
_MOST_JUNCTIONS = 31
_MOST_VEHICLES = 7

_MOST_LABELS = 2**20  # of up to 190 bytes each; also the size of the hash table
_ENOUGH = -1  # stands for any set of riders that meets `min_riders`


class _Vehicle(Record):
    """`pace` is 1 / speed."""

    destination: int
    capacity: int
    min_riders: int
    latest: float
    pace: float


class _Label(Record):
    """In the step from `parent`, the `host` drove an `arc` with a set of `riders`."""

    parent: int
    host: int
    riders: int
    arc: int
    next: int  # another label with the same hash, or 0
    cost: float


class _Data(NamedTuple):
    vehicles: Records
    larges: int
    elementary: bool
    horizon: float  # is after every deadline, so later times are all alike
    roads: Arcs
    distance: Floats
    small_distance: Floats
    delivery: Floats  # [large, its junction, vehicle]: its least detour to drop that one, plus that one's way home


class _Labels(NamedTuple):
    """Label 0 is the start. A state's row is each vehicle's junction, then each large one's riders and visits."""

    records: Records
    states: Ints
    times: Floats
    buckets: Ints  # for each hash, its latest label
    heap_keys: Floats
    heap_items: Ints


def is_small_enough(problem: Delegation) -> bool:
    return len(problem.network) <= _MOST_JUNCTIONS and len(problem.vehicles) <= _MOST_VEHICLES


def label(instance: Instance, upper_bound: float, budget: Budget) -> Solution:
    """The best plan below `upper_bound` that was found, and a bound, which is that cost if the search finished."""
    problem = instance.problem
    most = _MOST_LABELS
    vehicles = problem.vehicles
    larges = len(problem.large)
    labels = _Labels(
        records=np.zeros(most, _Label.dtype),
        states=np.zeros((most, len(vehicles) + 2 * larges), np.int32),
        times=np.zeros((most, len(vehicles))),
        buckets=np.zeros(most, np.int32),
        heap_keys=np.zeros(most),
        heap_items=np.zeros(most, np.int32),
    )
    carried = [0 if large.min_riders else _ENOUGH for large in problem.large]
    visited = [1 << large.origin if problem.rules == "paper" else 0 for large in problem.large]
    labels.states[0] = [vehicle.origin for vehicle in vehicles] + carried + visited
    labels.times[0] = [vehicle.earliest for vehicle in vehicles]
    with budget.alarm() as flag:
        final, lower_bound = _search(_data(instance), labels, upper_bound - margin(upper_bound), flag)
    return Solution(_moves(instance, labels, final) if final >= 0 else None, lower_bound, {})


def _data(instance: Instance) -> _Data:
    problem = instance.problem
    everywhere = np.arange(len(instance.problem.network), dtype=np.int32)
    larges = len(problem.large)
    vehicles = np.zeros(len(problem.vehicles), _Vehicle.dtype)
    for field in ("destination", "latest"):
        vehicles[field] = [getattr(vehicle, field) for vehicle in problem.vehicles]
    vehicles["pace"] = [1 / vehicle.speed for vehicle in problem.vehicles]
    vehicles["capacity"][:larges] = [min(large.capacity, len(problem.small)) for large in problem.large]
    vehicles["min_riders"][:larges] = [large.min_riders for large in problem.large]
    distance = instance.large_router.table(everywhere, everywhere)
    alone = instance.small_router.table(everywhere, everywhere)
    rest = distance[:, vehicles["destination"][:larges]].T  # [large, junction]
    detour = distance + rest[:, None, :] - np.nan_to_num(rest, posinf=0)[:, :, None]  # [large, from, by way of]
    delivery = np.ascontiguousarray((detour[..., None] + alone[:, vehicles["destination"]]).min(axis=2))
    horizon = max((vehicle.latest for vehicle in problem.vehicles if vehicle.latest < math.inf), default=0.0) + 1.0
    return _Data(vehicles, larges, problem.rules == "paper", horizon, problem.large_ways.out, distance, alone, delivery)


def _moves(instance: Instance, labels: _Labels, final: int) -> list[Move]:
    """Follow the labels back from the last, and so list the moves from the last to the first."""
    problem = instance.problem
    roads = instance.problem.large_ways.out
    smalls = range(len(problem.large), len(problem.vehicles))

    def alone(small: int, origin: int, destination: int) -> Move:
        length, junctions = instance.small_router.paths([(origin, destination)])[0]
        return Move((small,), tuple(junctions), length)

    moves = [alone(small, labels.states.item(final, small), problem.vehicles[small].destination) for small in smalls]
    while final:
        final, host, riders, arc, *_ = labels.records[final].tolist()
        at = labels.states[final].tolist()
        aboard = [small for small in smalls if riders >> (small - smalls[0]) & 1]
        moves.append(Move((host, *aboard), (at[host], roads.other.item(arc)), roads.length.item(arc)))
        moves += [alone(small, at[small], at[host]) for small in aboard]
    return moves[::-1]


@inlined
def _size(bits: int) -> int:
    count = 0
    while bits:
        bits = bits & (bits - 1)
        count = count + 1
    return count


@inlined
def _least_to_come(data: _Data, state: Ints) -> float:
    """The large vehicles' ways home, and the most that one small vehicle must add, alone or after a last ride."""
    total = most = 0.0
    for large in range(data.larges):
        total += data.distance[state[large], data.vehicles[large]["destination"]]
    for small in range(data.larges, len(data.vehicles)):
        least = data.small_distance[state[small], data.vehicles[small]["destination"]]
        for large in range(data.larges):
            least = min(least, data.delivery[large, state[large], small])
        most = max(most, least)
    return total + most


@inlined
def _cost_if_final(data: _Data, labels: _Labels, number: int) -> float:
    """The plan's cost if the small vehicles now drive home; infinite if that makes no plan."""
    state = labels.states[number]
    cost = labels.records[number]["cost"]
    count = len(data.vehicles)
    for large in range(data.larges):
        if state[large] != data.vehicles[large]["destination"] or state[count + large] != _ENOUGH:
            return np.inf
    for small in range(data.larges, count):
        vehicle = data.vehicles[small]
        rest = data.small_distance[state[small], vehicle["destination"]]
        cost += (
            rest if labels.times[number, small] + rest * vehicle["pace"] <= vehicle["latest"] + TOLERANCE else np.inf
        )
    return float(cost)


@inlined
def _extend(data: _Data, labels: _Labels, old: int, new: int, host: int, riders: int, arc: int) -> bool:
    """Write the label that one step leads to, and say whether the step is allowed. Without a road it costs infinity."""
    vehicles = data.vehicles
    count = len(data.vehicles)
    state = labels.states[new]
    times = labels.times[new]
    for column in range(len(state)):
        state[column] = labels.states[old, column]
    head = data.roads.other[arc]
    length = data.roads.length[arc]
    step = labels.records[new]
    if data.elementary:
        if state[count + data.larges + host] >> head & 1:
            return False
        state[count + data.larges + host] |= 1 << head
    party = riders << data.larges | 1 << host
    cost = labels.records[old]["cost"] + length
    departure = 0.0
    for member in range(count):
        times[member] = labels.times[old, member]
        if party >> member & 1:
            approach = data.small_distance[state[member], state[host]]
            cost = cost + approach
            departure = max(departure, times[member] + approach * vehicles[member]["pace"])
    arrival = departure + length * vehicles[host]["pace"]
    pace = vehicles[host]["pace"]
    for member in range(count):
        if party >> member & 1:
            rest = data.distance[head, vehicles[host]["destination"]] * pace if member == host else 0.0
            if arrival + rest > vehicles[member]["latest"] + TOLERANCE:
                return False
            state[member] = head
            times[member] = min(arrival, data.horizon)
    if state[count + host] != _ENOUGH:
        carried = state[count + host] | riders
        state[count + host] = _ENOUGH if _size(carried) >= vehicles[host]["min_riders"] else carried
    step["cost"] = cost
    step["parent"] = old
    step["host"] = host
    step["riders"] = riders
    step["arc"] = arc
    return True


@inlined
def _dominates(labels: _Labels, one: int, other: int) -> bool:
    dominates = labels.records[one]["cost"] <= labels.records[other]["cost"]
    for column in range(labels.states.shape[1]):
        dominates = dominates and labels.states[one, column] == labels.states[other, column]
    for vehicle in range(labels.times.shape[1]):
        dominates = dominates and labels.times[one, vehicle] <= labels.times[other, vehicle]
    return bool(dominates)


@inlined
def _store(labels: _Labels, new: int) -> bool:
    """Enter a label in the hash table unless it is dominated. Those that it dominates get an infinite cost."""
    bucket = 0
    for column in range(labels.states.shape[1]):
        bucket = (bucket * 1_000_003 + labels.states[new, column]) % 2_147_483_647
    bucket %= len(labels.buckets)
    other = labels.buckets[bucket]
    while other:
        if _dominates(labels, other, new):
            return False
        other = labels.records[other]["next"]
    previous = new
    other = labels.buckets[bucket]
    while other:
        if _dominates(labels, new, other):
            labels.records[other]["cost"] = np.inf
        else:
            labels.records[previous]["next"] = other
            previous = other
        other = labels.records[other]["next"]
    labels.records[previous]["next"] = 0
    labels.buckets[bucket] = new
    return True


@lean_kernel
def _search(data: _Data, labels: _Labels, cutoff: float, flag: Flag) -> tuple[int, float]:
    """A*. Returns the last label of the best plan below `cutoff` (or -1), and a lower bound on all plans."""
    keys = labels.heap_keys
    items = labels.heap_items
    first = data.roads.first
    size = 1
    stored = 1
    final = -1
    while size and keys[0] < cutoff:
        key = keys[0]
        old = items[0]
        size = pop(keys, items, size)
        if labels.records[old]["cost"] == np.inf:
            continue
        cost = _cost_if_final(data, labels, old)
        if cost < cutoff:
            cutoff = cost
            final = old
        for host in range(data.larges):
            here = labels.states[old, host]
            for riders in range(1 << (len(data.vehicles) - data.larges)):
                if _size(riders) > data.vehicles[host]["capacity"]:
                    continue
                for arc in range(first[here], first[here + 1]):
                    if stored == len(keys) or halted(flag):
                        return final, min(key, cutoff)
                    if _extend(data, labels, old, stored, host, riders, arc):
                        bound = labels.records[stored]["cost"] + _least_to_come(data, labels.states[stored])
                        if bound < cutoff and _store(labels, stored):  # strictly, so that infinity never passes
                            size = push(keys, items, size, bound, stored)
                            stored = stored + 1
    return final, cutoff
