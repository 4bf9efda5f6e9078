"""What the relay search works on, as arrays of records.

A route is a linked list of nodes. Carrier c starts at node 2c and ends at node 2c + 1. Each parcel owns a run of nodes
after those, two for each leg: an even one that picks it up and an odd one that puts it down.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.search.data import SearchData, rates

# room for one insertion's labels: so many, and more for each place
_LABELS = 512
_LABELS_PER_PLACE = 8

_OFFERS = 12  # in one list

# that are listed for a route: its cheapest calls at hubs, and the cheapest hops between those
_CHOICES = 14
_HOPS = 48

# whose calls are remembered: for each carrier and parcel, and in all
_DRIVES_EACH = 32
_MOST_DRIVES = 2**15


# `link` is the other half of a handoff, or -1. `step`, `load` and `aboard` are those of the drive to the next node.
# Its `service` starts from `opens` to `closes`, but in none of the gaps from `gap` up to `gap_end`.
# `early` is the earliest time to go on, and `late` the latest start that keeps everyone on time.
NODE = record("next prev place carrier parcel link aboard gap gap_end", "opens closes service step load early late")
# A parcel's `size` must fit the `capacity`, and the `load` of all aboard must fit the `room`. Under the paper's rules
# every load and room is 1; otherwise they are the size and the capacity again. `twin` is the next of its `kind`, or -1.
# `detour` is by its own table, and `scale` times that in the problem's measure. Its stops take `seconds`. `key` is a
# hash of its route, and `change` the number of the accepted change that last touched it.
CARRIER = record(
    "home table kind twin change",
    "earliest latest pace capacity room own reach scale rate stop_rate fixed detour seconds price",
    "key",
)
# `node` is its first node, `points` the length of its chain, and `legs` 0 while it is undelivered. Its pickup's gaps
# are those from `gap` up to `delivery_gap`, and its delivery's from there up to `gap_end`. Its last way cost
# `excess` more than its two cheapest calls, and the last `misses` tries to make room for it have failed.
PARCEL = record(
    "number origin destination goal node points legs gap delivery_gap gap_end misses",
    "earliest pickup_by deliver_from latest pickup_seconds delivery_seconds relay_seconds size load income excess",
)
# A way to get a parcel to `place`: the `parent` label's way, and then one more leg.
LABEL = record("place parent sibling legs carrier pick_after drop_after", "time price peak")
# The cheapest leg that has ridden past a node in the `insertion` of that number.
RIDER = record("legs", "time price peak", "insertion")
OFFER = record("carrier", "latest price")
# A drive by a `kind` of carrier, and the number of its `calls`: hubs that it has in reach.
DRIVE = record("start end kind calls")
CALL = record("place", "added onward")
# A call at a hub in the `nth` `gap` of a route. A parcel can stay aboard along one `stretch`.
CHOICE = record("place gap nth stretch", "added onward")
# A leg from one hub to another. It is small, as an insertion reads thousands.
HOP = np.dtype([("start", "i2"), ("end", "i2"), ("added", "f4"), ("pick_after", "i4"), ("drop_after", "i4")])
# What holds for the route with this `key`: the least that a certain call adds to it, and the number of its listed hops.
KNOWN = record("", "added", "key")
LISTED = record("hops", "", "key")
# The lengths of the workspace's lists; `open` is that of the heap. A node is marked if its mark equals `stamp`.
# The thread's state has had so many of the accepted `changes`.
COUNTS = record("stale touched removed labels open changes fetchers", "", "stamp insertions")
# The next insertion must cost less than `limit`, and overlooks each leg at `blink_rate`. A metre of detour beyond
# `largest_detour` costs `fairness_weight` more. `goal_weight` draws labels towards the destination. It looks no further
# than `leeway` above the `least` that its ends allow, and is `narrowed` if that has lowered the limit. It extends so
# many `labels`. If it is `meeting`, it scans hops and lists last legs up to `dearest_leg`; `promising` is the label
# that one of those, by the `closing` carrier, completes most cheaply. If `declining`, a parcel is worth its `income`.
# The `handoff_price` includes a `toll`, which is no part of the objective.
INSERTION = record(
    "labels closing thorough meeting promising completion_offered declining narrowed",
    "handoff_price toll limit least leeway dearest_leg usual_price blink_rate goal_weight "
    "largest_detour fairness_weight",
)


class State(NamedTuple):
    """The search state: a set of routes with its timetable."""

    nodes: Records
    carriers: Records
    parcels: Records

    def copy(self) -> "State":
        return State(self.nodes.copy(), self.carriers.copy(), self.parcels.copy())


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


def _carriers(instance: Instance, data: SearchData) -> Records:
    carriers = np.zeros(len(instance.own), CARRIER)
    given = instance.problem.carriers
    for field in ("earliest", "latest", "capacity"):
        carriers[field] = [getattr(carrier, field) for carrier in given]
    for field in ("table", "pace", "own", "reach", "scale"):
        carriers[field] = getattr(instance, field)
    for field, prices in (("rate", rates(instance)), ("stop_rate", instance.stop_rate), ("fixed", instance.fixed)):
        carriers[field] = prices / data.price_unit
    carriers["home"] = instance.homes
    carriers["kind"] = instance.kinds
    carriers["twin"] = -1
    carriers["room"] = 1 if instance.problem.rules == "paper" else carriers["capacity"]
    order = instance.kinds.argsort(kind="stable")
    alike = np.diff(instance.kinds[order]) == 0
    carriers["twin"][order[:-1][alike]] = order[1:][alike]
    return carriers


def _parcels(instance: Instance, data: SearchData) -> Records:
    parcels = np.zeros(len(instance.chains), PARCEL)
    given = instance.problem.parcels
    times = "earliest pickup_by deliver_from latest pickup_seconds delivery_seconds relay_seconds"
    for field in (*times.split(), "size"):
        parcels[field] = [getattr(parcel, field) for parcel in given]
    parcels["number"] = np.arange(len(given))
    parcels["points"] = (data.chains >= 0).sum(axis=1)
    parcels["origin"] = instance.origin
    parcels["destination"] = instance.destination
    parcels["goal"] = np.unique(instance.destination, return_inverse=True)[1]
    parcels["node"] = 2 * (len(instance.own) + parcels["number"] * data.most_legs)
    parcels["load"] = 1 if instance.problem.rules == "paper" else parcels["size"]
    parcels["income"] = instance.income / data.price_unit
    bounds = np.cumsum([0, *(len(gaps) for parcel in given for gaps in (parcel.pickup_gaps, parcel.delivery_gaps))])
    parcels["gap"] = bounds[:-1:2]
    parcels["delivery_gap"] = bounds[1::2]
    parcels["gap_end"] = bounds[2::2]
    return parcels


def empty_state(instance: Instance, data: SearchData) -> State:
    """Everyone makes their own trip."""
    carriers = _carriers(instance, data)
    parcels = _parcels(instance, data)
    nodes = np.zeros(2 * (len(carriers) + len(parcels) * data.most_legs), NODE)
    ends = nodes[: 2 * len(carriers)]
    numbers = np.arange(2 * len(carriers))
    ends["next"] = ends["prev"] = numbers ^ 1
    ends["carrier"] = numbers // 2
    ends["place"] = instance.homes.repeat(2)
    ends["parcel"] = ends["link"] = -1
    ends["early"][::2] = carriers["earliest"]
    ends["opens"] = -np.inf
    ends["closes"] = np.inf
    ends["closes"][1::2] = np.maximum(carriers["latest"], carriers["earliest"] + carriers["own"] * carriers["pace"])
    nodes["parcel"][len(ends) :] = parcels["number"].repeat(2 * data.most_legs)
    return State(nodes, carriers, parcels)


def make_workspace(data: SearchData, state: State) -> Workspace:
    carriers = len(state.carriers)
    nodes = len(state.nodes)
    labels = _LABELS + _LABELS_PER_PLACE * len(data.places)
    drives = min(1 << (_DRIVES_EACH * (carriers + len(state.parcels))).bit_length(), _MOST_DRIVES)
    return Workspace(
        counts=np.zeros(1, COUNTS),
        insertion=np.zeros(1, INSERTION),
        stale=np.zeros(carriers, np.int32),
        touched=np.zeros(carriers, np.int32),
        queue=np.zeros(carriers, np.int32),
        flags=np.zeros(carriers, np.int32),
        removed=np.zeros(len(state.parcels), np.int32),
        stack=np.zeros(nodes, np.int32),
        marks=np.zeros(nodes, np.int64),
        riders=np.zeros(nodes, RIDER),
        offers=np.zeros((len(data.places) + 2, _OFFERS), OFFER),
        offered=np.zeros(len(data.places) + 2, np.int32),
        delivering=np.full(carriers, np.inf),
        drives=np.full(4 * drives, -1, np.int32).view(DRIVE),
        calls=np.empty((drives, np.diff(data.first[len(data.places) :]).max()), CALL),
        callers=np.zeros(carriers, np.int32),
        fetching=np.zeros(carriers),
        choice=np.zeros(_CHOICES, CHOICE),
        hops=np.empty((2 * carriers, _HOPS), HOP),
        listed=np.zeros(2 * carriers, LISTED),
        cheapest=np.empty(len(data.places)),
        known=np.zeros(data.first[len(data.places)], KNOWN),
        labels=np.zeros(labels, LABEL),
        label_at=np.full(len(data.places), -1, np.int32),
        keys=np.zeros(labels),
        items=np.zeros(labels, np.int32),
    )
