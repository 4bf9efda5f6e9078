"""Branching rules. A node's children leave out no plan, and each is closer to ruling out its fractional solution.

Every rule only narrows the `Restrictions`, so pricing stays the same problem. Branching on time follows Gélinas,
Desrochers, Desrosiers and Solomon, "A new branching strategy for time constrained routing problems with application to
backhauling".
"""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from wayshare.solvers.relay.exact.columns import Route
from wayshare.solvers.relay.exact.master import INTEGER_TOLERANCE, FractionalSolution
from wayshare.solvers.relay.exact.model import Event, Model, Restrictions, is_drop, set_bit
from wayshare.solvers.relay.rules import CarrierRules, next_start

# The most fractional choice is branched on, after these weights. Who does a parcel's first pickup or last drop has 1.
_SERVED_WEIGHT = 2.0  # whether a parcel is delivered
_TRANSFER_WEIGHT = 0.3  # whether a transfer is used: another one nearby often does as well
_TRANSFER_CARRIER_WEIGHT = 0.3  # who does a transfer's event
_LATENESS_WEIGHT = 1.0  # the share of a parcel that comes too late for its handoff


def _on_pair(node: Restrictions, pair: int) -> list[Restrictions]:
    unused = node.copy()
    used = node.copy()
    unused.allowed[:, 2 * pair : 2 * pair + 2] = False
    used.optional[pair] = False
    return [unused, used]


def _on_carrier(node: Restrictions, carrier: int, event: int) -> list[Restrictions]:
    """Either this carrier does the event, or nobody like it: if one of those did, the two could swap routes.

    That is orbital branching (Ostrowski, Linderoth, Rossi and Smriglio), and keeps like vans from multiplying the tree.
    """
    without = node.copy()
    only = node.copy()
    kinds = node.carriers["kind"]
    without.allowed[(kinds == kinds[carrier]) & (node.allowed == node.allowed[carrier]).all(axis=1), event] = False
    only.allowed[:, event] = False
    only.allowed[carrier, event] = True
    only.optional[event // 2] = False
    return [without, only]


def _on_time(node: Restrictions, transfer: int, moment: float) -> list[Restrictions]:
    """The parcel is picked up by that moment, or from then on. Propagation passes this on to the drop."""
    sooner = node.copy()
    later = node.copy()
    pickup = 2 * transfer
    sooner.events["closes"][pickup] = min(moment, node.events["closes"][pickup])
    later.events["opens"][pickup] = max(moment, node.events["opens"][pickup])
    later.optional[transfer] = False  # plans that do not use it are in the other child
    return [sooner, later]


def _on_deadlock(node: Restrictions, routes: list[Route], waiting: dict[int, int]) -> list[Restrictions]:
    """Follow who waits for whom, to a cycle of carriers that each have a pickup before the drop that the next awaits.

    No plan has all of these orders, so each child forbids one. `waiting` has the pickup at which each carrier is stuck.
    """
    bringer = {event - 1: route.carrier for route in routes for event in route.events if is_drop(event)}
    pickups = [next(iter(waiting.values()))]
    while (pickup := waiting[bringer[pickups[-1]]]) not in pickups:
        pickups.append(pickup)
    cycle = pickups[pickups.index(pickup) :]
    children = [node.copy() for _ in cycle]
    for child, awaited in zip(children, cycle):
        set_bit(child.forbids, waiting[bringer[awaited]], awaited + 1)
    return children


def _worst_lateness(model: Model, routes: list[Route]) -> tuple[float, int, float]:
    """The largest share of a parcel that must leave a transfer before it can be there, which one, and a time between.

    A sweep over time adds up the pickups that are due, less the drops that can have come.
    """
    changes = defaultdict(list)
    for route in routes:
        for event, time in zip(route.events, route.times):
            if event >= model.first_transfer_event:
                change = (time + model.handoff_seconds, -route.value) if is_drop(event) else (time, route.value)
                changes[event // 2].append(change)
    worst = (0.0, 0, 0.0)
    for transfer, steps in changes.items():
        shortfall = 0.0
        for (time, value), (later, _) in pairwise(sorted(steps)):
            shortfall += value
            if shortfall > worst[0] and time < later < math.inf:  # a cut at infinity would narrow nothing
                worst = shortfall, transfer, (time + later) / 2
    return worst


def branch_on_fraction(model: Model, node: Restrictions, solution: FractionalSolution) -> list[Restrictions]:
    """Branch where the solution is furthest from a plan. No children if each carrier has one set of events."""
    assigned = np.zeros(node.allowed.shape)
    for route in solution.routes:
        assigned[route.carrier, route.events] += route.value
    by_carrier = np.minimum(assigned, 1 - assigned)
    by_pair = np.minimum(solution.unused, 1 - solution.unused)
    by_carrier[:, model.first_transfer_event :] *= _TRANSFER_CARRIER_WEIGHT
    by_pair[len(model.parcels) :] *= _TRANSFER_WEIGHT
    by_pair[: len(model.parcels)] *= _SERVED_WEIGHT
    most_fractional = max(by_carrier.max(), by_pair.max())
    if most_fractional < INTEGER_TOLERANCE:
        return []
    lateness, transfer, moment = _worst_lateness(model, solution.routes)
    if lateness * _LATENESS_WEIGHT > most_fractional:
        return _on_time(node, transfer, moment)
    if by_pair.max() == most_fractional:
        return _on_pair(node, int(by_pair.argmax()))
    return _on_carrier(node, *divmod(int(by_carrier.argmax()), by_carrier.shape[1]))


def branch_on_handoffs(model: Model, node: Restrictions, routes: list[Route]) -> list[Restrictions]:
    """If a parcel has too many, one of them must go: each child does without one, and keeps those before it."""
    transfers = defaultdict(list)
    for event in (event for route in routes for event in route.events):
        if event >= model.first_transfer_event and is_drop(event):
            transfers[model.stops[event].parcel].append(event // 2)
    children = []
    most = max(transfers.values(), key=len, default=[])
    if len(most) > model.max_handoffs:
        for pair in most:
            unused, node = _on_pair(node, pair)
            children.append(unused)
    return children


def branch_on_timetable(model: Model, node: Restrictions, routes: list[Route]) -> list[Restrictions]:
    """Drive one route of each carrier, now with the waiting, and branch at the first failure. No children if none.

    The first handoff that comes too late is cut at a moment in between. One child then rules out the taker's route, and
    the other rules out the bringer's or moves the failure to a handoff further back.
    """
    carriers = CarrierRules.rows(node.carriers)
    stops = {route.carrier: Event.rows(node.events[route.events]) for route in routes}
    available = dict.fromkeys(range(0, model.first_transfer_event, 2), -math.inf)  # [pickup]: when its parcel is there
    progress = {route.carrier: (0, carriers[route.carrier].earliest) for route in routes}
    waiting: dict[int, int] = {}
    moved = True
    while moved:  # each carrier in turn goes on until it needs a parcel that has not been brought
        moved = False
        waiting = {}
        for route in routes:
            done, time = progress[route.carrier]
            carrier = carriers[route.carrier]
            own = stops[route.carrier]
            for at, event in enumerate(route.events[done:], done):
                if not is_drop(event) and event not in available:
                    waiting[route.carrier] = event
                    break
                if route.starts_call[at]:
                    here = own[at - 1].place if at else carrier.home
                    time += model.graph.distance.item(carrier.table, here, own[at].place) * carrier.pace
                if not is_drop(event):
                    if available[event] > route.times[at]:
                        return _on_time(node, event // 2, (available[event] + route.times[at]) / 2)
                    time = max(time, available[event])
                time = next_start(model.graph.closures, own[at], time) + own[at].seconds
                if is_drop(event):
                    available.setdefault(event - 1, time + model.handoff_seconds)
                progress[route.carrier] = (at + 1, time)
                moved = True
    return _on_deadlock(node, routes, waiting) if waiting else []
