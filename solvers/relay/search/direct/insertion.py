"""The cheapest way to add a parcel to the routes.

Distances are shortest paths, so a further stop never shortens a route or makes anyone earlier. Hence the detour for the
pickup alone, and for the drop alone, are lower bounds, which rule out nearly all pairs of positions unseen.
"""

import numpy as np

from wayshare.solvers.core.annealing import random_index
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.direct.data import Data, start_at
from wayshare.solvers.relay.search.direct.state import State, assign, evaluate, link, touch

Place = tuple[float, int, int]  # the cost, and the visits after which the pickup and the drop go; -1 if there is none

_OVERLONG = 1000  # stops of a route that takes so long to try that it is only a last resort
_FREE = 1e-12  # a cost that is not worth trying to beat


@inlined
def _bound_drops(data: Data, state: State, parcel: int, number: int, first: int) -> None:
    """Give each visit after `first` the least detour for the drop alone, there or anywhere later."""
    visits = state.visits
    carrier = state.carriers[number]
    drop = state.visits[2 * parcel + 1]
    table = carrier["table"]
    pace = carrier["pace"]
    least = np.inf
    after = visits[carrier["start"] + 1]
    after["least_drop"] = least
    while after["previous"] != first:
        visit = visits[after["previous"]]
        if visit["leaves"] <= drop["due"] and drop["ready"] <= after["latest"]:
            to = data.inward[table, drop["place"], visit["place"]]
            on = data.tables[table, drop["place"], after["place"]]
            start = max(visit["leaves"] + to * pace, drop["ready"])
            if start <= drop["due"] and start + drop["service"] + on * pace <= after["latest"]:
                least = min(least, to + on - visit["leg"])
        after = visit
        visit["least_drop"] = least


@inlined
def _best_drop(
    data: Data, state: State, parcel: int, number: int, first: int, now: float, room: float
) -> tuple[float, int]:
    """The least detour under `room` for the drop, and the visit before it, if the parcel is picked up after `first`.

    The detour is counted from the route with the pickup, which the carrier leaves at `now`.
    """
    visits = state.visits
    carrier = state.carriers[number]
    pickup = visits[2 * parcel]
    drop = visits[2 * parcel + 1]
    table = carrier["table"]
    pace = carrier["pace"]
    at = 2 * parcel
    place = pickup["place"]
    following = visits[first]["next"]
    best = -1
    leg = data.tables[table, place, visits[following]["place"]]
    while now <= drop["due"]:
        after = visits[following]
        to = data.inward[table, drop["place"], place]
        on = data.tables[table, drop["place"], after["place"]]
        if to + on - leg < room:
            start = start_at(data.gaps, drop, now + to * pace)
            in_time = start <= drop["due"] and start + drop["service"] + on * pace <= after["latest"]
            if in_time and np.random.random() >= data.tuning.blink:
                room = to + on - leg
                best = at
        if after["least_drop"] >= room or after["load"] + pickup["size"] > carrier["capacity"]:
            break
        now = start_at(data.gaps, after, now + leg * pace) + after["service"]
        at = following
        place = after["place"]
        leg = after["leg"]
        following = after["next"]
    return room, best


@inner
def _best_in_route(data: Data, state: State, parcel: int, number: int, bound: float) -> Place:
    """The cheapest position in one route that costs less than `bound`."""
    visits = state.visits
    carrier = state.carriers[number]
    pickup = state.visits[2 * parcel]
    table = carrier["table"]
    pace = carrier["pace"]
    place = pickup["place"]
    extra = carrier["stop_rate"] * (pickup["service"] + visits[2 * parcel + 1]["service"])
    extra += carrier["fixed"] * (carrier["stops"] == 0)
    room = min((bound - extra) / carrier["rate"], carrier["reach"] - carrier["length"])
    due = min(pickup["due"], visits[2 * parcel + 1]["due"])
    most_load = carrier["capacity"] - pickup["size"]
    at = carrier["start"]
    best_first = -1
    best_second = -1
    bounded = False
    while at != carrier["start"] + 1 and visits[at]["leaves"] <= due:
        visit = visits[at]
        after = visits[visits[at]["next"]]
        if pickup["ready"] <= after["latest"] and visit["load"] <= most_load:
            to = data.inward[table, place, visit["place"]]
            on = data.tables[table, place, after["place"]]
            detour = to + on - visit["leg"]
            if detour < room:
                start = start_at(data.gaps, pickup, visit["leaves"] + to * pace)
                if start <= due and start + pickup["service"] + on * pace <= after["latest"]:
                    if not bounded:
                        _bound_drops(data, state, parcel, number, at)
                        bounded = True
                    more, second = _best_drop(data, state, parcel, number, at, start + pickup["service"], room - detour)
                    if second >= 0:
                        room = detour + more
                        best_first = at
                        best_second = second
        at = visit["next"]
    return extra + carrier["rate"] * room, best_first, best_second


@inlined
def _try(data: Data, state: State, parcel: int, number: int, best: Place) -> Place:
    """The better of `best` and the route's best. No route with the parcel costs less than the parcel alone."""
    carrier = state.carriers[number]
    carrier["tried"] = state.counts[0]["insertion"]
    last_resort = carrier["stops"] > _OVERLONG and best[1] >= 0
    if not last_resort and data.alone[parcel, carrier["kind"]] - carrier["cost"] < best[0]:
        found = _best_in_route(data, state, parcel, number, best[0])
        if found[1] >= 0:
            return found
    return best


@inlined
def _idle_place(data: Data, state: State, parcel: int, bound: float, skip: int) -> Place:
    """The cheapest idle carrier but `skip` kinds. Like carriers are all the same, so one of each kind is looked at."""
    for index in range(data.option_start[parcel], data.option_start[parcel + 1]):
        option = data.options[index]
        kind = state.kinds[option["kind"]]
        if option["cost"] >= bound:
            break
        if kind["idle"] < kind["end"]:
            if not skip:
                return option["cost"], int(state.carriers[state.members[kind["idle"]]]["start"]), 2 * parcel
            skip -= 1
    return bound, -1, -1


@inlined
def _busy_place(data: Data, state: State, parcel: int, best: Place, near: int) -> Place:
    """First the routes of the parcel's `near` neighbours, then others in the order of its options."""
    counts = state.counts[0]
    tried = 0
    counts["insertion"] += 1
    for rank in range(2, 2 * min(near, data.neighbours.shape[1])):
        number = state.visits[data.neighbours[2 * parcel + rank % 2, rank // 2]]["carrier"]
        if number >= 0 and state.carriers[number]["tried"] != counts["insertion"]:
            best = _try(data, state, parcel, number, best)
            tried = tried + 1
    for index in range(data.option_start[parcel], data.option_start[parcel + 1]):
        kind = state.kinds[data.options[index]["kind"]]
        busy = kind["idle"] - kind["first"]
        offset = random_index(busy) if busy > data.tuning.enough_routes else 0
        for member in range(offset, offset + busy):
            if best[1] >= 0 and (tried >= data.tuning.enough_routes or best[0] < _FREE):
                return best
            number = state.members[kind["first"] + member - (busy if member >= busy else 0)]
            if state.carriers[number]["tried"] != counts["insertion"]:
                best = _try(data, state, parcel, number, best)
                tried = tried + 1
    return best


@inlined
def insert(data: Data, state: State, parcel: int, bound: float, afresh: bool, near: int) -> bool:
    """Add a parcel where it costs least, if that is less than `bound`.

    With `afresh` it goes to an idle carrier if there is one. That is seldom cheapest, but may be once others join it.
    """
    best = _idle_place(data, state, parcel, bound, random_index(3) if afresh and len(state.kinds) > 1 else 0)
    if best[1] < 0 or not (afresh or best[0] < _FREE):
        best = _busy_place(data, state, parcel, best, near)
    _, first, second = best
    if first < 0:
        return False
    number = state.visits[first]["carrier"]
    touch(state, number)
    for before, visit in ((first, 2 * parcel), (second, 2 * parcel + 1)):
        link(data, state, state.carriers[number]["table"], visit, state.visits[before]["next"])
        link(data, state, state.carriers[number]["table"], before, visit)
    assign(state, parcel, number)
    evaluate(data, state, number)
    return True
