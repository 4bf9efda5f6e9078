"""Algorithm 2: dp(U', v) is the least that it costs to have the group U' at junction v. Subsets are bit masks."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.paper.refusal import refuse_beyond, search_seconds
from wayshare.solvers.confluence.solution import Answer, Sketch, Tree, alone
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.kernel import kernel
from wayshare.solvers.routing.multi_source import spread


class Row(NamedTuple):
    """One step: for these travellers, dp' (just merged there) and dp (merged or moved there) at each junction."""

    members: list[int]
    merged: Floats
    moved: Floats


@kernel
def merge(table: Floats, subset: int, row: Floats) -> None:
    """Equation 8: lower `row` to the cheapest split of the subset in two, at each junction."""
    part = (subset - 1) & subset
    while part > subset ^ part:
        one, other = table[part], table[subset ^ part]
        for junction in range(len(row)):
            both = one[junction] + other[junction]
            row[junction] = both if both < row[junction] else row[junction]
        part = (part - 1) & subset


def dp(meeting: Meeting, budget: Budget, observe: Callable[[Row], None] | None = None) -> Answer:
    """The table has no clock, so its answer may break a time window."""
    subsets, junctions = 2.0 ** min(len(meeting), 99), len(meeting.network)
    tables = 2 if meeting.free and not meeting.unrestricted else 1
    seconds = subsets * search_seconds(meeting) + tables * subsets ** math.log2(3) * (3e-9 + 1e-10 * junctions)
    refuse_beyond("dp", meeting, budget, seconds, tables * 8 * subsets * (junctions + 8), "exact")
    table = np.empty((int(subsets), junctions))
    for subset in sorted(range(1, len(table)), key=int.bit_count):
        if budget.spent:
            return Answer(alone(meeting))
        members, row = _members(subset), table[subset]
        rate = meeting.rate(members)
        row[:] = _merged(meeting, table, subset) if rate < math.inf else math.inf
        seeds = row.copy()
        spread(meeting.network.out, row, rate)  # equation 9, with each metre at the rate of the group
        if observe:
            observe(Row(members, seeds, row))
    tree = _read_back(meeting, table)
    return Answer(tree, tree.cost)


def _members(subset: int) -> list[int]:
    return [member for member in range(subset.bit_length()) if subset >> member & 1]


def _merged(meeting: Meeting, table: Floats, subset: int) -> Floats:
    """dp'(U', v). A lone traveller is at their origin for nothing."""
    row = np.full(table.shape[1], math.inf)
    if subset.bit_count() == 1:
        row[meeting.parties.origin[subset.bit_length() - 1]] = 0.0
    merge(table, subset, row)
    return row


def _splits(subset: int) -> Iterator[int]:
    part = subset
    while (part := (part - 1) & subset) > subset ^ part:
        yield part


def _arrivals(meeting: Meeting, table: Floats) -> tuple[int, list[int], float]:
    """The destination, the groups that arrive there, and the cost.

    In the paper that is dp(U, destination). Seats, pairs kept apart and merge costs do not hold at the destination,
    so with those one more pass of equation 8 gathers the groups there.
    """
    ends = np.flatnonzero(meeting.alone_to < math.inf) if meeting.alone_to is not None else [meeting.destination]
    everyone = len(table) - 1
    if meeting.unrestricted:
        end = int(ends[table[everyone, ends].argmin()])
        return end, [everyone], table[everyone, end]
    gathered = np.ascontiguousarray(table[:, ends])
    for subset in range(1, len(table)):
        gathered[subset] += meeting.merge_cost * (subset.bit_count() - 1)
        merge(gathered, subset, gathered[subset])
    column = int(gathered[everyone].argmin())
    costs = gathered[:, column]

    def groups(subset: int) -> list[int]:
        part = next((part for part in _splits(subset) if costs[part] + costs[subset ^ part] == costs[subset]), 0)
        return groups(part) + groups(subset ^ part) if part else [subset]

    return int(ends[column]), groups(everyone), costs[everyone]


def _read_back(meeting: Meeting, table: Floats) -> Tree:
    sketch = Sketch(meeting)

    def node(subset: int, junction: int) -> int:
        if subset.bit_count() == 1:
            return subset.bit_length() - 1
        met = int(
            spread(meeting.network.out, _merged(meeting, table, subset), meeting.rate(_members(subset)))[junction]
        )
        part = min(_splits(subset), key=lambda part: table[part, met] + table[subset ^ part, met])
        return sketch.merge(node(part, met), node(subset ^ part, met), met)

    destination, groups, cost = _arrivals(meeting, table)
    for group in groups:
        node(group, destination)
    return sketch.tree(destination, cost)
