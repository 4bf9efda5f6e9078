"""What pricing works with: labels, and the workspace that holds them.

A label is the start of one carrier's route. It either *stays* at a vertex, to do an event next, or *departs* from it.
Keeping the two apart lets dominance thin out those that arrive before each is extended by every event there.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Ints, Records, record
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.exact.model import Bitsets

ROUTES_PER_CARRIER = 12  # the most routes that one round of pricing adds
CYCLES_PER_CARRIER = 24  # and the most negative cycles
_MAX_LABELS = 500_000  # for one carrier; pricing that needs more gives no bound
_MAX_BUCKET_BITS = 16  # the hash table is cleared for each carrier, so it must stay small

# state           twice the vertex, plus one if it departs; -1 at home
# violation       an event that it did though that was forbidden, or -1
# slot            its last event, in `Workspace.events`
# cost            less the duals of the events so far
# aboard, handled a bit for each parcel that it holds, and for each that it has picked up or dropped in this call
# parent          the label of the event before; label 0 is the departure from home
LABEL = record("state violation dominated slot", "cost time length load", "aboard handled parent next_in_bucket")
# A place where the carrier being priced is allowed the events `Workspace.events[first:end]`. `drops` and `pickups` have
# a bit for each parcel.
VERTEX = record("place first end", "to_home arrive_by smallest_size", "drops pickups")
# The events after the label `since`, up to the label `end`. Their `cost` is less the duals of their events.
PATH = record("since end", "cost")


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
        labels=np.empty(_MAX_LABELS, LABEL),
        forbidden=np.empty((_MAX_LABELS, words), np.int64),
        buckets=np.empty(1 << min((events**2 // 2).bit_length(), _MAX_BUCKET_BITS), np.int64),
        vertices=np.empty(events, VERTEX),
        events=np.empty(events, np.int32),
        critical=np.zeros((1, words), np.int64),
        routes=np.empty(ROUTES_PER_CARRIER + 1, PATH),
        cycles=np.empty(CYCLES_PER_CARRIER, PATH),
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
