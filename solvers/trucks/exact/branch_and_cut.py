"""The cheapest empty hauls that join all loads to the depot, by branch and cut.

For one truck that is the stacker crane problem, and the whole answer. For a fleet it is a lower bound, and the
answer too if the rounds can be made to keep the limits.
"""

import heapq
import math
from contextlib import suppress
from itertools import count

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.exact.relaxation import Cut, Mask, Relaxation, Unsolved
from wayshare.solvers.trucks.incumbent import Record, margin
from wayshare.solvers.trucks.search.annealing import anneal, guide_of
from wayshare.solvers.trucks.transport import transport

Limits = dict[int, tuple[float, float]]
_FREE = (0.0, math.inf)
_TRIALS = 6


def connect(record: Record, trucks: int, budget: Budget) -> Ints:
    """The best connected flow found for this many trucks. The record learns the bound, and is offered the rounds."""
    tree = _Tree(record, trucks, budget)
    with suppress(Unsolved):
        tree.search()
    return tree.best


def _cheapest_of_each(surcharge: Floats, many: int) -> Mask:
    chosen = np.zeros(surcharge.shape, bool)
    for axis, size in enumerate(surcharge.shape):
        least = np.argpartition(surcharge, min(many, size) - 1, axis).take(range(min(many, size)), axis)
        np.put_along_axis(chosen, least, True, axis)
    return chosen


def _grain(cost: Floats) -> float:
    """A length of which all costs are multiples, so that a better plan is better by that much; or else 0."""
    return next((grain for grain in (1, 0.1, 0.01) if np.abs(cost / grain - np.rint(cost / grain)).max() < 1e-7), 0.0)


class _Tree:
    """Distances here are empty ones."""

    def __init__(self, record: Record, trucks: int, budget: Budget) -> None:
        self.record, self.trucks, self.budget, self.flow = record, trucks, budget, record.flow
        self.random, self.loaded = np.random.default_rng(budget.seed), record.haulage.loaded
        self.priced = record.cheapest(trucks, budget)
        self.grain = _grain(np.where(self.flow.cost < self.flow.barred, self.flow.cost, 0))
        self.best, self.shortest = self.priced.amount, math.inf
        self.gains: dict[tuple[int, int], float] = {}
        self.guide = guide_of(self.flow, self.priced)
        self._keep(self.priced.amount)

    def _keep(self, amount: Ints) -> None:
        rounds = self.flow.rounds(amount, self.random)
        self.record.offer(rounds)
        if (distance := self.record.haulage.driven(rounds) - self.loaded) < self.shortest:
            self.best, self.shortest = self.flow.amount_of(rounds), distance

    @property
    def cutoff(self) -> float:
        """A bound from which on there is nothing better to find. The search beside this one lowers it too."""
        rounds, cost = self.record.rounds, self.record.cost
        if len(rounds) == self.trucks and cost - self.loaded < self.shortest - margin(cost):
            self._keep(self.flow.amount_of(rounds))
        return self.shortest - max(0.99 * self.grain, margin(cost))

    def _learn(self, bound: float) -> None:
        self.record.learn_from_flow(self.trucks, self.loaded + (self.shortest if bound >= self.cutoff else bound))

    def search(self) -> None:
        """A haul whose surcharge exceeds the gap cannot help. If many can, the cheapest of them are tried first."""
        if self.priced.bound >= self.cutoff:
            return self._learn(self.priced.bound)
        root, surcharge, cuts = self._root()
        self._learn(root)
        many, beyond = 8 * sum(surcharge.shape), root
        while beyond < self.cutoff:
            width = float(np.partition(surcharge, many, None)[many]) if many < surcharge.size else math.inf
            beyond = root + width
            program = Relaxation(self.flow, self.trucks, self.budget)
            program.add_hauls((surcharge <= min(width, self.cutoff - root) + 1e-6) | (self.best > 0))
            program.add_cuts(cuts)
            self._branch(program, root + surcharge[program.rows, program.columns], beyond)
            self._learn(beyond)
            many *= 4
        return None

    def _root(self) -> tuple[float, Floats, list[Cut]]:
        """Add cuts and hauls in turn, until no cut is broken and no haul is cheaper than its prices."""
        program = Relaxation(self.flow, self.trucks, self.budget)
        wanted = _cheapest_of_each(self.flow.surcharge(self.priced), 5) | (self.best > 0) | (self.priced.amount > 0)
        while wanted.any():
            program.add_hauls(wanted)
            distance, use = program.tighten(math.inf)
            surcharge = program.surcharge()
            wanted = _cheapest_of_each(surcharge, 5) & (surcharge < -1e-7)
            wanted[program.rows, program.columns] = False
        self._round(program, use)
        return distance, surcharge, program.cuts

    def _branch(self, program: Relaxation, bound_if_used: Floats, beyond: float) -> None:
        """Dive into the better child, then take up the open node of least bound. Hauls left out cost `beyond`."""
        order, applied, shut = count(), Limits(), np.zeros(len(bound_if_used), bool)
        waiting: list[tuple[float, int, Limits]] = [(-math.inf, next(order), {})]
        while waiting and waiting[0][0] < self.cutoff:
            self._learn(min(waiting[0][0], beyond))
            limits: Limits | None = heapq.heappop(waiting)[2]
            while limits is not None:
                for haul in applied.keys() | limits.keys():
                    if applied.get(haul) != limits.get(haul):
                        program.limit(haul, *limits.get(haul, _FREE))
                applied, limits = limits, None
                for useless in np.flatnonzero((bound_if_used >= self.cutoff + 1e-6) & ~shut).tolist():
                    shut[useless] = True
                    if useless not in applied:
                        program.limit(useless, 0.0, 0.0)
                children = [child for child in self._children(program, applied) if child[0] < self.cutoff]
                if children:
                    limits = children[0][1]
                for bound, child in children[1:]:
                    heapq.heappush(waiting, (bound, next(order), child))

    def _children(self, program: Relaxation, limits: Limits) -> list[tuple[float, Limits]]:
        """Split a node on the haul that raises both bounds most, among those that did so before."""
        cutoff = self.cutoff
        distance, use = program.tighten(cutoff)
        if distance >= cutoff:
            return []
        share = np.abs(use - np.rint(use))
        if share.max() < 1e-6:
            amount = np.zeros(self.flow.cost.shape, np.int32)
            amount[program.rows, program.columns] = np.rint(use)
            self._keep(amount)
            return []
        self._round(program, use)
        hauls = np.flatnonzero(share >= min(share.max(), 0.1)).tolist()
        keys = {haul: (int(program.rows[haul]), int(program.columns[haul])) for haul in hauls}
        hauls.sort(key=lambda haul: -share[haul] * self.gains.get(keys[haul], cutoff - distance))
        options = []
        for haul in hauls[:_TRIALS]:
            least, most = limits.get(haul, _FREE)
            sides = [(math.ceil(use[haul]), most), (least, math.floor(use[haul]))]
            gains = [max(min(bound, cutoff) - distance, 1e-6) for bound in program.glance(haul, sides)]
            self.gains[keys[haul]] = math.sqrt(math.prod(gains)) / share[haul]
            options.append((math.prod(gains), haul, sides if gains[0] <= gains[1] else sides[::-1]))
        _, haul, sides = max(options)
        return [(distance, limits | {haul: side}) for side in sides]

    def _round(self, program: Relaxation, use: Floats) -> None:
        """Make a plan of a fractional flow: its hauls get a discount, and a short search polishes the result."""
        flow, cost = self.flow, self.flow.cost.copy()
        cost[program.rows, program.columns] *= 1 - use.clip(0, 0.99)
        amount = transport(cost, flow.supply(self.trucks), flow.demand(self.trucks), self.budget).amount
        rounds = flow.rounds(amount, self.random)
        self._keep(flow.amount_of(rounds))
        seed = int(self.random.integers(2**24))
        self.record.offer(anneal(flow, self.guide, rounds, 40 * len(cost), 1.0, 0.0, self.budget, seed)[0])
