"""Branch and cut. Each node's bound rules out flows, so that its program shrinks as the bound rises."""

import heapq
import math
from itertools import count

import numpy as np
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Program
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.delegation.exact.bounding import Bounder, Node
from wayshare.solvers.delegation.exact.branching import Brancher, split
from wayshare.solvers.delegation.exact.cuts import Cuts
from wayshare.solvers.delegation.exact.flows import Flows
from wayshare.solvers.delegation.exact.relaxation import add_flows
from wayshare.solvers.delegation.exact.sequencing import Undecided, drive
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.delegation.solution import driven

_WORTH_A_ROUND = 0.1  # the share of the gap that two rounds of cuts must close for more to be sought
_SIMPLEX_SIZE = (
    450  # the simplex method costs about (flows / this) ** 2 rough estimates, so it takes over after as many
)
_WHOLE = 1e-5


class Proof:
    """The search tree. `best` is the best plan known, and `bound` holds for every plan between calls."""

    def __init__(self, problem: Delegation, flows: Flows, best: list[Move] | None, bound: float) -> None:
        self._problem, self._flows, self._count = problem, flows, len(flows.tail)
        self.best, self._cost = best, driven(best)
        program = Program()
        add_flows(program, problem, flows)
        self.stats = {**program.size, "cuts": 0, "nodes": 0}
        self._cuts, self._brancher, self._bounder = Cuts(problem, flows), Brancher(problem, flows), Bounder(program)
        self._serial = count()
        self._open = [(bound, next(self._serial), self._bounder.root)]
        self._given_up = math.inf

    @property
    def bound(self) -> float:
        return min(self._cost, self._given_up, self._open[0][0] if self._open else math.inf)

    @property
    def is_complete(self) -> bool:
        return self.bound >= self._ceiling

    @property
    def _ceiling(self) -> float:
        """A bound that closes a node."""
        return self._cost - margin(self._cost)

    def offer(self, moves: list[Move] | None) -> None:
        if driven(moves) < self._cost:
            self.best, self._cost = moves, driven(moves)

    def run(self, budget: Budget, *, nodes: float = math.inf) -> None:
        """Work on the node with the least bound, until none can beat the best plan or `nodes` are done in all."""
        while self._open and self._open[0][0] < self._ceiling and self.stats["nodes"] < nodes and not budget.spent:
            bound, _, node = heapq.heappop(self._open)
            bound, children = self._work_on(node, bound, budget)
            for child in reversed(children):
                heapq.heappush(self._open, (bound, -next(self._serial), child))
            self.stats["nodes"] += 1
            budget.report(None if self.best is None else self._cost, self.bound)

    def _work_on(self, node: Node, bound: float, budget: Budget) -> tuple[float, list[Node]]:
        """Solve, drop flows and cut in turn while it pays. Returns the bound, and the nodes in this one's place."""
        history, unsettled, exact = [-math.inf] * 2, 0, False
        while found := self._bounder.estimate(node, self._cost, budget, exact=exact, patience=unsettled):
            bound, values = max(bound, found.bound), found.point.values
            whole = split(values).max(initial=0) < (_WHOLE if found.exact else 0.3)
            if bound >= self._ceiling or (whole and self._try(values) and found.exact):
                return bound, []
            alive = self._brancher.affordable(node.alive, found.reduced, self._cost - found.bound)
            node = node._replace(alive=alive, start=found.point)
            unsettled = 0 if found.settled else unsettled + 1
            exact = unsettled > (int(alive.sum()) / _SIMPLEX_SIZE) ** 2
            if unsettled or values[~alive].max(initial=0) > 0.01:
                continue
            history.append(bound)
            stalled = bound - history.pop(0) < _WORTH_A_ROUND * min(self._cost - bound, bound)
            flows = values[: self._count]
            if (whole or not stalled) and (cuts := self._cuts.violated(flows * (flows > 1e-3))) is not None:
                self.stats["cuts"] += cuts.shape[0]
                node = node.with_rows(cuts, 1, math.inf, cuts=True)
                exact = whole and stalled
            elif found.exact and whole:
                return bound, self._cut_off(node, bound, np.rint(flows))
            elif halves := self._brancher.halves(node.without_idle_cuts(), values, found.exact):
                return bound, halves
            else:
                exact = True
        if budget.spent:
            return bound, [node]
        self._given_up = min(self._given_up, bound)
        return bound, []

    def _try(self, values: Floats) -> bool:
        """Take the plan in rounded values, and say whether there is one."""
        try:
            moves = drive(self._problem, self._flows, values[: self._count])
        except Undecided:
            return False
        self.offer(moves)
        return moves is not None

    def _cut_off(self, node: Node, bound: float, counts: Floats) -> list[Node]:
        """Flows that no cut removes may go only if it is certain that they cannot be driven."""
        try:
            drive(self._problem, self._flows, counts)
        except Undecided:
            self._given_up = min(self._given_up, bound)
        return list(self._brancher.all_but(node, counts))
