"""Changing a state's routes, and keeping its earliest and latest times right.

Each node waits for the one before it in its route, and a handoff's pickup waits for its drop. A changed route is timed
again, then each route whose handoff that has moved, and so on. Slack soon absorbs a change, so few routes are reached.
"""

import math
from typing import Any

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import State, Workspace

EPSILON = 5e-7  # metres or seconds
LOAD_EPSILON = 1e-9  # so that sizes such as 0.1 + 0.2 fit a capacity of 0.3

# of the hash of a route; their product fits in 63 bits
_KEY_BASE = 1_000_003
_KEY_PRIME = 2**43 - 57

# bits of the workspace's `flags`
_STALE = 1
_TOUCHED = 2
_QUEUED = 4


@inlined
def next_start(gaps: Floats, gap: int, gap_end: int, time: float) -> float:
    """The first moment from `time` on that is in none of these gaps."""
    for at in range(gap, gap_end):
        if gaps[at, 0] + EPSILON < time < gaps[at, 1]:
            time = gaps[at, 1]
    return time


@inlined
def is_idle(state: State, carrier: int) -> bool:
    return bool(state.nodes[2 * carrier].next == 2 * carrier + 1)


@inlined
def is_touched(workspace: Workspace, carrier: int) -> bool:
    return bool(workspace.flags[carrier] & _TOUCHED)


@inlined
def _touch(workspace: Workspace, carrier: int) -> None:
    if not workspace.flags[carrier] & _TOUCHED:
        workspace.touched[workspace.counts[0].touched] = carrier
        workspace.counts[0].touched += 1
        workspace.flags[carrier] |= _TOUCHED


@inner
def mark_stale(workspace: Workspace, carrier: int) -> None:
    """Note that a carrier's route has changed."""
    _touch(workspace, carrier)
    if not workspace.flags[carrier] & _STALE:
        workspace.stale[workspace.counts[0].stale] = carrier
        workspace.counts[0].stale += 1
        workspace.flags[carrier] |= _STALE


@inner
def splice(nodes: Records, number: int, after: int, place: int) -> None:
    """Put a node into a route."""
    node = nodes[number]
    before = nodes[after]
    node.prev = after
    node.next = before.next
    node.carrier = before.carrier
    node.place = place
    nodes[before.next].prev = number
    before.next = number


@inner
def set_terms(nodes: Records, places: Records, parcel: Any) -> None:
    """Give the nodes of a parcel's legs their windows, service times and links. They are yet to be timed."""
    last = parcel.node + 2 * parcel.legs - 1
    for at in range(parcel.node, last + 1):
        node = nodes[at]
        node.link = -1
        node.early = -math.inf
        node.late = math.inf
        if at == parcel.node:
            node.opens = parcel.earliest
            node.closes = parcel.pickup_by
            node.service = parcel.pickup_seconds
            node.gap = parcel.gap
            node.gap_end = parcel.delivery_gap
        elif at == last:
            node.opens = parcel.deliver_from
            node.closes = parcel.latest
            node.service = parcel.delivery_seconds
            node.gap = parcel.delivery_gap
            node.gap_end = parcel.gap_end
        else:
            hub = places[node.place]
            node.opens = hub.opens
            node.closes = hub.closes
            node.service = parcel.relay_seconds
            node.link = at + 1 if at & 1 else at - 1
            node.gap = 0
            node.gap_end = 0


@inner
def withdraw(state: State, workspace: Workspace, number: int) -> None:
    """Take a parcel out of all routes."""
    nodes = state.nodes
    parcel = state.parcels[number]
    for at in range(parcel.node, parcel.node + 2 * parcel.legs):
        node = nodes[at]
        nodes[node.prev].next = node.next
        nodes[node.next].prev = node.prev
        mark_stale(workspace, node.carrier)
    parcel.legs = 0


@inner
def _takes_back(data: SearchData, nodes: Records, pick: int) -> bool:
    """Whether a carrier picks up what it put down at the same call, which is no handoff."""
    at = pick
    junction = data.places[nodes[pick].place].junction
    while nodes[at].parcel >= 0 and data.places[nodes[at].place].junction == junction and at != nodes[pick].link:
        at = nodes[at].prev
    return bool(at == nodes[pick].link)


@inner
def _evaluate(data: SearchData, state: State, number: int) -> bool:
    """Set a route's loads, detour and price, and say whether it is within its carrier's reach."""
    nodes = state.nodes
    carrier = state.carriers[number]
    node = nodes[2 * number]
    length = 0.0
    seconds = 0.0
    price = 0.0
    key = 1
    while True:
        onward = nodes[node.next]
        node.step = data.tables[carrier.table, node.place, onward.place]
        length += node.step
        if node.aboard:
            price += data.loaded_extra * node.step
        if onward.parcel < 0:
            break
        seconds += onward.service
        key = ((key * _KEY_BASE + int(node.next)) % _KEY_PRIME * _KEY_BASE + int(onward.place)) % _KEY_PRIME
        sign = 1 - 2 * (node.next & 1)
        onward.aboard = node.aboard + sign
        onward.load = node.load + sign * state.parcels[onward.parcel].load
        if onward.link >= 0:
            price += data.handoff_price / 2
            if nodes[onward.link].carrier == number and _takes_back(data, nodes, node.next):
                length = math.inf
        node = onward
    carrier.detour = length - carrier.own
    carrier.seconds = seconds
    carrier.key = key
    price += carrier.rate * carrier.detour + carrier.stop_rate * seconds
    carrier.price = 0.0 if is_idle(state, number) else price + carrier.fixed
    return bool(length <= carrier.reach + EPSILON)


@inlined
def _earliest(data: SearchData, nodes: Records, at: int, pace: float) -> bool:
    """Set a node's earliest time from those that it waits for, and say whether a partner must hear of it."""
    node = nodes[at]
    before = nodes[nodes[at].prev]
    start = max(before.early + before.step * pace, node.opens)
    old = node.early
    if node.link >= 0 and not at & 1:
        start = max(start, nodes[node.link].early + data.handoff)
    node.early = next_start(data.gaps, node.gap, node.gap_end, start) + node.service
    return bool(node.link >= 0 and at & 1 == 1 and node.early != old)


@inlined
def _latest(data: SearchData, nodes: Records, at: int, pace: float) -> bool:
    """Likewise its latest time, from those that wait for it: Savelsbergh's forward time slack, across handoffs."""
    node = nodes[at]
    leave = nodes[node.next].late - node.step * pace if node.parcel >= 0 else math.inf
    old = node.late
    if node.link >= 0 and at & 1:
        leave = min(leave, nodes[node.link].late - data.handoff)
    node.late = min(node.closes, leave - node.service)
    for gap in range(node.gap_end - 1, node.gap - 1, -1):
        if data.gaps[gap, 0] < node.late < data.gaps[gap, 1] - EPSILON:
            node.late = data.gaps[gap, 0]
    return bool(node.link >= 0 and at & 1 == 0 and node.late != old)


@inner
def _spread(data: SearchData, state: State, workspace: Workspace, forward: bool) -> bool:
    """Time the stale routes, and all that their changes reach, first in first out as Bellman and Ford do.

    A round settles one more handoff of every chain. So if it outlasts the nodes, some wait in a ring, and it fails.
    """
    nodes = state.nodes
    queue = workspace.queue
    flags = workspace.flags
    waiting = int(workspace.counts[0].stale)
    for at in range(waiting):
        queue[at] = workspace.stale[at]
        flags[queue[at]] |= _QUEUED
    done = 0
    while waiting:
        number = queue[done % len(queue)]
        flags[number] &= ~_QUEUED
        done = done + 1
        waiting = waiting - 1
        pace = state.carriers[number].pace
        at = nodes[2 * number].next if forward else 2 * number + 1
        while at != 2 * number and done <= len(nodes) * len(queue):
            if _earliest(data, nodes, at, pace) if forward else _latest(data, nodes, at, pace):
                partner = nodes[nodes[at].link].carrier
                if not flags[partner] & _QUEUED:
                    _touch(workspace, partner)
                    flags[partner] |= _QUEUED
                    queue[(done + waiting) % len(queue)] = partner
                    waiting += 1
            at = nodes[at].next if forward else nodes[at].prev
    return done <= len(nodes) * len(queue)


@inner
def retime(data: SearchData, state: State, workspace: Workspace) -> bool:
    """Bring all times up to date. If that breaks a rule, the changed routes stay stale."""
    nodes = state.nodes
    counts = workspace.counts[0]
    for at in range(counts.stale):
        if not _evaluate(data, state, workspace.stale[at]):
            return False
    for backward in range(2):
        if not _spread(data, state, workspace, not backward):
            return False
    for at in range(counts.stale):  # a delay that makes anyone late shows in the routes that it comes from
        node = nodes[2 * workspace.stale[at]]
        while node.next != 2 * workspace.stale[at]:
            node = nodes[node.next]
            if node.early - node.service > node.late + 2 * EPSILON:
                return False
    while counts.stale:
        counts.stale -= 1
        workspace.flags[workspace.stale[counts.stale]] = _TOUCHED
    return True


@inner
def clear(workspace: Workspace) -> None:
    """Forget an iteration's changes."""
    counts = workspace.counts[0]
    for at in range(counts.touched):
        workspace.flags[workspace.touched[at]] = 0
    counts.stale = counts.touched = counts.removed = 0
