"""Approximate solutions of a linear program, with bounds that are nonetheless safe.

On the flows of two large vehicles the simplex method takes thousands of slow, degenerate pivots. The primal-dual hybrid
gradient method needs only products with the matrix, and its duals lie in the middle of the optimal ones, which rules
out more flows. It is run with Halpern's anchoring, reflection and restarts.

Lu and Yang, "Restarted Halpern PDHG for linear programming". The step sizes are from Pock and Chambolle, "Diagonal
preconditioning for first order primal-dual algorithms in convex optimization".
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.kernel import halted, lean_kernel

_SMOOTHING = 0.3  # how far, in logarithms, each restart moves the weight towards the ratio of the distances gone


class LinearProgram(NamedTuple):
    """Minimise `cost` x, with x from 0 to `high` and `matrix` x from `row_lower` to `row_upper`."""

    cost: Floats
    high: Floats
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats


class Point(NamedTuple):
    """A value for each variable, and a dual for each constraint."""

    values: Floats
    duals: Floats


class _Compressed(NamedTuple):
    """The matrix by rows or by columns, with the step size of each."""

    first: NDArray[np.uint32]
    other: NDArray[np.uint32]
    factor: Floats
    step: Floats


@lean_kernel
def _iterate(
    rows: _Compressed,
    columns: _Compressed,
    data: tuple[Floats, Floats, Floats, Floats],
    anchor: Point,
    iterate: Point,
    projected: Point,
    reflected: Floats,
    steps: int,
    flag: Flag,
) -> None:
    """Each step goes down in the values and up in the duals, is reflected, and is drawn back towards the anchor."""
    cost, high, row_lower, row_upper = data
    for step in range(steps):
        pull = 1 / (step + 2)
        for column in range(len(cost)):
            reduced_cost = cost[column]
            for entry in range(columns.first[column], columns.first[column + 1]):
                reduced_cost -= columns.factor[entry] * iterate.duals[columns.other[entry]]
            value = min(max(iterate.values[column] - columns.step[column] * reduced_cost, 0.0), high[column])
            reflected[column] = 2 * value - iterate.values[column]
            projected.values[column] = value
            iterate.values[column] = reflected[column] + pull * (anchor.values[column] - reflected[column])
        for row in range(len(row_lower)):
            total = 0.0
            for entry in range(rows.first[row], rows.first[row + 1]):
                total += rows.factor[entry] * reflected[rows.other[entry]]
            old = iterate.duals[row]
            size = rows.step[row]
            dual = max(old + size * (row_lower[row] - total), 0.0) + min(old + size * (row_upper[row] - total), 0.0)
            projected.duals[row] = dual
            iterate.duals[row] = (2 * dual - old) * (1 - pull) + pull * anchor.duals[row]
        if halted(flag):
            break


def _compressed(matrix: csr_array, step: Floats) -> _Compressed:
    return _Compressed(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data, step)


class PrimalDual:
    """`weight` is how much further duals step than values; it adapts to how far each has had to go."""

    def __init__(self, program: LinearProgram, start: Point, weight: float) -> None:
        self._program = program
        self.point = start
        self.weight = weight
        sizes = abs(program.matrix)
        scale = 1 / np.sqrt(np.maximum((sizes * sizes).sum(axis=1), 1e-12))
        # Pock and Chambolle's step sizes for the matrix with rows of length 1, under which the method converges
        self._rows = _compressed(program.matrix, scale / np.maximum(sizes.sum(axis=1), 1e-12))
        self._columns = _compressed(csr_array(program.matrix.T), 1 / np.maximum(scale @ sizes, 1e-3))

    def advance(self, steps: int, budget: Budget) -> None:
        cost, high, _, row_lower, row_upper = self._program
        anchor = self.point
        rows = self._rows
        columns = self._columns
        iterate, projected = (Point(anchor.values.copy(), anchor.duals.copy()) for _ in range(2))
        weighted = rows._replace(step=rows.step * self.weight), columns._replace(step=columns.step / self.weight)
        data = cost, high, row_lower, row_upper
        with budget.alarm() as flag:
            _iterate(*weighted, data, anchor, iterate, projected, np.empty(len(cost)), steps, flag)
        by_values = np.sum((projected.values - anchor.values) ** 2 / columns.step)
        by_duals = np.sum((projected.duals - anchor.duals) ** 2 / rows.step)
        if min(by_values, by_duals) > 1e-12:
            self.weight = float(self.weight ** (1 - _SMOOTHING) * (by_duals / by_values) ** (_SMOOTHING / 2))
        self.point = projected

    def lagrangian_bound(self) -> tuple[float, Floats]:
        """A bound that holds whatever the duals, and the reduced costs, which add to it where positive."""
        (cost, high, matrix, row_lower, row_upper) = self._program
        duals = self.point.duals
        reduced_cost = cost - duals @ matrix
        limits = np.where(duals > 0, row_lower, np.where(duals < 0, row_upper, 0))
        return float((duals * limits).sum() + (reduced_cost.clip(max=0) * high).sum()), reduced_cost

    def infeasibility(self) -> float:
        """By how much the values break the constraint that they break most."""
        totals = self._program.matrix @ self.point.values
        return float(np.maximum(self._program.row_lower - totals, totals - self._program.row_upper).max(initial=0))


def warm_up() -> None:
    one = np.ones(1)
    PrimalDual(LinearProgram(one, one, csr_array([[1.0]]), one, one), Point(one, one), 1.0).advance(1, Budget())
