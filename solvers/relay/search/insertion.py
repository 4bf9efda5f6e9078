"""Putting one parcel into a state, along a cheapest way over carriers and relay points.

The parcel's two ends come first (`bounds.py`): the calls that routes can make there, and the last legs. Labels
(`labels.py`) are then extended by one leg at a time (`legs.py`), in order of their price plus a `goal_weight` for the
way still to go. Mostly only the start is extended so, and listed hops (`hops.py`) join the first legs to the last.
Lines (`rides.py`) extend labels in both.

A leg's test does not show how the legs of one way delay each other, so the way that wins is timed before it is kept.
"""

import math

from wayshare.solvers.core.heap import pop
from wayshare.solvers.core.kernel import inlined, inner, wide
from wayshare.solvers.relay.search.bounds import LAST_CALLS, LAST_LEGS, least_call, least_with, look_back, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.hops import scan_hops
from wayshare.solvers.relay.search.labels import BEST, START, mark_the_past
from wayshare.solvers.relay.search.legs import try_carrier
from wayshare.solvers.relay.search.rides import try_lines
from wayshare.solvers.relay.search.state import RIDE, Node, Parcel, State
from wayshare.solvers.relay.search.timing import is_idle, mark_stale, set_rules, splice
from wayshare.solvers.relay.search.workspace import Label, Workspace

_LABELS_ONCE_FOUND = 4  # that are extended in all, if a way is known by then


@inner
def _list_fetchers(
    data: SearchData, state: State, workspace: Workspace, parcel: Parcel, label: Label, deadline: float
) -> None:
    """List the carriers that are near a label, free at about its time, and big enough.

    Of like carriers that are idle, it takes those up to the first that the label has not used.
    """
    counts = workspace.counts[0]
    most = workspace.insertion[0].limit - label.price
    counts.fetchers = 0
    for at in range(int(data.first[label.place]), int(data.first[label.place + 1])):
        near = data.near[at]
        if near.latest < label.time or near.soonest > deadline or state.carriers[near.item].capacity < parcel.size:
            continue
        number = int(near.item)
        had_idle = False
        while number >= 0:
            if not (had_idle and is_idle(state, number)):
                workspace.fetching[number] = least_call(data, state, workspace, at, number, int(label.place), most)
                workspace.callers[counts.fetchers] = number
                counts.fetchers += 1
                had_idle |= is_idle(state, number) and workspace.marks[2 * number + 1] != counts.stamp
            number = state.carriers[number].twin


@inner
def _extend(data: SearchData, state: State, workspace: Workspace, parcel: Parcel, leg: Label, closing: bool) -> None:
    """Extend the label `leg.parent` by each carrier that may fetch it, or only by the one that offered a last leg."""
    insertion = workspace.insertion[0]
    label = workspace.labels[leg.parent]
    counts = workspace.counts[0]
    counts.stamp += 1
    leg.legs = label.legs + 1
    mark_the_past(state, workspace, leg.parent)
    last_delivery = workspace.offers[LAST_CALLS, workspace.offered[LAST_CALLS] - 1].latest
    closes = data.places[label.place].closes if label.legs else data.ends[2 * parcel.number].closes
    deadline = min(last_delivery - data.to_go[parcel.goal, label.place], closes)
    if closing:
        workspace.callers[0] = insertion.closing
        workspace.fetching[insertion.closing] = 0.0
        counts.fetchers = 1
    elif label.legs or not insertion.meeting:
        _list_fetchers(data, state, workspace, parcel, label, deadline)
    for at in range(counts.fetchers):
        number = leg.carrier = workspace.callers[at]
        if label.price + least_with(workspace, number, workspace.fetching[number]) < insertion.limit:
            try_carrier(data, state, workspace, parcel, leg, deadline)
    if len(data.lines.patterns) and not closing:
        try_lines(data, state, workspace, parcel, wide(leg.parent))


@inlined
def _board(node: Node, slot: int, place: int) -> None:
    """Make a node one end of a ride."""
    node.carrier = RIDE
    node.slot = slot
    node.place = place


@inner
def _apply_best_way(data: SearchData, state: State, workspace: Workspace, parcel: Parcel) -> None:
    """Put the legs of the best way into their routes."""
    label = workspace.labels[BEST]
    parcel.legs = label.legs
    while label.legs:
        parent = workspace.labels[label.parent]
        pick = parcel.node + 2 * (label.legs - 1)
        if label.carrier == RIDE:
            _board(state.nodes[pick], label.pick_after, parent.place)
            _board(state.nodes[pick + 1], label.drop_after, label.place)
        else:
            splice(state.nodes, pick + 1, label.drop_after, label.place)
            splice(state.nodes, pick, label.pick_after, parent.place)
            mark_stale(workspace, label.carrier)
        label = parent
    set_rules(data, state, parcel)


@inner
def insert(data: SearchData, state: State, workspace: Workspace, number: int) -> bool:
    """Add a parcel's cheapest way, if one costs less than the `limit`. The state must then be timed again."""
    counts = workspace.counts[0]
    labels = workspace.labels
    parcel = state.parcels[number]
    insertion = workspace.insertion[0]
    look_back(data, state, workspace, parcel)
    ends = insertion.least
    start = labels[START]
    leg = labels[len(labels) - 1]  # the last label is scratch, for the leg being tried
    start.place = parcel.origin
    start.legs = 0
    start.time = parcel.earliest
    start.price = 0.0
    start.peak = insertion.largest_detour
    labels[BEST].legs = 0
    counts.insertions += 1
    insertion.least = math.inf
    insertion.scanning = False
    insertion.promising = BEST
    insertion.completion_offered = False
    workspace.items[0] = START
    counts.open = 1
    counts.labels = START + 1
    extended = 0
    closing = False
    while not closing:
        most = insertion.labels
        if not insertion.thorough and (labels[BEST].legs or insertion.completion_offered):
            most = min(most, _LABELS_ONCE_FOUND)
        if counts.open and extended < most:
            leg.parent = workspace.items[0]
            counts.open = pop(workspace.keys, workspace.items, counts.open)
        else:
            has_middle = data.most_legs > 2 or len(data.lines.patterns) > 0
            if insertion.meeting and has_middle and workspace.offered[LAST_LEGS]:
                scan_hops(data, state, workspace, parcel)
            if insertion.promising == BEST:
                break
            leg.parent = insertion.promising
            insertion.blink_rate = 0.0
            closing = True
        label = labels[leg.parent]
        soonest = label.time + data.to_go[parcel.goal, label.place]
        if soonest < math.inf and label.price + offer_from(workspace, LAST_CALLS, soonest) < insertion.limit:
            extended += 1
            _extend(data, state, workspace, parcel, leg, closing)
            if extended == 1 and not insertion.meeting and insertion.least + insertion.leeway < insertion.limit:
                insertion.limit = insertion.least + insertion.leeway
                insertion.narrowed = True
    for at in range(START + 1, counts.labels):
        workspace.label_at[labels[at].place] = -1
    _apply_best_way(data, state, workspace, parcel)
    if parcel.legs and insertion.meeting:
        parcel.excess = max(insertion.limit - ends, 0.0)
    return bool(parcel.legs > 0)
