"""A position for a parcel in a long route, among those beside its neighbours.

Nearly every cheap position is next to a visit that is near, so this costs far less than a pass over the route. After
Toth and Vigo, "The granular tabu search and its application to the vehicle-routing problem".
"""

import numpy as np

from wayshare.solvers.core.kernel import inlined, wide
from wayshare.solvers.relay.rules import drive_cost, next_start, spare_length
from wayshare.solvers.relay.search.direct.data import NONE, Data, Route
from wayshare.solvers.relay.search.direct.positions import Position, cost_of_stops
from wayshare.solvers.relay.search.direct.state import State


@inlined
def _list_spots(data: Data, state: State, end: int, number: int, most: float) -> int:
    """List the positions beside an end's neighbours that suit it alone, for a detour under `most`. Returns how many.

    A pickup may also come first in the route, and a drop last, so that some two are always in the right order.
    """
    visits = state.visits
    carrier = state.carriers[number]
    stop = data.visits[end]
    spots = state.spots[end % 2]
    into = data.inward[carrier.table, stop.place]
    out_of = data.tables[carrier.table, stop.place]
    count = 0
    for index in range(1, 2 * min(data.tuning.near_in_long, data.neighbours.shape[1])):
        if index == 1:
            at = visits[carrier.start + 1].previous if end % 2 else carrier.start
        else:
            at = data.neighbours[end, index // 2]
            if visits[at].carrier != number:
                continue
            at = visits[at].previous if index % 2 else at
        visit = visits[at]
        after = visits[visit.next]
        to = into[visit.place]
        on = out_of[after.place]
        if to + on - visit.leg < most and visit.load + abs(stop.space) <= carrier.room:
            start = max(visit.leaves + to * carrier.pace, stop.opens)
            in_time = start <= stop.closes and start + stop.seconds + on * carrier.pace <= after.latest
            if in_time and np.random.random() >= data.tuning.blink:
                spots[count].after = at
                spots[count].detour = to + on - visit.leg
                count += 1
    return count


@inlined
def _detour_for_both(data: Data, state: State, parcel: int, carrier: Route, at: int) -> float:
    """For the pickup and then at once the drop, after a visit."""
    visit = state.visits[at]
    origin = data.visits[2 * parcel].place
    destination = data.visits[2 * parcel + 1].place
    table = data.tables[carrier.table]
    there = data.inward[carrier.table, origin, visit.place] + table[origin, destination]
    return float(there + table[destination, state.visits[visit.next].place] - visit.leg)


@inlined
def _fits(data: Data, state: State, parcel: int, carrier: Route, first: int, second: int) -> bool:
    """Whether the route keeps its windows and its room with the pickup after one visit, and the drop after another."""
    pickup = data.visits[2 * parcel]
    drop = data.visits[2 * parcel + 1]
    table = data.tables[carrier.table]
    visit = state.visits[first]
    now = next_start(data.closures, pickup, visit.leaves + table[visit.place, pickup.place] * carrier.pace)
    if now > pickup.closes:
        return False
    now += pickup.seconds
    place = pickup.place
    leg = table[place, state.visits[visit.next].place]
    at = first
    while at != second:
        at = visit.next
        visit = state.visits[at]
        now += leg * carrier.pace
        if at == carrier.start + 1 or now > visit.latest or visit.load + pickup.space > carrier.room:
            return False
        now = next_start(data.closures, visit, now) + visit.seconds
        place = visit.place
        leg = visit.leg
    after = state.visits[visit.next]
    now = next_start(data.closures, drop, now + table[place, drop.place] * carrier.pace)
    arrival = now + drop.seconds + table[drop.place, after.place] * carrier.pace
    return bool(now <= drop.closes and arrival <= after.latest)


@inlined
def best_near_pair(data: Data, state: State, parcel: int, number: int, best: Position) -> tuple[Position, bool]:
    """The better of `best` and the cheapest two such positions; and whether that settles it for this route.

    It does not if those two break a limit together, or if there are none and the parcel has no position yet.
    """
    visits = state.visits
    carrier = state.carriers[number]
    stops_cost = cost_of_stops(data, carrier, parcel)
    most = min((best.cost - stops_cost) / carrier.rate, spare_length(carrier))
    first = NONE
    second = NONE
    pickups = 0
    drops = 0
    for end in range(2):  # one loop for both, so that the listing is compiled once
        pickups = drops
        drops = _list_spots(data, state, 2 * parcel + end, number, most)
        for spot in state.spots[end, :drops]:
            detour = _detour_for_both(data, state, parcel, carrier, spot.after) if spot.detour < most else most
            if detour < most:
                most = detour
                first = second = spot.after
    for pickup in state.spots[0, :pickups]:
        if pickup.detour < most:
            picked_up = visits[pickup.after].leaves
            for drop in state.spots[1, :drops]:
                if pickup.detour + drop.detour < most and visits[drop.after].leaves > picked_up:
                    most = pickup.detour + drop.detour
                    first = pickup.after
                    second = drop.after
    if first == NONE:
        return best, best.pickup != NONE or pickups + drops > 0
    if not _fits(data, state, parcel, carrier, first, second):
        return best, False
    cost = stops_cost + drive_cost(carrier, most, False)
    return Position(cost, wide(first), wide(2 * parcel if first == second else second), False), True
