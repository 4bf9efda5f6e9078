"""The middle of a parcel's way: *hops*, which are legs from one hub to another.

What a hop adds to a route does not depend on the parcel, so each route's cheapest hops are listed once, and again only
when it has changed. An insertion reads these lists in the order of the carriers' times. Nearly every hop is turned down
by one sum and one comparison. After Dibbelt, Pajor, Strasser and Wagner, "Connection scan algorithm".
"""

import math

import numpy as np

from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.rules import drop_cost, next_start, pickup_cost, spare_length
from wayshare.solvers.relay.search.bookings import rent_for_one_more
from wayshare.solvers.relay.search.bounds import LAST_CALLS, LAST_LEGS, least_pickup, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.labels import START, dominated, keep_label, mark_the_past, moves_on, uses
from wayshare.solvers.relay.search.nearby_hubs import drive_slot
from wayshare.solvers.relay.search.rides import try_lines
from wayshare.solvers.relay.search.state import Parcel, State
from wayshare.solvers.relay.search.timing import EPSILON, is_amid_call, is_drop, is_idle, is_touched
from wayshare.solvers.relay.search.workspace import Hop, Workspace


@inner
def _cheapest_calls(data: SearchData, state: State, workspace: Workspace, number: int) -> int:
    """Fill `choice` with the calls at hubs that add least to a route, where it has room. Returns how many."""
    carrier = state.carriers[number]
    choice = workspace.choice
    count = 0
    most = spare_length(carrier)
    position = 2 * number
    nth = 0
    stretch = 0
    size = len(choice)
    while position != 2 * number + 1:
        node = state.nodes[position]
        if node.load + data.least_space > carrier.room:
            stretch += 1
        elif not is_amid_call(state.nodes, carrier, position):
            slot = drive_slot(data, workspace, carrier, node.place, state.nodes[node.next].place)
            for index in range(workspace.drives[slot].calls):
                call = workspace.calls[slot, index]
                if call.added >= most:
                    break
                at = min(count, size - 1)
                count = min(count + 1, size)
                while at and choice[at - 1].added > call.added:
                    choice[at] = choice[at - 1]
                    at -= 1
                new = choice[at]
                new.place = call.place
                new.added = call.added
                new.onward = call.onward
                new.after = position
                new.nth = nth
                new.stretch = stretch
                if count == size:
                    most = choice[count - 1].added
        position = node.next
        nth += 1
    return count


@inner
def _list_hops(data: SearchData, state: State, workspace: Workspace, number: int, row: int) -> None:
    """List the hops between a route's cheapest calls, least detour first. At one place, drops go before pickups."""
    carrier = state.carriers[number]
    nodes = state.nodes
    hops = workspace.hops[row]
    count = 0
    calls = _cheapest_calls(data, state, workspace, number)
    most = spare_length(carrier)
    size = len(hops)
    for first in range(calls):
        pick = workspace.choice[first]
        onward = nodes[pick.after].next
        if is_drop(onward) and nodes[onward].place == pick.place:
            continue
        for second in range(calls):
            drop = workspace.choice[second]
            if drop.stretch != pick.stretch or drop.nth < pick.nth or drop.place == pick.place:
                continue
            added = pick.added + drop.added
            if drop.after == pick.after:
                added = pick.added - pick.onward + data.tables[carrier.table, pick.place, drop.place] + drop.onward
            elif not is_drop(drop.after) and nodes[drop.after].place == drop.place:
                continue
            if added < most:
                at = min(count, size - 1)
                count = min(count + 1, size)
                while at and hops[at - 1].added > added:
                    hops[at] = hops[at - 1]
                    at -= 1
                hop = hops[at]
                hop.start = pick.place
                hop.end = drop.place
                hop.pick_after = pick.after
                hop.drop_after = drop.after
                hop.added = added
                if count == size:
                    most = hops[count - 1].added
    workspace.listed[row].key = carrier.key
    workspace.listed[row].hops = count


@inlined
def _row(data: SearchData, state: State, workspace: Workspace, number: int) -> int:
    """The row of a route's hops. Most changes are undone, so they have a row of their own."""
    row = 2 * number
    key = state.carriers[number].key
    if workspace.listed[row].key != key:
        row += is_touched(workspace, number)
        if workspace.listed[row].key != key:
            _list_hops(data, state, workspace, number, row)
    return row


@inlined
def _ride(data: SearchData, state: State, parcel: Parcel, hop: Hop, ready: float) -> float:
    """When a parcel that is `ready` for a hop has been put down; infinite if that is too late, or it does not fit."""
    node = state.nodes[hop.pick_after]
    carrier = state.carriers[node.carrier]
    distance = data.tables[carrier.table]
    here = hop.start
    position = hop.pick_after
    time = max(ready, node.early + distance[node.place, here] * carrier.pace)
    time = next_start(data.closures, data.places[here], time)
    if time > data.places[here].closes:
        return math.inf
    time += parcel.relay_seconds
    while node.load + parcel.space <= carrier.room:
        after = state.nodes[node.next]
        if position == hop.drop_after:
            time = next_start(data.closures, data.places[hop.end], time + distance[here, hop.end] * carrier.pace)
            time += parcel.relay_seconds
            is_in_time = time + distance[hop.end, after.place] * carrier.pace <= after.late
            return float(time) if is_in_time else math.inf
        time += distance[here, after.place] * carrier.pace
        if time > after.late:
            break
        time = max(next_start(data.closures, after, time) + after.seconds, after.early)
        position = node.next
        node = after
        here = after.place
    return math.inf


@inner
def _try_hop(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, hop: Hop, price: float) -> None:
    """Extend each label at its start by a hop that costs `price`."""
    insertion = workspace.insertion[0]
    labels = workspace.labels
    at = workspace.label_at[hop.start]
    leg = labels[len(labels) - 1]
    onward = state.nodes[hop.pick_after].next
    after = state.nodes[onward]
    left = float(data.to_go[parcel.goal, hop.end])
    price += rent_for_one_more(data, state, hop.end, insertion.sharers)
    while at >= 0:
        leg.parent = at
        label = labels[at]
        at = label.sibling
        leg.price = label.price + price
        if (
            leg.price >= workspace.cheapest[hop.end]
            or label.time > after.late
            or uses(workspace, leg.parent, after.carrier)
        ):
            continue
        leg.time = _ride(data, state, parcel, hop, label.time) + data.handoff
        leg.legs = label.legs + 1
        if leg.time > min(data.places[hop.end].closes, parcel.latest) or leg.time + left == math.inf:
            continue
        if (
            leg.price + offer_from(workspace, LAST_CALLS, leg.time + least_pickup(data, parcel) + left)
            >= insertion.limit
        ):
            continue
        if leg.legs >= data.most_legs or dominated(workspace, hop.end, leg.time, leg.price, leg.legs * data.capped):
            continue
        if not moves_on(data.places, parcel, hop.start, hop.end, False) or np.random.random() < insertion.blink_rate:
            continue
        if after.early <= label.time + EPSILON or label.legs > 1:  # else the label cannot be waiting for that stop
            workspace.counts[0].stamp += 1
            mark_the_past(state, workspace, leg.parent)
            if workspace.marks[onward] == workspace.counts[0].stamp:
                continue
        leg.carrier = after.carrier
        leg.pick_after = hop.pick_after
        leg.drop_after = hop.drop_after
        keep_label(data, workspace, leg, hop.end, leg.time, leg.price, leg.peak, leg.time)


@inner
def scan_hops(data: SearchData, state: State, workspace: Workspace, parcel: Parcel) -> None:
    """Take the labels on by hops and rides. They wait in the heap by their times, until the scan has come so far."""
    insertion = workspace.insertion[0]
    counts = workspace.counts[0]
    cheapest = workspace.cheapest
    cheapest[:] = math.inf
    least = math.inf
    idle_kind = -1
    counts.open = 0
    for at in range(START + 1, counts.labels):
        label = workspace.labels[at]
        if label.time < math.inf and label.price + workspace.offers[LAST_LEGS, 0].price < insertion.limit:
            counts.open = push(workspace.keys, workspace.items, counts.open, label.time, at)
    insertion.scanning = True
    for index in range(len(data.by_time) + 1):  # the last turn is for the lines that run when every carrier is home
        is_over = index == len(data.by_time)
        number = data.by_time[index - is_over]
        carrier = state.carriers[number]
        while counts.open and (is_over or workspace.keys[0] <= carrier.latest):
            first = wide(workspace.items[0])
            label = workspace.labels[first]
            counts.open = pop(workspace.keys, workspace.items, counts.open)
            cheapest[label.place] = min(cheapest[label.place], label.price)
            least = min(least, label.price)
            if len(data.lines.patterns) and label.legs < data.most_legs:
                try_lines(data, state, workspace, parcel, first)
        if is_over:
            break
        price = insertion.handoff_price + pickup_cost(carrier, parcel.relay_seconds, False)
        price += drop_cost(carrier, parcel.relay_seconds)
        rest = offer_from(workspace, LAST_LEGS, carrier.earliest)
        if least + price + rest >= insertion.limit or carrier.capacity < parcel.size:
            continue
        if (carrier.fixed or carrier.twin >= 0 or carrier.kind == idle_kind) and is_idle(state, number):
            if carrier.kind == idle_kind:
                continue
            price += carrier.fixed
            idle_kind = carrier.kind
        row = _row(data, state, workspace, number)
        most = insertion.limit - rest
        rate = carrier.rate
        for at in range(workspace.listed[row].hops):
            hop = workspace.hops[row, at]
            own = price + rate * float(hop.added)
            if least + own >= most:
                break
            if cheapest[hop.start] + own < min(cheapest[hop.end] - EPSILON, most):
                _try_hop(data, state, workspace, parcel, hop, own)
