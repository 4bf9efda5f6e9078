"""The cheapest empty hauls that join all loads to the depot, by branch and cut.

For one truck that is the stacker crane problem, and the whole answer. For a fleet it is a lower bound, and the
answer too if the routes can be made to keep the node. The problem is from Frederickson, Hecht and Kim,
"Approximation algorithms for some routing problems", and the method from Padberg and Rinaldi, "A branch-and-cut
algorithm for the resolution of large-scale symmetric traveling salesman problems".
"""

import heapq
import math
from contextlib import suppress
from itertools import count

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Bounds
from wayshare.solvers.trucks.exact.relaxation import Cut, Mask, Relaxation, Unsolved
from wayshare.solvers.trucks.incumbent import Incumbent, rounding_error
from wayshare.solvers.trucks.search.annealing import anneal
from wayshare.solvers.trucks.search.neighbourhood import neighbourhood_of
from wayshare.solvers.trucks.transport import transport

Node = dict[int, Bounds]  # the bounds that branching has put on hauls

_FREE = (0.0, math.inf)
_PRICED_HAULS = 5  # of each row and each column, that enter the root's program at once
_FIRST_HAULS = 8  # for each row and column, in the first tree
_WIDENING = 4  # each further tree has this many times the hauls
_CANDIDATES = 6  # hauls that strong branching tries at a node
_STRONG_PIVOTS = 30  # for each side of a candidate
_LEAST_FRACTION = 0.1  # hauls that are nearer to an integer are no candidates, unless all are
_POLISHING_STEPS = 40  # of annealing on a rounded solution, for each row of the flow


def branch_and_cut(incumbent: Incumbent, trucks: int, budget: Budget) -> Ints:
    """The best connected flow found for this many trucks. The incumbent learns the bound, and is offered the routes."""
    tree = _Tree(incumbent, trucks, budget)
    with suppress(Unsolved):
        tree.search()
    return tree.best


def _cheapest_of_each(reduced_cost: Floats, many: int) -> Mask:
    chosen = np.zeros(reduced_cost.shape, bool)
    for axis, size in enumerate(reduced_cost.shape):
        least = np.argpartition(reduced_cost, min(many, size) - 1, axis).take(range(min(many, size)), axis)
        np.put_along_axis(chosen, least, True, axis)
    return chosen


def _granularity(cost: Floats) -> float:
    """A length of which all costs are multiples, so that a better plan is better by that much; or else 0."""
    return next(
        (
            granularity
            for granularity in (1, 0.1, 0.01)
            if np.abs(cost / granularity - np.rint(cost / granularity)).max() < 1e-7
        ),
        0.0,
    )


class _Tree:
    """Distances here are empty ones."""

    def __init__(self, incumbent: Incumbent, trucks: int, budget: Budget) -> None:
        self.incumbent = incumbent
        self.trucks = trucks
        self.budget = budget
        self.flow = incumbent.flow
        self.rng = np.random.default_rng(budget.seed)
        self.loaded = incumbent.instance.loaded
        self.relaxed = incumbent.cheapest(trucks, budget)
        self.granularity = _granularity(np.where(self.flow.cost < self.flow.big_m, self.flow.cost, 0))
        self.best = self.relaxed.amount
        self.shortest = math.inf
        self.pseudocosts: dict[tuple[int, int], float] = {}
        self.neighbourhood = neighbourhood_of(self.flow, self.relaxed)
        self._offer(self.relaxed.amount)

    def _offer(self, amount: Ints) -> None:
        routes = self.flow.routes(amount, self.rng)
        self.incumbent.offer(routes)
        if (distance := self.incumbent.instance.driven(routes) - self.loaded) < self.shortest:
            self.best = self.flow.amount_of(routes)
            self.shortest = distance

    @property
    def cutoff(self) -> float:
        """A bound from which on there is nothing better to find. The search beside this one lowers it too."""
        routes = self.incumbent.routes
        cost = self.incumbent.cost
        if len(routes) == self.trucks and cost - self.loaded < self.shortest - rounding_error(cost):
            self._offer(self.flow.amount_of(routes))
        return self.shortest - max(0.99 * self.granularity, rounding_error(cost))

    def _raise_bound(self, bound: float) -> None:
        self.incumbent.raise_flow_bound(self.trucks, self.loaded + (self.shortest if bound >= self.cutoff else bound))

    def search(self) -> None:
        """A haul whose reduced cost exceeds the gap cannot help. If many can, the cheapest of them are tried first."""
        if self.relaxed.bound >= self.cutoff:
            return self._raise_bound(self.relaxed.bound)
        root, reduced_cost, cuts = self._root()
        self._raise_bound(root)
        many = _FIRST_HAULS * sum(reduced_cost.shape)
        beyond = root
        while beyond < self.cutoff:
            width = float(np.partition(reduced_cost, many, None)[many]) if many < reduced_cost.size else math.inf
            beyond = root + width
            program = Relaxation(self.flow, self.trucks, self.budget)
            program.add_hauls((reduced_cost <= min(width, self.cutoff - root) + 1e-6) | (self.best > 0))
            program.add_cuts(cuts)
            self._branch(program, root + reduced_cost[program.rows, program.columns], beyond)
            self._raise_bound(beyond)
            many *= _WIDENING
        return None

    def _root(self) -> tuple[float, Floats, list[Cut]]:
        """Separate and price in turn, until no cut is violated and no reduced cost is negative."""
        program = Relaxation(self.flow, self.trucks, self.budget)
        wanted = (
            _cheapest_of_each(self.flow.reduced_cost(self.relaxed), _PRICED_HAULS)
            | (self.best > 0)
            | (self.relaxed.amount > 0)
        )
        while wanted.any():
            program.add_hauls(wanted)
            distance, use = program.tighten(math.inf)
            reduced_cost = program.reduced_cost()
            wanted = _cheapest_of_each(reduced_cost, _PRICED_HAULS) & (reduced_cost < -1e-7)
            wanted[program.rows, program.columns] = False
        self._round_off(program, use)
        return distance, reduced_cost, program.cuts

    def _branch(self, program: Relaxation, bound_if_used: Floats, beyond: float) -> None:
        """Dive into the better child, then take up the open node of least bound. Hauls left out cost `beyond`."""
        order = count()
        applied = Node()
        fixed = np.zeros(len(bound_if_used), bool)
        waiting: list[tuple[float, int, Node]] = [(-math.inf, next(order), {})]
        while waiting and waiting[0][0] < self.cutoff:
            self._raise_bound(min(waiting[0][0], beyond))
            node: Node | None = heapq.heappop(waiting)[2]
            while node is not None:
                for haul in applied.keys() | node.keys():
                    if applied.get(haul) != node.get(haul):
                        program.model.set_bounds(haul, *node.get(haul, _FREE))
                applied = node
                node = None
                for useless in np.flatnonzero((bound_if_used >= self.cutoff + 1e-6) & ~fixed).tolist():
                    fixed[useless] = True
                    if useless not in applied:
                        program.model.set_bounds(useless, 0.0, 0.0)
                children = [child for child in self._children(program, applied) if child[0] < self.cutoff]
                if children:
                    node = children[0][1]
                for bound, child in children[1:]:
                    heapq.heappush(waiting, (bound, next(order), child))

    def _children(self, program: Relaxation, node: Node) -> list[tuple[float, Node]]:
        """Branch on the haul that raises both children's bounds most, of those with the best pseudocosts."""
        cutoff = self.cutoff
        distance, use = program.tighten(cutoff)
        if distance >= cutoff:
            return []
        fraction = np.abs(use - np.rint(use))
        if fraction.max() < 1e-6:
            amount = np.zeros(self.flow.cost.shape, np.int32)
            amount[program.rows, program.columns] = np.rint(use)
            self._offer(amount)
            return []
        self._round_off(program, use)
        hauls = np.flatnonzero(fraction >= min(fraction.max(), _LEAST_FRACTION)).tolist()
        keys = {haul: (int(program.rows[haul]), int(program.columns[haul])) for haul in hauls}
        hauls.sort(key=lambda haul: -fraction[haul] * self.pseudocosts.get(keys[haul], cutoff - distance))
        options = []
        for haul in hauls[:_CANDIDATES]:
            least, most = node.get(haul, _FREE)
            sides = [(math.ceil(use[haul]), most), (least, math.floor(use[haul]))]
            estimates = program.model.probe(haul, sides, self.budget, pivots=_STRONG_PIVOTS)
            gains = [max(min(estimate, cutoff) - distance, 1e-6) for estimate in estimates]
            self.pseudocosts[keys[haul]] = math.sqrt(math.prod(gains)) / fraction[haul]
            options.append((math.prod(gains), haul, sides if gains[0] <= gains[1] else sides[::-1]))
        _, haul, sides = max(options)
        return [(distance, node | {haul: side}) for side in sides]

    def _round_off(self, program: Relaxation, use: Floats) -> None:
        """Make routes of a fractional solution: its hauls get a discount, and a short search polishes the result."""
        flow = self.flow
        cost = self.flow.cost.copy()
        cost[program.rows, program.columns] *= 1 - use.clip(0, 0.99)
        amount = transport(cost, flow.supply(self.trucks), flow.demand(self.trucks), self.budget).amount
        routes = flow.routes(amount, self.rng)
        self._offer(flow.amount_of(routes))
        steps = _POLISHING_STEPS * len(cost)
        seed = int(self.rng.integers(2**24))
        self.incumbent.offer(anneal(flow, self.neighbourhood, routes, steps, 1.0, 0.0, self.budget, seed)[0])
