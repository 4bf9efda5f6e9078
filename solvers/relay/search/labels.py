"""The labels of one insertion.

A label is a way to get the parcel to a place, with its price and its time. One that is neither cheaper nor earlier than
another at its place is dropped. So is one whose price, with the least that the last call must add, reaches the limit.
"""

import math

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.heap import push
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import RIDE, Parcel, State
from wayshare.solvers.relay.search.timing import EPSILON, is_drop
from wayshare.solvers.relay.search.workspace import Label, Workspace

BEST = 0  # the label of the best whole way
START = 1  # and that of the parcel at its origin


@inlined
def dominated(workspace: Workspace, place: int, time: float, price: float, legs: int) -> bool:
    """Whether a label at the place is as good. `legs` is 0 where their number does not matter."""
    at = workspace.label_at[place]
    while at >= 0:
        other = workspace.labels[at]
        if other.time <= time + EPSILON and other.price <= price + EPSILON and (other.legs <= legs or not legs):
            return True
        at = other.sibling
    return False


@inlined
def moves_on(places: Records, parcel: Parcel, start: int, end: int, final: bool) -> bool:
    """A leg leaves its junction, never returns to the parcel's origin, and reaches its destination only to deliver."""
    junction = places[end].junction
    back = junction == places[start].junction or junction == places[parcel.origin].junction
    return not back and (final or junction != places[parcel.destination].junction)


@inlined
def uses(workspace: Workspace, number: int, carrier: int) -> bool:
    """Whether one of a label's legs is this carrier's."""
    label = workspace.labels[number]
    while label.legs and label.carrier != carrier:
        label = workspace.labels[label.parent]
    return bool(label.legs > 0)


@inlined
def _link(workspace: Workspace, number: int, capped: bool) -> None:
    """Make a label the first of its place. Those there that are no better are struck out."""
    labels = workspace.labels
    new = workspace.labels[number]
    last = number
    at = workspace.label_at[new.place]
    while at >= 0:
        if (
            new.time <= labels[at].time
            and new.price <= labels[at].price
            and (new.legs <= labels[at].legs or not capped)
        ):
            labels[at].time = math.inf
        else:
            labels[last].sibling = at
            last = at
        at = labels[at].sibling
    labels[last].sibling = -1
    workspace.label_at[new.place] = number


@inlined
def _write_label(workspace: Workspace, number: int, leg: Label, place: int, time: float, price: float) -> Label:
    workspace.labels[number] = leg
    label: Label = workspace.labels[number]
    label.place = place
    label.time = time
    label.price = price
    return label


@inner
def keep_whole_way(workspace: Workspace, leg: Label, place: int, time: float, price: float, peak: float) -> None:
    """Make a leg that delivers the parcel the end of the best way. Any other must now cost less."""
    _write_label(workspace, BEST, leg, place, time, price).peak = peak
    workspace.insertion[0].limit = price
    workspace.insertion[0].promising = BEST


@inner
def keep_label(
    data: SearchData, workspace: Workspace, leg: Label, place: int, time: float, price: float, peak: float, key: float
) -> None:
    """Make a label of a leg that ends at a hub, and see whether a listed last leg completes it."""
    insertion = workspace.insertion[0]
    counts = workspace.counts[0]
    number = counts.labels
    if number == len(workspace.labels) - 1:
        return
    _write_label(workspace, number, leg, place, time, price).peak = peak
    _link(workspace, number, data.capped)
    counts.open = push(workspace.keys, workspace.items, counts.open, key, number)
    counts.labels = number + 1
    for at in range(workspace.offered[place]):
        offer = workspace.offers[place, at]
        if price + offer.price + 2 * EPSILON > insertion.limit:
            break
        if offer.latest >= time and not uses(workspace, number, offer.carrier):
            insertion.limit = price + offer.price + 2 * EPSILON
            insertion.promising = number
            insertion.completion_offered = True
            insertion.closing = offer.carrier
            break


@inlined
def dominated_in_route(workspace: Workspace, leg: Label, capped: bool) -> bool:
    """Whether a leg that is as good has come as far in this route. It has tried all the drops that lie ahead."""
    rider = workspace.riders[leg.drop_after]
    insertion = workspace.counts[0].insertions
    if rider.insertion == insertion and rider.price <= leg.price:
        return bool(rider.time <= leg.time and rider.peak <= leg.peak and (rider.legs <= leg.legs or not capped))
    rider.insertion = insertion
    rider.legs = leg.legs
    rider.price = leg.price
    rider.time = leg.time
    rider.peak = leg.peak
    return False


@inner
def mark_the_past(state: State, workspace: Workspace, number: int) -> None:
    """Mark the nodes that a label's legs wait for. To pick the parcel up before one of them would be a deadlock.

    Nodes that must start before the label's time need no mark: it is too late for those anyway.
    """
    nodes = state.nodes
    stamp = workspace.counts[0].stamp
    label = workspace.labels[number]
    time = label.time
    while label.legs:
        if label.carrier == RIDE:  # a run waits for nobody
            label = workspace.labels[label.parent]
            continue
        workspace.stack[0] = label.drop_after
        waiting = 1
        while waiting:
            waiting -= 1
            at = workspace.stack[waiting]
            while nodes[at].parcel >= 0 and workspace.marks[at] != stamp and nodes[at].late >= time - EPSILON:
                workspace.marks[at] = stamp
                if nodes[at].link >= 0 and not is_drop(at) and nodes[nodes[at].link].carrier != RIDE:
                    workspace.stack[waiting] = nodes[at].link
                    waiting += 1
                at = nodes[at].prev
        workspace.marks[nodes[label.drop_after].next] = stamp  # two legs between the same two nodes would not add up
        label = workspace.labels[label.parent]
