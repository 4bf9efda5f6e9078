"""The cheapest position for a parcel in one route.

Distances are shortest paths, so a further stop never shortens a route or makes anyone earlier. Hence the detour for the
pickup alone, and for the drop alone, are lower bounds, which rule out nearly all pairs of positions unseen. Where one
end joins a shared stop, only the other needs a position, and one pass finds it.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.rules import drive_cost, drop_cost, last_start, next_start, pickup_cost, spare_length
from wayshare.solvers.relay.search.direct.data import NONE, Data, Route
from wayshare.solvers.relay.search.direct.shared_stops import finish_by
from wayshare.solvers.relay.search.direct.state import State


class Position(NamedTuple):
    """The visits after which the pickup and the drop go, or NONE. For an end that `joins`, it is the shared stop."""

    cost: float
    pickup: int
    drop: int  # the parcel's own pickup, if it follows that at once
    joins: bool


@inlined
def cost_of_stops(data: Data, carrier: Route, parcel: int) -> float:
    pickup = pickup_cost(carrier, data.visits[2 * parcel].seconds, carrier.stops == 0)
    return float(pickup + drop_cost(carrier, data.visits[2 * parcel + 1].seconds))


@inlined
def _bound_drops(data: Data, state: State, parcel: int, carrier: Route, first: int) -> None:
    """Give each visit after `first` the least detour for the drop alone, there or anywhere later."""
    visits = state.visits
    drop = data.visits[2 * parcel + 1]
    least = np.inf
    after = visits[carrier.start + 1]
    state.least_drop[carrier.start + 1] = least
    while after.previous != first:
        at = after.previous
        visit = visits[at]
        if visit.leaves <= drop.closes and drop.opens <= after.latest:
            to = data.inward[carrier.table, drop.place, visit.place]
            on = data.tables[carrier.table, drop.place, after.place]
            start = max(visit.leaves + to * carrier.pace, drop.opens)
            if start <= drop.closes and start + drop.seconds + on * carrier.pace <= after.latest:
                least = min(least, to + on - visit.leg)
        state.least_drop[at] = least
        after = visit


@inlined
def _best_drop(
    data: Data, state: State, parcel: int, carrier: Route, first: int, now: float, most: float
) -> tuple[float, int]:
    """The least detour under `most` for the drop, and the visit before it, if the parcel is picked up after `first`.

    The detour is counted from the route with the pickup, which the carrier leaves at `now`.
    """
    visits = state.visits
    pickup = data.visits[2 * parcel]
    drop = data.visits[2 * parcel + 1]
    at = 2 * parcel
    place = pickup.place
    following = visits[first].next
    best = NONE
    leg = data.tables[carrier.table, place, visits[following].place]
    while now <= drop.closes:
        after = visits[following]
        to = data.inward[carrier.table, drop.place, place]
        on = data.tables[carrier.table, drop.place, after.place]
        if to + on - leg < most:
            start = next_start(data.closures, drop, now + to * carrier.pace)
            in_time = start <= drop.closes and start + drop.seconds + on * carrier.pace <= after.latest
            if in_time and np.random.random() >= data.tuning.blink:
                most = to + on - leg
                best = at
        if state.least_drop[following] >= most or after.load + pickup.space > carrier.room:
            break
        now = next_start(data.closures, after, now + leg * carrier.pace) + after.seconds
        at = following
        place = after.place
        leg = after.leg
        following = after.next
    return most, best


@inner
def best_pair(data: Data, state: State, parcel: int, number: int, best: Position) -> Position:
    """The better of `best` and the cheapest two new stops in a route."""
    visits = state.visits
    carrier = state.carriers[number]
    pickup = data.visits[2 * parcel]
    stops_cost = cost_of_stops(data, carrier, parcel)
    most = min((best.cost - stops_cost) / carrier.rate, spare_length(carrier))
    due = min(pickup.closes, data.visits[2 * parcel + 1].closes)
    at = carrier.start
    is_bounded = False
    while at != carrier.start + 1 and visits[at].leaves <= due:
        visit = visits[at]
        after = visits[visit.next]
        if pickup.opens <= after.latest and visit.load + pickup.space <= carrier.room:
            to = data.inward[carrier.table, pickup.place, visit.place]
            on = data.tables[carrier.table, pickup.place, after.place]
            detour = to + on - visit.leg
            if detour < most:
                start = next_start(data.closures, pickup, visit.leaves + to * carrier.pace)
                if start <= due and start + pickup.seconds + on * carrier.pace <= after.latest:
                    if not is_bounded:
                        _bound_drops(data, state, parcel, carrier, at)
                        is_bounded = True
                    more, second = _best_drop(data, state, parcel, carrier, at, start + pickup.seconds, most - detour)
                    if second != NONE:
                        most = detour + more
                        best = Position(stops_cost + drive_cost(carrier, most, False), wide(at), wide(second), False)
        at = visit.next
    return best


@inlined
def _best_after_loading(
    data: Data, state: State, parcel: int, carrier: Route, loading: int, most: float
) -> tuple[float, int]:
    """The least detour under `most` for the drop, and the visit before it, if the pickup joins a shared stop."""
    visits = state.visits
    pickup = data.visits[2 * parcel]
    drop = data.visits[2 * parcel + 1]
    visit = visits[loading]
    most_load = carrier.room - pickup.space
    now = max(visit.leaves, pickup.opens + visit.seconds) + pickup.seconds
    if visit.load > most_load or now > min(finish_by(visit), finish_by(pickup)):
        return most, NONE
    into = data.inward[carrier.table, drop.place]
    out_of = data.tables[carrier.table, drop.place]
    pace = carrier.pace
    best = NONE
    at = loading
    while now <= drop.closes:
        after = visits[np.uint32(visit.next)]
        if drop.opens <= after.latest:
            to = into[np.uint32(visit.place)]
            on = out_of[np.uint32(after.place)]
            if to + on - visit.leg < most:
                start = next_start(data.closures, drop, now + to * pace)
                in_time = start <= drop.closes and start + drop.seconds + on * pace <= after.latest
                if in_time and np.random.random() >= data.tuning.blink:
                    most = to + on - visit.leg
                    best = at
        at = visit.next
        if at == carrier.start + 1 or after.load > most_load or after.group == pickup.group:
            break
        now += visit.leg * pace
        if now > after.latest:
            break
        now = next_start(data.closures, after, now) + after.seconds
        visit = after
    return most, best


@inlined
def _best_before_unloading(
    data: Data, state: State, parcel: int, carrier: Route, unloading: int, most: float
) -> tuple[float, int]:
    """The same backwards in time, for the pickup, if the drop joins a shared stop."""
    visits = state.visits
    pickup = data.visits[2 * parcel]
    drop = data.visits[2 * parcel + 1]
    after = visits[unloading]
    latest = min(after.latest, finish_by(drop) - after.seconds) - drop.seconds
    if latest < max(after.opens, drop.opens):
        return most, NONE
    pace = carrier.pace
    best = NONE
    while latest >= max(pickup.opens, after.opens):
        at = after.previous
        visit = visits[at]
        if visit.load + pickup.space > carrier.room:
            break
        to = data.inward[carrier.table, pickup.place, visit.place]
        on = data.tables[carrier.table, pickup.place, after.place]
        if to + on - visit.leg < most:
            start = next_start(data.closures, pickup, visit.leaves + to * pace)
            in_time = start <= pickup.closes and start + pickup.seconds + on * pace <= latest
            if in_time and np.random.random() >= data.tuning.blink:
                most = to + on - visit.leg
                best = at
        if at == carrier.start or visit.group == drop.group:
            break
        latest = last_start(data.closures, visit, latest - visit.leg * pace - visit.seconds)
        after = visit
    return most, best


@inlined
def best_join(data: Data, state: State, parcel: int, number: int, best: Position) -> tuple[Position, bool]:
    """The better of `best` and the cheapest position with one of a route's shared stops; and whether it has any."""
    carrier = state.carriers[number]
    pickups = data.visits[2 * parcel].group
    drops = data.visits[2 * parcel + 1].group
    stops_cost = cost_of_stops(data, carrier, parcel)
    most = min((best.cost - stops_cost) / carrier.rate, spare_length(carrier))
    has_any = False
    stop = wide(carrier.last_shared)
    while stop != NONE:
        group = state.visits[stop].group
        if group == pickups:
            most, before = _best_after_loading(data, state, parcel, carrier, stop, most)
            if before != NONE:
                best = Position(stops_cost + drive_cost(carrier, most, False), stop, wide(before), True)
        elif group == drops:
            most, before = _best_before_unloading(data, state, parcel, carrier, stop, most)
            if before != NONE:
                best = Position(stops_cost + drive_cost(carrier, most, False), wide(before), stop, True)
        has_any |= group in (pickups, drops)
        stop = wide(state.visits[stop].shared)
    return best, has_any
