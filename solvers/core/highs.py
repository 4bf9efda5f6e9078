"""A linear or integer program, written down block by block and handed to HiGHS."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget

Numbers = NDArray[np.intp]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]


class Answer(NamedTuple):
    """The best `values` found, if any, and a proven lower bound, which is infinite if there is no solution."""

    values: Floats | None
    bound: float
    proven: bool


class Program:
    """It minimises, and no variable is negative."""

    def __init__(self) -> None:
        self.variables = self.constraints = 0
        self._columns: list[list[Any]] = []
        self._limits: list[list[Any]] = []
        self._terms: list[list[Any]] = []

    @property
    def size(self) -> dict[str, int]:
        return {"variables": int(self.variables), "constraints": int(self.constraints)}

    def add(
        self, count: int, cost: ArrayLike = 0, *, low: ArrayLike = 0, high: ArrayLike = 1, integer: bool = True
    ) -> Numbers:
        """Add variables, and return their numbers."""
        self._columns.append([np.broadcast_to(np.asarray(part, float), count) for part in (cost, low, high, integer)])
        self.variables += count
        return np.arange(self.variables - count, self.variables)

    def require(self, count: int, *terms: Term, low: ArrayLike = -math.inf, high: ArrayLike = math.inf) -> None:
        """Add constraints. Each term gives constraints (from 0), variables and factors, which are broadcast."""
        for rows, columns, factors in terms:
            parts = np.broadcast_arrays(
                np.asarray(rows, np.intp) + self.constraints, np.asarray(columns, np.intp), factors
            )
            self._terms.append([part.ravel() for part in parts])
        self._limits.append([np.broadcast_to(np.asarray(part, float), count) for part in (low, high)])
        self.constraints += count

    def conserve(self, variables: Numbers, tails: ArrayLike, heads: ArrayLike, origin: int, destination: int) -> None:
        """The variables, on arcs from `tails` to `heads`, carry one unit from the origin to the destination."""
        junctions, rows = np.unique(np.r_[origin, destination, tails, heads], return_inverse=True)
        leaving, entering = rows[2:].reshape(2, -1)
        net = (junctions == origin).astype(float) - (junctions == destination)
        self.require(len(junctions), (leaving, variables, 1), (entering, variables, -1), low=net, high=net)

    def arrays(self) -> tuple[Floats, Floats, Floats, Floats, csr_array, Floats, Floats]:
        """Each variable's cost, limits and integrality; the matrix; each constraint's limits."""
        cost, low, high, integer = (np.concatenate(parts) for parts in zip(*self._columns))
        rows, columns, factors = (np.concatenate(parts) for parts in zip(*self._terms))
        matrix = csr_array((factors.astype(float), (rows, columns)), shape=(self.constraints, self.variables))
        matrix.eliminate_zeros()
        row_lower, row_upper = (np.concatenate(parts) for parts in zip(*self._limits))
        return cost, low, high, integer, matrix, row_lower, row_upper

    def solve(self, budget: Budget) -> Answer:
        """Branch and bound by HiGHS."""
        if not self.variables:
            return Answer(np.empty(0), 0.0, True)
        if budget.spent:
            return Answer(None, -math.inf, False)
        cost, low, high, integer, *constraints = self.arrays()
        highs = load(cost, low, high, *constraints)
        highs.changeColsIntegrality(len(cost), np.arange(len(cost), dtype=np.int32), integer.astype(np.uint8))
        highs.setOptionValue("mip_rel_gap", 1e-9)
        highs.setOptionValue("time_limit", budget.remaining)
        highs.HandleUserInterrupt = True
        with budget.alarm(highs.cancelSolve):
            highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, math.inf, True)
        info, proven = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = info.objective_function_value if proven else info.mip_dual_bound
        return Answer(np.array(highs.getSolution().col_value) if found else None, bound, proven)


def load(
    cost: Floats, low: Floats, high: Floats, matrix: csr_array, row_lower: Floats, row_upper: Floats
) -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    none = np.empty(0, np.int32)
    highs.silent()
    highs.addCols(len(cost), cost, low, high, 0, none, none, np.empty(0))
    starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    highs.addRows(len(row_lower), row_lower, row_upper, matrix.nnz, starts, columns, matrix.data)
    return highs
