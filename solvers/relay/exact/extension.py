"""How labels are extended: one that departs by a drive, and one that stays by an event.

One carrier's limits and costs are all kept here. Both write the new labels from `size` on, and return where they end.
"""

import math

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.exact.labels import Workspace, copy_label, vertex_of
from wayshare.solvers.relay.exact.model import Graph, Restrictions, has_bit, is_drop
from wayshare.solvers.relay.rules import CarrierRules, drive_cost, drop_cost, next_start, pickup_cost


@inner
def list_vertices(graph: Graph, node: Restrictions, space: Workspace, number: int) -> tuple[int, bool]:
    """Group a carrier's events by place. Returns the number of vertices, and whether any deadline binds it.

    Propagation allows a carrier only the events of legs that it can make, so there is a way home from every vertex.
    """
    carrier = node.carriers[number]
    count = 0
    size = 0
    distance = graph.distance[carrier.table]
    has_deadline = carrier.latest < math.inf
    for index in graph.by_place:
        if not node.allowed[number, index]:
            continue
        event = node.events[index]
        if count == 0 or space.vertices[count - 1].place != event.place:
            vertex = space.vertices[count]
            vertex.first = size
            vertex.to_home = distance[event.place, carrier.home]
            vertex.place = event.place
            vertex.arrive_by = -math.inf
            vertex.least_space = math.inf
            vertex.drops = 0
            vertex.pickups = 0
            count += 1
        vertex = space.vertices[count - 1]
        vertex.arrive_by = min(max(vertex.arrive_by, event.closes), carrier.latest - vertex.to_home * carrier.pace)
        vertex.least_space = min(vertex.least_space, event.space)
        if is_drop(index):
            vertex.drops |= 1 << event.parcel
        else:
            vertex.pickups |= 1 << event.parcel
        has_deadline |= event.closes < math.inf
        space.events[size] = index
        size += 1
        vertex.end = size
    return count, has_deadline


@inlined
def extend_by_drive(graph: Graph, carrier: CarrierRules, space: Workspace, at: int, vertices: int, size: int) -> int:
    """An arrival at each vertex where the departure `at` has something to do, and from which it gets home in time."""
    start = space.labels[at]
    here = space.vertices[vertex_of(start.state)].place if at else carrier.home
    cost = start.cost if at else carrier.fixed
    steps = graph.distance[carrier.table, here]
    for there in range(vertices):
        vertex = space.vertices[there]
        may_drop = start.aboard & vertex.drops
        may_pick_up = ~start.aboard & vertex.pickups and start.load + vertex.least_space <= carrier.room
        if not (may_drop or may_pick_up):
            continue
        step = steps[vertex.place]
        time = start.time + step * carrier.pace
        length = start.length + step
        # Without the first test, a drive with no road would pass limits of infinity.
        if step < math.inf and time <= vertex.arrive_by and length + vertex.to_home <= carrier.max_length:
            copy_label(space.labels, space.forbidden, at, size)
            label = space.labels[size]
            label.state = 2 * there
            label.parent = at
            label.cost = cost + drive_cost(carrier, step, start.aboard != 0)
            label.time = time
            label.length = length
            size += 1
    return size


@inlined
def _add_event(
    graph: Graph,
    node: Restrictions,
    carrier: CarrierRules,
    space: Workspace,
    index: int,
    at: int,
    target: int,
    exact: bool,
) -> bool:
    """Write as `target` the label `at` with one more event, unless that breaks a limit.

    Exact pricing lets a forbidden event pass unless it is critical, and notes the violation.
    """
    before = space.labels[at]
    event = node.events[index]
    start = next_start(graph.closures, event, before.time)
    load = before.load - event.space if is_drop(index) else before.load + event.space
    home_by = carrier.latest - space.vertices[vertex_of(before.state)].to_home * carrier.pace
    if start > event.closes or start + event.seconds > home_by or load > carrier.room:
        return False
    violates = has_bit(space.forbidden, at, index)
    if violates and (not exact or has_bit(space.critical, 0, index)):
        return False
    copy_label(space.labels, space.forbidden, at, target)
    label = space.labels[target]
    label.violation = index if violates else before.violation
    label.parent = at if before.handled else before.parent
    label.aboard = before.aboard ^ 1 << event.parcel
    label.time = start + event.seconds
    label.load = load
    if is_drop(index):
        label.cost += drop_cost(carrier, event.seconds)
    else:
        label.cost += pickup_cost(carrier, event.seconds, False) + event.fee  # the first drive had the fixed pay
    for word in range(space.forbidden.shape[1]):
        space.forbidden[target, word] |= node.forbids[index, word]
    return True


@inlined
def extend_by_event(
    graph: Graph,
    node: Restrictions,
    carrier: CarrierRules,
    space: Workspace,
    duals: Floats,
    at: int,
    size: int,
    exact: bool,
) -> int:
    """For each event that the label `at` can do next, a label that departs, and one that stays if more is to be done.

    Heuristic pricing tries the events of a call in one order only, with the drops first.
    """
    before = space.labels[at]
    vertex = space.vertices[vertex_of(before.state)]
    to_do = (before.aboard & vertex.drops | ~before.aboard & vertex.pickups) & ~before.handled
    first_slot = before.slot + 1 if before.handled and not exact else vertex.first
    for slot in range(first_slot, vertex.end):
        index = space.events[slot]
        parcel = 1 << node.events[index].parcel
        if not to_do & parcel or bool(before.aboard & parcel) != is_drop(index):
            continue
        if _add_event(graph, node, carrier, space, index, at, size, exact):
            label = space.labels[size]
            label.slot = slot
            label.handled = before.handled | parcel
            label.cost -= duals[index]
            size += 1
            others = to_do & ~parcel
            if label.load + vertex.least_space > carrier.room:
                others &= label.aboard  # it is full, so only drops are left
            has_slots_left = exact or slot + 1 < vertex.end
            if others and has_slots_left:
                copy_label(space.labels, space.forbidden, size - 1, size)
                size += 1
            label.state = label.state | 1
            label.handled = 0
    return size
