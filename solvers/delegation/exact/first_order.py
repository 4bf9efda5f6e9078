"""Rough solutions of a linear program, with bounds that are nonetheless safe.

On the flows of two large vehicles the simplex method takes thousands of slow, degenerate pivots. The primal-dual hybrid
gradient method needs only products with the matrix, and its prices lie in the middle of the optimal ones, which rules
out more flows. It is run with Halpern's anchoring, reflection and restarts.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.kernel import lean_kernel


class Linear(NamedTuple):
    """Minimise `cost` x, with x from 0 to `high` and `matrix` x from `floors` to `ceilings`."""

    cost: Floats
    high: Floats
    matrix: csr_array
    floors: Floats
    ceilings: Floats


class Point(NamedTuple):
    """A value for each variable, and a price for each constraint."""

    values: Floats
    prices: Floats


class _Lines(NamedTuple):
    """The matrix by rows or by columns, with the step size of each."""

    first: NDArray[np.uint32]
    other: NDArray[np.uint32]
    factor: Floats
    step: Floats


@lean_kernel
def _iterate(
    rows: _Lines,
    columns: _Lines,
    data: tuple[Floats, Floats, Floats, Floats],
    anchor: Point,
    moving: Point,
    found: Point,
    ahead: Floats,
    steps: int,
) -> None:
    """Each step goes down in the values and up in the prices, is reflected, and is drawn back towards the anchor."""
    cost, high, floors, ceilings = data
    for step in range(steps):
        pull = 1 / (step + 2)
        for column in range(len(cost)):
            reduced = cost[column]
            for entry in range(columns.first[column], columns.first[column + 1]):
                reduced -= columns.factor[entry] * moving.prices[columns.other[entry]]
            value = min(max(moving.values[column] - columns.step[column] * reduced, 0.0), high[column])
            found.values[column], ahead[column] = value, 2 * value - moving.values[column]
            moving.values[column] = ahead[column] + pull * (anchor.values[column] - ahead[column])
        for row in range(len(floors)):
            total = 0.0
            for entry in range(rows.first[row], rows.first[row + 1]):
                total += rows.factor[entry] * ahead[rows.other[entry]]
            old, size = moving.prices[row], rows.step[row]
            price = max(old + size * (floors[row] - total), 0.0) + min(old + size * (ceilings[row] - total), 0.0)
            found.prices[row] = price
            moving.prices[row] = (2 * price - old) * (1 - pull) + pull * anchor.prices[row]


def _lines(matrix: csr_array, step: Floats) -> _Lines:
    return _Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data, step)


class Descent:
    """`weight` is how much further prices step than values; it adapts to how far each has had to go."""

    def __init__(self, linear: Linear, start: Point, weight: float) -> None:
        self._linear, self.point, self.weight = linear, start, weight
        sizes = abs(linear.matrix)
        scale = 1 / np.sqrt(np.maximum((sizes * sizes).sum(axis=1), 1e-12))
        # Pock and Chambolle's step sizes for the matrix with rows of length 1, under which the method converges
        self._rows = _lines(linear.matrix, scale / np.maximum(sizes.sum(axis=1), 1e-12))
        self._columns = _lines(csr_array(linear.matrix.T), 1 / np.maximum(scale @ sizes, 1e-3))

    def advance(self, steps: int) -> None:
        cost, high, _, floors, ceilings = self._linear
        anchor, rows, columns = self.point, self._rows, self._columns
        moving, found = (Point(anchor.values.copy(), anchor.prices.copy()) for _ in range(2))
        weighted = rows._replace(step=rows.step * self.weight), columns._replace(step=columns.step / self.weight)
        _iterate(*weighted, (cost, high, floors, ceilings), anchor, moving, found, np.empty(len(cost)), steps)
        by_values = np.sum((found.values - anchor.values) ** 2 / columns.step)
        by_prices = np.sum((found.prices - anchor.prices) ** 2 / rows.step)
        if min(by_values, by_prices) > 1e-12:
            self.weight = float(self.weight**0.7 * (by_prices / by_values) ** 0.15)
        self.point = found

    def bound(self) -> tuple[float, Floats]:
        """A bound that holds whatever the prices, and the reduced costs, which add to it where positive."""
        (cost, high, matrix, floors, ceilings), prices = self._linear, self.point.prices
        reduced = cost - prices @ matrix
        limits = np.where(prices > 0, floors, np.where(prices < 0, ceilings, 0))
        return float((prices * limits).sum() + (reduced.clip(max=0) * high).sum()), reduced

    def miss(self) -> float:
        """By how much the values break the constraint that they break most."""
        totals = self._linear.matrix @ self.point.values
        return float(np.maximum(self._linear.floors - totals, totals - self._linear.ceilings).max(initial=0))


def warm_up() -> None:
    one = np.ones(1)
    Descent(Linear(one, one, csr_array([[1.0]]), one, one), Point(one, one), 1.0).advance(1)
