"""Empty hauls as a flow: every truck that comes free is matched with a load that starts, or with the way home.

It works on facilities and counts, so its size does not grow with the number of truckloads. It forgets which truck
does what, and with that the limit on each; so its cost is a lower bound, and its rounds are a start for a search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.euler import parts, random_tour
from wayshare.solvers.trucks.instance import Haulage, Round
from wayshare.solvers.trucks.transport import Transport, transport

_MOST_TIMED_LANES = 1200


@dataclass(frozen=True)
class Flow:
    """A truck comes free in `row[lane]` after a lane, and starts one in `column[lane]`.

    Row 0 is leaving the depot, and column 0 is coming home. The others are facilities; or, where windows matter,
    lanes, so that a haul which is always late can be ruled out. Such a haul costs `barred`, more than any plan.
    """

    haulage: Haulage
    row: Ints
    column: Ints
    cost: Floats
    barred: float
    by_lane: bool

    def supply(self, trucks: int) -> Ints:
        return np.append(trucks, np.bincount(self.row, self.haulage.count)[1:]).astype(np.int32)

    def demand(self, trucks: int) -> Ints:
        return np.append(trucks, np.bincount(self.column, self.haulage.count)[1:]).astype(np.int32)

    def cheapest(self, trucks: int, budget: Budget, *, or_fewer: bool = False) -> Transport:
        """The least empty running that sends out this many trucks."""
        cost = self.cost.copy() if or_fewer else self.cost
        if or_fewer:
            cost[0, 0] = 0.0
        return transport(cost, self.supply(trucks), self.demand(trucks), budget)

    def surcharge(self, priced: Transport) -> Floats:
        """What each haul costs above its prices. A plan's empty distance is the bound plus its hauls' surcharges."""
        return self.cost - priced.row_price[:, None] - priced.column_price

    @cached_property
    def islands(self) -> tuple[Ints, Ints]:
        """For each row and each column, its island: the part that the loads alone connect. The depot's is 0."""
        rows = len(self.cost)
        part = parts(sum(self.cost.shape), np.r_[0, self.row], rows + np.r_[0, self.column])
        return part[:rows], part[rows:]

    def amount_of(self, rounds: Sequence[Round]) -> Ints:
        lanes = np.array([-1, *(lane for lanes in rounds for lane in (*lanes, -1))])
        amount = np.zeros(self.cost.shape, np.int32)
        np.add.at(amount, (np.append(self.row, 0)[lanes[:-1]], np.append(self.column, 0)[lanes[1:]]), 1)
        return amount

    def patched(self, amount: Ints) -> tuple[Ints, Ints]:
        """The row and column of each single haul, after Karp's patching has made them connect everything.

        Two hauls in different parts swap their ends, which joins the parts: the smallest, in the cheapest way.
        """
        rows, columns = np.nonzero(amount)
        rows, columns = np.repeat(rows, amount[rows, columns]), np.repeat(columns, amount[rows, columns])
        of_row, of_column = self.islands
        part = parts(int(of_row.max()) + 1, of_row[rows], of_column[columns])[of_row[rows]]
        while len((found := np.unique(part, return_counts=True))[0]) > 1:
            smallest = part == found[0][found[1].argmin()]
            distinct = np.unique(rows * self.cost.shape[1] + columns, return_index=True)[1]
            inside, outside = distinct[smallest[distinct]], distinct[~smallest[distinct]]
            extra = (
                self.cost[np.ix_(rows[inside], columns[outside])] + self.cost[np.ix_(rows[outside], columns[inside])].T
            )
            extra -= self.cost[rows[inside], columns[inside]][:, None] + self.cost[rows[outside], columns[outside]]
            a, b = divmod(int(extra.argmin()), len(outside))
            columns[[inside[a], outside[b]]] = columns[[outside[b], inside[a]]]
            part[smallest] = part[outside[b]]
        return rows.astype(np.int32), columns.astype(np.int32)

    def rounds(self, amount: Ints, random: np.random.Generator) -> list[Round]:
        """A random Euler tour of the loads and these hauls, cut at the depot. The rounds may break the limits."""
        rows, columns = self.patched(amount)
        shift, lanes = len(self.cost), len(self.row)
        tails = np.r_[shift + self.column, rows]
        heads = np.r_[self.row, np.where(columns > 0, shift + columns, 0)]
        rounds: list[Round] = []
        for arc in random_tour(tails, heads, np.r_[self.haulage.count, np.ones(len(rows), int)], random):
            if arc < lanes:
                rounds[-1].append(arc)
            elif tails[arc] == 0:
                rounds.append([])
        return [lanes for lanes in rounds if lanes]


def flow_of(haulage: Haulage) -> Flow:
    lanes = len(haulage.loads)
    by_lane = haulage.timed and lanes <= _MOST_TIMED_LANES
    if by_lane:
        ends, starts, row, column = haulage.destination, haulage.origin, np.arange(lanes), np.arange(lanes)
    else:
        ends, row = np.unique(haulage.destination, return_inverse=True)
        starts, column = np.unique(haulage.origin, return_inverse=True)
    cost = haulage.distance[np.ix_(np.r_[0, ends], np.r_[0, starts])]
    barred = 2 * (float(cost.max()) + 1) * (haulage.truckloads + 1)
    row, column, cost[0, 0] = row + 1, column + 1, barred
    alone = (np.bincount(row, haulage.count)[row] == 1) & (np.bincount(column, haulage.count)[column] == 1)
    cost[row[alone], column[alone]] = barred  # a truck cannot go on to the load that it has just delivered
    if by_lane:
        late = (haulage.ready + haulage.length)[:, None] + cost[1:, 1:] > haulage.due + TOLERANCE
        cost[1:, 1:][late] = barred
    elif _merge_twins(cost, row, column, np.flatnonzero(alone).tolist()):
        (rows, row), (columns, column) = (np.unique(np.r_[0, at], return_inverse=True) for at in (row, column))
        cost, row, column = cost[np.ix_(rows, columns)], row[1:], column[1:]
    return Flow(haulage, row.astype(np.int32), column.astype(np.int32), cost, barred, by_lane)


def _merge_twins(cost: Floats, row: NDArray[np.intp], column: NDArray[np.intp], lanes: list[int]) -> bool:
    """Give lanes that could swap places in any plan, as from two bays of a yard, one row and one column.

    They then count as one lane with several truckloads, and no proof tries all their orders. False if there are none.
    """
    first: dict[tuple[float, float], int] = {}
    twins = []
    for lane in lanes:
        other = first.setdefault((round(cost[row[lane]].sum(), 2), round(cost[:, column[lane]].sum(), 2)), lane)
        if other != lane:
            rows, columns = row[[lane, other]], column[[lane, other]]
            onward, inward = cost[rows[0]].copy(), cost[:, columns[0]].copy()
            onward[columns], inward[rows] = onward[columns[::-1]], inward[rows[::-1]]
            if (onward == cost[rows[1]]).all() and (inward == cost[:, columns[1]]).all():
                twins.append((lane, other))
    for lane, other in twins:
        cost[row[other], column[other]] = cost[row[other], column[lane]]
        row[lane], column[lane] = row[other], column[other]
    return bool(twins)
