"""What one thread of the relay search needs for a moment: its labels, its lists, and what it remembers of routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records, Short, Single
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State

_LABELS = 512  # that one insertion has room for
_LABELS_PER_PLACE = 8  # and so many more
_OFFERS = 12  # in one list
_CHOICES = 14  # the cheapest calls at hubs that are listed for a route
_HOPS = 48  # the cheapest hops between those that are listed
_DRIVES_EACH = 32  # whose calls are remembered, for each carrier and parcel
_MOST_DRIVES = 2**15  # and in all


class Label(Record):
    """A way to get a parcel to `place`: the `parent` label's way, and then one more leg."""

    place: int
    parent: int
    sibling: int  # the next label at the same place, or -1
    legs: int
    carrier: int  # of the last leg
    pick_after: int  # the node that its pickup follows, or the slot at which it boards
    drop_after: int  # and its drop
    time: float
    price: float
    peak: float  # the largest detour that it brings about


class Rider(Record):
    """The cheapest leg that has ridden past a node."""

    legs: int
    time: float
    price: float
    peak: float
    insertion: Long  # the number of the insertion in which it did


class Offer(Record):
    """A last call or a last leg, which can start by `latest`."""

    carrier: int
    latest: float
    price: float


class Drive(Record):
    """From one place to the next, by a `kind` of carrier."""

    start: int
    end: int
    kind: int
    calls: int  # the number of hubs that it has in reach


class Call(Record):
    """A visit to a hub during a drive."""

    place: int
    added: float  # to the drive's length
    onward: float  # from the hub to the drive's end


class Choice(Call):
    """A call at a hub after a certain node of a route."""

    after: int
    nth: int  # that node's position in the route
    stretch: int  # a parcel can stay aboard between calls of one stretch


class Hop(Record):
    """A leg from one hub to another. It is small, as an insertion reads thousands."""

    start: Short
    end: Short
    added: Single
    pick_after: int
    drop_after: int


class Known(Record):
    """The least that a certain call adds to the route with this `key`."""

    added: float
    key: Long


class Listed(Record):
    """The number of hops that are listed for the route with this `key`."""

    hops: int
    key: Long


class Counts(Record):
    """The first six are the lengths of the workspace's lists."""

    stale: int
    touched: int
    removed: int
    labels: int
    open: int  # of the heap
    fetchers: int
    changes: int  # how many of the accepted changes the thread's state has had
    stamp: Long  # a node is marked if its mark equals this
    insertions: Long


class Insertion(Record):
    """The terms of the next insertion, and what it has learnt so far."""

    labels: int  # how many it may extend
    thorough: bool  # whether it looks on long after a find
    meeting: bool  # whether it lists last legs and scans hops, so that labels meet them half way
    declining: bool  # whether a parcel is worth only its `income`
    narrowed: bool  # whether the `leeway` has lowered the `limit`
    completion_offered: bool  # whether a last leg was found to complete a label
    scanning: bool  # whether the heap is in order of time, for the scan of hops
    promising: int  # the label that is completed most cheaply so
    closing: int  # and the carrier of that last leg
    limit: float  # the way must cost less
    least: float  # what the parcel's two ends cost at least
    leeway: float  # how far above that it looks
    dearest_leg: float  # that is worth listing as a last leg
    usual_price: float  # of a parcel's way
    handoff_price: float  # with the toll
    sharers: float  # the parcels over which a rent is spread
    toll: float  # on each handoff; it is no part of the objective
    blink_rate: float  # the chance that a leg is overlooked
    goal_weight: float  # draws labels towards the destination
    largest_detour: float
    fairness_weight: float  # the price of a metre of detour beyond the largest


class Workspace(NamedTuple):
    """One thread's scratch arrays. The first two hold one record each, since a kernel cannot assign to a tuple."""

    counts: Records
    insertion: Records
    stale: Ints  # carriers whose routes have changed since they were timed
    touched: Ints  # carriers that this iteration has changed, if only in their times
    queue: Ints  # a ring of the carriers that wait to be timed
    flags: Ints  # for each carrier, which of those three lists it is in
    removed: Ints  # parcels that wait to be inserted
    stack: Ints  # nodes that a walk of the precedence graph has yet to visit
    marks: NDArray[np.int64]  # nodes before which the current label must not be picked up
    riders: Records
    offers: Records  # a row for each place, and one each for all last legs and last calls
    offered: Ints  # the length of each row
    delivering: Floats  # for each carrier, the least that a call at the destination adds to its price
    drives: Records  # a hash table, in which a new drive takes the place of an old one
    calls: Records  # a row for each of those
    callers: Ints  # the `fetchers`: carriers who can call at the place of the label that is being extended
    fetching: Floats  # for each of those, the least that this adds to its price
    choice: Records  # the calls of one route that its hops are made from
    hops: Records  # two rows for each carrier
    listed: Records  # for each of those, its length and the version of the route
    cheapest: Floats  # for each place, the least price of the labels that the scan of hops has come to
    known: Records  # for each entry of `near` in the row of a place
    labels: Records
    label_at: Ints  # each place's newest label
    keys: Floats  # with `items`, the heap of labels to extend
    items: Ints


def make_workspace(data: SearchData, state: State) -> Workspace:
    carriers = len(state.carriers)
    nodes = len(state.nodes)
    labels = _LABELS + _LABELS_PER_PLACE * len(data.places)
    drives = min(1 << (_DRIVES_EACH * (carriers + len(state.parcels))).bit_length(), _MOST_DRIVES)
    return Workspace(
        counts=np.zeros(1, Counts.dtype),
        insertion=np.zeros(1, Insertion.dtype),
        stale=np.zeros(carriers, np.int32),
        touched=np.zeros(carriers, np.int32),
        queue=np.zeros(carriers, np.int32),
        flags=np.zeros(carriers, np.int32),
        removed=np.zeros(len(state.parcels), np.int32),
        stack=np.zeros(nodes, np.int32),
        marks=np.zeros(nodes, np.int64),
        riders=np.zeros(nodes, Rider.dtype),
        offers=np.zeros((len(data.places) + 2, _OFFERS), Offer.dtype),
        offered=np.zeros(len(data.places) + 2, np.int32),
        delivering=np.full(carriers, np.inf),
        drives=np.full(4 * drives, -1, np.int32).view(Drive.dtype),
        calls=np.empty((drives, np.diff(data.first[len(data.places) :]).max()), Call.dtype),
        callers=np.zeros(carriers, np.int32),
        fetching=np.zeros(carriers),
        choice=np.zeros(_CHOICES, Choice.dtype),
        hops=np.empty((2 * carriers, _HOPS), Hop.dtype),
        listed=np.zeros(2 * carriers, Listed.dtype),
        cheapest=np.empty(len(data.places)),
        known=np.zeros(data.first[len(data.places)], Known.dtype),
        labels=np.zeros(labels, Label.dtype),
        label_at=np.full(len(data.places), -1, np.int32),
        keys=np.zeros(labels),
        items=np.zeros(labels, np.int32),
    )
