"""A node of the search tree, and its linear program: solved exactly if that is quick, and otherwise by PDHG."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Model, Program, Status
from wayshare.solvers.delegation.exact.first_order import LinearProgram, Point, PrimalDual
from wayshare.solvers.delegation.exact.flows import Mask

_FEW_VARIABLES = 900  # the simplex method always gets so few...

# ...and a try of so many pivots at up to so many times more
_TRIAL_VARIABLES = 5
_QUICK_PIVOTS = 600

# of the first-order method, between two chances to drop flows
_STEPS = 100
_RESTARTS = 5

# its runs grow by `_STEPS` for each 3 of patience, to 4 times that
_PATIENCE_PER_RUN = 3
_LONGEST_RUN = 4

_FIRST_WEIGHT = 8  # of its dual steps, in mean costs of an arc
# It has converged once its cost and bound differ by less than both shares, and no row is broken by more than the third.
_SHARE_OF_GAP = 0.25
_SHARE_OF_BOUND = 0.005
_MOST_INFEASIBILITY = 0.02


class Node(NamedTuple):
    """The variables that are still `active`, and the node's own constraints. Of those, a cut may be dropped again.

    `start` has a dual for each of the program's constraints and then each of the node's.
    """

    active: Mask
    rows: csr_array
    row_lower: Floats
    row_upper: Floats
    is_cut: Mask
    start: Point

    def with_rows(self, rows: csr_array, low: float, high: float, *, cuts: bool = False) -> "Node":
        count = rows.shape[0]
        rows = csr_array((rows.data, rows.indices, rows.indptr), shape=(count, len(self.active)))
        return Node(
            self.active,
            csr_array(vstack([self.rows, rows], format="csr")),
            np.r_[self.row_lower, np.full(count, float(low))],
            np.r_[self.row_upper, np.full(count, float(high))],
            np.r_[self.is_cut, np.full(count, cuts)],
            self.start._replace(duals=np.r_[self.start.duals, np.zeros(count)]),
        )

    def limited(self, members: ArrayLike, *, low: float = -math.inf, high: float = math.inf) -> "Node":
        """With limits on the sum of some variables."""
        row = np.zeros(len(self.active))
        row[np.asarray(members)] = 1
        return (
            self._replace(active=self.active & (row == 0))
            if high == 0
            else self.with_rows(csr_array(row[None]), low, high)
        )

    def without_slack_cuts(self) -> "Node":
        shared, own = np.split(self.start.duals, [len(self.start.duals) - len(self.row_lower)])
        kept = np.flatnonzero(~self.is_cut | (own > 1e-9))
        start = self.start._replace(duals=np.r_[shared, own[kept]])
        return Node(self.active, self.rows[kept], self.row_lower[kept], self.row_upper[kept], self.is_cut[kept], start)


class NodeBound(NamedTuple):
    """Each plan of a node costs at least `bound` plus the positive `reduced_costs` of what it uses.

    `point` is optimal if `exact`, and worth cutting or branching on if `converged`.
    """

    bound: float
    reduced_costs: Floats
    point: Point
    exact: bool = True
    converged: bool = True


class NodeSolver:
    def __init__(self, program: Program) -> None:
        cost, _, high, _, matrix, row_lower, row_upper = program.arrays()
        self._root_program = LinearProgram(cost, high, matrix, row_lower, row_upper)
        self._weight = _FIRST_WEIGHT * float(cost[cost > 0].mean()) if cost.any() else 1.0
        self._most_for_a_try = _TRIAL_VARIABLES * _FEW_VARIABLES
        start = Point(np.zeros(len(cost)), np.zeros(len(row_lower)))
        self.root = Node(np.ones(len(cost), bool), matrix[:0], row_lower[:0], row_upper[:0], np.zeros(0, bool), start)

    def solve(self, node: Node, upper_bound: float, budget: Budget, *, exact: bool, patience: int) -> NodeBound | None:
        """None if the solving broke off. A first-order one goes on from `node.start`, and stops at `upper_bound`.

        With more `patience` it restarts less often, which is slower at first and more precise in the end.
        """
        cost, high, matrix, row_lower, row_upper = self._root_program
        columns = np.flatnonzero(node.active)
        matrix = csr_array(vstack([matrix, node.rows], format="csr"))[:, columns]
        cost = cost[columns]
        row_lower = np.r_[row_lower, node.row_lower]
        row_upper = np.r_[row_upper, node.row_upper]
        # No plan of use drives an arc so often that this alone costs more than the upper bound.
        high = np.minimum(
            high[columns], np.divide(upper_bound, cost, out=np.full(len(cost), math.inf), where=cost > 0) + 1e-6
        )
        least = matrix.minimum(0) @ high
        most = matrix.maximum(0) @ high
        if (most < row_lower - 1e-7).any() or (least > row_upper + 1e-7).any():
            return NodeBound(math.inf, node.start.values, node.start)
        # Rows that no values can break are left out.
        rows = np.flatnonzero((least < row_lower) | (most > row_upper))
        program = LinearProgram(cost, high, matrix[rows], row_lower[rows], row_upper[rows])
        exact = exact or len(columns) <= _FEW_VARIABLES or not np.isfinite(high).all()
        found = None
        if exact or len(columns) <= self._most_for_a_try:
            found = _by_simplex(program, budget, math.inf if exact else _QUICK_PIVOTS)
        if found is None and not exact and not budget.spent:
            self._most_for_a_try = min(self._most_for_a_try, len(columns) // 2)
            found = self._by_first_order(
                program, Point(node.start.values[columns], node.start.duals[rows]), upper_bound, patience, budget
            )
        if found is None:
            return None
        values = np.zeros(len(node.active))
        reduced_costs = np.zeros(len(node.active))
        duals = np.zeros(len(row_lower))
        values[columns] = found.point.values
        reduced_costs[columns] = found.reduced_costs
        duals[rows] = found.point.duals
        return found._replace(reduced_costs=reduced_costs, point=Point(values, duals))

    def _by_first_order(
        self, program: LinearProgram, start: Point, upper_bound: float, patience: int, budget: Budget
    ) -> NodeBound:
        solver = PrimalDual(program, start, self._weight)
        for _ in range(_RESTARTS):
            solver.advance(_STEPS * min(1 + patience // _PATIENCE_PER_RUN, _LONGEST_RUN), budget)
            bound, reduced_costs = solver.lagrangian_bound()
            duality_gap = abs((program.cost * solver.point.values).sum() - bound)
            converged = (
                duality_gap < min(_SHARE_OF_GAP * (upper_bound - bound), _SHARE_OF_BOUND * bound)
                and solver.infeasibility() < _MOST_INFEASIBILITY
            )
            if converged or bound >= upper_bound or budget.spent:
                break
        self._weight = solver.weight
        return NodeBound(bound, reduced_costs, solver.point, exact=False, converged=bool(converged))


def _by_simplex(program: LinearProgram, budget: Budget, pivots: float) -> NodeBound | None:
    nothing = Point(np.zeros(len(program.cost)), np.zeros(len(program.row_lower)))
    if not len(program.row_lower):
        return NodeBound(0.0, program.cost, nothing)
    model = Model()
    model.add_columns(program.cost, high=program.high)
    model.add_rows(program.matrix, low=program.row_lower, high=program.row_upper)
    status = model.solve(budget, pivots=pivots)
    if status is Status.OPTIMAL:
        return NodeBound(model.objective, model.reduced_costs, Point(model.values, model.duals))
    return NodeBound(math.inf, nothing.values, nothing) if status is Status.INFEASIBLE else None
