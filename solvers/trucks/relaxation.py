"""The flow of empty hauls as a linear program with connectivity cuts: a truck must leave every set of islands."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from solvers.budget import Budget
from solvers.network import Floats
from solvers.trucks import highs
from solvers.trucks.cuts import short_sets
from solvers.trucks.flow import Flow

Mask = NDArray[np.bool_]


class Unsolved(Exception):
    """The time ran out, or HiGHS gave no answer."""


class Relaxation:
    """Only the hauls that have been added are columns. Haul n goes from `rows[n]` to `columns[n]` of the flow."""

    def __init__(self, flow: Flow, trucks: int, budget: Budget) -> None:
        self.flow, self._budget = flow, budget
        self._supply, self._demand = flow.supply(trucks), flow.demand(trucks)
        self._highs = highs.program(np.r_[self._supply, self._demand])
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._balances = sum(flow.cost.shape)
        self.rows, self.columns = np.zeros(0, int), np.zeros(0, int)
        self.cuts: Mask = np.zeros((0, flow.islands[0].max() + 1), bool)
        self._idle = np.zeros(0, int)

    def _crossing(self, cuts: Mask, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> Mask:
        return cuts[:, self.flow.islands[0][rows]] & ~cuts[:, self.flow.islands[1][columns]]

    def add_hauls(self, wanted: Mask) -> None:
        wanted[self.rows, self.columns] = False
        rows, columns = np.nonzero(wanted)
        ends = np.column_stack((rows, len(self._supply) + columns)).ravel()
        balance = csr_array((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)), (len(rows), self._balances))
        entries = hstack([balance, csr_array(self._crossing(self.cuts, rows, columns).T)], format="csr")
        highs.add_columns(self._highs, self.flow.cost[rows, columns], np.full(len(rows), np.inf), entries)
        self.rows, self.columns = np.r_[self.rows, rows], np.r_[self.columns, columns]

    def add_cuts(self, cuts: Mask) -> None:
        crossing = csr_array(self._crossing(cuts, self.rows, self.columns))
        size, starts = len(cuts), crossing.indptr[:-1].astype(np.int32)
        self._highs.addRows(
            size, np.ones(size), np.full(size, np.inf), crossing.nnz, starts, crossing.indices, np.ones(crossing.nnz)
        )
        self.cuts, self._idle = np.r_[self.cuts, cuts], np.r_[self._idle, np.zeros(size, int)]

    def limit(self, haul: int, least: float, most: float) -> None:
        self._highs.changeColBounds(haul, least, most)

    def solve(self) -> float:
        """The least empty distance under the cuts so far; infinite if the hauls' limits allow no flow."""
        status = highs.run(self._highs, self._budget)
        if status == highs.Status.kInfeasible:
            return math.inf
        if status != highs.Status.kOptimal or self._budget.spent:
            raise Unsolved
        return self._highs.getObjectiveValue()

    def tighten(self, cutoff: float) -> tuple[float, Floats]:
        """Add cuts until none is broken or the distance reaches `cutoff`. Gives the distance, and each haul's use."""
        self._drop_idle_cuts()
        while (distance := self.solve()) < cutoff:
            solution = self._highs.getSolution()
            use, weight = np.array(solution.col_value), np.zeros((self.cuts.shape[1],) * 2)
            self._idle = np.where(np.array(solution.row_value)[self._balances :] > 1 + 1e-6, self._idle + 1, 0)
            used, (of_row, of_column) = np.flatnonzero(use > 1e-9), self.flow.islands
            np.add.at(weight, (of_row[self.rows[used]], of_column[self.columns[used]]), use[used])
            np.fill_diagonal(weight, 0)
            if not len(cuts := short_sets(weight + weight.T)):
                return distance, use
            self.add_cuts(cuts)
        return distance, np.zeros(0)

    def _drop_idle_cuts(self) -> None:
        if (idle := self._idle > 30).sum() >= 10:
            self._highs.deleteRows(int(idle.sum()), (self._balances + np.flatnonzero(idle)).astype(np.int32))
            self.cuts, self._idle = self.cuts[~idle], self._idle[~idle]

    def surcharge(self) -> Floats:
        """The reduced cost of every haul, whether or not it is a column."""
        prices, (of_row, of_column) = np.array(self._highs.getSolution().row_dual), self.flow.islands
        rows, toll = len(self._supply), prices[self._balances :]
        paid = csr_array(self.cuts[toll > 0][:, of_row].T * toll[toll > 0]) @ ~self.cuts[toll > 0][:, of_column]
        return np.asarray(self.flow.cost - prices[:rows, None] - prices[rows : self._balances] - paid)
