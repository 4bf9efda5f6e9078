"""One thread's solution, as linked lists of visits, with the means to change it and to undo an iteration."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.rules import last_start, next_start, route_cost
from wayshare.solvers.relay.search.direct.data import NONE, Data, Route

# In place of a visit's carrier.
UNSERVED = -1
PENDING = -2  # it is about to be tried
ELSEWHERE = -3  # it is the other thread's


class _Kind(Record):
    """Its carriers are `members[first:end]`, and those before `idle` have stops."""

    first: int
    idle: int
    end: int


class _Counts(Record):
    """The first six are the lengths of the state's lists."""

    touched: int
    saved: int
    pending: int
    free: int
    given_up: int
    changed: int
    unserved: int
    routes: int  # that have stops
    visits: int  # in all routes
    cost: float
    iteration: Long
    insertion: Long


class Spot(Record):
    """A position for one stop."""

    after: int  # the visit that it would follow
    detour: float


class State(NamedTuple):
    visits: Records
    carriers: Records
    kinds: Records
    members: Ints
    counts: Records  # one record
    touched: Ints  # the carriers whose routes this iteration has changed
    saved_carriers: Records  # and what they were before
    saved: Ints  # the visits of those routes
    saved_visits: Records  # and what they were before
    pending: Ints  # the parcels to be inserted
    keys: Floats  # by which those are sorted
    free: Ints  # the shared stops that are not in use
    given_up: Ints  # and those that this iteration has emptied
    changed: Ints  # the carriers whose routes differ from those of the best solution
    is_changed: NDArray[np.bool_]
    marks: NDArray[np.int64]  # scratch for the ruin: for each visit, the last iteration that marked it
    least_drop: Floats  # scratch for the insertion
    near: Ints  # likewise: the routes that are near a parcel
    spots: Records  # likewise: two rows of positions, near its pickup and near its drop
    sibling: Ints  # scratch for listing a shared stop's parcels


def make_state(data: Data) -> State:
    """It has no solution until one is loaded."""
    sizes = np.bincount(data.routes["kind"])
    kinds = np.zeros(len(sizes), _Kind.dtype)
    kinds["first"] = sizes.cumsum() - sizes
    visits = len(data.visits)
    carriers = len(data.routes)
    return State(
        visits=data.visits.copy(),
        carriers=data.routes.copy(),
        kinds=kinds,
        members=np.zeros(carriers, np.int32),
        counts=np.zeros(1, _Counts.dtype),
        touched=np.zeros(carriers, np.int32),
        saved_carriers=data.routes.copy(),
        saved=np.zeros(visits, np.int32),
        saved_visits=data.visits.copy(),
        pending=np.zeros(visits, np.int32),
        keys=np.zeros(visits),
        free=np.zeros(visits, np.int32),
        given_up=np.zeros(visits, np.int32),
        changed=np.zeros(carriers, np.int32),
        is_changed=np.zeros(carriers, np.bool_),
        marks=np.zeros(visits, np.int64),
        least_drop=np.zeros(visits),
        near=np.zeros(2 * data.neighbours.shape[1], np.int32),
        spots=np.zeros((2, 2 * data.neighbours.shape[1] + 1), Spot.dtype),
        sibling=np.zeros(visits, np.int32),
    )


@inlined
def is_end(data: Data, visit: int) -> bool:
    """Whether a visit is one parcel's pickup or drop, and neither a shared stop nor an end of a route."""
    return visit < len(data.neighbours)


@inlined
def own_visit(data: Data, visit: int) -> int:
    """This end of a parcel, or the other if this one is made at a shared stop."""
    return wide(visit if data.visits[visit].group == NONE else visit ^ 1)


@inlined
def is_grouped(data: Data, parcel: int) -> bool:
    """Whether either of its ends is made at a shared stop."""
    return bool(data.visits[2 * parcel].group != NONE or data.visits[2 * parcel + 1].group != NONE)


@inlined
def link(data: Data, state: State, table: int, first: int, second: int) -> None:
    before = state.visits[first]
    after = state.visits[second]
    before.next = second
    after.previous = first
    before.leg = data.tables[table, before.place, after.place]


@inlined
def link_after(data: Data, state: State, before: int, visit: int) -> None:
    number = state.visits[before].carrier
    table = state.carriers[number].table
    state.visits[visit].carrier = number
    link(data, state, table, visit, state.visits[before].next)
    link(data, state, table, before, visit)


@inlined
def unlink(data: Data, state: State, table: int, visit: int) -> None:
    link(data, state, table, state.visits[visit].previous, state.visits[visit].next)


@inner
def _regroup(carriers: Records, members: Ints, kind: _Kind, counts: _Counts, number: int) -> None:
    """Move a carrier among the busy or the idle of its kind, if it has just become so."""
    carrier = carriers[number]
    is_busy = carrier.stops > 0
    if is_busy != (carrier.slot < kind.idle):
        border = kind.idle if is_busy else kind.idle - 1
        change = 1 if is_busy else -1
        other = members[border]
        members[carrier.slot] = other
        carriers[other].slot = carrier.slot
        members[border] = number
        carrier.slot = border
        kind.idle += change
        counts.routes += change


@inner
def _time_route(closures: Floats, visits: Records, carrier: Route) -> None:
    """Bring a route's times, loads and totals up to date with its links.

    Waiting never helps, so the soonest departures, forwards, and the latest arrivals, backwards, decide whether any
    change in between keeps every window. That holds with closures too.
    """
    start = carrier.start
    pace = carrier.pace
    visit = visits[start]
    at = start
    count = 0
    stops = 0
    last_shared = NONE
    time = visit.leaves
    load = 0.0
    length = visit.leg
    seconds = 0.0
    while visit.next != start + 1:
        at = visit.next
        time += visit.leg * pace
        visit = visits[np.uint32(at)]  # an unsigned index spares the test for a negative one
        time = next_start(closures, visit, time) + visit.seconds
        load += visit.space
        visit.leaves = time
        visit.load = load
        count += 1
        stops += visit.stops
        length += visit.leg
        seconds += visit.seconds
        if visit.group != NONE:
            visit.shared = last_shared
            last_shared = at
    time = carrier.latest
    while at != start:
        visit = visits[np.uint32(at)]
        time = last_start(closures, visit, time - (visit.leg * pace + visit.seconds))
        visit.latest = time
        at = visit.previous
    carrier.visits = count
    carrier.stops = stops
    carrier.last_shared = last_shared
    carrier.length = length
    carrier.cost = route_cost(carrier, length, 0.0, seconds, stops // 2)


@inlined
def evaluate(data: Data, state: State, number: int) -> None:
    """Time a route that has changed, and bring the state's totals up to date."""
    carrier = state.carriers[number]
    counts = state.counts[0]
    cost = carrier.cost
    visits = carrier.visits
    _time_route(data.closures, state.visits, carrier)
    counts.cost += carrier.cost - cost
    counts.visits += carrier.visits - visits
    _regroup(state.carriers, state.members, state.kinds[carrier.kind], counts, wide(number))


@inlined
def is_touched(state: State, number: int) -> bool:
    return bool(state.carriers[number].saved == state.counts[0].iteration)


@inner
def _save_visits(visits: Records, carrier: Route, saved: Ints, saved_visits: Records, first: int) -> None:
    at = carrier.start
    for index in range(first, first + carrier.visits + 1):
        saved[index] = at
        saved_visits[index] = visits[at]
        at = visits[at].next


@inlined
def touch(state: State, number: int) -> None:
    """Save a route before this iteration's first change to it."""
    if is_touched(state, number):
        return
    carrier = state.carriers[number]
    counts = state.counts[0]
    carrier.saved = counts.iteration
    state.touched[counts.touched] = number
    state.saved_carriers[counts.touched] = carrier
    counts.touched += 1
    _save_visits(state.visits, carrier, state.saved, state.saved_visits, counts.saved)
    counts.saved += carrier.visits + 1


@inlined
def assign(state: State, parcel: int, carrier: int) -> None:
    state.visits[2 * parcel].carrier = carrier
    state.visits[2 * parcel + 1].carrier = carrier


@inlined
def is_unserved(data: Data, state: State, parcel: int) -> bool:
    """Only a parcel's own visit is kept up to date."""
    return bool(state.visits[own_visit(data, 2 * parcel)].carrier == UNSERVED)


@inlined
def enqueue(state: State, parcel: int) -> None:
    counts = state.counts[0]
    assign(state, parcel, PENDING)
    state.pending[counts.pending] = parcel
    counts.pending += 1


@inlined
def begin_iteration(state: State) -> None:
    counts = state.counts[0]
    counts.iteration += 1
    counts.touched = 0
    counts.saved = 0
    counts.pending = 0
    counts.given_up = 0


@inlined
def keep(state: State) -> None:
    """Accept an iteration's changes."""
    counts = state.counts[0]
    for index in range(counts.given_up):
        state.free[counts.free] = state.given_up[index]
        counts.free += 1
    for index in range(counts.touched):
        number = state.touched[index]
        if not state.is_changed[number]:
            state.is_changed[number] = True
            state.changed[counts.changed] = number
            counts.changed += 1


@inlined
def undo(state: State, free: int) -> None:
    """Put back the saved routes, and the `free` shared stops. A parcel that is in none of the routes was unserved."""
    counts = state.counts[0]
    visits = state.visits
    counts.free = free
    for index in range(counts.pending):
        assign(state, state.pending[index], UNSERVED)
    for index in range(counts.saved):
        at = state.saved[index]
        visits[at] = state.saved_visits[index]
        visits[visits[at].next].previous = at
    for index in range(counts.touched):
        number = state.touched[index]
        carrier = state.carriers[number]
        before = state.saved_carriers[index]
        counts.cost += before.cost - carrier.cost
        counts.visits += before.visits - carrier.visits
        before.slot = carrier.slot
        state.carriers[number] = before
        _regroup(state.carriers, state.members, state.kinds[carrier.kind], counts, wide(number))
