"""The legs by which lines can take a label further. A run has no route to change, so a ride needs only its times."""

import math

import numpy as np

from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.lines import Lines, Pattern
from wayshare.solvers.relay.rules import next_start
from wayshare.solvers.relay.search.bookings import rent_for_one_more
from wayshare.solvers.relay.search.bounds import LAST_CALLS, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.labels import dominated, keep_label, keep_whole_way, moves_on
from wayshare.solvers.relay.search.state import RIDE, Parcel, State
from wayshare.solvers.relay.search.workspace import Label, Workspace


@inlined
def _first_run(lines: Lines, pattern: Pattern, call: int, time: float) -> int:
    """The first that leaves a call from then on, by bisection; the number of runs if there is none."""
    low = 0
    high = pattern.runs
    while low < high:
        middle = (low + high) // 2
        if lines.slots[pattern.first_slot + middle * pattern.calls + call].departs < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _deliver(data: SearchData, workspace: Workspace, parcel: Parcel, leg: Label, arrival: float) -> bool:
    """Let a ride end the parcel's way. False if it comes too soon, so that a later run may do."""
    delivery = data.ends[2 * parcel.number + 1]
    if next_start(data.closures, delivery, arrival) > arrival:
        return False
    if arrival <= delivery.closes:
        keep_whole_way(workspace, leg, parcel.destination, arrival, leg.price, leg.peak)
    return True


@inlined
def _hand_on(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, hub: int, arrival: float
) -> bool:
    """Let a ride end at a hub. False if that is shut, so that a later run may do."""
    insertion = workspace.insertion[0]
    point = data.places[hub]
    time = arrival + data.handoff
    price = leg.price + insertion.handoff_price + rent_for_one_more(data, state, hub, insertion.sharers)
    left = float(data.to_go[parcel.goal, hub])
    if time > point.closes or left == math.inf or dominated(workspace, hub, time, price, leg.legs * data.capped):
        return True
    rest = offer_from(workspace, LAST_CALLS, time + left)
    start = workspace.labels[leg.parent].place
    if price + rest >= insertion.limit or not moves_on(data.places, parcel, start, hub, False):
        return True
    if next_start(data.closures, point, arrival) > arrival:
        return False
    key = time if insertion.scanning else price + rest + insertion.goal_weight * data.second_price * left
    keep_label(data, workspace, leg, hub, time, price, leg.peak, key)
    insertion.least = min(insertion.least, price + rest)
    return True


@inlined
def _ride(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, pattern: Pattern) -> bool:
    """Follow one run from the slot `leg.pick_after`. False if a later run may get the parcel where this one cannot."""
    lines = data.lines
    destination = data.places[parcel.destination].junction
    call = pattern.first_call + lines.slots[leg.pick_after].call
    is_final = True
    for slot in range(leg.pick_after + 1, leg.pick_after + pattern.first_call + pattern.calls - call):
        if state.ride_loads[slot - 1] + parcel.size > pattern.capacity:
            return False
        call += 1
        arrival = lines.slots[slot].arrives
        leg.drop_after = slot
        if arrival == math.inf:
            continue
        if arrival > parcel.latest or leg.price >= workspace.insertion[0].limit:
            break
        if lines.junctions[call] == destination:
            is_final &= _deliver(data, workspace, parcel, leg, arrival)
        elif leg.legs < data.most_legs:
            for at in range(lines.first_hub[call], lines.first_hub[call + 1]):
                is_final &= _hand_on(data, state, workspace, parcel, leg, lines.hubs[at], arrival)
    return is_final


@inner
def try_lines(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, number: int) -> None:
    """Extend a label by the first run of each pattern that it can catch, and by later runs where that is not enough."""
    lines = data.lines
    insertion = workspace.insertion[0]
    label = workspace.labels[number]
    leg = workspace.labels[len(workspace.labels) - 1]
    first_pickup = data.ends[2 * parcel.number]
    point = data.places[label.place]
    closes = min(point.closes if label.legs else first_pickup.closes, parcel.latest)
    leg.parent = number
    leg.legs = label.legs + 1
    leg.carrier = RIDE
    leg.peak = label.peak
    for at in range(lines.first_boarding[label.place], lines.first_boarding[label.place + 1]):
        boarding = lines.boardings[at]
        pattern = lines.patterns[boarding.pattern]
        leg.price = label.price + pattern.fare / data.price_unit
        if leg.price + workspace.offers[LAST_CALLS, 0].price >= insertion.limit or parcel.size > pattern.capacity:
            continue
        for run in range(_first_run(lines, pattern, boarding.call, label.time), pattern.runs):
            leg.pick_after = pattern.first_slot + run * pattern.calls + boarding.call
            departs = lines.slots[leg.pick_after].departs
            if departs > closes:
                break
            if label.legs:
                may_leave = next_start(data.closures, point, departs) == departs
            else:
                may_leave = next_start(data.closures, first_pickup, departs) == departs
            if not may_leave or np.random.random() < insertion.blink_rate:
                continue
            if _ride(data, state, workspace, parcel, leg, pattern):
                break
