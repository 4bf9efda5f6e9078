"""What pricing works with: labels, and the workspace that holds them.

A label is the start of one carrier's route. It either *stays* at a vertex, to do an event next, or *departs* from it.
Keeping the two apart lets dominance thin out those that arrive before each is extended by every event there.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Ints, Long, Record, Records
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.exact.model import Bitsets

ROUTES_PER_CARRIER = 12  # the most routes that one round of pricing adds
CYCLES_PER_CARRIER = 24  # and the most negative cycles
_MAX_LABELS = 500_000  # for one carrier; pricing that needs more gives no bound
_MAX_BUCKET_BITS = 16  # the hash table is cleared for each carrier, so it must stay small


class Label(Record):
    state: int  # twice the vertex, plus one if it departs; -1 at home
    violation: int  # an event that it did though that was forbidden, or -1
    dominated: int
    slot: int  # its last event, in `Workspace.events`
    cost: float  # less the duals of the events so far
    time: float
    length: float
    load: float
    aboard: Long  # a bit for each parcel that it holds
    handled: Long  # a bit for each parcel that it has picked up or dropped in this call
    parent: Long  # the label of the event before; label 0 is the departure from home
    next_in_bucket: Long


class Vertex(Record):
    """A place where the carrier being priced is allowed the events `Workspace.events[first:end]`."""

    place: int
    first: int
    end: int
    to_home: float
    arrive_by: float
    least_space: float  # of those events' parcels
    drops: Long  # a bit for each parcel
    pickups: Long


class Path(Record):
    """The events after the label `since`, up to the label `end`."""

    since: int
    end: int
    cost: float  # less the duals of its events


class Workspace(NamedTuple):
    labels: Records
    forbidden: Bitsets  # [label]: the events that it may no longer do
    buckets: Bitsets  # a hash table by state and parcels aboard: the first label of each list, or -1
    vertices: Records
    events: Ints
    critical: Bitsets  # one row: the events for which exact pricing obeys `forbidden`
    routes: Records  # the cheapest paths from home to home, cheapest first, with one entry to spare
    cycles: Records  # paths of negative cost that end in the state in which they began


def make_workspace(events: int, words: int) -> Workspace:
    return Workspace(
        labels=np.empty(_MAX_LABELS, Label.dtype),
        forbidden=np.empty((_MAX_LABELS, words), np.int64),
        buckets=np.empty(1 << min((events**2 // 2).bit_length(), _MAX_BUCKET_BITS), np.int64),
        vertices=np.empty(events, Vertex.dtype),
        events=np.empty(events, np.int32),
        critical=np.zeros((1, words), np.int64),
        routes=np.empty(ROUTES_PER_CARRIER + 1, Path.dtype),
        cycles=np.empty(CYCLES_PER_CARRIER, Path.dtype),
    )


@inlined
def vertex_of(state: int) -> int:
    return state >> 1


@inlined
def departs(state: int) -> bool:
    return bool(state & 1)


@inlined
def copy_label(labels: Records, forbidden: Bitsets, source: int, target: int) -> None:
    labels[target] = labels[source]
    for word in range(forbidden.shape[1]):
        forbidden[target, word] = forbidden[source, word]
