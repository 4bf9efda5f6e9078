"""The sparse table: a row for each group that is worth forming, with labels only where it is worth being.

A label is a way to have the group at a junction. Neighbouring junctions share a block, and a row holds only the
blocks in which it has labels, so two rows merge by a few vector operations on the blocks that they have in common.
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.rates import Keys
from wayshare.solvers.confluence.solution import NONE
from wayshare.solvers.core.arrays import Floats, Ints, Long, Record, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, lean_kernel
from wayshare.solvers.routing.network import Arcs, Network

WIDTH = 16  # junctions in a block


class Row(Record):
    """A group that is worth forming. Its entries in the table are `begin:end`."""

    mask: Long
    key: Long
    conflicts: Long  # who may not join
    due: float
    arrival: float  # what it costs to bring the members to a fixed destination as one group
    arrival_source: Long  # the junction where the group forms for that
    separate: float  # what some way of bringing all members to the destination costs
    tag_along: float  # what some way of handing them to others costs
    hosts: Long  # those others
    reduced_cost: float  # the least by which a label's cost exceeds the members' part of the lower bound
    size: Long
    begin: Long
    end: Long


class Layout(NamedTuple):
    """Junction v is at `place[v]`, in block `place[v] // WIDTH`; `junction` is the inverse."""

    place: Ints
    junction: Ints


class Table(NamedTuple):
    """A row's entries are `begin:end`, by `block`. A cost is infinite where there is no label.

    `source` is where the group formed. With time windows a junction may have several labels, and its block comes
    as many times; without, `time` is empty.
    """

    rows: Records
    block: Ints
    cost: Floats
    source: Ints
    time: Floats


def empty_table(entries: int, *, timed: bool) -> Table:
    """Room that is never filled takes no memory."""
    shape = (entries, WIDTH)
    cost = np.empty(shape)
    source = np.empty(shape, np.int32)
    time = np.empty((entries * timed, WIDTH))
    return Table(np.empty(0, Row.dtype), np.empty(entries, np.int32), cost, source, time)


def layout_of(network: Network) -> Layout:
    layout = Layout(np.full(len(network), NONE, np.int32), np.zeros(-(-len(network) // WIDTH) * WIDTH, np.int32))
    _gather(network.out, layout, np.empty(len(network.out.other) + len(network), np.int32))
    return layout


@lean_kernel
def _gather(arcs: Arcs, layout: Layout, waiting: Ints) -> None:
    """Fill each block breadth first, starting from a junction that the last block had no room for."""
    placed = 0
    scanned = 0
    stacked = 0
    unplaced = 0
    while placed < len(layout.place):
        if stacked == 0:
            waiting[0] = unplaced
            stacked = 1
            unplaced = unplaced + 1
        stacked -= 1
        if layout.place[waiting[stacked]] != NONE:
            continue
        layout.place[waiting[stacked]] = placed
        layout.junction[placed] = waiting[stacked]
        placed += 1
        while scanned < placed:
            junction = layout.junction[scanned]
            for arc in range(arcs.first[junction], arcs.first[junction + 1]):
                head = arcs.other[arc]
                if layout.place[head] == NONE and placed % WIDTH:
                    layout.place[head] = placed
                    layout.junction[placed] = head
                    placed += 1
                elif layout.place[head] == NONE:
                    waiting[stacked] = head
                    stacked += 1
            scanned += 1


class Candidates(NamedTuple):
    """The rows that have labels, as columns. Those of `n` parties are `starts[n]:starts[n + 1]`, by reduced cost."""

    row: Ints
    mask: Keys
    conflicts: Keys
    size: Keys
    reduced_cost: Floats
    starts: Ints


@lean_kernel
def find_pairs(
    rows: Candidates, fewer: int, more: int, seats: int, gap: float, pairs: Ints, found: int, flag: Flag
) -> int:
    """Add the pairs of rows, of `fewer` and of `more` parties, that may merge. It stops once there are too many."""
    for one in range(rows.starts[fewer], rows.starts[fewer + 1]):
        barred = rows.mask[one] | rows.conflicts[one]
        room = seats - rows.size[one]
        spare = gap - rows.reduced_cost[one]
        for other in range(max(rows.starts[more], one + 1), rows.starts[more + 1]):
            if rows.reduced_cost[other] > spare:
                break
            if rows.mask[other] & barred == 0 and rows.size[other] <= room:
                if found < len(pairs):
                    pairs[found, 0] = rows.row[one]
                    pairs[found, 1] = rows.row[other]
                found += 1
        if found > len(pairs) or halted(flag):
            break
    return found
