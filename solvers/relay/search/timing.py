"""Changing a state's routes, and keeping its earliest and latest times right.

Each node waits for the one before it in its route, and a handoff's pick-up waits for its put-down. A change can move
times only among the carriers that handoffs join to the changed one, so only those are timed again.
"""

import math
from typing import Any

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State, Workspace

EPSILON = 5e-7  # metres or seconds
STALE, TOUCHED = 1, 2  # bits of the workspace's `flags`


@inner
def next_start(gaps: Floats, gap: int, gap_end: int, time: float) -> float:
    """The first moment from `time` on that is in none of these gaps."""
    for at in range(gap, gap_end):
        if gaps[at, 0] + EPSILON < time < gaps[at, 1]:
            time = gaps[at, 1]
    return time


@inner
def is_idle(state: State, carrier: int) -> bool:
    return bool(state.nodes[2 * carrier].next == 2 * carrier + 1)


@inner
def mark_stale(workspace: Workspace, carrier: int) -> None:
    """Note that a carrier's times are stale."""
    counts = workspace.counts[0]
    if not workspace.flags[carrier] & STALE:
        workspace.stale[counts.stale] = carrier
        counts.stale += 1
    if not workspace.flags[carrier] & TOUCHED:
        workspace.touched[counts.touched] = carrier
        counts.touched += 1
    workspace.flags[carrier] = STALE | TOUCHED


@inner
def splice(nodes: Records, places: Records, parcel: Any, number: int, after: int, place: int) -> None:
    """Put one of a parcel's nodes into a route. The parcel's `legs` tell which node is its last."""
    node, before = nodes[number], nodes[after]
    node.prev, node.next, node.carrier, node.place, node.link = after, before.next, before.carrier, place, -1
    if number == parcel.node:
        node.opens, node.closes, node.service = parcel.earliest, parcel.pickup_by, parcel.pickup_seconds
        node.gap, node.gap_end = parcel.gap, parcel.delivery_gap
    elif number == parcel.node + 2 * parcel.legs - 1:
        node.opens, node.closes, node.service = parcel.deliver_from, parcel.latest, parcel.delivery_seconds
        node.gap, node.gap_end = parcel.delivery_gap, parcel.gap_end
    else:
        node.opens, node.closes, node.service = places[place].opens, places[place].closes, parcel.relay_seconds
        node.link, node.gap, node.gap_end = number + 1 if number & 1 else number - 1, 0, 0
    nodes[before.next].prev = number
    before.next = number


@inner
def withdraw(state: State, workspace: Workspace, number: int) -> None:
    """Take a parcel out of all routes."""
    nodes, parcel = state.nodes, state.parcels[number]
    for at in range(parcel.node, parcel.node + 2 * parcel.legs):
        node = nodes[at]
        nodes[node.prev].next = node.next
        nodes[node.next].prev = node.prev
        mark_stale(workspace, node.carrier)
    parcel.legs = 0


@inner
def _takes_back(data: SearchData, nodes: Records, pick: int) -> bool:
    """Whether a carrier picks up what it put down at the same call, which is no handoff."""
    at, junction = pick, data.places[nodes[pick].place].junction
    while nodes[at].parcel >= 0 and data.places[nodes[at].place].junction == junction and at != nodes[pick].link:
        at = nodes[at].prev
    return bool(at == nodes[pick].link)


@inner
def _evaluate(data: SearchData, state: State, workspace: Workspace, number: int) -> int:
    """Set a route's loads, detour and price, clear its times, mark its partners stale, and count its nodes to time."""
    nodes, carrier = state.nodes, state.carriers[number]
    node, count, length, seconds, price = nodes[2 * number], 0, 0.0, 0.0, 0.0
    while True:
        onward = nodes[node.next]
        node.step = data.tables[carrier.table, node.place, onward.place]
        length += node.step
        if node.aboard:
            price += data.loaded_extra * node.step
        onward.early = math.inf
        count += 1
        if onward.parcel < 0:
            break
        seconds += onward.service
        sign = 1 - 2 * (node.next & 1)
        onward.aboard = node.aboard + sign
        onward.load = node.load + sign * state.parcels[onward.parcel].load
        if onward.link >= 0:
            mark_stale(workspace, nodes[onward.link].carrier)
            price += data.handoff_price / 2
            if nodes[onward.link].carrier == number and _takes_back(data, nodes, node.next):
                length = math.inf
        node = onward
    carrier.detour, carrier.seconds = length - carrier.own, seconds
    carrier.price = price + carrier.rate * carrier.detour + carrier.stop_rate * seconds + carrier.fixed * (count > 1)
    return count


@inner
def _time_forward(data: SearchData, state: State, workspace: Workspace, waiting: int) -> int:
    """Give nodes their earliest times, from those on the stack, and list them in that order.

    Returns how many got a time: too few if one is late, or if carriers wait for each other in a ring.
    """
    nodes, timed = state.nodes, 0
    while waiting:
        waiting -= 1
        at = workspace.stack[waiting]
        pace = state.carriers[nodes[at].carrier].pace
        while nodes[at].early == math.inf:
            node = nodes[at]
            before = nodes[node.prev]
            ready = max(before.early + before.step * pace, node.opens)
            if node.link >= 0 and not at & 1:
                ready = max(ready, nodes[node.link].early + data.handoff)
                if ready == math.inf:
                    break
            ready = next_start(data.gaps, node.gap, node.gap_end, ready)
            if ready > node.closes + EPSILON or ready == math.inf:
                return timed
            node.early, workspace.order[timed] = ready + node.service, at
            timed += 1
            if node.link >= 0 and at & 1 and nodes[nodes[node.link].prev].early < math.inf:
                workspace.stack[waiting] = node.link
                waiting += 1
            at = node.next
    return timed


@inner
def _time_backward(data: SearchData, state: State, workspace: Workspace, count: int) -> None:
    """Give the `count` nodes just timed their latest times: the forward time slack of Savelsbergh, across handoffs."""
    nodes = state.nodes
    for position in range(count - 1, -1, -1):
        at = workspace.order[position]
        node = nodes[at]
        leave = math.inf
        if node.parcel >= 0:
            leave = nodes[node.next].late - node.step * state.carriers[node.carrier].pace
        if node.link >= 0 and at & 1:
            leave = min(leave, nodes[node.link].late - data.handoff)
        node.late = min(node.closes, leave - node.service)
        for gap in range(node.gap_end - 1, node.gap - 1, -1):
            if data.gaps[gap, 0] < node.late < data.gaps[gap, 1] - EPSILON:
                node.late = data.gaps[gap, 0]


@inner
def retime(data: SearchData, state: State, workspace: Workspace) -> bool:
    """Bring the stale carriers and their partners up to date. If that breaks a rule, they stay stale."""
    nodes, counts = state.nodes, workspace.counts[0]
    count, at = 0, 0
    while at < counts.stale:
        number = workspace.stale[at]
        count += _evaluate(data, state, workspace, number)
        carrier = state.carriers[number]
        if carrier.own + carrier.detour > carrier.reach + EPSILON:
            return False
        workspace.stack[at] = nodes[2 * number].next
        at += 1
    if _time_forward(data, state, workspace, at) < count:
        return False
    _time_backward(data, state, workspace, count)
    while counts.stale:
        counts.stale -= 1
        workspace.flags[workspace.stale[counts.stale]] = TOUCHED
    return True


@inner
def copy_changes(workspace: Workspace, source: State, target: State) -> None:
    """Make `target` like `source` for the touched carriers and the removed parcels."""
    counts = workspace.counts[0]
    for at in range(counts.touched):
        number = workspace.touched[at]
        target.carriers[number] = source.carriers[number]
        node = 2 * number + 1
        while True:
            target.nodes[node] = source.nodes[node]
            node = source.nodes[node].next
            if node == 2 * number + 1:
                break
    for at in range(counts.removed):
        target.parcels[workspace.removed[at]].legs = source.parcels[workspace.removed[at]].legs


@inner
def clear(workspace: Workspace) -> None:
    """Forget an iteration's changes."""
    counts = workspace.counts[0]
    for at in range(counts.touched):
        workspace.flags[workspace.touched[at]] = 0
    counts.stale = counts.touched = counts.removed = 0
