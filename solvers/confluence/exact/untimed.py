"""Filling rows where time does not matter: merge smaller groups, then move for as long as the rules allow."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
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
from wayshare.solvers.confluence.exact.table import NONE, WIDTH, Layout, Table
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.integers import wide
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

_BUCKETS = 2048
_IDLE, _KEPT = -1, -2  # in place of the bucket in which a junction waits


class Lane(NamedTuple):
    """What one thread works in: the row in full, by place, and a queue of buckets, each a chain of entries."""

    limits: Limits
    cost: Floats
    blocks: Floats  # the same, by block
    source: Ints
    waits: Ints
    touched: NDArray[np.bool_]  # by block
    buckets: Ints
    entries: Ints  # a junction, and the next entry
    street: float  # a usual length


def new_lane(network: Network, layout: Layout) -> Lane:
    places, lengths = len(layout.junction), network.out.length
    cost = np.full(places, np.inf)
    return Lane(
        new_limits(),
        cost,
        cost.reshape(-1, WIDTH),
        np.empty(places, np.int32),
        np.full(places, _IDLE, np.int32),
        np.zeros(places // WIDTH, np.bool_),
        np.zeros(_BUCKETS, np.int32),
        np.empty((64 * (places + len(lengths)), 2), np.int32),
        float(np.median(lengths[:: 1 + len(lengths) // 200])) if len(lengths) else 0.0,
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
        if halted(flag) or used + len(lane.touched) > room:
            return NONE
        row, pairs = jobs.rows[job], jobs.pairs[jobs.starts[job] : jobs.starts[job + 1]]
        open_row(rules, table.rows, row, pairs, lane.limits)
        if len(pairs) == 0:
            place = layout.place[rules.origin[job]]
            lane.cost[place], lane.touched[place // WIDTH] = 0.0, True
        for pair in range(len(pairs)):
            _merge(table, table.rows[pairs[pair, 0]], table.rows[pairs[pair, 1]], lane)
        least = _survey_all(layout, rules, row, rules.merge_cost if len(pairs) else 0.0, lane)
        if least < np.inf and needs_labels(rules, row) and not _move(arcs, layout, rules, least, lane):
            return NONE
        row.begin = used
        row.end = used = _store(table, used, lane)
    return used


@inlined
def _merge(table: Table, one: Any, other: Any, lane: Lane) -> None:
    left, right = one.begin, other.begin
    while left < one.end and right < other.end:
        block, across = table.block[np.uint64(left)], table.block[np.uint64(right)]
        if block == across:
            lane.touched[np.uint64(block)] = True
            first, second, merged = (
                table.cost[np.uint64(left)],
                table.cost[np.uint64(right)],
                lane.blocks[np.uint64(block)],
            )
            for slot in range(len(merged)):  # with a constant here, the compiler would unroll it and not use vectors
                both = first[slot] + second[slot]
                merged[slot] = both if both < merged[slot] else merged[slot]
        left, right = left + (block <= across), right + (across <= block)


@inner
def _survey_all(layout: Layout, rules: Rules, row: Any, fee: float, lane: Lane) -> float:
    """Charge the merges, drop those that are not worthwhile, and return the least cost of the rest."""
    least = np.inf
    for block in range(len(lane.touched)):
        for place in range(block * WIDTH, (block + lane.touched[block]) * WIDTH):
            cost, junction = lane.cost[place] + fee, wide(layout.junction[place])
            if cost < np.inf and worthwhile(rules, lane.limits, junction, cost):
                survey(rules, row, lane.limits, junction, cost)
                tighten(rules, row, lane.limits)
                lane.cost[place], lane.source[place], least = cost, junction, min(least, cost)
            else:
                lane.cost[place] = np.inf
    return least


@inner
def _move(arcs: Arcs, layout: Layout, rules: Rules, least: float, lane: Lane) -> bool:
    """Dijkstra with buckets about a street wide. Within one the order is loose, so a junction may be queued again.

    It is False if the queue overflows.
    """
    cost, waits, buckets, entries, terms = lane.cost, lane.waits, lane.buckets, lane.entries, lane.limits.terms[0]
    rate, span = terms.rate, min(terms.finish, terms.riddance, rules.ceiling) - least
    scale, laid, waiting, bucket = 1 / max(rate * lane.street, span / (_BUCKETS - 1), 1e-100), 1, 0, 0
    for block in range(len(lane.touched)):
        for seed in range(block * WIDTH, (block + lane.touched[block]) * WIDTH):
            if cost[seed] - least <= span:
                into = waits[seed] = int((cost[seed] - least) * scale)
                entries[laid, 0], entries[laid, 1], buckets[into] = seed, buckets[into], laid
                laid, waiting = laid + 1, waiting + 1
    while waiting:
        entry, buckets[bucket] = np.uint32(buckets[bucket]), 0
        bucket += entry == 0
        while entry:
            place, entry, waiting = np.uint32(entries[entry, 0]), np.uint32(entries[entry, 1]), waiting - 1
            if waits[place] != bucket:
                continue
            junction, waits[place] = np.uint32(layout.junction[place]), _IDLE
            if (junction == rules.destination and rules.halts) or not worthwhile(
                rules, lane.limits, wide(junction), cost[place]
            ):
                continue
            waits[place] = _KEPT
            for arc in range(np.uint32(arcs.first[junction]), np.uint32(arcs.first[np.uint32(junction + 1)])):
                onward, head = (
                    cost[place] + rate * arcs.length[arc],
                    np.uint32(layout.place[np.uint32(arcs.other[arc])]),
                )
                if onward < cost[head] and onward - least <= span:
                    cost[head], lane.source[head], lane.touched[np.uint32(head // WIDTH)] = (
                        onward,
                        lane.source[place],
                        True,
                    )
                    into = int((onward - least) * scale)
                    if waits[head] != into:
                        if laid == len(entries):
                            return False
                        waits[head], entries[laid, 0], entries[laid, 1], buckets[into] = into, head, buckets[into], laid
                        laid, waiting = laid + 1, waiting + 1
    return True


@inner
def _store(table: Table, used: int, lane: Lane) -> int:
    """Copy the blocks that have labels into the table, and clear the lane."""
    for block in range(len(lane.touched)):
        if lane.touched[block]:
            any_kept, lane.touched[block], table.block[used] = False, False, block
            for slot in range(WIDTH):
                place = np.uint64(block * WIDTH + slot)
                kept = lane.waits[place] == _KEPT
                table.cost[used, slot], table.source[used, slot] = (
                    lane.cost[place] if kept else np.inf,
                    lane.source[place],
                )
                lane.cost[place], lane.waits[place], any_kept = np.inf, _IDLE, any_kept | kept
            used += any_kept
    return used
