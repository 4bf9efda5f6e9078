"""The column pool as kernels see it: how a path of labels becomes a column, and which columns a node allows."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.kernel import inner, lean_kernel
from wayshare.solvers.relay.exact.labels import Path, Workspace, departs
from wayshare.solvers.relay.exact.model import Bools, Graph, Restrictions, has_bit, is_drop
from wayshare.solvers.relay.rules import last_start, next_start

NO_CARRIER = -1  # in place of a carrier's row, for a cycle


class Pool(NamedTuple):
    """Column j is `rows[first[j]:first[j + 1]]`: a route's events in order and its carrier's row, or a cycle's."""

    first: Ints
    cost: Floats
    violation: Ints  # -1 for a feasible route, or else an event that rules the column out once it is critical
    rows: Ints
    starts_call: Bools  # beside `rows`
    times: Floats  # beside `rows`, by `screen`: the earliest end of a drop, and the latest start of a pickup


@inner
def _count_events(labels: Records, path: Path) -> int:
    count = 0
    at = path.end
    while at != path.since:
        count = count + 1
        at = labels[at].parent
    return count


@inner
def store_path(space: Workspace, duals: Floats, pool: Pool, column: int, path: Path, row: int | np.int64) -> bool:
    """Write a route of the carrier with this `row`, or a cycle. False if the pool has no room for it.

    Labels lead backward, so it is written from its end. Any event of a cycle will do as its violation: the lowest.
    """
    is_route = row != NO_CARRIER
    end = pool.first[column] + _count_events(space.labels, path)
    if end >= len(pool.rows):
        return False
    at = path.end
    cost = path.cost
    violation = space.labels[at].violation if is_route else len(duals)
    pool.first[column + 1] = end + is_route
    pool.rows[end] = row
    while at != path.since:
        event = space.events[space.labels[at].slot]
        at = space.labels[at].parent
        end = end - 1
        pool.rows[end] = event
        pool.starts_call[end] = departs(space.labels[at].state)
        cost += duals[event]
        violation = violation if is_route else min(violation, event)
    pool.cost[column] = cost
    pool.violation[column] = violation
    return True


@inner
def _is_feasible(graph: Graph, node: Restrictions, pool: Pool, first: int, end: int) -> bool:
    """Drive the route `rows[first:end]` as early as it can go, and note in `times` when its events end."""
    number = pool.rows[end] - len(node.events)
    carrier = node.carriers[number]
    distance = graph.distance[carrier.table]
    here = carrier.home
    time = carrier.earliest
    length = 0.0
    for at in range(first, end):
        index = pool.rows[at]
        event = node.events[index]
        if pool.starts_call[at]:
            step = distance[here, event.place]
            here = event.place
            length = length + step
            time = time + step * carrier.pace
        start = next_start(graph.closures, event, time)
        time = start + event.seconds
        pool.times[at] = time
        if not node.allowed[number, index] or start > event.closes:
            return False
        for before in range(first, at):
            if has_bit(node.forbids, pool.rows[before], index):
                return False
    to_home = distance[here, carrier.home]
    return bool(length + to_home <= carrier.max_length and time + to_home * carrier.pace <= carrier.latest)


@inner
def _note_latest_pickups(graph: Graph, node: Restrictions, pool: Pool, first: int, end: int) -> None:
    """Drive the route backward, as late as it can go."""
    carrier = node.carriers[pool.rows[end] - len(node.events)]
    there = carrier.home
    latest = carrier.latest
    ends_call = True
    for at in range(end - 1, first - 1, -1):
        event = node.events[pool.rows[at]]
        latest -= graph.distance[carrier.table, event.place, there] * carrier.pace if ends_call else 0.0
        there = event.place
        ends_call = pool.starts_call[at]
        latest = last_start(graph.closures, event, latest - event.seconds)
        if not is_drop(pool.rows[at]):
            pool.times[at] = latest


@lean_kernel
def screen(graph: Graph, node: Restrictions, pool: Pool, columns: Ints, feasible: Bools) -> None:
    """Mark which of these routes are feasible at a node, and write their `times`."""
    for index in range(len(columns)):
        first = pool.first[columns[index]]
        end = pool.first[columns[index] + 1] - 1
        feasible[index] = _is_feasible(graph, node, pool, first, end)
        if feasible[index]:
            _note_latest_pickups(graph, node, pool, first, end)
