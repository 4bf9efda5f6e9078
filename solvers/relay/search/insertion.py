"""Putting one parcel into a state, along a cheapest way over carriers and relay points.

A label is a way to get the parcel to a place, with its price and its time. Labels are extended by one leg at a time, in
order of their price plus a `goal_weight` for each metre still to go, and one that is neither cheaper nor earlier than
another at its place is dropped. The earliest and latest times of the nodes test a leg in a few steps. They do not show
how the legs of one way delay each other, so the way that wins is timed in full before it is kept.
"""

import math
from typing import Any

import numpy as np

from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.state import SearchData, State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON, HANDOFF_PRICE, mark_stale, splice

_FEW_LABELS = 8  # are extended once a way is known, unless the insertion is thorough
_MOST_LABELS = 32  # are extended at most, and one more for each leg that a parcel may have
_LOAD_EPSILON = 1e-9  # so that sizes such as 0.1 + 0.2 fit a capacity of 0.3
_TIME_WEIGHT = 0.15  # of time gone beside way to go, so that labels that are too late do not crowd out the rest
_BEST, _START = 0, 1  # the labels of the best whole way, and of the parcel at its origin


@inner
def _dominated(workspace: Workspace, place: int, time: float, price: float) -> bool:
    """Whether a label at the place is as good; if none is, those that are no better are struck out."""
    at = workspace.label_at[place]
    while at >= 0:
        other = workspace.labels[at]
        if other.time <= time + EPSILON and other.price <= price + EPSILON:
            return True
        if time <= other.time and price <= other.price:
            other.time = math.inf
        at = other.sibling
    return False


@inner
def _open_label(workspace: Workspace, place: int, key: float) -> int:
    """The number of a new label at a place, which waits in the heap to be extended."""
    counts = workspace.counts[0]
    number = int(counts.labels)
    workspace.labels[number].sibling, workspace.label_at[place] = workspace.label_at[place], number
    counts.open = push(workspace.keys, workspace.items, counts.open, key, number)
    counts.labels += 1
    return number


@inner
def _try_drops(
    data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, here: int, last_call: float
) -> None:
    """Try each place for the end of `leg`, which has come as far as `here` with its time, price and `peak` (detour).

    `last_call` is the least that the call at the parcel's destination can add.
    """
    insertion, labels, distance = workspace.insertion[0], workspace.labels, data.distance
    carrier, before, parent = state.carriers[leg.carrier], state.nodes[leg.drop_after], labels[leg.parent]
    after, first = state.nodes[before.next], data.first[carrier.home]
    rate = data.rate + (data.loaded_extra if before.aboard else 0.0)
    loaded_extra = 0.0 if before.aboard else data.loaded_extra
    cheapest = data.rate + min(data.loaded_extra, 0.0)
    least = leg.price + rate * (distance[here, after.place] - before.step)
    # Its own points come first, from the destination back to where it is, and then the carrier's hubs.
    at, last = -parcel.points, data.first[carrier.home + 1] - first
    while at < last:
        if at < 0:
            place = data.chains[parcel.number, at + parcel.points]
        else:
            near = data.near[first + at]
            place = near.item
            if parent.price + cheapest * (near.detour - carrier.detour) + last_call >= insertion.limit:
                break
        final = at == -parcel.points
        at += 1
        if not final and (leg.legs == data.most_legs or least + last_call >= insertion.limit):
            break
        if place == parent.place or place == parcel.origin:
            at = max(at, 0)  # the rest of its own points lie behind it
            continue
        if (place == parcel.destination and not final) or (place == here and not leg.drop_after & 1):
            continue  # at one place, putting down goes before picking up
        there, onward = distance[here, place], distance[place, after.place]
        added = there + onward - before.step
        detour = leg.peak + added
        price = (
            leg.price + rate * added + loaded_extra * there + insertion.fairness_weight * max(detour - parent.peak, 0.0)
        )
        arrival = leg.time + there * carrier.pace
        ready = max(arrival, parcel.deliver_from) if final else arrival
        if (
            price + (0.0 if final else last_call) >= insertion.limit
            or ready + onward * carrier.pace > after.late + EPSILON
            or carrier.own + detour > carrier.reach + EPSILON
        ):
            continue
        left = distance[place, parcel.destination]
        time = arrival if final else arrival + data.handoff
        if time + left * data.least_pace > parcel.latest + EPSILON or left == math.inf:
            continue
        if np.random.random() < insertion.blink_rate:
            continue
        if final:
            insertion.limit, label = price, labels[_BEST]
        elif workspace.counts[0].labels == len(labels) - 1 or _dominated(workspace, place, time, price):
            continue
        else:
            key = price + insertion.goal_weight * data.rate * (left + _TIME_WEIGHT * time / data.least_pace)
            label = labels[_open_label(workspace, place, key)]
        label.place, label.parent, label.legs, label.carrier = place, leg.parent, leg.legs, leg.carrier
        label.pick_after, label.drop_after = leg.pick_after, leg.drop_after
        label.time, label.price, label.peak = time, price, max(parent.peak, detour)


@inner
def _try_carrier(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, last_call: float) -> None:
    """Try each gap in a carrier's route for the start of `leg`, and each gap from there on for its end."""
    nodes, distance, insertion, stamp = state.nodes, data.distance, workspace.insertion[0], workspace.counts[0].stamp
    carrier, parent = state.carriers[leg.carrier], workspace.labels[leg.parent]
    place, room, onward = parent.place, carrier.room - parcel.load + _LOAD_EPSILON, 2 * leg.carrier
    leave_by = parcel.latest if parent.legs else parcel.pickup_by
    while onward != 2 * leg.carrier + 1:
        leg.pick_after, before = onward, nodes[onward]
        onward = before.next
        after = nodes[onward]
        if before.load > room or after.late < parent.time - EPSILON or workspace.marks[onward] == stamp:
            continue
        if after.place == place and onward & 1:
            continue  # at one place, putting down goes before picking up
        there, back = distance[before.place, place], distance[place, after.place]
        time = max(before.early + there * carrier.pace, parent.time)
        if time > leave_by + EPSILON:
            break
        rate = data.rate + (data.loaded_extra if before.aboard else 0.0)
        base = parent.price + (data.rate * HANDOFF_PRICE if parent.legs else 0.0)
        added = there + back - before.step
        if added == math.inf or time + back * carrier.pace > after.late + EPSILON:
            continue
        unfairness = insertion.fairness_weight * max(carrier.detour + added - parent.peak, 0.0)
        if base + min(rate, data.rate) * added + unfairness >= insertion.limit:
            continue
        leg.drop_after, leg.time = leg.pick_after, time
        leg.price, leg.peak = base + rate * there, carrier.detour + there
        here, step, node = place, back, before
        while True:
            _try_drops(data, state, workspace, parcel, leg, here, last_call)
            following = nodes[node.next]
            arrival = leg.time + step * carrier.pace
            if following.parcel < 0 or following.load > room or arrival > min(following.late, parcel.latest) + EPSILON:
                break
            if leg.drop_after == leg.pick_after:  # it rides on, so the pick-up's whole detour is due
                leg.price, leg.peak = base + rate * added, carrier.detour + added
            if not node.aboard:
                leg.price += data.loaded_extra * step
            leg.drop_after, leg.time = node.next, max(arrival, following.early)
            here, step, node = following.place, following.step, following


@inner
def _mark_the_past(state: State, workspace: Workspace, number: int) -> None:
    """Mark the nodes that a label's legs wait for. To pick the parcel up before one of them would be a deadlock."""
    nodes, stamp, label = state.nodes, workspace.counts[0].stamp, workspace.labels[number]
    time = label.time
    while label.legs:
        workspace.stack[0], waiting = label.drop_after, 1
        while waiting:
            waiting -= 1
            at = workspace.stack[waiting]
            while nodes[at].parcel >= 0 and workspace.marks[at] != stamp and nodes[at].late >= time - EPSILON:
                workspace.marks[at] = stamp
                if nodes[at].link >= 0 and not at & 1:
                    workspace.stack[waiting] = nodes[at].link
                    waiting += 1
                at = nodes[at].prev
        workspace.marks[nodes[label.drop_after].next] = stamp  # two legs in one gap would not add up
        label = workspace.labels[label.parent]


@inner
def _extend(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, last_call: float) -> None:
    """Extend the label `leg.parent` with each carrier that is near, free at about its time, and big enough."""
    insertion, label = workspace.insertion[0], workspace.labels[leg.parent]
    cheapest = data.rate + min(data.loaded_extra, 0.0)
    workspace.counts[0].stamp += 1
    leg.legs = label.legs + 1
    _mark_the_past(state, workspace, leg.parent)
    deadline = parcel.latest - data.distance[label.place, parcel.destination] * data.least_pace + EPSILON
    for at in range(data.first[label.place], data.first[label.place + 1]):
        leg.carrier = data.near[at].item
        carrier = state.carriers[leg.carrier]
        if (
            label.price + cheapest * (data.near[at].detour - carrier.detour) < insertion.limit
            and carrier.latest >= label.time - EPSILON
            and carrier.earliest <= deadline
            and carrier.capacity >= parcel.size
        ):
            _try_carrier(data, state, workspace, parcel, leg, last_call)


@inner
def _least_last_call(data: SearchData, state: State, parcel: Any) -> float:
    """The least distance that a timely call at the parcel's destination adds to any route."""
    least, place = math.inf, parcel.destination
    for at in range(data.first[place], data.first[place + 1]):
        number = data.near[at].item
        carrier, node = state.carriers[number], state.nodes[2 * number]
        if data.near[at].detour - carrier.detour >= least or carrier.capacity < parcel.size:
            continue
        while node.early <= parcel.latest + EPSILON:
            after = state.nodes[node.next]
            if after.late >= parcel.earliest - EPSILON and node.load + parcel.load <= carrier.room + _LOAD_EPSILON:
                least = min(least, data.distance[node.place, place] + data.distance[place, after.place] - node.step)
            if after.parcel < 0:
                break
            node = after
    return least


@inner
def _apply_best_way(state: State, workspace: Workspace, parcel: Any) -> None:
    """Put the legs of the best way into their routes."""
    label = workspace.labels[_BEST]
    parcel.legs = label.legs
    while label.legs:
        parent, pick = workspace.labels[label.parent], parcel.node + 2 * (label.legs - 1)
        link, opens, closes = pick + 2, -math.inf, math.inf
        if label.legs == parcel.legs:
            link, opens, closes = -1, parcel.deliver_from, parcel.latest
        splice(state.nodes, pick + 1, label.drop_after, label.place, link, opens, closes)
        link, opens, closes = pick - 1, -math.inf, math.inf
        if not parent.legs:
            link, opens, closes = -1, parcel.earliest, parcel.pickup_by
        splice(state.nodes, pick, label.pick_after, parent.place, link, opens, closes)
        mark_stale(workspace, label.carrier)
        label = parent


@inner
def insert(data: SearchData, state: State, workspace: Workspace, number: int) -> bool:
    """Add a parcel's cheapest way, if one costs less than the `limit`. The state must then be timed again."""
    counts, labels, parcel = workspace.counts[0], workspace.labels, state.parcels[number]
    insertion = workspace.insertion[0]
    last_call = _least_last_call(data, state, parcel)
    if last_call == math.inf:
        return False
    last_call *= data.rate + min(data.loaded_extra, 0.0)
    start, leg = labels[_START], labels[len(labels) - 1]  # the last label is scratch, for the leg being tried
    start.place, start.legs, start.time = parcel.origin, 0, parcel.earliest
    start.price, start.peak = 0.0, insertion.largest_detour
    labels[_BEST].legs = 0
    workspace.items[0], counts.open, counts.labels, extended = _START, 1, _START + 1, 0
    while counts.open and extended < _MOST_LABELS + data.most_legs:
        if extended >= _FEW_LABELS and labels[_BEST].legs and not insertion.thorough:
            break
        leg.parent = workspace.items[0]
        counts.open = pop(workspace.keys, workspace.items, counts.open)
        label = labels[leg.parent]
        if label.time == math.inf or label.price + last_call >= insertion.limit:
            continue
        extended += 1
        _extend(data, state, workspace, parcel, leg, last_call)
    for at in range(_START + 1, counts.labels):
        workspace.label_at[labels[at].place] = -1
    _apply_best_way(state, workspace, parcel)
    return bool(parcel.legs > 0)
