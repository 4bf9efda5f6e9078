"""The legs by which one carrier can take a label further: a pickup after one node of its route, and a later drop.

The nodes' earliest and latest times test a leg in a few steps. Here the search spends most of its time.
"""

import math

import numpy as np

from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.rules import drive_cost, drop_cost, next_start, pickup_cost, spare_length
from wayshare.solvers.relay.search.bookings import rent_for_one_more
from wayshare.solvers.relay.search.bounds import LAST_CALLS, least_pickup, least_with, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.labels import dominated, dominated_in_route, keep_label, keep_whole_way, moves_on
from wayshare.solvers.relay.search.nearby_hubs import drive_slot
from wayshare.solvers.relay.search.state import Parcel, State
from wayshare.solvers.relay.search.timing import is_amid_call, is_drop, is_idle
from wayshare.solvers.relay.search.workspace import Label, Workspace

_RIDE_BLINKS = 0.3  # times the blink rate: the chance that a ride ends early, so that a dearer pickup gets its turn
_TIME_WEIGHT = 0.15  # of time gone beside time to go, so that labels that are too late do not push out the rest


@inlined
def _try_drop(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, place: int, onward: float
) -> None:
    """Keep a label for `leg` if it ends at a place, from which its carrier goes `onward` to its next node."""
    insertion = workspace.insertion[0]
    carrier = state.carriers[leg.carrier]
    before = state.nodes[leg.drop_after]
    parent = workspace.labels[leg.parent]
    there = data.tables[carrier.table, leg.place, place]
    added = there + onward - before.step
    if leg.peak + added > carrier.reach - carrier.own:
        return
    delivers = place == parcel.destination
    peak = max(parent.peak, carrier.scale * (leg.peak + added))
    price = leg.price + drive_cost(carrier, added, before.aboard > 0) + insertion.fairness_weight * (peak - parent.peak)
    if not before.aboard:
        price += data.loaded_extra * there
    arrival = leg.time + there * carrier.pace
    if delivers:
        delivery = data.ends[2 * parcel.number + 1]
        time = next_start(data.closures, delivery, arrival)
        done = time + delivery.seconds
        closes = delivery.closes
        price += drop_cost(carrier, delivery.seconds)
        left = 0.0
        rest = 0.0
    else:
        done = next_start(data.closures, data.places[place], arrival) + parcel.relay_seconds
        time = done + data.handoff
        closes = data.places[place].closes
        price += insertion.handoff_price + drop_cost(carrier, parcel.relay_seconds)
        price += rent_for_one_more(data, state, place, insertion.sharers)
        left = float(data.to_go[parcel.goal, place])
        if dominated(workspace, place, time, price, leg.legs * data.capped) or left == math.inf:
            return
        rest = offer_from(workspace, LAST_CALLS, time + least_pickup(data, parcel) + left)
    is_late = time > closes or done + onward * carrier.pace > state.nodes[before.next].late
    if price + rest >= insertion.limit or is_late or not moves_on(data.places, parcel, parent.place, place, delivers):
        return
    if place == leg.place and not is_drop(leg.drop_after) and done == arrival:
        return  # at one place, a drop that takes no time goes before the pickups
    if np.random.random() < insertion.blink_rate:
        return
    if delivers:
        keep_whole_way(workspace, leg, place, time, price, peak)
    else:
        key = price + rest + insertion.goal_weight * data.second_price * (left + _TIME_WEIGHT * time)
        keep_label(data, workspace, leg, place, time, price, peak, key)
    insertion.least = min(insertion.least, price + rest)


@inlined
def _try_drops(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, fetched: float
) -> None:
    """Try each place for the end of `leg`, which has come to its `place` with its time, price and `peak` (detour).

    The parcel's own points come first, from its destination back to where it is, and then the hubs near the drive.
    `fetched` is how far the carrier has gone since its last node, to fetch the parcel.
    """
    insertion = workspace.insertion[0]
    carrier = state.carriers[leg.carrier]
    before = state.nodes[leg.drop_after]
    after = state.nodes[before.next]
    distance = data.tables[carrier.table]
    start = workspace.labels[leg.parent].place
    least_handoff = insertion.handoff_price + drop_cost(carrier, parcel.relay_seconds)
    least = leg.price + least_handoff + workspace.offers[LAST_CALLS, 0].price
    straight_on = drive_cost(carrier, distance[leg.place, after.place] - before.step, before.aboard > 0)
    may_hand_on = leg.legs < data.most_legs and least + straight_on < insertion.limit
    for at in range(parcel.points if may_hand_on else 1):
        place = data.chains[parcel.number, at]
        if place == start or place == parcel.origin:
            break
        _try_drop(data, state, workspace, parcel, leg, place, distance[place, after.place])
    if not may_hand_on:
        return
    # No call that adds more than `spare` to the drive is in time and in reach.
    spare = min(carrier.reach - carrier.own - leg.peak, (after.late - leg.time) / carrier.pace - before.step)
    cheapest = carrier.loaded_rate if before.aboard else min(carrier.rate, carrier.loaded_rate)
    slot = drive_slot(data, workspace, carrier, before.place, after.place)
    for at in range(workspace.drives[slot].calls):
        call = workspace.calls[slot, at]
        if call.added - fetched > spare or least + cheapest * (call.added - fetched) >= insertion.limit:
            break
        if call.place != start and call.place != parcel.destination:
            _try_drop(data, state, workspace, parcel, leg, call.place, call.onward)


@inlined
def _ride_on(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, base: float) -> None:
    """Follow a leg from its pickup along the route, and try its drops after each node.

    `base` is its price without the detour for the pickup.
    """
    insertion = workspace.insertion[0]
    carrier = state.carriers[leg.carrier]
    node = state.nodes[leg.pick_after]
    distance = data.tables[carrier.table]
    fetched = distance[node.place, leg.place]
    step = distance[leg.place, state.nodes[node.next].place]
    leg.price = base + drive_cost(carrier, fetched, node.aboard > 0)
    leg.peak = carrier.detour + fetched
    while True:
        if leg.drop_after == leg.pick_after or not is_amid_call(state.nodes, carrier, leg.drop_after):
            _try_drops(data, state, workspace, parcel, leg, fetched)
        following = state.nodes[node.next]
        arrival = leg.time + step * carrier.pace
        is_full = following.load + parcel.space > carrier.room
        if following.parcel < 0 or is_full or arrival > min(following.late, parcel.latest):
            break
        if leg.drop_after == leg.pick_after:  # it rides on, so the pickup's whole detour is due
            added = fetched + step - node.step
            leg.price = base + drive_cost(carrier, added, node.aboard > 0)
            leg.peak = carrier.detour + added
        if not node.aboard:
            leg.price += data.loaded_extra * step
        if leg.price + workspace.offers[LAST_CALLS, 0].price >= insertion.limit and data.loaded_extra >= 0:
            break
        leg.drop_after = node.next
        leg.place = following.place
        leg.time = max(next_start(data.closures, following, arrival) + following.seconds, following.early)
        if np.random.random() < insertion.blink_rate * _RIDE_BLINKS or dominated_in_route(workspace, leg, data.capped):
            break
        fetched = 0.0
        step = following.step
        node = following


@inlined
def try_carrier(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, deadline: float
) -> None:
    """Try a pickup that starts by the `deadline` after each node of a route, and each drop from there on."""
    nodes = state.nodes
    insertion = workspace.insertion[0]
    carrier = state.carriers[leg.carrier]
    parent = workspace.labels[leg.parent]
    place = parent.place
    first_pickup = data.ends[2 * parcel.number]
    seconds = parcel.relay_seconds if parent.legs else first_pickup.seconds
    stop_price = pickup_cost(carrier, seconds, is_idle(state, leg.carrier))
    distance = data.tables[carrier.table]
    spare = spare_length(carrier)
    onward = 2 * leg.carrier
    while onward != 2 * leg.carrier + 1:
        at = onward
        before = nodes[at]
        onward = before.next
        after = nodes[onward]
        if before.load + parcel.space > carrier.room or after.late < parent.time or is_amid_call(nodes, carrier, at):
            continue
        there = distance[before.place, place]
        back = distance[place, after.place]
        added = there + back - before.step
        cheapest = min(carrier.rate, carrier.loaded_rate) if before.aboard else carrier.rate
        least = least_with(workspace, leg.carrier, stop_price + cheapest * added)
        if added > spare or parent.price + least >= insertion.limit:
            continue
        arrival = before.early + there * carrier.pace
        if parent.legs:
            time = next_start(data.closures, data.places[place], max(arrival, parent.time))
        else:
            time = next_start(data.closures, first_pickup, arrival)
        if time > deadline:
            break
        if time + seconds + back * carrier.pace > after.late or workspace.marks[onward] == workspace.counts[0].stamp:
            continue
        if after.place == place and is_drop(onward) and after.early <= arrival:
            continue  # at one place, a drop that takes no time goes before the pickups
        leg.pick_after = at
        leg.drop_after = at
        leg.place = place
        leg.time = time + seconds
        _ride_on(data, state, workspace, parcel, leg, parent.price + stop_price)
