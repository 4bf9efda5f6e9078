"""Changing a state's routes, and keeping its earliest and latest times right.

Each node waits for the one before it in its route, and a handoff's pickup waits for its drop. A changed route is timed
again, then each route whose handoff that has moved, and so on. Slack soon absorbs a change, so few routes are reached.
"""

import math

from wayshare.solvers.core.arrays import Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.rules import GRACE, copy_stop, keeps_limits, last_start, next_start, route_cost, set_handoff
from wayshare.solvers.relay.search.bookings import book, cancel
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.state import RIDE, Parcel, Route, State
from wayshare.solvers.relay.search.workspace import Workspace

EPSILON = 5e-7  # two prices or times that differ by less are the same

_LONG_ROUTE = 16  # stops

# Of the hash of a route. Their product fits in 63 bits.
_KEY_BASE = 1_000_003
_KEY_PRIME = 2**43 - 57

# The bits of the workspace's `flags`.
_STALE = 1
_TOUCHED = 2
_QUEUED = 4


@inlined
def is_drop(node: int) -> bool:
    """Whether a node is a drop, or the end of a route."""
    return bool(node & 1)


@inlined
def is_idle(state: State, carrier: int) -> bool:
    return bool(state.nodes[2 * carrier].next == 2 * carrier + 1)


@inlined
def is_amid_call(nodes: Records, carrier: Route, at: int) -> bool:
    """Whether a node of a long route and the next are both pickups at one place, or both drops.

    That is the loading at a depot, or the unloading at a locker. It counts as one stop, and no other goes inside it.
    """
    if carrier.stops <= _LONG_ROUTE:
        return False
    node = nodes[at]
    return bool(nodes[node.next].place == node.place and is_drop(node.next) == is_drop(at))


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
def set_rules(data: SearchData, state: State, parcel: Parcel) -> None:
    """Give the nodes of a parcel's legs their windows, service times and links. Only a ride's have their times."""
    nodes = state.nodes
    last = parcel.node + 2 * parcel.legs - 1
    for at in range(parcel.node, last + 1):
        node = nodes[at]
        node.early = -math.inf
        node.late = math.inf
        if at == parcel.node or at == last:
            copy_stop(node, data.ends[2 * parcel.number + is_drop(at)])
            node.link = -1
        else:
            set_handoff(node, data.places[node.place], parcel.relay_seconds)
            node.space = parcel.space
            node.link = at + 1 if is_drop(at) else at - 1
        if node.carrier == RIDE:
            slot = data.lines.slots[node.slot]
            node.early = slot.arrives
            node.late = slot.departs + GRACE
    if data.has_bookings:
        book(data, state, parcel)


@inner
def withdraw(data: SearchData, state: State, workspace: Workspace, number: int) -> None:
    """Take a parcel out of all routes."""
    nodes = state.nodes
    parcel = state.parcels[number]
    cancel(data, state, parcel)
    for at in range(parcel.node, parcel.node + 2 * parcel.legs):
        node = nodes[at]
        if node.carrier != RIDE:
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
    """Set a route's loads, detour and price, and say whether it is within its carrier's limits."""
    nodes = state.nodes
    carrier = state.carriers[number]
    node = nodes[2 * number]
    stops = 0
    handoff_halves = 0
    length = 0.0
    loaded = 0.0
    seconds = 0.0
    key = 1
    while True:
        onward = nodes[node.next]
        node.step = data.tables[carrier.table, node.place, onward.place]
        length += node.step
        if node.aboard:
            loaded += node.step
        if onward.parcel < 0:
            break
        stops += 1
        seconds += onward.seconds
        key = ((key * _KEY_BASE + int(node.next)) % _KEY_PRIME * _KEY_BASE + int(onward.place)) % _KEY_PRIME
        sign = 1 - 2 * is_drop(node.next)
        onward.aboard = node.aboard + sign
        onward.load = node.load + sign * onward.space
        if onward.link >= 0:
            handoff_halves += 1
            if nodes[onward.link].carrier == number and _takes_back(data, nodes, node.next):
                length = math.inf
        node = onward
    carrier.stops = stops
    carrier.length = length
    carrier.detour = length - carrier.own
    carrier.seconds = seconds
    carrier.key = key
    carrier.price = route_cost(carrier, length, loaded, seconds, stops // 2) + data.handoff_price * handoff_halves / 2
    return keeps_limits(carrier)


@inlined
def _earliest(data: SearchData, nodes: Records, at: int, pace: float) -> bool:
    """Set a node's earliest time from those that it waits for, and say whether a partner must hear of it."""
    node = nodes[at]
    before = nodes[node.prev]
    start = before.early + before.step * pace
    old = node.early
    if node.link >= 0 and not is_drop(at):
        start = max(start, nodes[node.link].early + data.handoff)
    node.early = next_start(data.closures, node, start) + node.seconds
    return bool(node.link >= 0 and is_drop(at) and node.early != old)


@inlined
def _latest(data: SearchData, nodes: Records, at: int, pace: float) -> bool:
    """Likewise its latest time, from those that wait for it: Savelsbergh's forward time slack, across handoffs."""
    node = nodes[at]
    leave = nodes[node.next].late - node.step * pace if node.parcel >= 0 else math.inf
    old = node.late
    if node.link >= 0 and is_drop(at):
        leave = min(leave, nodes[node.link].late - data.handoff)
    node.late = last_start(data.closures, node, leave - node.seconds)
    return bool(node.link >= 0 and not is_drop(at) and node.late != old)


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
        done += 1
        waiting -= 1
        pace = state.carriers[number].pace
        at = nodes[2 * number].next if forward else 2 * number + 1
        while at != 2 * number and done <= len(nodes) * len(queue):
            moves_partner = _earliest(data, nodes, at, pace) if forward else _latest(data, nodes, at, pace)
            if moves_partner:
                partner = nodes[nodes[at].link].carrier
                if partner != RIDE and not flags[partner] & _QUEUED:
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
            if node.early - node.seconds > node.late:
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
