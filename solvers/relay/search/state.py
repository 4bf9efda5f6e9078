"""What the relay search works on, as arrays of records.

A route is a linked list of nodes. Carrier c starts at node 2c and ends at node 2c + 1. Each parcel owns a run of nodes
after those, two for each leg: an even one that picks it up and an odd one that puts it down.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records, record
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.relay.instance import Instance

_CARRIERS_AT_A_PLACE = 1024  # those that are tried there: the least out of their way
_HUBS_OF_A_CARRIER = 96  # likewise
_BLOCK = 256  # rows of the neighbour lists that are made at once
_LEGS_EACH, _LEGS_IN_ALL = 8, 400  # a parcel has room for the first, or for its share of the second if that is more
_LABELS, _LABELS_PER_ROW = 512, 4  # room for one insertion's labels: so many, and more for each row of the matrix
_TIE_BREAK = 1e-7  # a metre's weight beside money, relative to the highest price


# `link` is the other half of a handoff, or -1. `step`, `load` and `aboard` are those of the drive to the next node.
# `early` is the earliest time to go on, and `late` the latest time to arrive that keeps everyone on time.
NODE = record("next prev place carrier parcel link aboard", "opens closes step load early late leave_by")
# A parcel's `size` must fit the `capacity`, and the `load` of all aboard must fit the `room`. Under the paper's rules
# every load and room is 1; otherwise they are the size and the capacity again.
CARRIER = record("home", "earliest latest pace capacity room own reach detour price")
# `node` is its first node, `points` the length of its chain, and `legs` 0 while it is undelivered.
PARCEL = record("number origin destination node points legs", "earliest pickup_by deliver_from latest size load income")
NEAR = record("item", "detour")
# A way to get a parcel to `place`: the `parent` label's way, and then one more leg.
LABEL = record("place parent sibling legs carrier pick_after drop_after", "time price peak")
# The lengths of the workspace's lists; `open` is that of the heap. A node is marked if its mark equals `stamp`.
COUNTS = record("stale touched removed labels open stamp", "")
# The parameters of the next insertion. It must cost less than `limit`, and overlooks each leg at `blink_rate`. A metre
# of detour beyond `largest_detour` costs `fairness_weight` more. `goal_weight` draws labels towards the destination.
INSERTION = record("thorough", "limit blink_rate goal_weight largest_detour fairness_weight")


class SearchData(NamedTuple):
    """What never changes during a search.

    `near[first[row]:first[row + 1]]` are the carriers that can call at a place, or in a carrier's row the hubs that it
    can call at, each with the detour that this call alone would take, least first.
    """

    distance: Floats
    first: Ints
    near: Records
    chains: Ints  # each parcel's own places, from its destination back
    focus: Ints  # the parcels from which a ruin may start
    most_legs: int
    handoff: float
    least_pace: float  # seconds a metre of the fastest carrier
    rate: float  # the price of a metre
    loaded_extra: float  # what a loaded metre costs beyond that
    fair: bool  # whether the largest detour counts
    may_decline: bool  # whether a parcel is left out if it loses money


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
    stale: Ints  # carriers whose times are stale
    touched: Ints  # carriers that this iteration has changed
    flags: Ints  # for each carrier, which of those two lists it is in
    removed: Ints  # parcels that wait to be inserted
    stack: Ints  # nodes that a walk of the precedence graph has yet to visit
    order: Ints  # the nodes last timed, in topological order
    marks: Ints  # nodes before which the current label must not be picked up
    labels: Records
    label_at: Ints  # each place's newest label
    keys: Floats  # with `items`, the heap of labels to extend
    items: Ints


def _nearest(instance: Instance, carriers: Ints, places: Ints, by_place: bool) -> tuple[Ints, Records]:
    """For each place the carriers that can call there, or for each carrier the places: their numbers, and the lists."""
    homes = instance.places + carriers
    length = instance.distance[homes[:, None], places] + instance.distance[places[:, None], homes].T
    detours = np.where(
        length <= instance.reach[carriers, None] + TOLERANCE, length - instance.own[carriers, None], np.inf
    )
    detours, items, most = (
        (detours.T, carriers, _CARRIERS_AT_A_PLACE) if by_place else (detours, places, _HUBS_OF_A_CARRIER)
    )
    rows, columns = (detours < np.inf).nonzero()
    order = np.lexsort((detours[rows, columns], rows))
    order = order[np.arange(len(rows)) - rows.searchsorted(rows) < most]
    near = np.empty(len(order), NEAR)
    near["item"], near["detour"] = items[columns[order]], detours[rows[order], columns[order]]
    return np.bincount(rows[order], minlength=len(detours)).astype(np.int32), near


def _near_lists(instance: Instance, hubs: Ints) -> tuple[Ints, Records]:
    """A block at a time, to spare memory."""
    carriers, places = np.arange(len(instance.own), dtype=np.int32), np.arange(instance.places, dtype=np.int32)
    blocks = [_nearest(instance, carriers, places[at : at + _BLOCK], True) for at in range(0, len(places), _BLOCK)]
    blocks += [_nearest(instance, carriers[at : at + _BLOCK], hubs, False) for at in range(0, len(carriers), _BLOCK)]
    counts, lists = zip(*blocks)
    return np.concatenate(([0], *counts)).cumsum().astype(np.int32), np.concatenate(lists, dtype=NEAR)


def make_data(instance: Instance, *, relays: bool) -> SearchData:
    problem = instance.problem
    chains = [chain if relays else (chain[0], chain[-1]) for chain in instance.chains]
    longest = max(map(len, chains))
    hubs = instance.hubs if relays else instance.hubs[:0]
    rate, loaded_extra = 1.0, 0.0
    if problem.objective == "profit" and (prices := problem.prices):
        rate = prices.empty + _TIE_BREAK * (max(prices.income, prices.loaded, prices.empty) or 1.0)
        loaded_extra = prices.loaded - prices.empty
    return SearchData(
        instance.distance,
        *_near_lists(instance, hubs),
        chains=np.array([chain[::-1] + (-1,) * (longest - len(chain)) for chain in chains], np.int32),
        focus=np.arange(len(chains), dtype=np.int32),
        most_legs=max(longest - 1, min(len(hubs) + 1, max(_LEGS_EACH, _LEGS_IN_ALL // len(chains)))),
        handoff=float(problem.handoff_seconds),
        least_pace=1 / max(carrier.speed for carrier in problem.carriers),
        rate=float(rate),
        loaded_extra=float(loaded_extra),
        fair=problem.objective == "fairness",
        may_decline=problem.objective == "profit",
    )


def empty_state(instance: Instance, data: SearchData) -> State:
    """Everyone makes their own trip."""
    problem, count = instance.problem, len(instance.problem.carriers)
    paper = problem.rules == "paper"
    carriers = [
        (instance.home(n), c.earliest, c.latest, 1 / c.speed, c.capacity, 1 if paper else c.capacity, own, reach, 0, 0)
        for n, (c, own, reach) in enumerate(zip(problem.carriers, instance.own.tolist(), instance.reach.tolist()))
    ]
    parcels = [
        (
            *(n, chain[0], chain[-1], 2 * (count + n * data.most_legs), 0, 0),
            *(p.earliest, p.pickup_by, p.deliver_from, p.latest, p.size, 1 if paper else p.size),
            income,
        )
        for n, (p, chain, income) in enumerate(zip(problem.parcels, instance.chains, instance.income.tolist()))
    ]
    nodes = np.zeros(2 * (count + len(parcels) * data.most_legs), NODE)
    state = State(nodes, np.array(carriers, CARRIER), np.array(parcels, PARCEL))
    state.parcels["points"] = (data.chains >= 0).sum(axis=1)
    ends, numbers = nodes[: 2 * count], np.arange(2 * count)
    ends["next"] = ends["prev"] = numbers ^ 1
    ends["carrier"], ends["place"] = numbers // 2, instance.places + numbers // 2
    ends["parcel"] = ends["link"] = -1
    ends["early"][::2], ends["opens"], ends["closes"] = state.carriers["earliest"], -np.inf, np.inf
    ends["closes"][1::2], ends["leave_by"] = state.carriers["latest"], np.inf
    nodes["parcel"][2 * count :] = np.arange(len(parcels)).repeat(2 * data.most_legs)
    return state


def make_workspace(data: SearchData, state: State) -> Workspace:
    carriers, nodes, labels = len(state.carriers), len(state.nodes), _LABELS + _LABELS_PER_ROW * len(data.distance)
    return Workspace(
        counts=np.zeros(1, COUNTS),
        insertion=np.zeros(1, INSERTION),
        stale=np.zeros(carriers, np.int32),
        touched=np.zeros(carriers, np.int32),
        flags=np.zeros(carriers, np.int32),
        removed=np.zeros(len(state.parcels), np.int32),
        stack=np.zeros(nodes, np.int32),
        order=np.zeros(nodes, np.int32),
        marks=np.zeros(nodes, np.int32),
        labels=np.zeros(labels, LABEL),
        label_at=np.full(len(data.distance), -1, np.int32),
        keys=np.zeros(labels),
        items=np.zeros(labels, np.int32),
    )
