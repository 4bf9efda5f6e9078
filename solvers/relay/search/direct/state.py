"""One thread's solution, as linked lists of visits, with the means to change it and to undo an iteration."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.direct.data import Data, latest_start, start_at

# in place of a visit's carrier: left, about to be tried, the other thread's
UNSERVED = -1
PENDING = -2
ELSEWHERE = -3

# Its carriers are `members[first:end]`, and those before `idle` have stops.
_KIND = record("first idle end")
# `touched`, `saved` and `pending` are the lengths of those lists. `iteration` and `insertion` number these steps.
_COUNTS = record("touched saved pending unserved routes stops", "cost", "iteration insertion")


class Routes(NamedTuple):
    """A solution outside the kernels: the visit after each, and each visit's carrier."""

    next: Ints
    carrier: Ints

    def copy(self) -> "Routes":
        return Routes(self.next.copy(), self.carrier.copy())


class State(NamedTuple):
    visits: Records
    carriers: Records
    kinds: Records
    members: Ints
    counts: Records  # one record
    touched: Ints  # the carriers whose routes this iteration has changed
    saved: Ints  # the visits of those routes
    saved_visits: Records  # and what they were before
    pending: Ints  # the parcels to be inserted
    keys: Floats  # by which those are sorted


def make_state(visits: Records, carriers: Records) -> State:
    """`load` gives it a solution."""
    sizes = np.bincount(carriers["kind"])
    kinds = np.zeros(len(sizes), _KIND)
    kinds["first"] = sizes.cumsum() - sizes
    members, touched, saved, pending = (np.zeros(len(visits), np.int32) for _ in range(4))
    counts = np.zeros(1, _COUNTS)
    keys = np.zeros(len(visits))
    return State(visits.copy(), carriers.copy(), kinds, members, counts, touched, saved, visits.copy(), pending, keys)


@inlined
def link(data: Data, state: State, table: int, first: int, second: int) -> None:
    before = state.visits[first]
    after = state.visits[second]
    before["next"] = second
    after["previous"] = first
    before["leg"] = data.tables[table, before["place"], after["place"]]


@inlined
def _regroup(state: State, number: int) -> None:
    """Move a carrier among the busy or the idle of its kind, if it has just become so."""
    carrier = state.carriers[number]
    kind = state.kinds[carrier["kind"]]
    busy = carrier["stops"] > 0
    if busy != (carrier["slot"] < kind["idle"]):
        border, change = (kind["idle"], 1) if busy else (kind["idle"] - 1, -1)
        other = state.members[border]
        state.members[carrier["slot"]] = other
        state.carriers[other]["slot"] = carrier["slot"]
        state.members[border] = number
        carrier["slot"] = border
        kind["idle"] += change
        state.counts[0]["routes"] += change


@inner
def evaluate(data: Data, state: State, number: int) -> None:
    """Bring a route's times, loads and cost up to date with its links.

    Waiting never helps, so the soonest departures, forwards, and the latest arrivals, backwards, decide whether any
    change in between keeps every window. That holds with gaps too.
    """
    visits = state.visits
    carrier = state.carriers[number]
    counts = state.counts[0]
    start = carrier["start"]
    pace = carrier["pace"]
    at = start
    stops = 0
    length = visits[start]["leg"]
    service = 0.0
    while visits[at]["next"] != start + 1:
        before = visits[at]
        at = visits[at]["next"]
        visit = visits[at]
        visit["leaves"] = start_at(data.gaps, visit, before["leaves"] + before["leg"] * pace) + visit["service"]
        visit["load"] = before["load"] + visit["size"]
        stops = stops + 1
        length = length + visit["leg"]
        service = service + visit["service"]
    latest = visits[start + 1]["latest"]
    while at != start:
        visit = visits[at]
        latest = latest_start(data.gaps, visit, latest - visit["leg"] * pace - visit["service"])
        at = visit["previous"]
        visit["latest"] = latest
    cost = carrier["rate"] * (length - carrier["own"]) + carrier["stop_rate"] * service + carrier["fixed"] * (stops > 0)
    counts["cost"] += cost - carrier["cost"]
    counts["stops"] += stops - carrier["stops"]
    carrier["stops"] = stops
    carrier["length"] = length
    carrier["cost"] = cost
    _regroup(state, number)


@inlined
def load(data: Data, state: State, routes: Routes) -> None:
    """Take on a solution, but for the carriers and parcels that it marks `ELSEWHERE`."""
    visits = state.visits
    counts = state.counts[0]
    counts["cost"] = counts["routes"] = counts["stops"] = counts["unserved"] = 0
    for at in range(len(visits)):
        visits[at]["carrier"] = routes.carrier[at]
        counts["unserved"] += at % 2 == 0 and routes.carrier[at] == UNSERVED
    for kind in range(len(state.kinds)):
        state.kinds[kind]["idle"] = state.kinds[kind]["end"] = state.kinds[kind]["first"]
    for number in range(len(state.carriers)):
        carrier = state.carriers[number]
        at = carrier["start"]
        own_kind = state.kinds[carrier["kind"]]
        if routes.carrier[at] != ELSEWHERE:
            state.members[own_kind["end"]] = number
            carrier["slot"] = own_kind["end"]
            own_kind["end"] += 1
            while at != carrier["start"] + 1:
                link(data, state, carrier["table"], at, routes.next[at])
                at = routes.next[at]
            carrier["cost"] = carrier["stops"] = 0
            evaluate(data, state, number)


@inner
def store(state: State, routes: Routes) -> None:
    for at in range(len(state.visits)):
        routes.next[at] = state.visits[at]["next"]
        routes.carrier[at] = state.visits[at]["carrier"]


@inlined
def is_touched(state: State, number: int) -> bool:
    return bool(state.carriers[number]["saved"] == state.counts[0]["iteration"])


@inner
def touch(state: State, number: int) -> None:
    """Save a route before this iteration's first change to it."""
    if is_touched(state, number):
        return
    carrier = state.carriers[number]
    counts = state.counts[0]
    carrier["saved"] = counts["iteration"]
    state.touched[counts["touched"]] = number
    counts["touched"] += 1
    at = carrier["start"]
    for _ in range(carrier["stops"] + 1):
        state.saved[counts["saved"]] = at
        state.saved_visits[counts["saved"]] = state.visits[at]
        counts["saved"] += 1
        at = state.visits[at]["next"]


@inlined
def assign(state: State, parcel: int, carrier: int) -> None:
    state.visits[2 * parcel]["carrier"] = state.visits[2 * parcel + 1]["carrier"] = carrier


@inlined
def enqueue(state: State, parcel: int) -> None:
    counts = state.counts[0]
    assign(state, parcel, PENDING)
    state.pending[counts["pending"]] = parcel
    counts["pending"] += 1


@inlined
def undo(data: Data, state: State) -> None:
    """Put back the saved routes. A parcel of this iteration that is in none of them was unserved."""
    counts = state.counts[0]
    visits = state.visits
    for index in range(counts["pending"]):
        assign(state, state.pending[index], UNSERVED)
    for index in range(counts["saved"]):
        at = state.saved[index]
        visits[at] = state.saved_visits[index]
        visits[visits[at]["next"]]["previous"] = at
    for index in range(counts["touched"]):
        evaluate(data, state, state.touched[index])
