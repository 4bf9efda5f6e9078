"""Branch and cut. Each node's bound rules out flows, so that its program shrinks as the bound rises.

Padberg and Rinaldi, "A branch-and-cut algorithm for the resolution of large-scale symmetric traveling salesman
problems".
"""

import heapq
import math
from itertools import count

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Program
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.delegation.exact.bounding import Node, NodeSolver
from wayshare.solvers.delegation.exact.branching import NEGLIGIBLE, Brancher, fractionality
from wayshare.solvers.delegation.exact.cuts import Cuts
from wayshare.solvers.delegation.exact.flows import Flows
from wayshare.solvers.delegation.exact.relaxation import add_flows
from wayshare.solvers.delegation.exact.sequencing import Undecided, sequence
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.solution import cost_of

_TAILING_OFF = 0.1  # the share of the gap that two rounds of cuts must close for more to be sought
_SIMPLEX_SIZE = 450  # the simplex method costs about (flows / this) ** 2 first-order runs, so takes over after as many

# the most fractionality of exact values, and of approximate ones
_INTEGER = 1e-5
_WORTH_ROUNDING = 0.3

_IN_USE = 0.01  # if a flow of more has just been dropped, the program is solved again


class BranchAndCut:
    """The search tree. Between calls, `lower_bound` holds for every plan."""

    def __init__(self, instance: Instance, flows: Flows, incumbent: list[Move] | None) -> None:
        problem = instance.problem
        self._problem = problem
        self._flows = flows
        self._count = len(flows.tail)
        self.incumbent = incumbent
        self._upper_bound = cost_of(incumbent)
        program = Program()
        add_flows(program, problem, flows)
        self.stats = {**program.size, "cuts": 0, "nodes": 0}
        self._cuts = Cuts(problem, flows)
        self._brancher = Brancher(instance, flows)
        self._solver = NodeSolver(program)
        self._serial = count()
        self._known_bound = instance.lower_bound
        self._open = [(instance.lower_bound, next(self._serial), self._solver.root)]
        self._given_up = math.inf  # the least bound of a node that was dropped undecided

    @property
    def lower_bound(self) -> float:
        in_tree = min(self._given_up, self._open[0][0] if self._open else math.inf)
        return min(self._upper_bound, max(self._known_bound, in_tree))

    @property
    def is_complete(self) -> bool:
        return self.lower_bound >= self._cutoff

    @property
    def _cutoff(self) -> float:
        """A bound that closes a node."""
        return self._upper_bound - margin(self._upper_bound)

    def offer(self, moves: list[Move] | None) -> None:
        if cost_of(moves) < self._upper_bound:
            self.incumbent = moves
            self._upper_bound = cost_of(moves)

    def raise_bound(self, lower_bound: float) -> None:
        """Take a bound that was proven in another way."""
        self._known_bound = max(self._known_bound, lower_bound)

    def run(self, budget: Budget, *, nodes: float = math.inf) -> None:
        """Work on the node with the least bound, until none can beat the incumbent or `nodes` are done in all."""
        while self._open and self._open[0][0] < self._cutoff and self.stats["nodes"] < nodes:
            if budget.spent or self.is_complete:
                return
            bound, _, node = heapq.heappop(self._open)
            bound, children = self._work_on(node, bound, budget)
            for child in reversed(children):
                heapq.heappush(self._open, (bound, -next(self._serial), child))  # of equal bounds, the newest
            self.stats["nodes"] += 1
            budget.report(None if self.incumbent is None else self._upper_bound, self.lower_bound)

    def _work_on(self, node: Node, bound: float, budget: Budget) -> tuple[float, list[Node]]:
        """Solve, drop flows and cut in turn while it pays. Returns the bound, and the nodes in this one's place."""
        history = [-math.inf] * 2
        unconverged = 0
        exact = False
        while not budget.spent:
            if not (found := self._solver.solve(node, self._upper_bound, budget, exact=exact, patience=unconverged)):
                break
            bound = max(bound, found.bound)
            values = found.point.values
            integer = fractionality(values).max(initial=0) < (_INTEGER if found.exact else _WORTH_ROUNDING)
            if bound >= self._cutoff or (integer and self._try_rounding(values, budget) and found.exact):
                return bound, []
            if budget.spent:
                return bound, [node._replace(start=found.point)]
            active = self._brancher.fix_by_reduced_cost(
                node.active, found.reduced_costs, self._upper_bound - found.bound
            )
            node = node._replace(active=active, start=found.point)
            unconverged = 0 if found.converged else unconverged + 1
            exact = unconverged > (int(active.sum()) / _SIMPLEX_SIZE) ** 2
            if unconverged or values[~active].max(initial=0) > _IN_USE:
                continue
            history.append(bound)
            stalled = bound - history.pop(0) < _TAILING_OFF * min(self._upper_bound - bound, bound)
            flows = values[: self._count] * (values[: self._count] > NEGLIGIBLE)
            if (integer or not stalled) and (cuts := self._cuts.violated(flows, budget)) is not None:
                self.stats["cuts"] += cuts.shape[0]
                node = node.with_rows(cuts, 1, math.inf, cuts=True)
                exact = integer and stalled
            elif found.exact and integer:
                return bound, self._cut_off(node, bound, np.rint(flows), budget)
            elif children := self._brancher.branch(node.without_slack_cuts(), values, found.exact, budget):
                return bound, children
            else:
                exact = True
        if budget.spent:
            return bound, [node]
        self._given_up = min(self._given_up, bound)
        return bound, []

    def _try_rounding(self, values: Floats, budget: Budget) -> bool:
        """Take the plan in rounded values, and say whether there is one."""
        try:
            moves = sequence(self._problem, self._flows, values[: self._count], budget)
        except Undecided:
            return False
        self.offer(moves)
        return moves is not None

    def _cut_off(self, node: Node, bound: float, counts: Floats, budget: Budget) -> list[Node]:
        """Flows that no cut removes may go only if it is certain that they cannot be driven."""
        try:
            sequence(self._problem, self._flows, counts, budget)
        except Undecided:
            if budget.spent:
                return [node]
            self._given_up = min(self._given_up, bound)
        return list(self._brancher.excluding(node, counts))
