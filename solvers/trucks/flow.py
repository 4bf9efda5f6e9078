"""Empty hauls as a flow: every truck that comes free is matched with a load that starts, or with the way home.

It works on facilities and counts, so its size does not grow with the number of truckloads. It forgets which truck
does what, and with that the limit on each; so its cost is a lower bound, and its routes are a start for a search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.euler import random_tour, weak_components
from wayshare.solvers.trucks.instance import Instance, Route, end_to_end
from wayshare.solvers.trucks.transport import Transport, transport

_MOST_TIMED_LOADS = 1200  # beyond this, a row for each load is too slow, and the flow ignores the windows


@dataclass(frozen=True)
class Flow:
    """A truck comes free in `row[load]` after a load, and starts one in `column[load]`.

    Row 0 is leaving the depot, and column 0 is coming home. The others are facilities; or, where windows matter,
    loads, so that a haul which is always late can be ruled out. Such a haul costs `big_m`, more than any plan.
    """

    instance: Instance
    row: Ints
    column: Ints
    cost: Floats
    big_m: float
    by_load: bool

    def supply(self, trucks: int) -> Ints:
        return np.append(trucks, np.bincount(self.row, self.instance.count)[1:]).astype(np.int32)

    def demand(self, trucks: int) -> Ints:
        return np.append(trucks, np.bincount(self.column, self.instance.count)[1:]).astype(np.int32)

    def cheapest(self, trucks: int, budget: Budget, *, or_fewer: bool = False) -> Transport:
        """The least empty running that sends out this many trucks."""
        cost = self.cost.copy() if or_fewer else self.cost
        if or_fewer:
            cost[0, 0] = 0.0
        return transport(cost, self.supply(trucks), self.demand(trucks), budget)

    def reduced_cost(self, relaxed: Transport) -> Floats:
        """Each haul's cost less its duals. A plan's empty distance is the bound plus its hauls' reduced costs."""
        return self.cost - relaxed.row_dual[:, None] - relaxed.column_dual

    @cached_property
    def components(self) -> tuple[Ints, Ints]:
        """For each row and each column, its component in the graph of the loads alone. The depot's is 0."""
        rows = len(self.cost)
        part = weak_components(sum(self.cost.shape), np.r_[0, self.row], rows + np.r_[0, self.column])
        return part[:rows], part[rows:]

    def amount_of(self, routes: Sequence[Route]) -> Ints:
        loads = end_to_end(routes)
        amount = np.zeros(self.cost.shape, np.int32)
        np.add.at(amount, (np.append(self.row, 0)[loads[:-1]], np.append(self.column, 0)[loads[1:]]), 1)
        return amount

    def patched(self, amount: Ints) -> tuple[Ints, Ints]:
        """The row and column of each single haul, after Karp's patching has made them connect everything.

        Two hauls in different parts swap their ends, which joins the parts: the smallest, in the cheapest way.
        Karp, "A patching algorithm for the nonsymmetric traveling-salesman problem".
        """
        rows, columns = np.nonzero(amount)
        repeats = amount[rows, columns]
        rows = np.repeat(rows, repeats)
        columns = np.repeat(columns, repeats)
        of_row, of_column = self.components
        part = weak_components(int(of_row.max()) + 1, of_row[rows], of_column[columns])[of_row[rows]]
        while len((found := np.unique(part, return_counts=True))[0]) > 1:
            smallest = part == found[0][found[1].argmin()]
            distinct = np.unique(rows * self.cost.shape[1] + columns, return_index=True)[1]
            inside = distinct[smallest[distinct]]
            outside = distinct[~smallest[distinct]]
            extra = (
                self.cost[np.ix_(rows[inside], columns[outside])] + self.cost[np.ix_(rows[outside], columns[inside])].T
            )
            extra -= self.cost[rows[inside], columns[inside]][:, None] + self.cost[rows[outside], columns[outside]]
            a, b = divmod(int(extra.argmin()), len(outside))
            columns[[inside[a], outside[b]]] = columns[[outside[b], inside[a]]]
            part[smallest] = part[outside[b]]
        return rows.astype(np.int32), columns.astype(np.int32)

    def routes(self, amount: Ints, rng: np.random.Generator) -> list[Route]:
        """A random Euler tour of the loads and these hauls, cut at the depot. The routes may break the limits."""
        rows, columns = self.patched(amount)
        shift = len(self.cost)
        loads = len(self.row)
        tails = np.r_[shift + self.column, rows]
        heads = np.r_[self.row, np.where(columns > 0, shift + columns, 0)]
        routes: list[Route] = []
        for arc in random_tour(tails, heads, np.r_[self.instance.count, np.ones(len(rows), int)], rng):
            if arc < loads:
                routes[-1].append(arc)
            elif tails[arc] == 0:
                routes.append([])
        return [route for route in routes if route]


def flow_of(instance: Instance) -> Flow:
    loads = len(instance.loads)
    by_load = instance.has_windows and loads <= _MOST_TIMED_LOADS
    if by_load:
        ends = instance.destination
        starts = instance.origin
        row = np.arange(loads)
        column = np.arange(loads)
    else:
        ends, row = np.unique(instance.destination, return_inverse=True)
        starts, column = np.unique(instance.origin, return_inverse=True)
    cost = instance.distance[np.ix_(np.r_[0, ends], np.r_[0, starts])]
    big_m = 2 * (float(cost.max()) + 1) * (instance.truckloads + 1)
    row = row + 1
    column = column + 1
    cost[0, 0] = big_m
    alone = (np.bincount(row, instance.count)[row] == 1) & (np.bincount(column, instance.count)[column] == 1)
    cost[row[alone], column[alone]] = big_m  # a truck cannot go on to the load that it has just delivered
    if by_load:
        late = (instance.ready + instance.duration)[:, None] + cost[1:, 1:] > instance.due + TOLERANCE
        cost[1:, 1:][late] = big_m
    elif _merge_twins(cost, row, column, np.flatnonzero(alone).tolist()):
        (rows, row), (columns, column) = (np.unique(np.r_[0, at], return_inverse=True) for at in (row, column))
        cost = cost[np.ix_(rows, columns)]
        row = row[1:]
        column = column[1:]
    return Flow(instance, row.astype(np.int32), column.astype(np.int32), cost, big_m, by_load)


def _merge_twins(cost: Floats, row: NDArray[np.intp], column: NDArray[np.intp], loads: list[int]) -> bool:
    """Give loads that could swap places in any plan, as from two bays of a yard, one row and one column.

    They then count as one load with several truckloads, and no proof tries all their orders. False if there are none.
    """
    first: dict[tuple[float, float], int] = {}
    twins = []
    for load in loads:
        other = first.setdefault((round(cost[row[load]].sum(), 2), round(cost[:, column[load]].sum(), 2)), load)
        if other != load:
            rows = row[[load, other]]
            columns = column[[load, other]]
            onward = cost[rows[0]].copy()
            inward = cost[:, columns[0]].copy()
            onward[columns] = onward[columns[::-1]]
            inward[rows] = inward[rows[::-1]]
            if (onward == cost[rows[1]]).all() and (inward == cost[:, columns[1]]).all():
                twins.append((load, other))
    for load, other in twins:
        cost[row[other], column[other]] = cost[row[other], column[load]]
        row[load] = row[other]
        column[load] = column[other]
    return bool(twins)
