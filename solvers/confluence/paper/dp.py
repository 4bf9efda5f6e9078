"""Algorithm 2: dp(U', v) is the least that it costs to have the group U' at junction v. Subsets are bit masks."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.paper.refusal import refuse_beyond, search_seconds
from wayshare.solvers.confluence.solution import Result, Solution, SolutionBuilder, alone
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.kernel import kernel
from wayshare.solvers.routing.multi_source import multi_source_dijkstra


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
        one = table[part]
        other = table[subset ^ part]
        for junction in range(len(row)):
            both = one[junction] + other[junction]
            row[junction] = both if both < row[junction] else row[junction]
        part = (part - 1) & subset


def dp(instance: Instance, budget: Budget, observe: Callable[[Row], None] | None = None) -> Result:
    """The table has no clock, so its answer may break a time window."""
    subsets = 2.0 ** min(len(instance), 99)
    junctions = len(instance.network)
    tables = 2 if instance.free and not instance.unrestricted else 1
    seconds = subsets * search_seconds(instance) + tables * subsets ** math.log2(3) * (3e-9 + 1e-10 * junctions)
    refuse_beyond("dp", instance, budget, seconds, tables * 8 * subsets * (junctions + 8), "exact")
    table = np.empty((int(subsets), junctions))
    for subset in sorted(range(1, len(table)), key=int.bit_count):
        if budget.spent:
            return Result(alone(instance))
        members = _members(subset)
        row = table[subset]
        rate = instance.rate(members)
        row[:] = _merged(instance, table, subset) if rate < math.inf else math.inf
        seeds = row.copy()
        multi_source_dijkstra(instance.network.out, row, rate)  # equation 9, with each metre at the rate of the group
        if observe:
            observe(Row(members, seeds, row))
    solution = _backtrack(instance, table)
    return Result(solution, solution.cost)


def _members(subset: int) -> list[int]:
    return [member for member in range(subset.bit_length()) if subset >> member & 1]


def _merged(instance: Instance, table: Floats, subset: int) -> Floats:
    """dp'(U', v). A lone traveller is at their origin for nothing."""
    row = np.full(table.shape[1], math.inf)
    if subset.bit_count() == 1:
        row[instance.parties.origin[subset.bit_length() - 1]] = 0.0
    merge(table, subset, row)
    return row


def _splits(subset: int) -> Iterator[int]:
    part = subset
    while (part := (part - 1) & subset) > subset ^ part:
        yield part


def _arrivals(instance: Instance, table: Floats) -> tuple[int, list[int], float]:
    """The destination, the groups that arrive there, and the cost.

    In the paper that is dp(U, destination). Seats, pairs kept apart and merge costs do not hold at the destination,
    so with those one more pass of equation 8 gathers the groups there.
    """
    ends = np.flatnonzero(instance.alone_to < math.inf) if instance.alone_to is not None else [instance.destination]
    everyone = len(table) - 1
    if instance.unrestricted:
        end = int(ends[table[everyone, ends].argmin()])
        return end, [everyone], table[everyone, end]
    gathered = np.ascontiguousarray(table[:, ends])
    for subset in range(1, len(table)):
        gathered[subset] += instance.merge_cost * (subset.bit_count() - 1)
        merge(gathered, subset, gathered[subset])
    column = int(gathered[everyone].argmin())
    costs = gathered[:, column]

    def groups(subset: int) -> list[int]:
        part = next((part for part in _splits(subset) if costs[part] + costs[subset ^ part] == costs[subset]), 0)
        return groups(part) + groups(subset ^ part) if part else [subset]

    return int(ends[column]), groups(everyone), costs[everyone]


def _backtrack(instance: Instance, table: Floats) -> Solution:
    builder = SolutionBuilder(instance)

    def node(subset: int, junction: int) -> int:
        if subset.bit_count() == 1:
            return subset.bit_length() - 1
        met = int(
            multi_source_dijkstra(
                instance.network.out, _merged(instance, table, subset), instance.rate(_members(subset))
            )[junction]
        )
        part = min(_splits(subset), key=lambda part: table[part, met] + table[subset ^ part, met])
        return builder.merge(node(part, met), node(subset ^ part, met), met)

    destination, groups, cost = _arrivals(instance, table)
    for group in groups:
        node(group, destination)
    return builder.solution(destination, cost)
