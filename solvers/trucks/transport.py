"""Hitchcock's transport problem by the primal-dual method: integer amounts, at real costs.

It augments along successive shortest paths, as in Ahuja, Magnanti and Orlin, "Network flows".
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, inner, kernel


class Transport(NamedTuple):
    """`amount[row, column]` is sent. No cost is below its row's dual plus its column's.

    So `bound`, the value of all supply and demand at those duals, is a lower bound. It is the cost of `amount`
    unless the time ran out.
    """

    amount: Ints
    row_dual: Floats
    column_dual: Floats
    bound: float


def transport(cost: Floats, supply: ArrayLike, demand: ArrayLike, budget: Budget) -> Transport:
    """Send each row's supply to meet each column's demand. They add up to the same, and no cost is negative."""
    left = np.array(supply, np.int32)
    wanted = np.array(demand, np.int32)
    amount = np.zeros(cost.shape[::-1], np.int32)
    row_dual = np.zeros(len(left))
    column_dual = np.zeros(len(wanted))
    with budget.alarm() as flag:
        _send_all(np.ascontiguousarray(cost), left, wanted, amount, row_dual, column_dual, flag)
    for row in np.flatnonzero(left):  # out of time: the rest goes to the nearest demand
        while left[row]:
            column = np.where(wanted > 0, cost[row], np.inf).argmin()
            sent = min(left[row], wanted[column])
            amount[column, row] += sent
            left[row] -= sent
            wanted[column] -= sent
    bound = float(row_dual @ np.asarray(supply) + column_dual @ np.asarray(demand))
    return Transport(amount.T, row_dual, column_dual, bound)


@kernel
def _send_all(
    cost: Floats, left: Ints, wanted: Ints, amount: Ints, row_dual: Floats, column_dual: Floats, flag: Flag
) -> None:
    """Send as much as fits along a cheapest path to unmet demand, again and again. `amount` is by column, then row.

    Amounts stay only where the duals add up to the cost, which proves them cheapest. Each path sends at least one
    unit, so rounding cannot make it loop.
    """
    via_row = np.empty(len(wanted), np.int32)
    via_column = np.empty(len(left), np.int32)
    for source in range(len(left)):
        while left[source] and not halted(flag):
            sink = _cheapest_path(cost, source, wanted, amount, row_dual, column_dual, via_row, via_column)
            sent = _augment(amount, via_row, via_column, source, sink, min(left[source], wanted[sink]))
            left[source] -= sent
            wanted[sink] -= sent


@inner
def _augment(amount: Ints, via_row: Ints, via_column: Ints, source: int, sink: int, most: int) -> int:
    """Send up to `most` along the path, as far as the amounts that it takes back allow. Returns what was sent."""
    sent = most
    row = via_row[sink]
    while row != source:
        sent = min(sent, amount[via_column[row], row])
        row = via_row[via_column[row]]
    row = via_row[sink]
    amount[sink, row] += sent
    while row != source:
        column = via_column[row]
        amount[column, row] -= sent
        row = via_row[column]
        amount[column, row] += sent
    return sent


@inner
def _cheapest_path(
    cost: Floats,
    source: int,
    wanted: Ints,
    amount: Ints,
    row_dual: Floats,
    column_dual: Floats,
    via_row: Ints,
    via_column: Ints,
) -> int:
    """Dijkstra on reduced costs, forward on any pair and back on those in use. Returns the sink.

    The duals then move by the distances, so that the path's reduced costs are 0 and none is negative.
    """
    rows, columns = cost.shape
    to_row = np.full(rows, np.inf)
    to_column = np.full(columns, np.inf)
    settled = np.full(columns, False)
    fresh = np.empty(rows, np.int32)
    to_row[source] = 0.0
    fresh[0] = source
    waiting = 1
    while True:
        for at in range(waiting):
            row = fresh[at]
            base = to_row[row] - row_dual[row]
            for column in range(columns):
                onward = base + cost[row, column] - column_dual[column]
                if onward < to_column[column] and not settled[column]:
                    to_column[column] = onward
                    via_row[column] = row
        sink = _nearest_column(to_column, settled, wanted)
        waiting = 0
        reached = to_column[sink]
        if wanted[sink]:
            break
        settled[sink] = True
        for row in range(rows):
            if amount[sink, row] and to_row[row] == np.inf:
                to_row[row] = reached
                via_column[row] = sink
                fresh[waiting] = row
                waiting += 1
    for row in range(rows):
        row_dual[row] += max(reached - to_row[row], 0.0)
    for column in range(columns):
        column_dual[column] -= max(reached - to_column[column], 0.0)
    return sink


@inner
def _nearest_column(to_column: Floats, settled: NDArray[np.bool_], wanted: Ints) -> int:
    """Of equally near columns, one with unmet demand is best, as it ends the search."""
    nearest = 0
    least = np.inf
    for column in range(len(to_column)):
        if to_column[column] <= least and not settled[column] and (to_column[column] < least or wanted[column]):
            nearest = column
            least = to_column[column]
    return nearest
