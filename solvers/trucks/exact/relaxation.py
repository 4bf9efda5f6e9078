"""The flow of empty hauls as a linear program with connectivity cuts: a truck must leave every set of islands."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Bounds, Model, Status
from wayshare.solvers.trucks.exact.combs import broken_combs
from wayshare.solvers.trucks.exact.subtours import short_sets
from wayshare.solvers.trucks.flow import Flow

Mask = NDArray[np.bool_]
Cut = Mask  # a row of members for each of its sets: one set alone, or a comb
_GLANCE = 30  # simplex steps


class Unsolved(Exception):
    """The time ran out, or HiGHS gave no answer."""


class Relaxation:
    """Only the hauls that have been added are columns. Haul n goes from `rows[n]` to `columns[n]` of the flow."""

    def __init__(self, flow: Flow, trucks: int, budget: Budget) -> None:
        self.flow, self._budget = flow, budget
        self._supply, self._demand = flow.supply(trucks), flow.demand(trucks)
        totals = np.r_[self._supply, self._demand]
        self._model = Model(totals, totals, scale=False)
        self._balances = sum(flow.cost.shape)
        self.rows, self.columns = np.zeros(0, int), np.zeros(0, int)
        self.cuts: list[Cut] = []
        self._islands = int(flow.islands[0].max()) + 1
        self._idle = np.zeros(0, int)

    def _crossing(self, cuts: list[Cut], rows: NDArray[np.int64], columns: NDArray[np.int64]) -> csr_array:
        """For each cut and haul, how many of the cut's sets the haul leaves."""
        start, end = self.flow.islands[0][rows], self.flow.islands[1][columns]
        counts = [(sets[:, start] & ~sets[:, end]).sum(axis=0, dtype=np.int16) for sets in cuts]
        return csr_array(np.array(counts, np.int16).reshape(len(cuts), len(rows)))

    def add_hauls(self, wanted: Mask) -> None:
        wanted[self.rows, self.columns] = False
        rows, columns = np.nonzero(wanted)
        ends = np.column_stack((rows, len(self._supply) + columns)).ravel()
        balance = csr_array((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)), (len(rows), self._balances))
        entries = hstack([balance, self._crossing(self.cuts, rows, columns).T], format="csr")
        self._model.add_columns(self.flow.cost[rows, columns], entries)
        self.rows, self.columns = np.r_[self.rows, rows], np.r_[self.columns, columns]

    def add_cuts(self, cuts: list[Cut]) -> None:
        self._model.add_rows(self._crossing(cuts, self.rows, self.columns), low=_needed(cuts))
        self.cuts, self._idle = self.cuts + cuts, np.r_[self._idle, np.zeros(len(cuts), int)]

    def limit(self, haul: int, least: float, most: float) -> None:
        self._model.set_bounds(haul, least, most)

    def solve(self) -> float:
        """The least empty distance under the cuts so far; infinite if the hauls' limits allow no flow."""
        status = self._model.solve(self._budget)
        if status is Status.INFEASIBLE:
            return math.inf
        if status is not Status.OPTIMAL or self._budget.spent:
            raise Unsolved
        return self._model.objective

    def glance(self, haul: int, limits: list[Bounds]) -> list[float]:
        return self._model.probe(haul, limits, self._budget, pivots=_GLANCE)

    def tighten(self, cutoff: float) -> tuple[float, Floats]:
        """Add cuts until none is broken or the distance reaches `cutoff`. Gives the distance, and each haul's use."""
        self._drop_idle_cuts()
        while (distance := self.solve()) < cutoff:
            use, weight = self._model.values, np.zeros((self._islands, self._islands))
            slack = self._model.row_values[self._balances :] - _needed(self.cuts)
            self._idle = np.where(slack > 1e-6, self._idle + 1, 0)
            used, (of_row, of_column) = np.flatnonzero(use > 1e-9), self.flow.islands
            np.add.at(weight, (of_row[self.rows[used]], of_column[self.columns[used]]), use[used])
            np.fill_diagonal(weight, 0)
            if not (cuts := list(short_sets(weight + weight.T)[:, None]) or broken_combs(weight + weight.T)):
                return distance, use
            self.add_cuts(cuts)
        return distance, np.zeros(0)

    def _drop_idle_cuts(self) -> None:
        if (idle := self._idle > 20).sum() >= 10:
            self._model.delete_rows(self._balances + np.flatnonzero(idle))
            self.cuts, self._idle = [cut for cut, gone in zip(self.cuts, idle) if not gone], self._idle[~idle]

    def surcharge(self) -> Floats:
        """The reduced cost of every haul, whether or not it is a column."""
        prices, (of_row, of_column) = self._model.duals, self.flow.islands
        rows, paid = len(self._supply), np.zeros((self._islands, self._islands))
        for cut, toll in zip(self.cuts, prices[self._balances :]):
            for inside in cut if toll > 0 else ():
                paid[inside] += toll * ~inside
        paid = paid[np.ix_(of_row, of_column)]
        return np.asarray(self.flow.cost - prices[:rows, None] - prices[rows : self._balances] - paid)


def _needed(cuts: list[Cut]) -> Floats:
    return np.array([max(1.5 * len(cut) - 1, 1) for cut in cuts], float)
