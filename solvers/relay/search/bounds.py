"""What an insertion learns from the parcel's destination, before it makes any label.

The calls there that some route has time and room for bound every way from below. The last legs, from a hub to such a
call, bound it from above as soon as a label reaches that hub in time. Both are kept as *offers*: lists in order of
price, in which each has a later `latest` start than all that are cheaper.
"""

import math
from typing import Any

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.drives import drive_slot
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON, LOAD_EPSILON, is_idle

LAST_CALLS = -1  # the row of the workspace's `offers` that has these; a hub's row has its last legs
_LONGEST_RIDE = 4  # gaps of a route that a last leg is followed back


@inlined
def offer_from(workspace: Workspace, row: int, time: float) -> float:
    """The least price of an offer that can start so late."""
    for at in range(workspace.offered[row]):
        if workspace.offers[row, at].latest + EPSILON >= time:
            return float(workspace.offers[row, at].price)
    return math.inf


@inner
def _add_offer(offers: Records, count: int, latest: float, price: float) -> int:
    """Add one that none beats, and return the new count. In a full list, the dearest is dropped."""
    at = 0
    while at < count and offers[at].price < price:
        at += 1
    for old in range(at, count):  # each that is still of use moves up by one at most
        other_latest, other_price = offers[old].latest, offers[old].price
        if other_latest > latest:
            offers[at].latest, offers[at].price = latest, price
            latest, price, at = other_latest, other_price, at + 1
    if at < len(offers):
        offers[at].latest, offers[at].price = latest, price
    return min(at + 1, len(offers))


@inlined
def _offer(workspace: Workspace, row: int, latest: float, price: float) -> None:
    if price < offer_from(workspace, row, latest):
        workspace.offered[row] = _add_offer(workspace.offers[row], workspace.offered[row], latest, price)


@inlined
def least_with(workspace: Workspace, carrier: int, pickup: float) -> float:
    """The least that a way still costs if this carrier picks the parcel up at that price: it delivers, or another."""
    return float(min(max(pickup, workspace.delivering[carrier]), pickup + workspace.offers[LAST_CALLS, 0].price))


@inner
def _offer_last_legs(
    data: SearchData, state: State, workspace: Workspace, parcel: Any, gap: int, latest: float
) -> None:
    """Offer the legs from hubs to a delivery that starts by `latest`, in the gap after this node."""
    node = state.nodes[gap]
    carrier, after, place = state.carriers[node.carrier], state.nodes[node.next], parcel.destination
    distance, pace = data.tables[carrier.table], carrier.pace
    delivery = distance[node.place, place] + distance[place, after.place] - node.step
    base = carrier.stop_rate * (parcel.relay_seconds + parcel.delivery_seconds)
    base += carrier.fixed * is_idle(state, node.carrier)
    most = min(carrier.reach - carrier.own - carrier.detour, (workspace.insertion[0].dearest_leg - base) / carrier.rate)
    for ride in range(_LONGEST_RIDE):
        slot = drive_slot(data, workspace, carrier, node.place, after.place)
        for at in range(workspace.drives[slot].calls):
            call = workspace.calls[slot, at]
            if call.added + (delivery if ride else 0.0) > most:
                break
            there, onward, added = call.added + node.step - call.onward, call.onward, call.added + delivery
            if not ride:
                onward = distance[call.place, place]
                added = delivery - distance[node.place, place] + there + onward
            start = min(latest - onward * pace - parcel.relay_seconds, data.places[call.place].closes)
            if added <= most and node.early + there * pace <= start:
                _offer(workspace, call.place, start, base + carrier.rate * added)
        latest = min(latest - (node.step if ride else distance[node.place, place]) * pace - node.service, node.late)
        node, after = state.nodes[node.prev], node
        if after.parcel < 0 or node.load + parcel.load > carrier.room + LOAD_EPSILON:
            break


@inner
def look_back(data: SearchData, state: State, workspace: Workspace, parcel: Any) -> None:
    """Make the offers for a parcel. Last legs may cost the insertion's `leeway` more than the cheapest call."""
    insertion, place, calls, last_of_all = workspace.insertion[0], parcel.destination, 0, -math.inf
    workspace.delivering[:], workspace.offered[:] = math.inf, 0
    for at in range(data.first[place], data.first[place + 1]):
        near = data.near[at]
        twin, had_idle = near.item if near.latest >= parcel.earliest and near.soonest <= parcel.latest else -1, False
        while twin >= 0 and state.carriers[twin].capacity >= parcel.size:
            number, carrier, onward, idle = twin, state.carriers[twin], 2 * twin, is_idle(state, twin)
            rate, distance = carrier.rate + min(data.loaded_extra, 0.0), data.tables[carrier.table]
            base, twin = carrier.stop_rate * parcel.delivery_seconds + carrier.fixed * idle, carrier.twin
            if rate > 0 and base + rate * (near.detour - carrier.detour) >= insertion.limit:
                continue
            while onward != 2 * number + 1:
                gap, node = onward, state.nodes[onward]
                onward, after = node.next, state.nodes[node.next]
                there, back = distance[node.place, place], distance[place, after.place]
                added = there + back - node.step
                if carrier.own + carrier.detour + added > carrier.reach + EPSILON:
                    continue
                latest = min(after.late - back * carrier.pace - parcel.delivery_seconds, parcel.latest)
                soonest = max(node.early + there * carrier.pace, parcel.earliest, parcel.deliver_from)
                if node.load + parcel.load <= carrier.room + LOAD_EPSILON and soonest <= latest + EPSILON:
                    workspace.delivering[number] = min(workspace.delivering[number], base + rate * added)
                    _offer(workspace, LAST_CALLS, latest, base + rate * added)
                    last_of_all = max(last_of_all, latest)
                    if not (idle and had_idle):
                        workspace.stack[calls], calls = gap, calls + 1
                        workspace.riders[gap].time, workspace.riders[gap].price = latest, base + rate * added
            had_idle |= idle
    if not calls:
        return
    workspace.offers[LAST_CALLS, workspace.offered[LAST_CALLS] - 1].latest = last_of_all  # for any that were dropped
    insertion.dearest_leg = min(insertion.limit, workspace.offers[LAST_CALLS, 0].price + insertion.leeway)
    for at in range(calls if insertion.meeting else 0):
        call = workspace.riders[workspace.stack[at]]
        if call.price < insertion.dearest_leg:
            _offer_last_legs(data, state, workspace, parcel, int(workspace.stack[at]), call.time)
