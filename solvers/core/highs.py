"""Linear and integer programs on HiGHS. No other module imports `highspy`.

A `Program` is written down block by block and solved once. A `Model` stays in HiGHS and is changed between solves,
each of which starts from the last basis: for cutting planes, column generation and branching.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget

Numbers = NDArray[np.intp]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]
Bounds = tuple[float, float]

_PIVOTS_PER_SLICE = 600  # between two looks at the budget's stop; a callback at each pivot would need the GIL
# HiGHS looks at the clock only between the steps of its presolve and set-up. The longest takes about this, measured on
# platoon programs of 0.4 and 1.5 million nonzeros.
_UNBROKEN_SECONDS_PER_NONZERO = 3e-6


class Status(Enum):
    """How the simplex method ended. It is `UNFINISHED` if the time or the pivots ran out, or HiGHS gave up."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNFINISHED = auto()


class Answer(NamedTuple):
    """The best `values` found, if any, and a proven lower bound, which is infinite if there is no solution."""

    values: Floats | None
    bound: float
    proven: bool


def unbroken_seconds(nonzeros: int) -> float:
    """For about how long branch and bound may work on a program of this size without heeding its budget."""
    return _UNBROKEN_SECONDS_PER_NONZERO * nonzeros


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

    def solve(self, budget: Budget, *, cutoff: float = math.inf) -> Answer:
        """Branch and bound by HiGHS. It is told to end early enough to be in time, or is not started."""
        if not self.variables:
            return Answer(np.empty(0), 0.0, True)
        seconds = budget.remaining - unbroken_seconds(sum(len(rows) for rows, _, _ in self._terms))
        if seconds <= 0:
            return Answer(None, -math.inf, False)
        budget = budget.part(at_most=seconds)
        cost, low, high, integer, matrix, row_lower, row_upper = self.arrays()
        model = Model()
        model.add_columns(cost, low=low, high=high)
        model.add_rows(matrix, low=row_lower, high=row_upper)
        return model.solve_integer(budget, integer=integer, cutoff=cutoff)


class Model:
    """It minimises. It starts with empty rows between these bounds, and no columns. One thread may use it at a time.

    Rows and columns are numbered in the order of adding, and close up when some are deleted. Without `scale`, HiGHS
    takes the factors as they are, which is quicker where all are about 1.
    """

    def __init__(self, row_lower: ArrayLike = (), row_upper: ArrayLike = (), *, scale: bool = True) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        if not scale:
            self._highs.setOptionValue("simplex_scale_strategy", 0)
        self.add_rows(csr_array((np.size(row_lower), 0)), low=row_lower, high=row_upper)

    def add_columns(
        self, cost: Floats, entries: csr_array | None = None, *, low: ArrayLike = 0, high: ArrayLike = math.inf
    ) -> None:
        """`entries` has a row for each new column, with its factors in the model's rows."""
        count = len(cost)
        packed = _packed(csr_array((count, 0)) if entries is None else entries)
        _accepted(self._highs.addCols(count, cost, _each(low, count), _each(high, count), *packed))

    def add_rows(self, entries: csr_array, *, low: ArrayLike = -math.inf, high: ArrayLike = math.inf) -> None:
        count = entries.shape[0]
        _accepted(self._highs.addRows(count, _each(low, count), _each(high, count), *_packed(entries)))

    def delete_columns(self, columns: Numbers) -> None:
        _accepted(self._highs.deleteCols(len(columns), np.sort(columns).astype(np.int32)))

    def delete_rows(self, rows: Numbers) -> None:
        _accepted(self._highs.deleteRows(len(rows), np.sort(rows).astype(np.int32)))

    def set_bounds(self, column: int, low: float, high: float) -> None:
        self._highs.changeColBounds(column, low, high)

    def solve(self, budget: Budget, *, pivots: float = math.inf) -> Status:
        """The linear program, by the simplex method. Read the properties below before the model is changed again."""
        highs = self._highs
        if not highs.getNumCol():
            return Status.OPTIMAL if self._allows_zero() else Status.INFEASIBLE
        highs.setOptionValue("presolve", "off")  # it would lose the basis between slices
        while pivots > 0 and not budget.spent:
            highs.setOptionValue("simplex_iteration_limit", int(min(pivots, _PIVOTS_PER_SLICE)))
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)  # its clock runs on over solves
            highs.run()
            pivots -= _PIVOTS_PER_SLICE
            if (status := highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return Status.OPTIMAL
            if status == highspy.HighsModelStatus.kInfeasible:
                return Status.INFEASIBLE
            if status != highspy.HighsModelStatus.kIterationLimit:
                break
        return Status.UNFINISHED

    @property
    def objective(self) -> float:
        return self._highs.getObjectiveValue()

    @property
    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def row_values(self) -> Floats:
        return np.array(self._highs.getSolution().row_value)

    @property
    def duals(self) -> Floats:
        """One for each row. A column's reduced cost is its cost less its factors times these."""
        return np.array(
            self._highs.getSolution().row_dual if self._highs.getNumCol() else [0.0] * self._highs.numConstrs
        )

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def probe(self, column: int, trials: Sequence[Bounds], budget: Budget, *, pivots: int) -> list[float]:
        """Strong branching: the objective after a few pivots under each of these bounds. It proves nothing.

        The column's bounds and the basis are put back.
        """
        basis = self._highs.getBasis()
        usual = self._highs.getCol(column)[2:4]
        objectives = []
        for bounds in trials:
            self.set_bounds(column, *bounds)
            objectives.append(math.inf if self.solve(budget, pivots=pivots) is Status.INFEASIBLE else self.objective)
            self._highs.setBasis(basis)
        self.set_bounds(column, *usual)
        return objectives

    def solve_integer(
        self,
        budget: Budget,
        *,
        integer: ArrayLike = True,
        start: Floats | None = None,
        cutoff: float = math.inf,
        gap: float = 1e-9,
        presolve: bool = True,
    ) -> Answer:
        """Branch and bound, with the `integer` columns integer for this solve alone.

        `start` is a solution to begin from. Solutions that cost more than `cutoff` are not looked for, so the bound
        is at most that. `gap` is the share of the cost by which a proven solution may miss the optimum.
        """
        highs = self._highs
        count = self._highs.getNumCol()
        if not count:
            return Answer(np.empty(0), 0.0, True) if self._allows_zero() else Answer(None, math.inf, True)
        if budget.spent:
            return Answer(start, -math.inf, False)
        columns = np.arange(count, dtype=np.int32)
        kinds = _each(integer, count).astype(np.uint8)
        highs.changeColsIntegrality(count, columns, kinds)
        highs.setOptionValue("presolve", "choose" if presolve else "off")
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # it heeds neither the clock nor Stop
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("objective_bound", cutoff)
        # Branch and bound has a clock of its own, which starts at 0.
        highs.setOptionValue("time_limit", budget.remaining + (0 if kinds.any() else highs.getRunTime()))
        if start is not None:
            highs.setSolution(count, columns, np.asarray(start, float))
        self._run_until_stopped(budget)
        answer = self._answer(cutoff, branched=bool(kinds.any()))
        highs.changeColsIntegrality(count, columns, np.zeros(count, np.uint8))
        highs.setOptionValue("objective_bound", math.inf)
        return answer

    def _run_until_stopped(self, budget: Budget) -> None:
        def interrupt(event: Any) -> None:
            event.interrupt(budget.spent)

        hooks = self._highs.cbMipInterrupt, self._highs.cbSimplexInterrupt, self._highs.cbIpmInterrupt
        for hook in hooks:
            hook.subscribe(interrupt)
        self._highs.run()
        for hook in hooks:
            hook.unsubscribe(interrupt)

    def _answer(self, cutoff: float, *, branched: bool) -> Answer:
        status = self._highs.getModelStatus()
        info = self._highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, cutoff, True)
        values = self.values if info.primal_solution_status == highspy.kSolutionStatusFeasible else None
        if status == highspy.HighsModelStatus.kOptimal:
            return Answer(values, min(info.objective_function_value, cutoff), True)
        return Answer(values, min(info.mip_dual_bound, cutoff) if branched else -math.inf, False)

    def _allows_zero(self) -> bool:
        """HiGHS calls a model without columns empty, whatever its rows ask for."""
        model = self._highs.getLp()
        return all(low <= 0 <= high for low, high in zip(model.row_lower_, model.row_upper_))


def _each(value: ArrayLike, count: int) -> Floats:
    return np.full(count, value, float)


def _packed(entries: csr_array) -> tuple[int, Ints, Ints, Floats]:
    starts = entries.indptr[:-1].astype(np.int32)
    indices = entries.indices.astype(np.int32)
    return entries.nnz, starts, indices, entries.data.astype(float)


def _accepted(status: highspy.HighsStatus) -> None:
    """HiGHS only returns an error, and would then solve the model without the change."""
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refused a change: an index is out of range or repeated, or a number is too large.")
