"""Pricing: each carrier's routes of least reduced cost, when nobody has to be waited for.

It is a shortest path problem with resource constraints, solved by labelling as in Dumas, Desrosiers and Soumis, "The
pickup and delivery problem with time windows".

Heuristic pricing compares labels by cost alone, and so may miss a route. Exact pricing misses none. Comparing all
forbidden events would keep too many labels, so it obeys only the *critical* ones, and the master adds to those as
needed: decremental state-space relaxation (Righini and Salani, "New dynamic programming algorithms for the resource
constrained elementary shortest path problem"). It may thus find a route with a *violation*, which does a forbidden
event, or a *negative cycle* of calls, which gains each time round.
"""

import math

import numpy as np

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.relay.exact.dominance import Criteria, forbids_no_more, keep_undominated
from wayshare.solvers.relay.exact.extension import extend_by_drive, extend_by_event, list_vertices
from wayshare.solvers.relay.exact.labels import Workspace, departs, vertex_of
from wayshare.solvers.relay.exact.model import Bitsets, Graph, Restrictions
from wayshare.solvers.relay.exact.pool import NO_CARRIER, Pool, store_path
from wayshare.solvers.relay.rules import drive_cost

# After a negative cycle there is no bound to be had. Labelling goes on for more cycles, until there are twice as many
# labels and this many more.
_LABELS_AFTER_CYCLE = 500
_SAME_CYCLE = 1e-9  # cycles whose costs differ by a smaller share are taken for one, entered at different calls


@inner
def _reset(space: Workspace, earliest: float) -> None:
    """Leave only label 0, the departure from home."""
    for bucket in range(len(space.buckets)):
        space.buckets[bucket] = -1
    for route in space.routes:
        route.since = 0
        route.cost = math.inf
    for cycle in space.cycles:
        cycle.cost = math.inf
    start = space.labels[0]
    start.state = -1
    start.violation = -1
    start.dominated = 0
    start.aboard = 0
    start.handled = 0
    start.cost = 0.0
    start.time = earliest
    start.length = 0.0
    start.load = 0.0
    for word in range(space.forbidden.shape[1]):
        space.forbidden[0, word] = 0


@inner
def _keep_route(routes: Records, end: int, cost: float) -> None:
    """Insertion sort. What is not among the cheapest lands in the spare entry."""
    slot = len(routes) - 1
    while slot and cost < routes[slot - 1].cost:
        routes[slot] = routes[slot - 1]
        slot -= 1
    routes[slot].end = end
    routes[slot].cost = cost


@inner
def _closes_cycle(labels: Records, forbidden: Bitsets, critical: Bitsets, cycles: Records, at: int) -> bool:
    """Whether a label is back in an ancestor's state with nothing critical done since. If so, the cycle is kept.

    The ancestor did not dominate it, so the cycle's cost is negative.
    """
    label = labels[at]
    since = labels[at].parent
    while since and forbids_no_more(forbidden, critical, at, since):
        if labels[since].state == label.state and labels[since].aboard == label.aboard:
            cost = label.cost - labels[since].cost
            for cycle in cycles:
                if cycle.cost == math.inf:
                    cycle.since = since
                    cycle.end = at
                    cycle.cost = cost
                if abs(cycle.cost / cost - 1) < _SAME_CYCLE:
                    break
            return True
        since = labels[since].parent
    return False


@inner
def _label_routes(
    graph: Graph, node: Restrictions, space: Workspace, duals: Floats, number: int, exact: bool, eps: float, flag: Flag
) -> bool:
    """Fill `space.routes` and `space.cycles` for one carrier. True if it extended all labels and met no cycle."""
    carrier = node.carriers[number]
    labels = space.labels
    vertices, has_deadline = list_vertices(graph, node, space, number)
    criteria = Criteria(exact, exact and has_deadline, exact and carrier.max_length < math.inf, eps)
    _reset(space, carrier.earliest)
    at = -1
    size = 1
    max_size = len(labels) - 2 * len(node.events)  # an extension writes no more, unchecked
    while at + 1 < size:
        at += 1
        label = labels[at]
        if size >= max_size or halted(flag):
            return False
        if label.dominated:
            continue
        if not departs(label.state):
            end = extend_by_event(graph, node, carrier, space, duals, at, size, exact)
        elif label.violation >= 0 and _closes_cycle(labels, space.forbidden, space.critical, space.cycles, at):
            max_size = min(max_size, 2 * size + _LABELS_AFTER_CYCLE)
            continue
        else:
            if not label.aboard:
                here = space.vertices[vertex_of(label.state)].place if at else carrier.home
                to_home = graph.distance[carrier.table, here, carrier.home]
                _keep_route(space.routes, at, label.cost + drive_cost(carrier, to_home, False))
            end = extend_by_drive(graph, carrier, space, at, vertices, size)
        size = keep_undominated(labels, space.forbidden, space.critical, space.buckets, size, end, criteria)
    return bool(space.cycles[0].cost == math.inf)


@inner
def _is_like_the_last(node: Restrictions, number: int) -> bool:
    """Whether a carrier has the same routes as the one before it."""
    alike = number > 0 and node.carriers[number].kind == node.carriers[number - 1].kind
    for event in range(len(node.events) if alike else 0):
        alike &= node.allowed[number, event] == node.allowed[number - 1, event]
    return bool(alike)


@lean_kernel
def price(
    graph: Graph,
    node: Restrictions,
    space: Workspace,
    pool: Pool,
    size: int,
    duals: Floats,
    cheapest: Floats,
    exact: bool,
    epsilon: float,
    flag: Flag,
) -> int:
    """Add routes and cycles of negative reduced cost to a pool of `size` columns, and return its new size.

    `cheapest` gets each carrier's least cost of a route, less its events' duals; minus infinity if that is not proven.
    """
    complete = False
    for number in range(len(cheapest)):
        row = len(node.events) + number
        is_new = not _is_like_the_last(node, number)
        if is_new:
            complete = _label_routes(graph, node, space, duals, number, exact, epsilon, flag)
        cheapest[number] = space.routes[0].cost if exact and complete else -math.inf
        for slot in range(len(space.routes) - 1):
            if space.routes[slot].cost < duals[row] - epsilon:
                size += store_path(space, duals, pool, size, space.routes[slot], row)
        for cycle in space.cycles:
            if is_new and cycle.cost < -epsilon:
                size += store_path(space, duals, pool, size, cycle, np.int64(NO_CARRIER))  # a literal compiles anew
    return size
