"""How labels are extended: a departure by a drive, and an arrival by a call. One carrier's limits are all kept here.

Both write the new labels from `size` on, and return where they end.
"""

import math

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.kernel import inlined, inner
from wayshare.solvers.relay.exact.labels import Workspace, copy_label, vertex_of
from wayshare.solvers.relay.exact.model import Graph, Restrictions, has_bit, is_drop


@inner
def list_vertices(graph: Graph, node: Restrictions, space: Workspace, number: int) -> tuple[int, bool]:
    """Group a carrier's events by place. Returns the number of vertices, and whether any deadline binds it.

    Propagation allows a carrier only the events of legs that it can make, so there is a way home from every vertex.
    """
    carrier, count, size = node.carriers[number], 0, 0
    has_deadline = carrier.latest < math.inf
    for index in graph.by_place:
        if not node.allowed[number, index]:
            continue
        event = node.events[index]
        if count == 0 or space.vertices[count - 1].place != event.place:
            vertex = space.vertices[count]
            vertex.place, vertex.first, vertex.to_home = event.place, size, graph.distance[event.place, carrier.home]
            vertex.arrive_by, vertex.smallest_size, vertex.drops, vertex.pickups = -math.inf, math.inf, 0, 0
            count += 1
        vertex = space.vertices[count - 1]
        vertex.arrive_by = min(max(vertex.arrive_by, event.closes), carrier.latest - vertex.to_home * carrier.pace)
        vertex.smallest_size = min(vertex.smallest_size, event.size)
        if is_drop(index):
            vertex.drops |= 1 << event.parcel
        else:
            vertex.pickups |= 1 << event.parcel
        has_deadline |= event.closes < math.inf
        space.events[size] = index
        vertex.end = size = size + 1
    return count, has_deadline


@inlined
def extend_by_drive(graph: Graph, carrier: Records, space: Workspace, at: int, vertices: int, size: int) -> int:
    """An arrival at each vertex where the departure `at` has something to do, and from which it gets home in time."""
    start = space.labels[at]
    here = space.vertices[vertex_of(start.state)].place if at else carrier["home"]
    rate = graph.loaded_rate if start.aboard else graph.empty_rate
    for there in range(vertices):
        vertex = space.vertices[there]
        if not (
            start.aboard & vertex.drops
            or (~start.aboard & vertex.pickups and start.load + vertex.smallest_size <= carrier["capacity"])
        ):
            continue
        step = graph.distance[here, vertex.place]
        time, length = start.time + step * carrier["pace"], start.length + step
        # Without the first test, a drive with no road would pass limits of infinity.
        if step < math.inf and time <= vertex.arrive_by and length + vertex.to_home <= carrier["max_length"]:
            copy_label(space.labels, space.forbidden, at, size)
            label = space.labels[size]
            label.state, label.parent, label.done, label.leave_by = 2 * there, at, 0, math.inf
            label.cost, label.time, label.length = start.cost + rate * step, time, length
            size += 1
    return size


@inlined
def _add_event(
    node: Restrictions, carrier: Records, space: Workspace, index: int, source: int, target: int, exact: bool
) -> bool:
    """Write as `target` the call `source` with one more event, unless that breaks a limit. Its cost is left as it was.

    Exact pricing lets a forbidden event pass unless it is critical, and notes the violation.
    """
    call, event = space.labels[source], node.events[index]
    time = max(call.time, event.opens)
    leave_by = call.leave_by if is_drop(index) else min(call.leave_by, event.closes)
    load = call.load - event.size if is_drop(index) else call.load + event.size
    home_by = carrier["latest"] - space.vertices[vertex_of(call.state)].to_home * carrier["pace"]
    if time > min(leave_by, home_by) or load > carrier["capacity"]:
        return False
    violates = has_bit(space.forbidden, source, index)
    if violates and (not exact or has_bit(space.critical, 0, index)):
        return False
    copy_label(space.labels, space.forbidden, source, target)
    label = space.labels[target]
    label.state, label.violation = call.state | 1, index if violates else call.violation
    label.aboard, label.time, label.load, label.leave_by = call.aboard ^ 1 << event.parcel, time, load, leave_by
    for word in range(space.forbidden.shape[1]):
        space.forbidden[target, word] |= node.forbids[index, word]
    return True


@inlined
def extend_by_call(
    node: Restrictions, carrier: Records, space: Workspace, duals: Floats, at: int, size: int, exact: bool
) -> int:
    """A departure for every set of events that can follow the arrival `at`.

    Each event in turn is added to the arrival and to every departure written so far. Drops come first, to make room.
    """
    arrival, first = space.labels[at], size
    vertex = space.vertices[vertex_of(arrival.state)]
    for slot in range(vertex.first, vertex.end):
        index = space.events[slot]
        event = node.events[index]
        if (arrival.aboard >> event.parcel & 1) != is_drop(index) or arrival.time > event.closes:
            continue
        for written in range(first - 1, size):
            source = at if written < first else written
            moved_already = (space.labels[source].aboard ^ arrival.aboard) >> event.parcel & 1
            if moved_already or size == len(space.labels):
                continue
            if _add_event(node, carrier, space, index, source, size, exact):
                label = space.labels[size]
                label.done |= 1 << (slot - vertex.first)
                label.cost -= duals[index]
                size += 1
    return size
