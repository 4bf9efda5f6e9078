"""Putting one parcel into a draft, along a cheapest way over carriers and relay points.

A label is a way to get the parcel to a place, with its price and its time. Labels are extended by one leg at a time,
in order of their price plus a `pull` for each metre still to go, and one that is neither cheaper nor earlier than
another at its place is dropped. The earliest and latest times of the nodes test a leg in a few steps. They do not show
how the legs of one way delay each other, so the way that wins is timed in full before it is kept.
"""

import math
from typing import Any

import numpy as np
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.state import Desk, Draft, Model
from wayshare.solvers.relay.search.timing import HANDOFF_PRICE, SLACK, disturb, splice

_FEW, _MANY = 8, 32  # labels that are extended: as a rule once a way is known, and at most
_HASTE = 0.15  # the weight of time gone beside way to go, so that labels that are too late do not crowd out the rest
_BEST, _START = 0, 1  # the labels of the best whole way, and of the parcel at its origin


@inner
def _dominated(desk: Desk, place: int, time: float, price: float) -> bool:
    """Whether a label at the place is as good; if none is, those that are no better are struck out."""
    at = desk.label_at[place]
    while at >= 0:
        other = desk.labels[at]
        if other.time <= time + SLACK and other.price <= price + SLACK:
            return True
        if time <= other.time and price <= other.price:
            other.time = math.inf
        at = other.sibling
    return False


@inner
def _drops(model: Model, draft: Draft, desk: Desk, parcel: Any, leg: Any, here: int, floor: float) -> None:
    """Try each place for the end of `leg`, which has come as far as `here` with its time, price and `peak` (detour).

    `floor` is the least that the call at the parcel's destination can add.
    """
    tally, labels, distance = desk.tally[0], desk.labels, model.distance
    carrier, before, parent = draft.carriers[leg.carrier], draft.nodes[leg.drop_after], labels[leg.parent]
    after, first = draft.nodes[before.next], model.first[carrier.home]
    rate = model.rate + (model.surcharge if before.aboard else 0.0)
    surcharge = 0.0 if before.aboard else model.surcharge
    cheapest = model.rate + min(model.surcharge, 0.0)
    least = leg.price + rate * (distance[here, after.place] - before.step)
    # Its own points come first, from the destination back to where it is, and then the carrier's hubs.
    at, last = -parcel.points, model.first[carrier.home + 1] - first
    while at < last:
        if at < 0:
            place = model.chains[parcel.number, at + parcel.points]
        else:
            near = model.near[first + at]
            place = near.item
            if parent.price + cheapest * (near.detour - carrier.detour) + floor >= tally.limit:
                break
        final = at == -parcel.points
        at += 1
        if not final and (leg.legs == model.most_legs or least + floor >= tally.limit):
            break
        if place == parent.place or place == parcel.origin:
            at = max(at, 0)
            continue
        if (place == parcel.destination and not final) or (place == here and not leg.drop_after & 1):
            continue  # at one place, putting down goes before picking up
        there, onward = distance[here, place], distance[place, after.place]
        added = there + onward - before.step
        detour = leg.peak + added
        price = leg.price + rate * added + surcharge * there + tally.weight * max(detour - parent.peak, 0.0)
        arrival = leg.time + there * carrier.pace
        ready = max(arrival, parcel.deliver_from) if final else arrival
        if (
            price + (0.0 if final else floor) >= tally.limit
            or ready + onward * carrier.pace > after.late + SLACK
            or carrier.own + detour > carrier.reach + SLACK
        ):
            continue
        left = distance[place, parcel.destination]
        time = arrival if final else arrival + model.handoff
        if time + left * model.top_pace > parcel.latest + SLACK or left == math.inf:
            continue
        if np.random.random() < tally.blink:
            continue
        if final:
            tally.limit, label = price, labels[_BEST]
        elif tally.labels == len(labels) - 1 or _dominated(desk, place, time, price):
            continue
        else:
            label = labels[tally.labels]
            label.sibling, desk.label_at[place] = desk.label_at[place], tally.labels
            key = price + tally.pull * model.rate * (left + _HASTE * time / model.top_pace)
            tally.open = push(desk.keys, desk.items, tally.open, key, tally.labels)
            tally.labels += 1
        label.place, label.parent, label.legs, label.carrier = place, leg.parent, leg.legs, leg.carrier
        label.pick_after, label.drop_after = leg.pick_after, leg.drop_after
        label.time, label.price, label.peak = time, price, max(parent.peak, detour)


@inner
def _rides(model: Model, draft: Draft, desk: Desk, parcel: Any, leg: Any, floor: float) -> None:
    """Try each gap in a carrier's tour for the start of `leg`, and each gap from there on for its end."""
    nodes, distance, tally = draft.nodes, model.distance, desk.tally[0]
    carrier, parent = draft.carriers[leg.carrier], desk.labels[leg.parent]
    place, room, onward = parent.place, carrier.room - parcel.bulk + 1e-9, 2 * leg.carrier
    leave_by = parcel.latest if parent.legs else parcel.pickup_by
    while onward != 2 * leg.carrier + 1:
        leg.pick_after, before = onward, nodes[onward]
        onward = before.next
        after = nodes[onward]
        if before.load > room or after.late < parent.time - SLACK or desk.marks[onward] == tally.stamp:
            continue
        if after.place == place and onward & 1:
            continue
        there, back = distance[before.place, place], distance[place, after.place]
        time = max(before.early + there * carrier.pace, parent.time)
        if time > leave_by + SLACK:
            break
        rate = model.rate + (model.surcharge if before.aboard else 0.0)
        base = parent.price + (model.rate * HANDOFF_PRICE if parent.legs else 0.0)
        added = there + back - before.step
        if time + back * carrier.pace > after.late + SLACK:
            continue
        if (
            base + min(rate, model.rate) * added + tally.weight * max(carrier.detour + added - parent.peak, 0.0)
            >= tally.limit
        ):
            continue
        leg.drop_after, leg.time, leg.price, leg.peak = (
            leg.pick_after,
            time,
            base + rate * there,
            carrier.detour + there,
        )
        here, step, node = place, back, before
        while True:
            _drops(model, draft, desk, parcel, leg, here, floor)
            following = nodes[node.next]
            arrival = leg.time + step * carrier.pace
            if following.parcel < 0 or following.load > room or arrival > min(following.late, parcel.latest) + SLACK:
                break
            if leg.drop_after == leg.pick_after:
                leg.price, leg.peak = base + rate * added, carrier.detour + added
            if not node.aboard:
                leg.price += model.surcharge * step
            leg.drop_after, leg.time = node.next, max(arrival, following.early)
            here, step, node = following.place, following.step, following


@inner
def _mark_the_past(draft: Draft, desk: Desk, number: int) -> None:
    """Mark the nodes that a label's legs wait for. To pick the parcel up before one of them would be a deadlock."""
    nodes, stamp, label = draft.nodes, desk.tally[0].stamp, desk.labels[number]
    time = label.time
    while label.legs:
        desk.stack[0], waiting = label.drop_after, 1
        while waiting:
            waiting -= 1
            at = desk.stack[waiting]
            while nodes[at].parcel >= 0 and desk.marks[at] != stamp and nodes[at].late >= time - SLACK:
                desk.marks[at] = stamp
                if nodes[at].link >= 0 and not at & 1:
                    desk.stack[waiting] = nodes[at].link
                    waiting += 1
                at = nodes[at].prev
        desk.marks[nodes[label.drop_after].next] = stamp  # two legs in one gap would not add up
        label = desk.labels[label.parent]


@inner
def _least_last_call(model: Model, draft: Draft, parcel: Any) -> float:
    """The least distance that a timely call at the parcel's destination adds to any tour."""
    least, place = math.inf, parcel.destination
    for at in range(model.first[place], model.first[place + 1]):
        number = model.near[at].item
        carrier, node = draft.carriers[number], draft.nodes[2 * number]
        if model.near[at].detour - carrier.detour >= least or carrier.capacity < parcel.size:
            continue
        while node.early <= parcel.latest + SLACK:
            after = draft.nodes[node.next]
            if after.late >= parcel.earliest - SLACK and node.load + parcel.bulk <= carrier.room + 1e-9:
                least = min(least, model.distance[node.place, place] + model.distance[place, after.place] - node.step)
            if after.parcel < 0:
                break
            node = after
    return least


@inner
def _lay(draft: Draft, desk: Desk, parcel: Any) -> None:
    """Put the legs of the best way into their tours."""
    label = desk.labels[_BEST]
    parcel.legs = label.legs
    while label.legs:
        parent, pick = desk.labels[label.parent], parcel.node + 2 * (label.legs - 1)
        link, opens, closes = pick + 2, -math.inf, math.inf
        if label.legs == parcel.legs:
            link, opens, closes = -1, parcel.deliver_from, parcel.latest
        splice(draft.nodes, pick + 1, label.drop_after, label.place, link, opens, closes)
        link, opens, closes = pick - 1, -math.inf, math.inf
        if not parent.legs:
            link, opens, closes = -1, parcel.earliest, parcel.pickup_by
        splice(draft.nodes, pick, label.pick_after, parent.place, link, opens, closes)
        disturb(desk, label.carrier)
        label = parent


@inner
def insert(model: Model, draft: Draft, desk: Desk, number: int) -> bool:
    """Lay a parcel's cheapest way, if one costs less than the tally's `limit`. The draft must then be timed again."""
    tally, labels, parcel = desk.tally[0], desk.labels, draft.parcels[number]
    cheapest = model.rate + min(model.surcharge, 0.0)
    floor = _least_last_call(model, draft, parcel)
    if floor == math.inf:
        return False
    floor *= cheapest
    start, leg = labels[_START], labels[len(labels) - 1]
    start.place, start.legs, start.time, start.price, start.peak = parcel.origin, 0, parcel.earliest, 0.0, tally.bar
    labels[_BEST].legs = 0
    desk.items[0], tally.open, tally.labels, extended = _START, 1, _START + 1, 0
    while tally.open and extended < (_FEW if labels[_BEST].legs and not tally.thorough else _MANY + model.most_legs):
        leg.parent = desk.items[0]
        tally.open = pop(desk.keys, desk.items, tally.open)
        label = labels[leg.parent]
        if label.time == math.inf or label.price + floor >= tally.limit:
            continue
        extended += 1
        tally.stamp += 1
        leg.legs = label.legs + 1
        _mark_the_past(draft, desk, leg.parent)
        deadline = parcel.latest - model.distance[label.place, parcel.destination] * model.top_pace + SLACK
        for at in range(model.first[label.place], model.first[label.place + 1]):
            leg.carrier = model.near[at].item
            carrier = draft.carriers[leg.carrier]
            if (
                label.price + cheapest * (model.near[at].detour - carrier.detour) < tally.limit
                and carrier.latest >= label.time - SLACK
                and carrier.earliest <= deadline
                and carrier.capacity >= parcel.size
            ):
                _rides(model, draft, desk, parcel, leg, floor)
    for at in range(_START + 1, tally.labels):
        desk.label_at[labels[at].place] = -1
    _lay(draft, desk, parcel)
    return bool(parcel.legs > 0)
