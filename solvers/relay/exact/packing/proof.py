"""The best solution without handoffs: first how many parcels can be delivered, and then at what cost."""

import math
from functools import cache

import numpy as np
from scipy.sparse import csr_array

from wayshare.solvers.core import highs
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Status
from wayshare.solvers.relay.exact.packing.relaxation import Duals, Relaxation
from wayshare.solvers.relay.exact.packing.routes import Lister, Routes
from wayshare.solvers.relay.exact.unpaid import without_wandering
from wayshare.solvers.relay.features import FORMAT_2, OTHER_OBJECTIVES, Knowledge
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.solution import Solution, best_of, idle, totals, undelivered

KNOWS = Knowledge(FORMAT_2 - OTHER_OBJECTIVES | {"carriers.per_parcel"})

_MAX_PAIRS = 1_000_000  # of a carrier and a parcel
_SECONDS_PER_PAIR = 6e-5  # about what a first packing takes for each such pair in reach; with less, none is begun
_MAX_ROUTES = 60_000  # that HiGHS is given to pack
_MAX_NODES = 5_000_000  # in listing one carrier's routes
_PENALTY = 10.0  # in the relaxation, for a parcel too few, in units of the dearest route known

_FIRST_GAP = 0.4  # in units of the mean cost of a parcel
_GAP_GROWTH = 2.5

_FIRST_ROUTES = 8  # for each parcel, in the packing that comes before there is a bound
_FIRST_PACKING_SHARE = 0.4  # of the time that is left

_TOLERANCE = 1e-7  # a solution must be better by this share of the cost to count as better
_PACKING_SHARE = 0.8  # of the time that is left; the rest is kept for the bound on what the packing delivers
_LONGEST_START = 16  # stops; a carrier with time for more has too many routes to list


def within_reach(problem: Relay) -> bool:
    """Whether it is worth a try, as far as can be told before anything is measured.

    The carriers must mostly make different trips, each with a limit. A fleet from one depot has long routes.
    """
    carriers = problem.carriers
    if not KNOWS.covers(problem, relays=False) or not 0 < len(carriers) * len(problem.parcels) <= _MAX_PAIRS:
        return False
    trips = {(c.origin, c.destination) for c in carriers if min(c.latest, c.max_detour) < math.inf}
    return 2 * len(trips) > len(carriers)


class _Proof:
    """Costs here are what the routes add to `Instance.own_cost`."""

    def __init__(self, instance: Instance, lister: Lister, start: Solution) -> None:
        self.instance = instance
        self.lister = lister
        self.incumbent = Solution(start.stops)
        self.pool = lister.routes_of(start)
        self.most = lister.in_reach
        self.bounds = list[Duals]()
        self.optimal = False

    @property
    def served(self) -> int:
        return sum(map(len, self.incumbent.stops)) // 2

    @property
    def cost(self) -> float:
        return totals(self.instance, self.incumbent).cost - self.instance.own_cost

    @property
    def lower_bound(self) -> float:
        return max([0.0, *(duals.bound(self.served) for duals in self.bounds)])

    def run(self, budget: Budget) -> None:
        if self.served < self.most:
            if not (duals := self._solve(self._relaxation(self.lister.parcels + 1, costed=False), budget)):
                return
            self.most = min(self.most, math.floor(-duals.base / duals.slope + 1e-6))
        relaxation = self._relaxation(self.most)
        relaxation.solve(budget, exact=False)
        self._pack(budget.part(_FIRST_PACKING_SHARE), relaxation.promising(_FIRST_ROUTES * self.most))
        if not (duals := self._solve(relaxation, budget)):
            return
        self.bounds.append(duals)
        self._close_gap(budget.part(_PACKING_SHARE if self.served < self.most else 1.0), duals)
        if self.served < self.most and not self.optimal:
            self.bounds += filter(None, [self._solve(self._relaxation(self.served), budget)])

    def _relaxation(self, served: int, *, costed: bool = True) -> Relaxation:
        penalty = _PENALTY * (self.lister.costs(self.pool).max(initial=0.0) or 1.0) if costed else 1.0
        return Relaxation(self.lister, self.pool, served, penalty, costed=costed)

    def _solve(self, relaxation: Relaxation, budget: Budget) -> Duals | None:
        duals = relaxation.solve(budget)
        self.pool = relaxation.routes
        return duals

    def _close_gap(self, budget: Budget, duals: Duals) -> None:
        """Pack the routes within an ever wider gap of the bound.

        A solution that delivers the `most` and costs less than the bound and the gap has no other routes.
        """
        bound = duals.bound(self.most)
        unit = max(bound, self.cost) or 1.0
        tolerance = _TOLERANCE * unit
        gap = _FIRST_GAP * unit / max(self.most, 1)
        while not budget.spent:
            needed = self.cost - bound - tolerance if self.served == self.most else math.inf
            if needed <= 0 or (needed < math.inf and self.cost <= tolerance):
                self.optimal = True
                return
            gap = min(gap, needed)
            limits = duals.least + gap + tolerance
            routes, least = self.lister.find(duals.prizes, limits, _MAX_ROUTES, _MAX_NODES, gap=gap + tolerance)
            if not (self._pack(budget, routes) and np.isfinite(least).all()):
                return
            if gap == math.inf or (self.served == self.most and self.cost <= bound + gap + 2 * tolerance):
                self.optimal = True
                return
            gap = math.inf if gap > _PENALTY * unit else gap * _GAP_GROWTH

    def _pack(self, budget: Budget, routes: Routes) -> bool:
        """Make the best packing of these routes and its own the incumbent. False if it is not proven to be the best."""
        known = self.lister.routes_of(self.incumbent)
        routes = known + routes
        costs = self.lister.costs(routes)
        (low, high) = self.lister.row_bounds(self.most)
        dearest = np.zeros(len(self.lister.counts))
        np.maximum.at(dearest, routes.kind, costs)
        model = highs.Model(low, high)
        model.add_columns(costs, self.lister.entries(routes), high=1)
        shortfall = csr_array(([1.0], ([0], [len(low) - 1])), shape=(1, len(low)))
        model.add_columns(np.array([self.lister.counts @ dearest + 1]), shortfall, high=self.most - self.served)
        start = np.r_[np.arange(len(costs)) < len(known.kind), self.most - self.served]
        answer = model.solve_integer(budget, start=start)
        if answer.values is not None:
            packed = self.lister.solution_of(routes.pick(answer.values[:-1] > 0.5))
            self.incumbent = best_of(self.instance, self.incumbent, packed)
        return answer.proven


def _prove(instance: Instance, budget: Budget, start: Solution) -> Solution:
    if not KNOWS.covers(instance.problem, relays=False):
        return start
    if not instance.complete or max(map(len, start.stops), default=math.inf) > _LONGEST_START:
        return start
    with budget.alarm() as flag:
        proof = _Proof(instance, Lister(instance, flag), start)
        if budget.remaining < _SECONDS_PER_PAIR * proof.lister.pairs:
            return start
        proof.run(budget)
    left = len(undelivered(instance, proof.incumbent))
    bound = proof.cost if proof.optimal else proof.lower_bound
    least_unserved = left if proof.optimal else left - (proof.most - proof.served)
    status: Status = "optimal" if proof.optimal else "feasible"
    return Solution(proof.incumbent.stops, status, instance.own_cost + bound, least_unserved)


def prove(instance: Instance, budget: Budget, *, start: Solution) -> Solution:
    """The best solution without handoffs, or else the best found with its bounds.

    It gives up soon where a carrier has too many routes.
    """
    return without_wandering(_prove, instance, budget, start)


@cache
def warm_up() -> None:
    instance = toy_instance()
    prove(instance, Budget(), start=idle(instance))
