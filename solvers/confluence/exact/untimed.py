"""Filling rows where time does not matter: merge smaller groups, then extend their labels while the rules allow.

Indices in the hot loops are cast to unsigned, which spares Numba its test for negative ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.confluence.exact.pruning import (
    Jobs,
    Pruning,
    evaluate,
    may_go_on,
    needs_labels,
    new_pruning,
    open_row,
    passes_rules,
    tighten,
)
from wayshare.solvers.confluence.exact.rules import Rules
from wayshare.solvers.confluence.exact.table import WIDTH, Layout, Row, Table
from wayshare.solvers.confluence.solution import NONE
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

_BUCKETS = 2048  # in the queue; they widen if a row's costs span more
_ENTRIES_PER_ELEMENT = 64  # room in the queue, for each junction and arc
_LENGTHS_SAMPLED = 200  # for the median length of an arc

# in place of the bucket in which a junction waits
_IDLE = -1
_KEPT = -2


class Workspace(NamedTuple):
    """What one thread works in: the row in full, by place, and a queue of buckets, each a chain of entries."""

    pruning: Pruning
    cost: Floats
    blocks: Floats  # the same, by block
    source: Ints
    bucket_of: Ints
    touched: NDArray[np.bool_]  # by block
    buckets: Ints
    entries: Ints  # a junction, and the next entry
    typical_length: float  # of an arc


def new_workspace(network: Network, layout: Layout) -> Workspace:
    places = len(layout.junction)
    lengths = network.out.length
    cost = np.full(places, np.inf)
    return Workspace(
        new_pruning(),
        cost,
        cost.reshape(-1, WIDTH),
        np.empty(places, np.int32),
        np.full(places, _IDLE, np.int32),
        np.zeros(places // WIDTH, np.bool_),
        np.zeros(_BUCKETS, np.int32),
        np.empty((_ENTRIES_PER_ELEMENT * (places + len(lengths)), 2), np.int32),
        float(np.median(lengths[:: 1 + len(lengths) // _LENGTHS_SAMPLED])) if len(lengths) else 0.0,
    )


@lean_kernel
def fill_rows(
    arcs: Arcs,
    layout: Layout,
    rules: Rules,
    table: Table,
    jobs: Jobs,
    job_numbers: Ints,
    used: int,
    room: int,
    workspace: Workspace,
    flag: Flag,
) -> int:
    """Fill these jobs' rows into the table's entries `used:room`. It returns the next free entry, or NONE."""
    for job in job_numbers:
        if halted(flag) or used + len(workspace.touched) > room:
            return NONE
        row = jobs.rows[job]
        pairs = jobs.pairs[jobs.starts[job] : jobs.starts[job + 1]]
        open_row(rules, table.rows, row, pairs, workspace.pruning)
        if len(pairs) == 0:
            place = layout.place[rules.origin[job]]
            workspace.cost[place] = 0.0
            workspace.touched[place // WIDTH] = True
        for pair in range(len(pairs)):
            _merge(table, table.rows[pairs[pair, 0]], table.rows[pairs[pair, 1]], workspace)
        least = _evaluate_all(layout, rules, row, rules.merge_cost if len(pairs) else 0.0, workspace)
        if least < np.inf and needs_labels(rules, row) and not _extend(arcs, layout, rules, least, workspace):
            return NONE
        row.begin = used
        row.end = used = _store(table, used, workspace)
    return used


@inlined
def _merge(table: Table, one: Row, other: Row, workspace: Workspace) -> None:
    """Lower the row to the sum of these two, in the blocks that they share."""
    left = one.begin
    right = other.begin
    while left < one.end and right < other.end:
        block = table.block[np.uint64(left)]
        across = table.block[np.uint64(right)]
        if block == across:
            workspace.touched[np.uint64(block)] = True
            first = table.cost[np.uint64(left)]
            second = table.cost[np.uint64(right)]
            merged = workspace.blocks[np.uint64(block)]
            for slot in range(len(merged)):  # with a constant here, the compiler would unroll it and not use vectors
                both = first[slot] + second[slot]
                merged[slot] = both if both < merged[slot] else merged[slot]
        left = left + (block <= across)
        right = right + (across <= block)


@inner
def _evaluate_all(layout: Layout, rules: Rules, row: Row, fee: float, workspace: Workspace) -> float:
    """Charge the merges, drop those that fail the rules, and return the least cost of the rest."""
    least = np.inf
    for block in range(len(workspace.touched)):
        for place in range(block * WIDTH, (block + workspace.touched[block]) * WIDTH):
            cost = workspace.cost[place] + fee
            junction = int64(layout.junction[place])
            if cost < np.inf and passes_rules(rules, workspace.pruning, junction, cost):
                evaluate(rules, row, workspace.pruning, junction, cost)
                tighten(rules, row, workspace.pruning)
                workspace.cost[place] = cost
                workspace.source[place] = junction
                least = min(least, cost)
            else:
                workspace.cost[place] = np.inf
    return least


@inlined
def _enqueue(workspace: Workspace, place: int, bucket: int, entry: int) -> None:
    """Put a place at the head of a bucket's chain. Entry 0 is never used: it ends a chain."""
    workspace.entries[entry, 0] = place
    workspace.entries[entry, 1] = workspace.buckets[bucket]
    workspace.bucket_of[place] = bucket
    workspace.buckets[bucket] = entry


@inlined
def _enqueue_merges(workspace: Workspace, least: float, span: float, scale: float) -> int:
    """Queue each place where the group forms, and return how many there are."""
    count = 0
    for block in range(len(workspace.touched)):
        for place in range(block * WIDTH, (block + workspace.touched[block]) * WIDTH):  # empty unless touched
            if workspace.cost[place] - least <= span:
                count += 1
                _enqueue(workspace, place, int((workspace.cost[place] - least) * scale), count)
    return count


@inner
def _extend(arcs: Arcs, layout: Layout, rules: Rules, least: float, workspace: Workspace) -> bool:
    """Dijkstra with buckets about a street wide. Within one the order is loose, so a junction may be queued again.

    No label passes the rules beyond `span` above the `least` cost. It is False if the queue overflows.
    """
    cost = workspace.cost
    bucket_of = workspace.bucket_of
    buckets = workspace.buckets
    entries = workspace.entries
    terms = workspace.pruning.terms[0]
    rate = terms.rate
    span = min(terms.separate, terms.tag_along, rules.upper_bound) - least
    scale = 1 / max(rate * workspace.typical_length, span / (_BUCKETS - 1), 1e-100)  # buckets for a unit of cost
    waiting = _enqueue_merges(workspace, least, span, scale)
    free_entry = waiting + 1
    bucket = 0
    while waiting:
        entry = np.uint32(buckets[bucket])
        buckets[bucket] = 0
        bucket += entry == 0  # move on only once the bucket stays empty
        while entry:
            place = np.uint32(entries[entry, 0])
            entry = np.uint32(entries[entry, 1])
            waiting = waiting - 1
            if bucket_of[place] != bucket:  # it has since moved to an earlier bucket
                continue
            junction = np.uint32(layout.junction[place])
            bucket_of[place] = _IDLE
            if not may_go_on(rules, workspace.pruning, int64(junction), cost[place]):
                continue
            bucket_of[place] = _KEPT
            for arc in range(np.uint32(arcs.first[junction]), np.uint32(arcs.first[np.uint32(junction + 1)])):
                onward = cost[place] + rate * arcs.length[arc]
                head = np.uint32(layout.place[np.uint32(arcs.other[arc])])
                if onward < cost[head] and onward - least <= span:
                    cost[head] = onward
                    workspace.source[head] = workspace.source[place]
                    workspace.touched[np.uint32(head // WIDTH)] = True
                    into = int((onward - least) * scale)
                    if bucket_of[head] != into:
                        if free_entry == len(entries):
                            return False
                        _enqueue(workspace, int64(head), into, free_entry)
                        free_entry = free_entry + 1
                        waiting = waiting + 1
    return True


@inner
def _store(table: Table, used: int, workspace: Workspace) -> int:
    """Copy the blocks that have labels into the table, and clear the workspace."""
    for block in range(len(workspace.touched)):
        if workspace.touched[block]:
            any_kept = False
            workspace.touched[block] = False
            table.block[used] = block
            for slot in range(WIDTH):
                place = np.uint64(block * WIDTH + slot)
                kept = workspace.bucket_of[place] == _KEPT
                table.cost[used, slot] = workspace.cost[place] if kept else np.inf
                table.source[used, slot] = workspace.source[place]
                workspace.cost[place] = np.inf
                workspace.bucket_of[place] = _IDLE
                any_kept = any_kept | kept
            used += any_kept
    return used
