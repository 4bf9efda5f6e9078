"""What the proof works on: events, which carriers share out among their routes.

An *event* is the pickup or the drop of one parcel at one place. Events come in *pairs*: pair k is the pickup 2k and the
drop 2k + 1, and a solution has both or neither. With P parcels, pair p < P is parcel p's pickup at its origin and its
drop at its destination. Every later pair is a *transfer*: a parcel is dropped at a relay point, and picked up there.

A *call* is a carrier's stay at one junction. It does its events there one after another, at most one of each parcel.
The model numbers its own places: one for each junction that has an event, and then the carriers' homes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.solution import Stop

Bools = NDArray[np.bool_]
Bitsets = NDArray[np.int64]  # each row is a set of events, 64 to a word

MAX_BITS = 62  # a label keeps its parcels in one signed word

# An event starts from `opens` to `closes`, but inside none of `Graph.gaps[first_gap:end_gap]`, and takes `seconds`.
EVENT = record("parcel place first_gap end_gap", "opens closes size seconds fee")
# One parcel's ride with a carrier that does nothing else. The carrier can be at the pickup by `ready`, and must start
# the drop by `due`. `seconds` pass between the two starts. `length` is that of its whole route.
LEG = record("carrier pickup drop", "ready seconds due length")


class Restrictions(NamedTuple):
    """What a node of the tree allows. Branching narrows a copy."""

    events: Records
    allowed: Bools  # [carrier, event]
    forbids: Bitsets  # [event]: the events that the same carrier may not do afterwards
    optional: Bools  # [pair]: whether it may go unused
    carriers: Records  # as from `carrier_limits`

    def copy(self) -> "Restrictions":
        return Restrictions._make(array.copy() for array in self)


class Graph(NamedTuple):
    """What routes run on, which is the same at every node."""

    distance: Floats  # [table, place, place]; the diagonal is the way round the block, from one call to the next
    by_place: Ints  # the events by place, drops first
    gaps: Floats  # a row for each, with its start and its end; those of one event are in order


@dataclass(frozen=True, kw_only=True)
class Model:
    parcels: list[int]  # the problem's numbers of the parcels that could be delivered
    stops: list[Stop]  # [event]
    graph: Graph
    root: Restrictions
    legs: Records
    handoff_seconds: float
    max_handoffs: float
    income: Floats  # [parcel]: what is lost if it is not delivered; 0 unless the objective is `profit`

    @property
    def pairs(self) -> int:
        return len(self.root.optional)

    @property
    def first_transfer_event(self) -> int:
        return 2 * len(self.parcels)


@inlined
def is_drop(event: int) -> bool:
    return bool(event & 1)


@inlined
def first_start(gaps: Floats, event: Records, time: float) -> float:
    """The soonest that an event can start from then on, if it is not too late. Starting later never helps."""
    time = max(time, float(event["opens"]))
    for gap in range(event["first_gap"], event["end_gap"]):
        if gaps[gap, 0] < time < gaps[gap, 1]:
            time = gaps[gap, 1]
    return time


@inlined
def last_start(gaps: Floats, event: Records, time: float) -> float:
    """The latest that an event can start by then, if it is not too soon."""
    time = min(time, float(event["closes"]))
    for gap in range(event["end_gap"] - 1, event["first_gap"] - 1, -1):
        if gaps[gap, 0] < time < gaps[gap, 1]:
            time = gaps[gap, 0]
    return time


@inlined
def has_bit(bitsets: Bitsets, row: int, event: int) -> bool:
    return bool(bitsets[row, event >> 6] >> (event & 63) & 1)


def set_bit(bitsets: Bitsets, row: int, event: int) -> None:
    bitsets[row, event >> 6] |= np.int64(1) << np.int64(event & 63)


def as_bitsets(members: Bools) -> Bitsets:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")
