"""Putting one parcel into a state, along a cheapest way over carriers and relay points.

Labels (`labels.py`) are extended by one leg at a time (`legs.py`), in order of their price plus a `goal_weight` for the
way still to go, until they meet the last legs that were listed from the destination back (`bounds.py`).

A leg's test does not show how the legs of one way delay each other, so the way that wins is timed before it is kept.
"""

import math
from typing import Any

from wayshare.solvers.core.heap import pop
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.bounds import LAST_CALLS, least_with, look_back, offer_from
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.labels import BEST, START, mark_the_past
from wayshare.solvers.relay.search.legs import try_carrier
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON, is_idle, mark_stale, set_terms, splice

# Labels that are extended. A parcel that has no way yet gets one more for each leg that it may have.
_LABELS_ONCE_FOUND, _LABELS_TO_FIND, _LABELS_IF_THOROUGH = 4, 12, 32


@inner
def _extend(data: SearchData, state: State, workspace: Workspace, parcel: Any, leg: Any) -> None:
    """Extend the label `leg.parent` with each carrier that is near, free at about its time, and big enough.

    Of like carriers that are idle, one is tried: the first that the label has not used.
    """
    insertion, label, counts = workspace.insertion[0], workspace.labels[leg.parent], workspace.counts[0]
    counts.stamp += 1
    leg.legs = label.legs + 1
    mark_the_past(state, workspace, leg.parent)
    deadline = (
        workspace.offers[LAST_CALLS, workspace.offered[LAST_CALLS] - 1].latest - data.to_go[parcel.goal, label.place]
    )
    deadline = min(deadline, data.places[label.place].closes if label.legs else parcel.pickup_by) + EPSILON
    for at in range(data.first[label.place], data.first[label.place + 1]):
        near = data.near[at]
        if near.latest < label.time or near.soonest > deadline or state.carriers[near.item].capacity < parcel.size:
            continue
        leg.carrier, tried_idle = near.item, False
        while leg.carrier >= 0:
            carrier, idle = state.carriers[leg.carrier], is_idle(state, leg.carrier)
            least = (carrier.rate + min(data.loaded_extra, 0.0)) * (near.detour - carrier.detour)
            if label.price + least_with(workspace, leg.carrier, least) < insertion.limit and not (idle and tried_idle):
                try_carrier(data, state, workspace, parcel, leg, deadline)
                tried_idle |= idle and workspace.marks[2 * leg.carrier + 1] != counts.stamp
            leg.carrier = carrier.twin


@inner
def _apply_best_way(data: SearchData, state: State, workspace: Workspace, parcel: Any) -> None:
    """Put the legs of the best way into their routes."""
    label = workspace.labels[BEST]
    parcel.legs = label.legs
    while label.legs:
        parent, pick = workspace.labels[label.parent], parcel.node + 2 * (label.legs - 1)
        splice(state.nodes, pick + 1, label.drop_after, label.place)
        splice(state.nodes, pick, label.pick_after, parent.place)
        mark_stale(workspace, label.carrier)
        label = parent
    set_terms(state.nodes, data.places, parcel)


@inner
def insert(data: SearchData, state: State, workspace: Workspace, number: int) -> bool:
    """Add a parcel's cheapest way, if one costs less than the `limit`. The state must then be timed again."""
    counts, labels, parcel = workspace.counts[0], workspace.labels, state.parcels[number]
    insertion = workspace.insertion[0]
    look_back(data, state, workspace, parcel)
    start, leg = labels[START], labels[len(labels) - 1]  # the last label is scratch, for the leg being tried
    start.place, start.legs, start.time = parcel.origin, 0, parcel.earliest
    start.price, start.peak = 0.0, insertion.largest_detour
    labels[BEST].legs, counts.insertions = 0, counts.insertions + 1
    insertion.least, insertion.promising, insertion.promised = math.inf, BEST, False
    workspace.items[0], counts.open, counts.labels, extended = START, 1, START + 1, 0
    while True:
        most = (_LABELS_IF_THOROUGH if insertion.thorough else _LABELS_TO_FIND) + data.most_legs
        if not insertion.thorough and (labels[BEST].legs or insertion.promising != BEST):
            most = _LABELS_ONCE_FOUND
        if counts.open and extended < most:
            leg.parent = workspace.items[0]
            counts.open = pop(workspace.keys, workspace.items, counts.open)
        elif insertion.promising != BEST:
            leg.parent, insertion.promising = insertion.promising, BEST
        else:
            break
        label = labels[leg.parent]
        soonest = label.time + data.to_go[parcel.goal, label.place]
        if soonest < math.inf and label.price + offer_from(workspace, LAST_CALLS, soonest) < insertion.limit:
            extended += 1
            _extend(data, state, workspace, parcel, leg)
            if extended == 1:
                insertion.limit = min(insertion.limit, insertion.least + insertion.leeway)
    for at in range(START + 1, counts.labels):
        workspace.label_at[labels[at].place] = -1
    _apply_best_way(data, state, workspace, parcel)
    return bool(parcel.legs > 0)
