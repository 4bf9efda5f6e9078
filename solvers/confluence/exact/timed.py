"""Filling rows under time windows: a junction keeps every label that no other beats in both cost and time."""

from typing import Any, NamedTuple

import numpy as np
from wayshare.solvers.confluence.exact.pruning import (
    Jobs,
    Limits,
    needs_labels,
    new_limits,
    open_row,
    survey,
    tighten,
    worthwhile,
)
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import NONE, WIDTH, Layout, Records, Table
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

# `next` chains the drafts of one junction. `rank` is how many were settled there before it, or NONE.
_DRAFT = np.dtype(
    [("cost", "f8"), ("time", "f8"), ("junction", "i4"), ("source", "i4"), ("next", "i4"), ("rank", "i4")]
)


class Lane(NamedTuple):
    """What one thread works in. A row's labels are drafts until they are settled."""

    limits: Limits
    drafts: Records
    drafted: Ints  # how many; as many as there is room for means that some were lost
    newest: Ints  # by junction
    settled: Ints  # by junction: how many
    soonest: Floats  # by junction: the time of the last one settled
    layers: Ints  # by block: the most settled at one junction; then where its entries start
    keys: Floats
    items: Ints


def new_lane(network: Network, layout: Layout) -> Lane:
    junctions, room = len(network), 100_000 + 32 * (len(network) + len(network.out.other))
    return Lane(
        new_limits(),
        np.empty(room, _DRAFT),
        np.zeros(1, np.int32),
        np.full(junctions, NONE, np.int32),
        np.zeros(junctions, np.int32),
        np.full(junctions, np.inf),
        np.zeros(len(layout.junction) // WIDTH, np.int32),
        np.empty(room),
        np.empty(room, np.int32),
    )


@lean_kernel
def fill_rows(
    arcs: Arcs,
    layout: Layout,
    rules: Rules,
    table: Table,
    jobs: Jobs,
    mine: Ints,
    used: int,
    room: int,
    lane: Lane,
    flag: Flag,
) -> int:
    """Fill `mine` of the new rows into the table's entries from `used`. It returns the next free one, or NONE."""
    for job in mine:
        row, pairs = jobs.rows[job], jobs.pairs[jobs.starts[job] : jobs.starts[job + 1]]
        open_row(rules, table.rows, row, pairs, lane.limits)
        if len(pairs) == 0:
            _offer(lane, wide(rules.origin[job]), 0.0, rules.ready[job], wide(rules.origin[job]))
        for pair in range(len(pairs)):
            _merge(layout, rules, table, table.rows[pairs[pair, 0]], table.rows[pairs[pair, 1]], lane)
        for draft in lane.drafts[: lane.drafted[0]]:
            if worthwhile(rules, lane.limits, wide(draft.junction), draft.cost):
                survey(rules, row, lane.limits, wide(draft.junction), draft.cost)
                tighten(rules, row, lane.limits)
        moved = not needs_labels(rules, row) or _move(arcs, rules, row.due, lane)
        if halted(flag) or not moved or lane.drafted[0] == len(lane.drafts):
            return NONE
        row.begin = used
        row.end = used = _store(layout, table, used, room, lane)
        if used == NONE:
            break
    return used


@inlined
def _offer(lane: Lane, junction: int, cost: float, time: float, source: int) -> int:
    """Draft a label unless another beats it, in the place of one that it beats if there is one."""
    place, number = NONE, lane.newest[junction]
    while number != NONE:
        rival = lane.drafts[number]
        if rival.cost <= cost and rival.time <= time:
            return NONE
        if cost <= rival.cost and time <= rival.time and rival.rank == NONE:
            place = number
        number = rival.next
    if place == NONE:
        place = lane.drafted[0]
        if place == len(lane.drafts):
            return NONE
        lane.drafts[place].next, lane.newest[junction], lane.drafted[0] = lane.newest[junction], place, place + 1
    draft = lane.drafts[place]
    draft.junction, draft.cost, draft.time, draft.source, draft.rank = junction, cost, time, source, NONE
    return place


@inner
def _merge(layout: Layout, rules: Rules, table: Table, one: Any, other: Any, lane: Lane) -> None:
    terms, due, start = lane.limits.terms[0], min(one.due, other.due), other.begin
    dearest = min(terms.finish, rules.ceiling)
    for left in range(one.begin, one.end):
        block = table.block[left]
        while start < other.end and table.block[start] < block:
            start += 1
        right = start
        while right < other.end and table.block[right] == block:
            for slot in range(WIDTH):
                cost = table.cost[left, slot] + table.cost[right, slot] + rules.merge_cost
                if cost <= dearest:
                    junction = wide(layout.junction[block * WIDTH + slot])
                    time = max(table.time[left, slot], table.time[right, slot])
                    if time + rules.to_goal[junction] <= due:
                        _offer(lane, junction, cost, time, junction)
            right += 1


@inner
def _move(arcs: Arcs, rules: Rules, due: float, lane: Lane) -> bool:
    """Settle labels by cost: a later one at the same junction is kept only if it is sooner. False on overflow."""
    keys, items, size, rate = lane.keys, lane.items, wide(0), lane.limits.terms[0].rate
    for number in range(lane.drafted[0]):
        size = push(keys, items, size, lane.drafts[number].cost, wide(number))
    while size:
        cost, draft = keys[0], lane.drafts[items[0]]
        size = pop(keys, items, size)
        junction = wide(draft.junction)
        if (
            cost != draft.cost
            or draft.time >= lane.soonest[junction]
            or (junction == rules.destination and rules.halts)
        ):
            continue
        if not worthwhile(rules, lane.limits, junction, cost):
            continue
        lane.soonest[junction], draft.rank = draft.time, lane.settled[junction]
        lane.settled[junction] += 1
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            head, time = wide(arcs.other[arc]), draft.time + arcs.length[arc]
            if time < lane.soonest[head] and time + rules.to_goal[head] <= due:
                place = _offer(lane, head, cost + rate * arcs.length[arc], time, wide(draft.source))
                if size == len(keys):
                    return False
                if place != NONE:
                    size = push(keys, items, size, lane.drafts[place].cost, place)
    return True


@inner
def _store(layout: Layout, table: Table, used: int, room: int, lane: Lane) -> int:
    """Copy the settled labels into the table, each junction's cheapest in its block's first entry, and so on."""
    drafts, layers = lane.drafts[: lane.drafted[0]], lane.layers
    for draft in drafts:
        block = layout.place[draft.junction] // WIDTH
        layers[block] = max(layers[block], draft.rank + 1)
    for number in range(len(layers)):
        count, layers[number] = layers[number], used
        if used + count > room:
            return NONE
        for entry in range(used, used + count):
            table.block[entry] = number
            for slot in range(WIDTH):
                table.cost[entry, slot] = np.inf
        used += count
    for draft in drafts:
        place = layout.place[draft.junction]
        if draft.rank != NONE:
            at = layers[place // WIDTH] + draft.rank, place % WIDTH
            table.cost[at], table.time[at], table.source[at] = draft.cost, draft.time, draft.source
        lane.newest[draft.junction], lane.settled[draft.junction], lane.soonest[draft.junction] = NONE, 0, np.inf
    for number in range(len(layers)):
        layers[number] = 0
    lane.drafted[0] = 0
    return used
