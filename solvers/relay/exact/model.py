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

from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.kernel import inlined
from wayshare.solvers.relay.rules import StopRules
from wayshare.solvers.relay.solution import Stop

Bools = NDArray[np.bool_]
Bitsets = NDArray[np.int64]  # each row is a set of events, 64 to a word

MAX_BITS = 62  # a label keeps its parcels in one signed word


class Event(StopRules):
    parcel: int
    fee: float  # for the handoff, on a transfer's pickup


class LoneLeg(Record):
    """One parcel's ride with a carrier that does nothing else."""

    carrier: int
    pickup: int
    drop: int
    ready: float  # the carrier can be at the pickup by then
    seconds: float  # from the start of the pickup to the start of the drop
    due: float  # the drop must start by then, for the carrier to be home in time
    length: float  # of its whole route


class Restrictions(NamedTuple):
    """What a node of the tree allows. Branching narrows a copy."""

    events: Records
    allowed: Bools  # [carrier, event]
    forbids: Bitsets  # [event]: the events that the same carrier may not do afterwards
    optional: Bools  # [pair]: whether it may go unused
    carriers: Records  # their `CarrierRules`

    def copy(self) -> "Restrictions":
        return Restrictions._make(array.copy() for array in self)


class Graph(NamedTuple):
    """What routes run on, which is the same at every node."""

    distance: Floats  # [table, place, place]; the diagonal is the way round the block, from one call to the next
    by_place: Ints  # the events by place, drops first
    closures: Floats  # of the events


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
def has_bit(bitsets: Bitsets, row: int, event: int) -> bool:
    return bool(bitsets[row, event >> 6] >> (event & 63) & 1)


def set_bit(bitsets: Bitsets, row: int, event: int) -> None:
    bitsets[row, event >> 6] |= np.int64(1) << np.int64(event & 63)


def as_bitsets(members: Bools) -> Bitsets:
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")
