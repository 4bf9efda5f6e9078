"""The labels of one insertion.

A label is a way to get the parcel to a place, with its price and its time. One that is neither cheaper nor earlier than
another at its place is dropped. So is one whose price, with the least that the last call must add, reaches the limit.
"""

import math
from typing import Any

from wayshare.solvers.core.heap import push
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import EPSILON

BEST, START = 0, 1  # the labels of the best whole way, and of the parcel at its origin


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
def open_label(workspace: Workspace, place: int, time: float, price: float, legs: int, key: float) -> int:
    """The number of a new label, which waits in the heap. Those at its place that are no better are struck out."""
    counts, labels, at = workspace.counts[0], workspace.labels, workspace.label_at[place]
    number = last = int(counts.labels)
    while at >= 0:
        if time <= labels[at].time and price <= labels[at].price and legs <= labels[at].legs:
            labels[at].time = math.inf
        else:
            labels[last].sibling, last = at, at
        at = labels[at].sibling
    labels[last].sibling, workspace.label_at[place] = -1, number
    counts.open = push(workspace.keys, workspace.items, counts.open, key, number)
    counts.labels += 1
    return number


@inlined
def outridden(workspace: Workspace, leg: Any, capped: bool) -> bool:
    """Whether a leg that is as good has come as far in this route. It has tried all the drops that lie ahead."""
    rider, insertion = workspace.riders[leg.drop_after], workspace.counts[0].insertions
    if rider.insertion == insertion and rider.price <= leg.price:
        return bool(rider.time <= leg.time and rider.peak <= leg.peak and (rider.legs <= leg.legs or not capped))
    rider.insertion, rider.legs, rider.price, rider.time, rider.peak = (
        insertion,
        leg.legs,
        leg.price,
        leg.time,
        leg.peak,
    )
    return False


@inner
def mark_the_past(state: State, workspace: Workspace, number: int) -> None:
    """Mark the nodes that a label's legs wait for. To pick the parcel up before one of them would be a deadlock.

    Nodes that must start before the label's time need no mark: it is too late for those anyway.
    """
    nodes, stamp, label = state.nodes, workspace.counts[0].stamp, workspace.labels[number]
    time = label.time
    while label.legs:
        workspace.stack[0], waiting = label.drop_after, 1
        while waiting:
            waiting -= 1
            at = workspace.stack[waiting]
            while nodes[at].parcel >= 0 and workspace.marks[at] != stamp and nodes[at].late >= time - EPSILON:
                workspace.marks[at] = stamp
                if nodes[at].link >= 0 and not at & 1:
                    workspace.stack[waiting] = nodes[at].link
                    waiting += 1
                at = nodes[at].prev
        workspace.marks[nodes[label.drop_after].next] = stamp  # two legs in one gap would not add up
        label = workspace.labels[label.parent]
