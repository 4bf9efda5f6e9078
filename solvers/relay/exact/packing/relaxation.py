"""The packing's linear relaxation, by column generation on HiGHS."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wayshare.solvers.core import highs
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.exact.packing.routes import Lister, Routes

_BREADTHS = (6, 16, 36)  # pricing tries so many parcels for each carrier, and then all, until it finds enough
_QUICK_LEVELS = 2  # of those, the ones that take little time
_NODES_PER_BREADTH = 20_000  # a carrier whose pricing needs more for each parcel tried has too much time to spare
_ROUTES_PER_KIND = 60  # room for what one round of pricing finds
# A round that could lower the objective by less than this share is the last of its breadth, or of all.
_ENOUGH = 8e-3
_ENOUGH_AT_LAST = 5e-4
_EPSILON = 1e-7  # in penalties: a reduced cost that counts as none


class Duals(NamedTuple):
    """A solution that delivers n parcels costs at least `bound(n)`, whatever the linear program's accuracy.

    It costs more than that by at least how far each of its routes' values lies above the `least` of its kind.
    """

    prizes: Floats
    least: Floats
    base: float
    slope: float

    def bound(self, served: int) -> float:
        return self.base + self.slope * served


class Relaxation:
    """The least cost of delivering so many parcels, where each one less costs a penalty.

    If routes are not `costed`, that tells how many can be delivered.
    """

    def __init__(self, lister: Lister, routes: Routes, served: int, penalty: float, *, costed: bool) -> None:
        self._lister = lister
        self._costed = costed
        self._epsilon = _EPSILON * penalty
        low, high = lister.row_bounds(served)
        self._model = highs.Model(low, high, scale=False)
        self.routes = routes.pick(np.arange(0))
        self._model.add_columns(np.array([penalty]), csr_array(([1.0], ([0], [len(low) - 1])), shape=(1, len(low))))
        self._served = served
        self._level = 0
        self._duals = np.zeros(len(low))
        self._add(routes)

    def _add(self, routes: Routes) -> None:
        self._model.add_columns(self._lister.costs(routes) * self._costed, self._lister.entries(routes))
        self.routes += routes

    def promising(self, count: int) -> Routes:
        """The routes of least reduced cost."""
        reduced = self._lister.costs(self.routes) - self._lister.entries(self.routes) @ self._duals
        return self.routes.pick(reduced.argsort(kind="stable")[:count])

    def solve(self, budget: Budget, *, exact: bool = True) -> Duals | None:
        """The duals with the best bound that was found. It can be called again to go on.

        Only `exact` pricing gives a bound, and none if the time runs out first or a carrier has too many routes.
        """
        lister = self._lister
        best = None
        breadths = [*(breadth for breadth in _BREADTHS if breadth < lister.widest), max(lister.widest, 1)]
        levels = math.inf if exact else min(_QUICK_LEVELS, len(breadths))
        while self._level < levels and self._model.solve(budget) is highs.Status.OPTIMAL:
            level = min(self._level, len(breadths) - 1)
            objective = self._model.objective
            self._duals = duals = self._model.duals
            slope = max(duals[-1], 0.0)
            prizes = (slope + duals[: lister.parcels]).clip(0, slope)
            limits = duals[lister.parcels : -1].clip(max=0)
            routes, least = lister.find(
                prizes,
                limits - self._epsilon,
                _ROUTES_PER_KIND * len(limits),
                _NODES_PER_BREADTH * breadths[level],
                costed=self._costed,
                breadth=breadths[level],
            )
            self._add(routes)
            gain = float(lister.counts @ (limits - least))
            is_exact = level == len(breadths) - 1
            if gain == math.inf:
                break
            if is_exact:
                found = Duals(prizes, least, float(lister.counts @ least - (slope - prizes).sum()), slope)
                best = found if best is None or found.bound(self._served) > best.bound(self._served) else best
            if gain <= (_ENOUGH_AT_LAST if is_exact else _ENOUGH) * objective or not len(routes.kind):
                self._level += 1
                if is_exact:
                    break
        return best
