"""A node of the search tree, and its linear program: solved exactly if that is quick, and otherwise roughly."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Program, Status
from wayshare.solvers.delegation.exact.first_order import Descent, Linear, Point
from wayshare.solvers.delegation.exact.flows import Mask

_FEW_VARIABLES = 900  # the simplex method always gets these, and up to `_QUICK_PIVOTS` a try at more
_QUICK_PIVOTS = 600
_STEPS, _RESTARTS = 100, 5  # of the rough method, between two chances to drop flows


class Node(NamedTuple):
    """The variables that are still `alive`, and the node's own constraints. Of those, a cut may be dropped again.

    `start` has a price for each of the program's constraints and then each of the node's.
    """

    alive: Mask
    rows: csr_array
    floors: Floats
    ceilings: Floats
    is_cut: Mask
    start: Point

    def with_rows(self, rows: csr_array, low: float, high: float, *, cuts: bool = False) -> "Node":
        count = rows.shape[0]
        rows = csr_array((rows.data, rows.indices, rows.indptr), shape=(count, len(self.alive)))
        return Node(
            self.alive,
            csr_array(vstack([self.rows, rows], format="csr")),
            np.r_[self.floors, np.full(count, float(low))],
            np.r_[self.ceilings, np.full(count, float(high))],
            np.r_[self.is_cut, np.full(count, cuts)],
            self.start._replace(prices=np.r_[self.start.prices, np.zeros(count)]),
        )

    def limited(self, members: ArrayLike, *, low: float = -math.inf, high: float = math.inf) -> "Node":
        """With limits on the sum of some variables."""
        row = np.zeros(len(self.alive))
        row[np.asarray(members)] = 1
        return (
            self._replace(alive=self.alive & (row == 0))
            if high == 0
            else self.with_rows(csr_array(row[None]), low, high)
        )

    def without_idle_cuts(self) -> "Node":
        shared, own = np.split(self.start.prices, [len(self.start.prices) - len(self.floors)])
        kept = np.flatnonzero(~self.is_cut | (own > 1e-9))
        start = self.start._replace(prices=np.r_[shared, own[kept]])
        return Node(self.alive, self.rows[kept], self.floors[kept], self.ceilings[kept], self.is_cut[kept], start)


class Estimate(NamedTuple):
    """Each plan of a node costs at least `bound` plus the positive `reduced` costs of what it uses.

    `point` is optimal if `exact`, and worth cutting or branching on if `settled`.
    """

    bound: float
    reduced: Floats
    point: Point
    exact: bool = True
    settled: bool = True


class Bounder:
    def __init__(self, program: Program) -> None:
        cost, _, high, _, matrix, floors, ceilings = program.arrays()
        self._whole = Linear(cost, high, matrix, floors, ceilings)
        self._weight = 8 * float(cost[cost > 0].mean()) if cost.any() else 1.0
        self._worth_a_try = 5 * _FEW_VARIABLES
        start = Point(np.zeros(len(cost)), np.zeros(len(floors)))
        self.root = Node(np.ones(len(cost), bool), matrix[:0], floors[:0], ceilings[:0], np.zeros(0, bool), start)

    def estimate(self, node: Node, ceiling: float, budget: Budget, *, exact: bool, patience: int) -> Estimate | None:
        """None if the solving broke off. A rough one goes on from `node.start`, and stops at the bound `ceiling`.

        With more `patience` it restarts less often, which is slower at first and more precise in the end.
        """
        cost, high, matrix, floors, ceilings = self._whole
        columns = np.flatnonzero(node.alive)
        matrix = csr_array(vstack([matrix, node.rows], format="csr"))[:, columns]
        cost, floors, ceilings = cost[columns], np.r_[floors, node.floors], np.r_[ceilings, node.ceilings]
        high = np.minimum(
            high[columns], np.divide(ceiling, cost, out=np.full(len(cost), math.inf), where=cost > 0) + 1e-6
        )
        least, most = matrix.minimum(0) @ high, matrix.maximum(0) @ high
        if (most < floors - 1e-7).any() or (least > ceilings + 1e-7).any():
            return Estimate(math.inf, node.start.values, node.start)
        rows = np.flatnonzero((least < floors) | (most > ceilings))
        linear = Linear(cost, high, matrix[rows], floors[rows], ceilings[rows])
        exact = exact or len(columns) <= _FEW_VARIABLES or not np.isfinite(high).all()
        found = None
        if exact or len(columns) <= self._worth_a_try:
            found = _by_simplex(linear, budget, math.inf if exact else _QUICK_PIVOTS)
        if found is None and not exact and not budget.spent:
            self._worth_a_try = min(self._worth_a_try, len(columns) // 2)
            found = self._roughly(
                linear, Point(node.start.values[columns], node.start.prices[rows]), ceiling, patience, budget
            )
        if found is None:
            return None
        values, reduced, prices = np.zeros(len(node.alive)), np.zeros(len(node.alive)), np.zeros(len(floors))
        values[columns], reduced[columns], prices[rows] = found.point.values, found.reduced, found.point.prices
        return found._replace(reduced=reduced, point=Point(values, prices))

    def _roughly(self, linear: Linear, start: Point, ceiling: float, patience: int, budget: Budget) -> Estimate:
        descent = Descent(linear, start, self._weight)
        for _ in range(_RESTARTS):
            descent.advance(_STEPS * min(1 + patience // 3, 4))
            bound, reduced = descent.bound()
            doubt = abs((linear.cost * descent.point.values).sum() - bound)
            settled = doubt < min(0.25 * (ceiling - bound), 0.005 * bound) and descent.miss() < 0.02
            if settled or bound >= ceiling or budget.spent:
                break
        self._weight = descent.weight
        return Estimate(bound, reduced, descent.point, exact=False, settled=bool(settled))


def _by_simplex(linear: Linear, budget: Budget, pivots: float) -> Estimate | None:
    nothing = Point(np.zeros(len(linear.cost)), np.zeros(len(linear.floors)))
    if not len(linear.floors):
        return Estimate(0.0, linear.cost, nothing)
    model = Model()
    model.add_columns(linear.cost, high=linear.high)
    model.add_rows(linear.matrix, low=linear.floors, high=linear.ceilings)
    status = model.solve(budget, pivots=pivots)
    if status is Status.OPTIMAL:
        return Estimate(model.objective, model.reduced_costs, Point(model.values, model.duals))
    return Estimate(math.inf, nothing.values, nothing) if status is Status.INFEASIBLE else None
