"""The flow of empty hauls as a linear program with cuts: a truck must leave every set of components."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Status
from wayshare.solvers.trucks.exact.combs import violated_combs
from wayshare.solvers.trucks.exact.subtours import violated_subtours
from wayshare.solvers.trucks.flow import Flow

Mask = NDArray[np.bool_]
Cut = Mask  # a row of members for each of its sets: one set alone, or a comb
_MOST_IDLE_SOLVES = 20  # a cut that has had slack for longer is dropped...
_LEAST_CUTS_DROPPED = 10  # ...once there are this many, since deleting rows costs a new factorisation


class Unsolved(Exception):
    """The time ran out, or HiGHS gave no answer."""


class Relaxation:
    """Only the hauls that have been added are columns. Haul n goes from `rows[n]` to `columns[n]` of the flow."""

    def __init__(self, flow: Flow, trucks: int, budget: Budget) -> None:
        self.flow = flow
        self._budget = budget
        self._supply = flow.supply(trucks)
        self._demand = flow.demand(trucks)
        totals = np.r_[self._supply, self._demand]
        self.model = Model(totals, totals, scale=False)
        self._balances = sum(flow.cost.shape)
        self.rows = np.zeros(0, int)
        self.columns = np.zeros(0, int)
        self.cuts: list[Cut] = []
        self._components = int(flow.components[0].max()) + 1
        self._idle = np.zeros(0, int)

    def _crossing(self, cuts: list[Cut], rows: NDArray[np.int64], columns: NDArray[np.int64]) -> csr_array:
        """For each cut and haul, how many of the cut's sets the haul leaves."""
        start = self.flow.components[0][rows]
        end = self.flow.components[1][columns]
        counts = [(sets[:, start] & ~sets[:, end]).sum(axis=0, dtype=np.int16) for sets in cuts]
        return csr_array(np.array(counts, np.int16).reshape(len(cuts), len(rows)))

    def add_hauls(self, wanted: Mask) -> None:
        wanted[self.rows, self.columns] = False
        rows, columns = np.nonzero(wanted)
        ends = np.column_stack((rows, len(self._supply) + columns)).ravel()
        balance = csr_array((np.ones(len(ends)), ends, np.arange(0, len(ends) + 1, 2)), (len(rows), self._balances))
        entries = hstack([balance, self._crossing(self.cuts, rows, columns).T], format="csr")
        self.model.add_columns(self.flow.cost[rows, columns], entries)
        self.rows = np.r_[self.rows, rows]
        self.columns = np.r_[self.columns, columns]

    def add_cuts(self, cuts: list[Cut]) -> None:
        self.model.add_rows(self._crossing(cuts, self.rows, self.columns), low=_row_lower(cuts))
        self.cuts = self.cuts + cuts
        self._idle = np.r_[self._idle, np.zeros(len(cuts), int)]

    def solve(self) -> float:
        """The least empty distance under the cuts so far; infinite if the hauls' bounds allow no flow."""
        status = self.model.solve(self._budget)
        if status is Status.INFEASIBLE:
            return math.inf
        if status is not Status.OPTIMAL or self._budget.spent:
            raise Unsolved
        return self.model.objective

    def tighten(self, cutoff: float) -> tuple[float, Floats]:
        """Add cuts until none is violated or the distance reaches `cutoff`. Returns it, and each haul's use."""
        self._drop_idle_cuts()
        while (distance := self.solve()) < cutoff:
            use = self.model.values
            weight = np.zeros((self._components, self._components))
            slack = self.model.row_values[self._balances :] - _row_lower(self.cuts)
            self._idle = np.where(slack > 1e-6, self._idle + 1, 0)
            used = np.flatnonzero(use > 1e-9)
            (of_row, of_column) = self.flow.components
            np.add.at(weight, (of_row[self.rows[used]], of_column[self.columns[used]]), use[used])
            np.fill_diagonal(weight, 0)
            if not (cuts := list(violated_subtours(weight + weight.T)[:, None]) or violated_combs(weight + weight.T)):
                return distance, use
            self.add_cuts(cuts)
        return distance, np.zeros(0)

    def _drop_idle_cuts(self) -> None:
        if (idle := self._idle > _MOST_IDLE_SOLVES).sum() >= _LEAST_CUTS_DROPPED:
            self.model.delete_rows(self._balances + np.flatnonzero(idle))
            self.cuts = [cut for cut, gone in zip(self.cuts, idle) if not gone]
            self._idle = self._idle[~idle]

    def reduced_cost(self) -> Floats:
        """The reduced cost of every haul, whether or not it is a column."""
        duals = self.model.duals
        (of_row, of_column) = self.flow.components
        rows = len(self._supply)
        paid = np.zeros((self._components, self._components))
        for cut, dual in zip(self.cuts, duals[self._balances :]):
            if dual > 0:
                for inside in cut:
                    paid[inside] += dual * ~inside
        paid = paid[np.ix_(of_row, of_column)]
        return np.asarray(self.flow.cost - duals[:rows, None] - duals[rows : self._balances] - paid)


def _row_lower(cuts: list[Cut]) -> Floats:
    """How often each cut's sets must be left: once for a subtour, and (3k + 1) / 2 times for a comb of k teeth."""
    return np.array([max(1.5 * len(cut) - 1, 1) for cut in cuts], float)
