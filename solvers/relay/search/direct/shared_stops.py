"""Stops that many parcels share: the loading at a depot, or the unloading at a locker.

A shared stop is one visit of a route, so a round of a hundred deliveries has a hundred and one visits, and a parcel
moves between rounds with no search for a place for its pickup. A route may have any number of them, to reload.

A shared stop starts when all of its parcels may, lasts as long as all of theirs together, and ends by the time that
the most urgent must. So they keep their windows in any order. That is stricter than the rules, but loses no plan: two
shared stops may follow each other at one place.
"""

import math

from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.search.direct.data import NONE, Data, Visit
from wayshare.solvers.relay.search.direct.state import State, is_end, unlink


@inlined
def finish_by(stop: Visit) -> float:
    return stop.closes + stop.seconds


@inlined
def _empty(stop: Visit) -> None:
    stop.stops = 0
    stop.space = 0.0
    stop.seconds = 0.0
    stop.opens = -math.inf
    stop.closes = math.inf


@inlined
def new_shared_stop(data: Data, state: State, end: int) -> int:
    """An empty one for the group of this end. It is yet to be linked into a route."""
    counts = state.counts[0]
    counts.free -= 1
    number = wide(state.free[counts.free])
    stop = state.visits[number]
    stop.place = data.visits[end].place
    stop.group = data.visits[end].group
    _empty(stop)
    return number


@inlined
def join(data: Data, state: State, number: int, end: int) -> None:
    """Have one end of a parcel made at a shared stop."""
    stop = state.visits[number]
    member = data.visits[end]
    finish = min(finish_by(stop), finish_by(member))
    stop.stops += 1
    stop.space += member.space
    stop.seconds += member.seconds
    stop.opens = max(stop.opens, member.opens)
    stop.closes = finish - stop.seconds
    state.visits[end ^ 1].shared = number


@inner
def join_anew(data: Data, state: State, number: int) -> None:
    """Work a shared stop out from the parcels that it has now."""
    visits = state.visits
    start = state.carriers[visits[number].carrier].start
    _empty(visits[number])
    at = visits[start].next
    while at != start + 1:
        if is_end(data, at) and visits[at].shared == number:
            join(data, state, number, at ^ 1)
        at = visits[at].next


@inlined
def leave(data: Data, state: State, end: int) -> None:
    """Take one end of a parcel out of its shared stop."""
    number = state.visits[end ^ 1].shared
    stop = state.visits[number]
    member = data.visits[end]
    counts = state.counts[0]
    state.visits[end ^ 1].shared = NONE
    stop.stops -= 1
    stop.space -= member.space
    stop.seconds -= member.seconds
    stop.closes += member.seconds
    if not stop.stops:
        unlink(data, state, state.carriers[stop.carrier].table, number)
        state.given_up[counts.given_up] = number
        counts.given_up += 1
    elif data.binds[end]:
        join_anew(data, state, number)
