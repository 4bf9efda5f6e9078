"""The legs by which one carrier can take a label further: a pickup in one gap of its route, and a drop from there on.

The nodes' earliest and latest times test a leg in a few steps. Here the search spends most of its time.
"""

import math
from typing import Any

import numpy as np

from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.search.bounds import LAST_CALLS, least_with, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.labels import dominated, dominated_in_route, keep_label, moves_on
from wayshare.solvers.relay.search.nearby_hubs import drive_slot
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON, LOAD_EPSILON, is_idle, next_start

_RIDE_BLINKS = 0.3  # times the blink rate: the chance that a ride ends early, so that a dearer pickup gets its turn
_TIME_WEIGHT = 0.15  # of time gone beside time to go, so that labels that are too late do not crowd out the rest


@inlined
def _try_drops(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, pickup: float) -> None:
    """Try each place for the end of `leg`, which has come to its `place` with its time, price and `peak` (detour).

    `pickup` is how far it has gone in this gap, to fetch the parcel.
    """
    insertion = workspace.insertion[0]
    labels = workspace.labels
    places = data.places
    carrier = state.carriers[leg.carrier]
    before = state.nodes[leg.drop_after]
    parent = labels[leg.parent]
    after = state.nodes[before.next]
    distance = data.tables[carrier.table]
    here = leg.place
    rate = carrier.rate + (data.loaded_extra if before.aboard else 0.0)
    loaded_extra = 0.0 if before.aboard else data.loaded_extra
    cheapest = rate + min(loaded_extra, 0.0)
    handing_on = insertion.handoff_price + carrier.stop_rate * parcel.relay_seconds
    # No drop that adds more than `spare` to the gap is in time and in reach. One at a hub costs `least` and more.
    spare = min(carrier.reach - carrier.own - leg.peak, (after.late - leg.time) / carrier.pace - before.step) + EPSILON
    least = leg.price + handing_on + workspace.offers[LAST_CALLS, 0].price
    at = -parcel.points
    last = 1 - parcel.points
    slot = 0
    if leg.legs < data.most_legs and least + rate * (distance[here, after.place] - before.step) < insertion.limit:
        slot = drive_slot(data, workspace, carrier, before.place, after.place)
        last = workspace.drives[slot].calls
    while at < last:  # its own points come first, from the destination back to where it is, and then the hubs
        final = at == -parcel.points
        if at < 0:
            place = data.chains[parcel.number, at + parcel.points]
            onward = distance[place, after.place]
        else:
            call = workspace.calls[slot, at]
            place = call.place
            onward = call.onward
            if call.added - pickup > spare or least + cheapest * (call.added - pickup) >= insertion.limit:
                break
        at += 1
        if place == parent.place or place == parcel.origin:
            at = max(at, 0)  # the rest of its own points lie behind it
            continue
        there = distance[here, place]
        added = there + onward - before.step
        if added > spare:
            continue
        peak = max(parent.peak, carrier.scale * (leg.peak + added))
        price = leg.price + rate * added + loaded_extra * there + insertion.fairness_weight * (peak - parent.peak)
        arrival = leg.time + there * carrier.pace
        legs = leg.legs * data.capped
        if final:
            time = next_start(data.gaps, parcel.delivery_gap, parcel.gap_end, max(arrival, parcel.deliver_from))
            done = time + parcel.delivery_seconds
            closes = parcel.latest
            left = 0.0
            rest = 0.0
            price += carrier.stop_rate * parcel.delivery_seconds
        else:
            done = max(arrival, places[place].opens) + parcel.relay_seconds
            closes = places[place].closes
            time = done + data.handoff
            price = price + handing_on
            left = float(data.to_go[parcel.goal, place])
            if dominated(workspace, place, time, price, legs) or left == math.inf:
                continue
            rest = offer_from(workspace, LAST_CALLS, time + parcel.relay_seconds + left)
        if price + rest >= insertion.limit or max(time - closes, done + onward * carrier.pace - after.late) > EPSILON:
            continue
        if not moves_on(places, parcel, parent.place, place, final):
            continue
        if place == here and not leg.drop_after & 1 and done == arrival:
            continue  # at one place, a drop that takes no time goes before the pickups
        if np.random.random() < insertion.blink_rate:
            continue
        key = price + rest + insertion.goal_weight * data.second_price * (left + _TIME_WEIGHT * time)
        keep_label(data, workspace, leg, -1 - place if final else place, time, price, peak, key)
        insertion.least = min(insertion.least, price + rest)


@inlined
def try_carrier(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any, deadline: float) -> None:
    """Try each gap in a route for a pickup that starts by the `deadline`, and each gap from there on for the drop."""
    nodes = state.nodes
    insertion = workspace.insertion[0]
    stamp = workspace.counts[0].stamp
    carrier = state.carriers[leg.carrier]
    parent = workspace.labels[leg.parent]
    place = parent.place
    room = carrier.room - parcel.load + LOAD_EPSILON
    onward = 2 * leg.carrier
    service = parcel.pickup_seconds
    gap_end = parcel.delivery_gap
    if parent.legs:
        service = parcel.relay_seconds
        gap_end = parcel.gap
    base = parent.price + carrier.stop_rate * service + carrier.fixed * is_idle(state, leg.carrier)
    distance = data.tables[carrier.table]
    spare = carrier.reach - carrier.own - carrier.detour + EPSILON
    while onward != 2 * leg.carrier + 1:
        gap = onward
        before = nodes[onward]
        onward = before.next
        after = nodes[onward]
        if before.load > room or after.late < parent.time - EPSILON:
            continue
        there = distance[before.place, place]
        back = distance[place, after.place]
        added = there + back - before.step
        arrival = before.early + there * carrier.pace
        rate = carrier.rate + (data.loaded_extra if before.aboard else 0.0)
        least = least_with(workspace, leg.carrier, base - parent.price + min(rate, carrier.rate) * added)
        if added > spare or parent.price + least >= insertion.limit:
            continue
        time = next_start(data.gaps, parcel.gap, gap_end, max(arrival, parent.time))
        if time > deadline:
            break
        if time + service + back * carrier.pace > after.late + EPSILON or workspace.marks[onward] == stamp:
            continue
        if after.place == place and onward & 1 and after.early <= arrival:
            continue  # at one place, a drop that takes no time goes before the pickups
        leg.pick_after = gap
        leg.drop_after = gap
        leg.place = place
        leg.time = time + service
        leg.price = base + rate * there
        leg.peak = carrier.detour + there
        pickup = there
        step = back
        node = before
        while True:
            _try_drops(data, state, workspace, parcel, leg, pickup)
            following = nodes[node.next]
            arrival = leg.time + step * carrier.pace
            if following.parcel < 0 or following.load > room or arrival > min(following.late, parcel.latest) + EPSILON:
                break
            if leg.drop_after == gap:  # it rides on, so the pickup's whole detour is due
                leg.price = base + rate * added
                leg.peak = carrier.detour + added
            if not node.aboard:
                leg.price += data.loaded_extra * step
            if leg.price + workspace.offers[LAST_CALLS, 0].price >= insertion.limit and data.loaded_extra >= 0:
                break
            start = next_start(data.gaps, following.gap, following.gap_end, arrival)
            leg.drop_after = node.next
            leg.place = following.place
            leg.time = max(start + following.service, following.early)
            if np.random.random() < insertion.blink_rate * _RIDE_BLINKS or dominated_in_route(
                workspace, leg, data.capped
            ):
                break
            pickup = 0.0
            step = following.step
            node = following
