"""Filling rows under time windows: a junction keeps every label that no other dominates in cost and time."""

from typing import NamedTuple

import numpy as np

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
from wayshare.solvers.core.arrays import Floats, Ints, Record, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

_LABELS_PER_ELEMENT = 32  # room in one row, for each junction and arc,
_SPARE_LABELS = 100_000  # and besides


class _Label(Record):
    """`next` chains the labels of one junction. `rank` is how many were settled there before it, or NONE."""

    cost: float
    time: float
    junction: int
    source: int
    next: int
    rank: int


class Workspace(NamedTuple):
    """What one thread works in. A row's labels go into the table only if they are settled."""

    pruning: Pruning
    labels: Records
    label_count: Ints  # how many; as many as there is room for means that some were lost
    newest: Ints  # by junction
    settled: Ints  # by junction: how many
    earliest: Floats  # by junction: the time of the last one settled
    layers: Ints  # by block: the most settled at one junction; then where its entries start
    keys: Floats
    items: Ints


def new_workspace(network: Network, layout: Layout) -> Workspace:
    junctions = len(network)
    room = _SPARE_LABELS + _LABELS_PER_ELEMENT * (len(network) + len(network.out.other))
    return Workspace(
        new_pruning(),
        np.empty(room, _Label.dtype),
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
    job_numbers: Ints,
    used: int,
    room: int,
    workspace: Workspace,
    flag: Flag,
) -> int:
    """Fill these jobs' rows into the table's entries `used:room`. It returns the next free entry, or NONE."""
    for job in job_numbers:
        row = jobs.rows[job]
        pairs = jobs.pairs[jobs.starts[job] : jobs.starts[job + 1]]
        open_row(rules, table.rows, row, pairs, workspace.pruning)
        if len(pairs) == 0:
            _add_label(workspace, int64(rules.origin[job]), 0.0, rules.ready[job], int64(rules.origin[job]))
        for pair in range(len(pairs)):
            _merge(layout, rules, table, table.rows[pairs[pair, 0]], table.rows[pairs[pair, 1]], workspace)
        for label in workspace.labels[: workspace.label_count[0]]:
            if passes_rules(rules, workspace.pruning, int64(label.junction), label.cost):
                evaluate(rules, row, workspace.pruning, int64(label.junction), label.cost)
                tighten(rules, row, workspace.pruning)
        extended = not needs_labels(rules, row) or _extend(arcs, rules, row.due, workspace)
        if halted(flag) or not extended or workspace.label_count[0] == len(workspace.labels):
            return NONE
        row.begin = used
        row.end = used = _store(layout, table, used, room, workspace)
        if used == NONE:
            break
    return used


@inlined
def _add_label(workspace: Workspace, junction: int, cost: float, time: float, source: int) -> int:
    """Add a label unless another dominates it, in the place of an unsettled one that it dominates if there is one."""
    place = NONE
    number = workspace.newest[junction]
    while number != NONE:
        rival = workspace.labels[number]
        if rival.cost <= cost and rival.time <= time:
            return NONE
        if cost <= rival.cost and time <= rival.time and rival.rank == NONE:
            place = number
        number = rival.next
    if place == NONE:
        place = workspace.label_count[0]
        if place == len(workspace.labels):
            return NONE
        workspace.labels[place].next = workspace.newest[junction]
        workspace.newest[junction] = place
        workspace.label_count[0] = place + 1
    label = workspace.labels[place]
    label.junction = junction
    label.cost = cost
    label.time = time
    label.source = source
    label.rank = NONE
    return place


@inner
def _merge(layout: Layout, rules: Rules, table: Table, one: Row, other: Row, workspace: Workspace) -> None:
    """Add a label for each two labels of these rows at one junction: the costs add up, and the later time counts."""
    terms = workspace.pruning.terms[0]
    due = min(one.due, other.due)
    start = other.begin
    dearest = min(terms.separate, rules.upper_bound)
    for left in range(one.begin, one.end):
        block = table.block[left]
        while start < other.end and table.block[start] < block:
            start += 1
        right = start
        while right < other.end and table.block[right] == block:
            for slot in range(WIDTH):
                cost = table.cost[left, slot] + table.cost[right, slot] + rules.merge_cost
                if cost <= dearest:
                    junction = int64(layout.junction[block * WIDTH + slot])
                    time = max(table.time[left, slot], table.time[right, slot])
                    if time + rules.to_destination[junction] <= due:
                        _add_label(workspace, junction, cost, time, junction)
            right += 1


@inner
def _extend(arcs: Arcs, rules: Rules, due: float, workspace: Workspace) -> bool:
    """Settle labels by cost: a later one at the same junction is kept only if it is sooner. False on overflow."""
    keys = workspace.keys
    items = workspace.items
    size = int64(0)
    rate = workspace.pruning.terms[0].rate
    for number in range(workspace.label_count[0]):
        size = push(keys, items, size, workspace.labels[number].cost, int64(number))
    while size:
        cost = keys[0]
        label = workspace.labels[items[0]]
        size = pop(keys, items, size)
        junction = int64(label.junction)
        if cost != label.cost or label.time >= workspace.earliest[junction]:  # replaced, or dominated
            continue
        if not may_go_on(rules, workspace.pruning, junction, cost):
            continue
        workspace.earliest[junction] = label.time
        label.rank = workspace.settled[junction]
        workspace.settled[junction] += 1
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            head = int64(arcs.other[arc])
            time = label.time + arcs.length[arc]
            if time < workspace.earliest[head] and time + rules.to_destination[head] <= due:
                place = _add_label(workspace, head, cost + rate * arcs.length[arc], time, int64(label.source))
                if size == len(keys):
                    return False
                if place != NONE:
                    size = push(keys, items, size, workspace.labels[place].cost, place)
    return True


@inner
def _store(layout: Layout, table: Table, used: int, room: int, workspace: Workspace) -> int:
    """Copy the settled labels into the table, each junction's cheapest in its block's first entry, and so on."""
    labels = workspace.labels[: workspace.label_count[0]]
    layers = workspace.layers
    for label in labels:
        block = layout.place[label.junction] // WIDTH
        layers[block] = max(layers[block], label.rank + 1)
    for number in range(len(layers)):
        count = layers[number]
        layers[number] = used
        if used + count > room:
            return NONE
        for entry in range(used, used + count):
            table.block[entry] = number
            for slot in range(WIDTH):
                table.cost[entry, slot] = np.inf
        used += count
    for label in labels:
        place = layout.place[label.junction]
        if label.rank != NONE:
            at = layers[place // WIDTH] + label.rank, place % WIDTH
            table.cost[at] = label.cost
            table.time[at] = label.time
            table.source[at] = label.source
        workspace.newest[label.junction] = NONE
        workspace.settled[label.junction] = 0
        workspace.earliest[label.junction] = np.inf
    for number in range(len(layers)):
        layers[number] = 0
    workspace.label_count[0] = 0
    return used
