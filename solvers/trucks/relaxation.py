"""The flow of empty hauls as a linear program with connectivity cuts: a truck must leave every set of islands."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks import highs
from wayshare.solvers.trucks.combs import broken_combs
from wayshare.solvers.trucks.cuts import short_sets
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
        self._highs = highs.program(np.r_[self._supply, self._demand])
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_scale_strategy", 0)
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
        highs.add_columns(self._highs, self.flow.cost[rows, columns], np.full(len(rows), np.inf), entries)
        self.rows, self.columns = np.r_[self.rows, rows], np.r_[self.columns, columns]

    def add_cuts(self, cuts: list[Cut]) -> None:
        entries, size = self._crossing(cuts, self.rows, self.columns), len(cuts)
        starts, values = entries.indptr[:-1].astype(np.int32), entries.data.astype(float)
        self._highs.addRows(size, _needed(cuts), np.full(size, np.inf), entries.nnz, starts, entries.indices, values)
        self.cuts, self._idle = self.cuts + cuts, np.r_[self._idle, np.zeros(size, int)]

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

    def glance(self, haul: int, limits: list[tuple[float, float]], usual: tuple[float, float]) -> list[float]:
        """An estimate of the distance under each of these limits on a haul, from a few steps. It proves nothing."""
        basis, distances = self._highs.getBasis(), []
        self._highs.setOptionValue("simplex_iteration_limit", _GLANCE)
        for limit in limits:
            self.limit(haul, *limit)
            possible = highs.run(self._highs, self._budget) != highs.Status.kInfeasible
            distances.append(self._highs.getObjectiveValue() if possible else math.inf)
            self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self.limit(haul, *usual)
        return distances

    def tighten(self, cutoff: float) -> tuple[float, Floats]:
        """Add cuts until none is broken or the distance reaches `cutoff`. Gives the distance, and each haul's use."""
        self._drop_idle_cuts()
        while (distance := self.solve()) < cutoff:
            solution = self._highs.getSolution()
            use, weight = np.array(solution.col_value), np.zeros((self._islands, self._islands))
            slack = np.array(solution.row_value)[self._balances :] - _needed(self.cuts)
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
            self._highs.deleteRows(int(idle.sum()), (self._balances + np.flatnonzero(idle)).astype(np.int32))
            self.cuts, self._idle = [cut for cut, gone in zip(self.cuts, idle) if not gone], self._idle[~idle]

    def surcharge(self) -> Floats:
        """The reduced cost of every haul, whether or not it is a column."""
        prices, (of_row, of_column) = np.array(self._highs.getSolution().row_dual), self.flow.islands
        rows, paid = len(self._supply), np.zeros((self._islands, self._islands))
        for cut, toll in zip(self.cuts, prices[self._balances :]):
            for inside in cut if toll > 0 else ():
                paid[inside] += toll * ~inside
        paid = paid[np.ix_(of_row, of_column)]
        return np.asarray(self.flow.cost - prices[:rows, None] - prices[rows : self._balances] - paid)


def _needed(cuts: list[Cut]) -> Floats:
    return np.array([max(1.5 * len(cut) - 1, 1) for cut in cuts], float)
