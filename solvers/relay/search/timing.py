"""Changing a draft's tours, and keeping its earliest and latest times right.

Each node waits for the one before it in its tour, and a handoff's pick-up waits for its put-down. A change can move
times only among the carriers that handoffs join to the changed one, so only those are timed again.
"""

import math

from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.state import Desk, Draft, Model, Records

SLACK = 5e-7  # metres or seconds
PENDING, TOUCHED = 1, 2
HANDOFF_PRICE = 1e-4  # in metres: of two equal plans, the one with fewer handoffs wins


@inner
def disturb(desk: Desk, carrier: int) -> None:
    """Note that a carrier's times are stale."""
    tally = desk.tally[0]
    if not desk.flags[carrier] & PENDING:
        desk.pending[tally.pending] = carrier
        tally.pending += 1
    if not desk.flags[carrier] & TOUCHED:
        desk.touched[tally.touched] = carrier
        tally.touched += 1
    desk.flags[carrier] = PENDING | TOUCHED


@inner
def splice(nodes: Records, number: int, after: int, place: int, link: int, opens: float, closes: float) -> None:
    """Put a node into a tour."""
    node, before = nodes[number], nodes[after]
    node.prev, node.next, node.carrier = after, before.next, before.carrier
    node.place, node.link, node.opens, node.closes = place, link, opens, closes
    nodes[before.next].prev = number
    before.next = number


@inner
def withdraw(draft: Draft, desk: Desk, number: int) -> None:
    """Take a parcel out of all tours."""
    nodes, parcel = draft.nodes, draft.parcels[number]
    for at in range(parcel.node, parcel.node + 2 * parcel.legs):
        node = nodes[at]
        nodes[node.prev].next = node.next
        nodes[node.next].prev = node.prev
        disturb(desk, node.carrier)
    parcel.legs = 0


@inner
def _measure(model: Model, draft: Draft, desk: Desk, number: int) -> int:
    """Set a tour's loads, detour and price, clear its times, disturb its partners, and count its nodes to time."""
    nodes, carrier = draft.nodes, draft.carriers[number]
    node, count, length, price = nodes[2 * number], 0, 0.0, 0.0
    while True:
        onward = nodes[node.next]
        node.step = model.distance[node.place, onward.place]
        length += node.step
        if node.aboard:
            price += model.surcharge * node.step
        onward.early = math.inf
        count += 1
        if onward.parcel < 0:
            break
        sign = 1 - 2 * (node.next & 1)
        onward.aboard = node.aboard + sign
        onward.load = node.load + sign * draft.parcels[onward.parcel].bulk
        if onward.link >= 0:
            disturb(desk, nodes[onward.link].carrier)
            price += model.rate * HANDOFF_PRICE / 2
        node = onward
    carrier.detour = length - carrier.own
    carrier.price = price + model.rate * carrier.detour
    return count


@inner
def _time_forward(model: Model, draft: Draft, desk: Desk, waiting: int) -> int:
    """Give nodes their earliest times, from those on the stack, and list them in that order.

    Returns how many got a time: too few if one is late, or if carriers wait for each other in a ring.
    """
    nodes, timed = draft.nodes, 0
    while waiting:
        waiting -= 1
        at = desk.stack[waiting]
        pace = draft.carriers[nodes[at].carrier].pace
        while nodes[at].early == math.inf:
            node = nodes[at]
            before = nodes[node.prev]
            arrival = before.early + before.step * pace
            ready = max(arrival, node.opens)
            if node.link >= 0 and not at & 1:
                ready = max(ready, nodes[node.link].early + model.handoff)
                if ready == math.inf:
                    break
            # A parcel's first leg starts only when its carrier is done with all else at that place.
            node.leave_by = math.inf if at & 1 else node.closes
            if before.place == node.place:
                node.leave_by = min(node.leave_by, before.leave_by)
            if arrival > node.closes + SLACK or ready > node.leave_by + SLACK:
                return timed
            node.early, desk.order[timed] = ready, at
            timed += 1
            if node.link >= 0 and at & 1 and nodes[nodes[node.link].prev].early < math.inf:
                desk.stack[waiting] = node.link
                waiting += 1
            at = node.next
    return timed


@inner
def retime(model: Model, draft: Draft, desk: Desk) -> bool:
    """Bring the disturbed carriers and their partners up to date. If that breaks a rule, they stay disturbed."""
    nodes, tally = draft.nodes, desk.tally[0]
    count, at = 0, 0
    while at < tally.pending:
        number = desk.pending[at]
        count += _measure(model, draft, desk, number)
        carrier = draft.carriers[number]
        if carrier.own + carrier.detour > carrier.reach + SLACK:
            return False
        desk.stack[at] = nodes[2 * number].next
        at += 1
    if _time_forward(model, draft, desk, at) < count:
        return False
    while count:
        count -= 1
        node = nodes[desk.order[count]]
        node.late = node.closes
        if node.parcel >= 0:
            node.late = min(node.late, nodes[node.next].late - node.step * draft.carriers[node.carrier].pace)
        if node.link >= 0 and desk.order[count] & 1:
            node.late = min(node.late, nodes[node.link].late - model.handoff)
    while tally.pending:
        tally.pending -= 1
        desk.flags[desk.pending[tally.pending]] = TOUCHED
    return True


@inner
def copy_changes(desk: Desk, source: Draft, target: Draft) -> None:
    """Make `target` like `source` for the touched carriers and the parcels in the pool."""
    tally = desk.tally[0]
    for at in range(tally.touched):
        number = desk.touched[at]
        target.carriers[number] = source.carriers[number]
        node = 2 * number + 1
        while True:
            target.nodes[node] = source.nodes[node]
            node = source.nodes[node].next
            if node == 2 * number + 1:
                break
    for at in range(tally.pooled):
        target.parcels[desk.pool[at]].legs = source.parcels[desk.pool[at]].legs


@inner
def clear(desk: Desk) -> None:
    tally = desk.tally[0]
    for at in range(tally.touched):
        desk.flags[desk.touched[at]] = 0
    tally.pending = tally.touched = tally.pooled = 0
