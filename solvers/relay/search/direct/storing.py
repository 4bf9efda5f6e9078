"""Solutions outside the kernels, in which each pickup and each drop is listed: to and from a thread's state."""

import math
from typing import NamedTuple

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.rules import next_start
from wayshare.solvers.relay.search.direct.data import NONE, Data
from wayshare.solvers.relay.search.direct.shared_stops import finish_by, join, new_shared_stop
from wayshare.solvers.relay.search.direct.state import ELSEWHERE, UNSERVED, State, evaluate, is_end, link


class Routes(NamedTuple):
    """The visit after each, and each visit's carrier. Shared stops are not among them."""

    next: Ints
    carrier: Ints

    def copy(self) -> "Routes":
        return Routes(self.next.copy(), self.carrier.copy())


@inlined
def _load_route(data: Data, state: State, routes: Routes, number: int) -> None:
    """Link a route's visits. An end joins the shared stop before it if that changes no time, and keeps its window."""
    visits = state.visits
    carrier = state.carriers[number]
    last = carrier.start
    at = routes.next[last]
    began = -math.inf
    leaves = carrier.earliest
    while at != carrier.start + 1:
        end = data.visits[at]
        stop = visits[last]
        is_same_group = end.group != NONE and end.group == stop.group
        if not (is_same_group and end.opens <= began and leaves + end.seconds <= min(finish_by(stop), finish_by(end))):
            visit = at if end.group == NONE else new_shared_stop(data, state, at)
            visits[visit].carrier = number
            link(data, state, carrier.table, last, visit)
            began = next_start(data.closures, end, leaves + stop.leg * carrier.pace)
            leaves = began
            last = visit
        if end.group != NONE:
            join(data, state, last, at)
        leaves += end.seconds
        at = routes.next[at]
    link(data, state, carrier.table, last, at)


@inner
def load(data: Data, state: State, routes: Routes) -> None:
    """Take on a solution, but for the carriers and parcels that it marks `ELSEWHERE`."""
    visits = state.visits
    counts = state.counts[0]
    counts.cost = 0.0
    counts.routes = 0
    counts.visits = 0
    counts.unserved = 0
    counts.changed = 0
    counts.free = len(visits) - len(routes.next)
    for index in range(counts.free):
        state.free[index] = len(visits) - 1 - index
    for at in range(len(routes.next)):
        visits[at].carrier = routes.carrier[at]
        counts.unserved += at % 2 == 0 and routes.carrier[at] == UNSERVED
    for kind in state.kinds:
        kind.idle = kind.first
        kind.end = kind.first
    for number in range(len(state.carriers)):
        carrier = state.carriers[number]
        kind = state.kinds[carrier.kind]
        state.is_changed[number] = False
        if routes.carrier[carrier.start] != ELSEWHERE:
            state.members[kind.end] = number
            carrier.slot = kind.end
            kind.end += 1
            carrier.cost = 0.0
            carrier.visits = 0
            _load_route(data, state, routes, number)
            evaluate(data, state, number)


@inner
def list_route(data: Data, state: State, number: int, following: Ints) -> None:
    """Write the order of a route's pickups and drops. Of a shared stop's, the one that may start last comes first."""
    visits = state.visits
    sibling = state.sibling  # of a shared stop its first end, and of each end the next
    start = state.carriers[number].start
    at = state.carriers[number].last_shared
    while at != NONE:
        sibling[at] = NONE
        at = visits[at].shared
    at = visits[start].next
    while at != start + 1:
        stop = visits[at].shared
        if is_end(data, at) and stop != NONE:
            first = sibling[stop]
            before = stop if first == NONE or visits[at ^ 1].opens > visits[first].opens else first
            sibling[at ^ 1] = sibling[before]
            sibling[before] = at ^ 1
        at = visits[at].next
    last = start
    at = start
    while at != start + 1:
        at = visits[at].next
        is_shared = visits[at].group != NONE
        end = sibling[at] if is_shared else at
        while end != NONE:
            following[last] = end
            last = end
            end = sibling[end] if is_shared else NONE


@inner
def store_changes(data: Data, state: State, routes: Routes) -> None:
    """Write the routes that have changed since this was last called, or since the solution was loaded."""
    counts = state.counts[0]
    for index in range(counts.changed):
        state.is_changed[state.changed[index]] = False
        list_route(data, state, state.changed[index], routes.next)
    counts.changed = 0


@inner
def set_carriers(data: Data, routes: Routes) -> None:
    """Work out each visit's carrier from the order of the visits."""
    for at in range(len(data.neighbours)):
        if routes.carrier[at] != ELSEWHERE:
            routes.carrier[at] = UNSERVED
    for number in range(len(data.routes)):
        start = data.routes[number].start
        at = routes.next[start]
        while at != start + 1 and routes.carrier[start] != ELSEWHERE:
            routes.carrier[at] = number
            at = routes.next[at]
