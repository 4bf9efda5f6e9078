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
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON, is_idle, mark_stale, next_start, splice

_FEW_LABELS = 8  # are extended once a way is known, unless the insertion is thorough
_MOST_LABELS = 32  # are extended at most, and one more for each leg that a parcel may have
_LOAD_EPSILON = 1e-9  # so that sizes such as 0.1 + 0.2 fit a capacity of 0.3
_TIME_WEIGHT = 0.15  # of time gone beside way to go, so that labels that are too late do not crowd out the rest
_BEST, _START = 0, 1  # the labels of the best whole way, and of the parcel at its origin


@inner
def _dominated(workspace: Workspace, place: int, time: float, price: float, legs: int) -> bool:
    """Whether a label at the place is as good; if none is, those that are no better are struck out.

    `legs` is 0 where their number does not matter.
    """
    at = workspace.label_at[place]
    while at >= 0:
        other = workspace.labels[at]
        if other.time <= time + EPSILON and other.price <= price + EPSILON and (other.legs <= legs or not legs):
            return True
        if time <= other.time and price <= other.price and legs <= other.legs:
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
    insertion, labels, places = workspace.insertion[0], workspace.labels, data.places
    carrier, before, parent = state.carriers[leg.carrier], state.nodes[leg.drop_after], labels[leg.parent]
    after, distance, row = state.nodes[before.next], data.tables[carrier.table], len(places) + carrier.kind
    rate = carrier.rate + (data.loaded_extra if before.aboard else 0.0)
    loaded_extra = 0.0 if before.aboard else data.loaded_extra
    cheapest = carrier.rate + min(data.loaded_extra, 0.0)
    handing_on = data.handoff_price + carrier.stop_rate * parcel.relay_seconds
    least = leg.price + rate * (distance[here, after.place] - before.step) + handing_on
    # Its own points come first, from the destination back to where it is, and then the carrier's hubs.
    at, last = -parcel.points, data.first[row + 1] - data.first[row]
    while at < last:
        if at < 0:
            place = data.chains[parcel.number, at + parcel.points]
        else:
            near = data.near[data.first[row] + at]
            place = near.item
            if parent.price + cheapest * (near.detour - carrier.detour) + last_call >= insertion.limit:
                break
        final = at == -parcel.points
        at += 1
        if not final and (leg.legs == data.most_legs or least + last_call >= insertion.limit):
            break
        junction = places[place].junction
        if junction == places[parent.place].junction or junction == places[parcel.origin].junction:
            at = max(at, 0)  # the rest of its own points lie behind it
            continue
        if junction == places[parcel.destination].junction and not final:
            continue
        there, onward = distance[here, place], distance[place, after.place]
        added = there + onward - before.step
        detour = leg.peak + added
        peak = max(parent.peak, carrier.scale * detour)
        price = leg.price + rate * added + loaded_extra * there + insertion.fairness_weight * (peak - parent.peak)
        price += carrier.stop_rate * parcel.delivery_seconds if final else handing_on
        if carrier.own + detour > carrier.reach + EPSILON or price + (0.0 if final else last_call) >= insertion.limit:
            continue
        arrival = leg.time + there * carrier.pace
        if final:
            start = next_start(data.gaps, parcel.delivery_gap, parcel.gap_end, max(arrival, parcel.deliver_from))
            done, time, left = start + parcel.delivery_seconds, start, 0.0
        else:
            done = max(arrival, places[place].opens) + parcel.relay_seconds
            time, left = done + data.handoff, data.to_go[parcel.goal, place] + parcel.relay_seconds
            if time > places[place].closes + EPSILON or left == math.inf:
                continue
        if done + onward * carrier.pace > after.late + EPSILON or time + left > parcel.latest + EPSILON:
            continue
        if place == here and not leg.drop_after & 1 and done == arrival:
            continue  # at one place, a drop that takes no time goes before the pickups
        if np.random.random() < insertion.blink_rate:
            continue
        if final:
            insertion.limit, label = price, labels[_BEST]
        elif workspace.counts[0].labels == len(labels) - 1 or _dominated(
            workspace, place, time, price, leg.legs * data.capped
        ):
            continue
        else:
            key = price + insertion.goal_weight * data.second_price * (left + _TIME_WEIGHT * time)
            label = labels[_open_label(workspace, place, key)]
        label.place, label.parent, label.legs, label.carrier = place, leg.parent, leg.legs, leg.carrier
        label.pick_after, label.drop_after = leg.pick_after, leg.drop_after
        label.time, label.price, label.peak = time, price, peak


@inner
def _try_carrier(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, last_call: float) -> None:
    """Try each gap in a carrier's route for the start of `leg`, and each gap from there on for its end."""
    nodes, insertion, stamp = state.nodes, workspace.insertion[0], workspace.counts[0].stamp
    carrier, parent = state.carriers[leg.carrier], workspace.labels[leg.parent]
    place, room, onward = parent.place, carrier.room - parcel.load + _LOAD_EPSILON, 2 * leg.carrier
    closes, service, gap_end = min(parcel.pickup_by, parcel.latest), parcel.pickup_seconds, parcel.delivery_gap
    if parent.legs:
        closes, service, gap_end = min(data.places[place].closes, parcel.latest), parcel.relay_seconds, parcel.gap
    base = parent.price + carrier.stop_rate * service + carrier.fixed * is_idle(state, leg.carrier)
    distance = data.tables[carrier.table]
    while onward != 2 * leg.carrier + 1:
        leg.pick_after, before = onward, nodes[onward]
        onward = before.next
        after = nodes[onward]
        if before.load > room or after.late < parent.time - EPSILON or workspace.marks[onward] == stamp:
            continue
        there, back = distance[before.place, place], distance[place, after.place]
        arrival = before.early + there * carrier.pace
        if after.place == place and onward & 1 and after.early <= arrival:
            continue  # at one place, a drop that takes no time goes before the pickups
        time = next_start(data.gaps, parcel.gap, gap_end, max(arrival, parent.time))
        if time > closes + EPSILON:
            break
        time += service
        rate = carrier.rate + (data.loaded_extra if before.aboard else 0.0)
        added = there + back - before.step
        if added == math.inf or time + back * carrier.pace > after.late + EPSILON:
            continue
        unfairness = insertion.fairness_weight * max(carrier.scale * (carrier.detour + added) - parent.peak, 0.0)
        if base + min(rate, carrier.rate) * added + unfairness >= insertion.limit:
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
            start = next_start(data.gaps, following.gap, following.gap_end, arrival)
            leg.drop_after, leg.time = node.next, max(start + following.service, following.early)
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
    """Extend the label `leg.parent` with each carrier that is near, free at about its time, and big enough.

    Of like carriers that are idle, one is tried: the first that the label has not used.
    """
    insertion, label, counts = workspace.insertion[0], workspace.labels[leg.parent], workspace.counts[0]
    counts.stamp += 1
    leg.legs = label.legs + 1
    _mark_the_past(state, workspace, leg.parent)
    deadline = parcel.latest - data.to_go[parcel.goal, label.place]
    for at in range(data.first[label.place], data.first[label.place + 1]):
        near = data.near[at]
        if near.latest < label.time or near.soonest > deadline or state.carriers[near.item].capacity < parcel.size:
            continue
        leg.carrier, tried_idle = near.item, False
        while leg.carrier >= 0:
            carrier, idle = state.carriers[leg.carrier], is_idle(state, leg.carrier)
            least = (carrier.rate + min(data.loaded_extra, 0.0)) * (near.detour - carrier.detour)
            if label.price + least < insertion.limit and not (idle and tried_idle):
                _try_carrier(data, state, workspace, parcel, leg, last_call)
                tried_idle |= idle and workspace.marks[2 * leg.carrier + 1] != counts.stamp
            leg.carrier = carrier.twin


@inner
def _least_last_call(data: SearchData, state: State, parcel: Any) -> float:
    """The least that a timely call at the parcel's destination adds to the price of any route."""
    least, place = math.inf, parcel.destination
    for at in range(data.first[place], data.first[place + 1]):
        near = data.near[at]
        number = near.item if near.latest >= parcel.earliest and near.soonest <= parcel.latest else -1
        while number >= 0 and state.carriers[number].capacity >= parcel.size:
            carrier, node = state.carriers[number], state.nodes[2 * number]
            rate, distance = carrier.rate + min(data.loaded_extra, 0.0), data.tables[carrier.table]
            base = carrier.stop_rate * parcel.delivery_seconds + carrier.fixed * is_idle(state, number)
            number = carrier.twin
            if base + rate * max(near.detour - carrier.detour, 0.0) >= least:
                continue
            while node.early <= parcel.latest + EPSILON:
                after = state.nodes[node.next]
                if after.late >= parcel.earliest - EPSILON and node.load + parcel.load <= carrier.room + _LOAD_EPSILON:
                    added = distance[node.place, place] + distance[place, after.place] - node.step
                    if added < math.inf:
                        least = min(least, base + rate * added)
                if after.parcel < 0:
                    break
                node = after
    return least


@inner
def _apply_best_way(data: SearchData, state: State, workspace: Workspace, parcel: Any) -> None:
    """Put the legs of the best way into their routes."""
    label = workspace.labels[_BEST]
    parcel.legs = label.legs
    while label.legs:
        parent, pick = workspace.labels[label.parent], parcel.node + 2 * (label.legs - 1)
        splice(state.nodes, data.places, parcel, pick + 1, label.drop_after, label.place)
        splice(state.nodes, data.places, parcel, pick, label.pick_after, parent.place)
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
    _apply_best_way(data, state, workspace, parcel)
    return bool(parcel.legs > 0)
