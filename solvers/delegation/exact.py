"""Branch and cut on HiGHS's simplex method, which goes on from its last basis after each cut or branch."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import highspy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from solvers.budget import Budget
from solvers.delegation.cuts import Cuts
from solvers.delegation.drive import Undecided, drive
from solvers.delegation.flows import Flows
from solvers.delegation.moves import Move, driven, margin
from solvers.delegation.problem import Delegation
from solvers.delegation.program import Numbers, Program, add_rows
from solvers.delegation.relaxation import add_flows
from solvers.network import Floats

Sum = tuple[int, ...]
Node = dict[Sum, tuple[float, float]]
"""Limits on sums of variables."""

_FRACTION = 1e-5
_PIVOTS_AT_ONCE = 1000  # between two looks at the clock
_STATUS = highspy.HighsModelStatus


class Proof:
    """The search tree. `best` is the best plan known, and `bound` holds for every plan at all times."""

    def __init__(self, problem: Delegation, flows: Flows, best: list[Move] | None, bound: float) -> None:
        self._problem, self._flows, self._cuts = problem, flows, Cuts(problem, flows)
        self.best, self._cost = best, driven(best)
        program = Program()
        add_flows(program, problem, flows)
        self.stats = {**program.size, "cuts": 0, "nodes": 0}
        self._high = program.arrays()[2]
        self._highs = program.load(relaxed=True)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", _PIVOTS_AT_ONCE)
        self._rows: dict[Sum, int] = {}
        self._loaded: Node = {}
        self._serial = count()
        self._open: list[tuple[float, int, Node]] = [(bound, 0, {})]
        self._given_up = math.inf
        self._root: tuple[float, Floats] | None = None
        self._visits = _visits(flows, program.variables)

    @property
    def bound(self) -> float:
        return min(self._cost, self._given_up, self._open[0][0] if self._open else math.inf)

    @property
    def is_complete(self) -> bool:
        return not self._is_promising(self.bound)

    def offer(self, moves: list[Move] | None) -> None:
        if driven(moves) < self._cost:
            self.best, self._cost = moves, driven(moves)
            self._drop_dear_flows()

    def run(self, budget: Budget, nodes: float = math.inf) -> None:
        """Work on the node with the least bound, until none can beat the best plan or `nodes` are done in all."""
        while self._open and self._is_promising(self._open[0][0]) and self.stats["nodes"] < nodes and not budget.spent:
            bound, _, node = heapq.heappop(self._open)
            self.stats["nodes"] += 1
            self._load(node)
            bound, values = self._tighten(node, bound, budget)
            if self._is_promising(bound):
                for child in [node] if values is None and budget.spent else self._children(node, bound, values):
                    heapq.heappush(self._open, (bound, -next(self._serial), child))
            budget.report(self._cost if self.best is not None else None, self.bound)

    def _is_promising(self, bound: float) -> bool:
        return bound < self._cost - margin(self._cost)

    def _load(self, node: Node) -> None:
        for members in self._loaded.keys() | node.keys():
            if members not in self._rows:
                self._rows[members] = self._highs.getNumRow()
                self._highs.addRow(0, math.inf, len(members), np.array(members, np.int32), np.ones(len(members)))
            self._highs.changeRowBounds(self._rows[members], *node.get(members, (0, math.inf)))
        self._loaded = node

    def _tighten(self, node: Node, bound: float, budget: Budget) -> tuple[float, Floats | None]:
        """Solve and cut in turn, while it pays. There are no values if the node is closed or the solving broke off."""
        history = [-math.inf] * (6 if not node else 2)
        while not budget.spent:
            self._highs.setOptionValue("objective_bound", self._cost - margin(self._cost) / 2)
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kIterationLimit:
                continue
            if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
                return math.inf, None
            if status != _STATUS.kOptimal:
                break
            solution, value = self._highs.getSolution(), self._highs.getObjectiveValue()
            values, bound = np.array(solution.col_value), max(bound, value)
            if not self._is_promising(bound):
                break
            if not node:
                self._root = value, np.array(solution.col_dual)
                self._drop_dear_flows()
                budget.report(self._cost if self.best is not None else None, bound)
            stalled = value - history.pop(0) < 0.02 * min(self._cost - value, value) and not _is_whole(values)
            history.append(value)
            if stalled or (cuts := self._cuts.violated(values[: len(self._flows.tail)])) is None:
                return bound, values
            self.stats["cuts"] += cuts.shape[0]
            add_rows(self._highs, cuts, np.ones(cuts.shape[0]), np.full(cuts.shape[0], math.inf))
        return bound, None

    def _drop_dear_flows(self) -> None:
        """A plan that uses a flow costs at least the root's bound plus that flow's reduced cost."""
        if self._root:
            bound, reduced = self._root
            dear = np.flatnonzero((bound + reduced > self._cost) & (reduced > 1e-6) & (self._high > 0)).astype(np.int32)
            self._high[dear] = 0
            self._highs.changeColsBounds(len(dear), dear, np.zeros(len(dear)), np.zeros(len(dear)))

    def _children(self, node: Node, bound: float, values: Floats | None) -> list[Node]:
        if values is not None and not _is_whole(values):
            members = self._most_split(values)
            total = values[list(members)].sum()
            return [_limited(node, members, high=math.floor(total)), _limited(node, members, low=math.ceil(total))]
        try:
            if values is None:
                raise Undecided
            flows = np.rint(values[: len(self._flows.tail)])
            moves = drive(self._problem, self._flows, flows)
        except Undecided:
            self._given_up = min(self._given_up, bound)
            return []
        self.offer(moves)
        return [] if moves is not None else list(self._all_but(node, flows))

    def _most_split(self, values: Floats) -> Sum:
        """A large vehicle's visits to a junction, if any is far from whole; else a small one's, or one variable."""
        for sums in self._visits:
            split = _split(sums @ values)
            if split.max(initial=0) > 0.1:
                return tuple(sums[[int(split.argmax())]].indices.tolist())
        return (int(_split(values).argmax()),)

    def _all_but(self, node: Node, values: Floats) -> Iterator[Node]:
        """Nodes that hold every solution of this one except these flows, which cannot be driven."""
        used, total = tuple(np.flatnonzero(values).tolist()), float(values.sum())
        if not used:
            return
        yield _limited(node, used, high=total - 1)
        if self._problem.rules == "paper" and not any(large.min_riders for large in self._problem.large):
            return  # every vehicle takes a simple path, so no plan has all these flows and more
        everything = tuple(range(len(values)))
        node = _limited(node, used, low=total)
        yield _limited(node, everything, low=total + 1)
        node = _limited(node, everything, high=total)
        for flow in _on_cycles(self._flows, np.array(used), len(self._problem.network)).tolist():
            yield _limited(node, (flow,), high=values[flow] - 1)
            node = _limited(node, (flow,), low=values[flow])


def _split(values: Floats) -> Floats:
    return np.asarray(np.abs(values - np.rint(values)))


def _is_whole(values: Floats) -> bool:
    return bool(_split(values).max(initial=0) < _FRACTION)


def _limited(node: Node, members: Sum, *, low: float = 0, high: float = math.inf) -> Node:
    old_low, old_high = node.get(members, (0, math.inf))
    return node | {members: (max(low, old_low), min(high, old_high))}


def _visits(flows: Flows, variables: int) -> list[csr_array]:
    """Sums to branch on: how often each large vehicle enters each junction, then each small one in each way."""
    sums = []
    for chosen in (np.flatnonzero(flows.small < 0), np.flatnonzero(flows.small >= 0)):
        keys = np.c_[flows.large, flows.small, flows.head][chosen].astype(np.int64) + 1
        distinct, rows = np.unique(keys @ np.array([1 << 44, 1 << 26, 1]), return_inverse=True)
        sums.append(csr_array((np.ones(len(chosen)), (rows, chosen)), shape=(len(distinct), variables)))
    return sums


def _on_cycles(flows: Flows, used: Numbers, junctions: int) -> Numbers:
    """The used flows that lie on a cycle of their vehicle. Among these flows alone, the others have no choice."""
    offset = np.where(flows.small < 0, flows.large, flows.small)[used].astype(np.int64) * junctions
    states, ends = np.unique(np.r_[offset + flows.tail[used], offset + flows.head[used]], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    graph = csr_array((np.ones(len(used)), (tails, heads)), shape=(len(states), len(states)))
    part = connected_components(graph, connection="strong")[1]
    return np.asarray(used[part[tails] == part[heads]])
