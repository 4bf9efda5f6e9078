"""What an insertion learns from the parcel's two ends, before it makes any label.

The calls there that some route has time and room for bound every way from below. The last legs, from a hub to a call at
the destination, bound it from above as soon as a label reaches that hub in time. Last calls and legs are kept as
*offers*: lists in order of price, in which each has a later `latest` start than all that are cheaper.
"""

import math

import numpy as np

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.rules import drop_cost, pickup_cost, spare_length
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.nearby_hubs import drive_slot
from wayshare.solvers.relay.search.state import RIDE, Parcel, State
from wayshare.solvers.relay.search.timing import is_amid_call, is_idle, is_touched
from wayshare.solvers.relay.search.workspace import Workspace

# The rows of the workspace's `offers` that have these. A hub's own row has the last legs from there.
LAST_CALLS = -1
LAST_LEGS = -2

_LONGEST_RIDE = 4  # nodes of a route along which a last leg is followed back


@inlined
def offer_from(workspace: Workspace, row: int, time: float) -> float:
    """The least price of an offer that can start so late."""
    for at in range(workspace.offered[row]):
        if workspace.offers[row, at].latest >= time:
            return float(workspace.offers[row, at].price)
    return math.inf


@inner
def _add_offer(offers: Records, count: int, latest: float, price: float, carrier: int | np.int32) -> int:
    """Add one that none beats, and return the new count. In a full list, the dearest is dropped."""
    at = 0
    while at < count and offers[at].price < price:
        at += 1
    for old in range(at, count):  # each that is still of use moves up by one at most
        other_latest = offers[old].latest
        other_price = offers[old].price
        other = offers[old].carrier
        if other_latest > latest:
            offers[at].latest = latest
            offers[at].price = price
            offers[at].carrier = carrier
            latest = other_latest
            price = other_price
            carrier = other
            at += 1
    if at < len(offers):
        offers[at].latest = latest
        offers[at].price = price
        offers[at].carrier = carrier
    return min(at + 1, len(offers))


@inlined
def _offer(workspace: Workspace, row: int, latest: float, price: float, carrier: int | np.int32) -> None:
    if price < offer_from(workspace, row, latest):
        workspace.offered[row] = _add_offer(workspace.offers[row], workspace.offered[row], latest, price, carrier)


@inlined
def least_pickup(data: SearchData, parcel: Parcel) -> float:
    """The least seconds that its next pickup at a hub takes. Boarding a line takes none."""
    return 0.0 if len(data.lines.patterns) else parcel.relay_seconds


@inlined
def least_with(workspace: Workspace, carrier: int, pickup: float) -> float:
    """The least that a way still costs if this carrier picks the parcel up at that price: it delivers, or another."""
    return float(min(max(pickup, workspace.delivering[carrier]), pickup + workspace.offers[LAST_CALLS, 0].price))


@inner
def _least_added(data: SearchData, state: State, number: int, place: int) -> float:
    """The least that a call at a place adds to a route, where it has room, whatever the time."""
    carrier = state.carriers[number]
    node = state.nodes[2 * number]
    least = math.inf
    while True:
        after = state.nodes[node.next]
        distance = data.tables[carrier.table]
        if node.load + data.least_space <= carrier.room:
            least = min(least, distance[node.place, place] + distance[place, after.place] - node.step)
        if after.parcel < 0:
            return least if least <= spare_length(carrier) else math.inf
        node = after


@inlined
def least_call(
    data: SearchData, state: State, workspace: Workspace, at: int, number: int, place: int, most: float
) -> float:
    """A lower bound on the price of a carrier's detour to a place, which `near[at]` is about.

    It is kept for as long as the accepted route stays the same. No trouble is taken to raise it beyond `most`.
    """
    carrier = state.carriers[number]
    known = workspace.known[at]
    rate = min(carrier.rate, carrier.loaded_rate)
    if known.key != carrier.key:
        rough = rate * (data.near[at].detour - carrier.detour)
        if rough >= most or number != carrier.kind or is_touched(workspace, number) or rate <= 0:
            return float(rough)
        known.key = carrier.key
        known.added = _least_added(data, state, number, place)
    return float(rate * known.added)


@inner
def _offer_last_legs(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, position: int, latest: float
) -> None:
    """Offer the legs from hubs to a delivery that starts by `latest`, after the node `position`."""
    node = state.nodes[position]
    carrier = state.carriers[node.carrier]
    after = state.nodes[node.next]
    place = parcel.destination
    distance = data.tables[carrier.table]
    pace = carrier.pace
    delivery = distance[node.place, place] + distance[place, after.place] - node.step
    base = pickup_cost(carrier, parcel.relay_seconds, is_idle(state, node.carrier))
    base += drop_cost(carrier, data.ends[2 * parcel.number + 1].seconds)
    most = min(spare_length(carrier), (workspace.insertion[0].dearest_leg - base) / carrier.rate)
    for ride in range(_LONGEST_RIDE):
        slot = drive_slot(data, workspace, carrier, node.place, after.place)
        for at in range(workspace.drives[slot].calls):
            call = workspace.calls[slot, at]
            if call.added + (delivery if ride else 0.0) > most:
                break
            there = call.added + node.step - call.onward
            onward = call.onward
            added = call.added + delivery
            if not ride:
                onward = distance[call.place, place]
                added = delivery - distance[node.place, place] + there + onward
            start = min(latest - onward * pace - parcel.relay_seconds, data.places[call.place].closes)
            if added <= most and node.early + there * pace <= start:
                _offer(workspace, call.place, start, base + carrier.rate * added, node.carrier)
                _offer(workspace, LAST_LEGS, start, base + carrier.rate * added, node.carrier)
        latest = min(latest - (node.step if ride else distance[node.place, place]) * pace - node.seconds, node.late)
        after = node
        node = state.nodes[node.prev]
        if after.parcel < 0 or node.load + parcel.space > carrier.room:
            break


@inner
def _list_calls(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, last: bool) -> tuple[int, float]:
    """The number of calls at the parcel's origin or, if `last`, its destination, and the least price of one.

    The nodes before them go on the `stack`, and their prices and latest starts to the `riders`.
    """
    insertion = workspace.insertion[0]
    calls = 0
    callers = 0
    least = math.inf
    most = insertion.limit
    end = data.ends[2 * parcel.number + last]
    place = end.place
    service = end.seconds
    opens = max(end.opens, parcel.earliest)
    closes = min(end.closes, parcel.latest)
    for at in range(int(data.first[place]), int(data.first[place + 1])):
        near = data.near[at]
        twin = near.item if near.latest >= opens and near.soonest <= closes else -1
        had_idle = 0
        while twin >= 0 and state.carriers[twin].capacity >= parcel.size:
            number = twin
            carrier = state.carriers[twin]
            onward = 2 * twin
            rate = min(carrier.rate, carrier.loaded_rate)
            distance = data.tables[carrier.table]
            twin = carrier.twin
            detour = least_call(data, state, workspace, at, number, int(place), most)
            if rate > 0 and drop_cost(carrier, service) + detour >= most:
                continue
            idle = is_idle(state, number)
            own = math.inf
            base = pickup_cost(carrier, service, idle)
            while onward != 2 * number + 1:
                position = onward
                node = state.nodes[onward]
                onward = node.next
                if node.load + parcel.space > carrier.room or is_amid_call(state.nodes, carrier, position):
                    continue
                after = state.nodes[onward]
                there = distance[node.place, place]
                back = distance[place, after.place]
                added = there + back - node.step
                price = base + rate * added
                latest = min(after.late - back * carrier.pace - service, closes)
                if added > spare_length(carrier) or (price >= most and rate > 0):
                    continue
                if max(node.early + there * carrier.pace, opens) <= latest:
                    least = min(least, price)
                    if insertion.meeting:
                        most = min(most, least + insertion.leeway)
                    own = min(own, price)
                    if not (idle and had_idle):
                        workspace.stack[calls] = position
                        calls += 1
                        workspace.riders[position].time = latest
                        workspace.riders[position].price = price
            if last:
                workspace.delivering[number] = own
            else:
                workspace.fetching[number] = own
            if own < math.inf and not (last or (idle and had_idle)):
                workspace.callers[callers] = number
                callers += 1
            had_idle += idle
    if not last:
        workspace.counts[0].fetchers = callers
    return calls, least


@inner
def look_back(data: SearchData, state: State, workspace: Workspace, parcel: Parcel) -> None:
    """Make a parcel's offers. If it is `meeting`, its way may cost the `leeway` more than its two cheapest calls."""
    insertion = workspace.insertion[0]
    last_of_all = -math.inf
    first = 0.0
    workspace.delivering[:] = math.inf
    workspace.offered[:] = 0
    insertion.narrowed = False
    has_departures = data.lines.first_boarding[parcel.origin] < data.lines.first_boarding[parcel.origin + 1]
    has_arrivals = data.lines.has_arrivals[parcel.destination]
    for end in range(0 if insertion.meeting else 1, 2):  # one loop for both, so that the listing is compiled once
        calls, least = _list_calls(data, state, workspace, parcel, end == 1)
        is_on_a_line = has_arrivals if end else has_departures
        if is_on_a_line:
            least = min(least, 0.0)
        elif not calls:
            return
        if end == 0:
            first = least
    if insertion.meeting and first + least + insertion.leeway < insertion.limit:
        insertion.limit = first + least + insertion.leeway
        insertion.narrowed = True
    insertion.least = first + least
    insertion.dearest_leg = insertion.limit - first - insertion.handoff_price
    if has_arrivals:
        last_of_all = parcel.latest
        _offer(workspace, LAST_CALLS, last_of_all, 0.0, np.int32(RIDE))
        _offer(workspace, LAST_LEGS, last_of_all, 0.0, np.int32(RIDE))
    for at in range(calls):
        call = workspace.riders[workspace.stack[at]]
        _offer(workspace, LAST_CALLS, call.time, call.price, np.int32(-1))
        last_of_all = max(last_of_all, call.time)
        if insertion.meeting and call.price < insertion.dearest_leg:
            _offer_last_legs(data, state, workspace, parcel, int(workspace.stack[at]), call.time)
    workspace.offers[LAST_CALLS, workspace.offered[LAST_CALLS] - 1].latest = last_of_all  # for any that were dropped
