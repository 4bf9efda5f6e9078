"""The bound of one branch: the cheapest fractional mix of tours, by column generation.

There is a row for each event and each carrier, which must be covered once, and one that counts undelivered parcels. A
spot that goes unused is a column that covers both its events. Waiting for other carriers is left out.
"""

import math
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.columns import Columns, Tour
from wayshare.solvers.relay.exact.model import Limits, Model
from wayshare.solvers.relay.exact.simplex import Basis, Program, optimise

WHOLE = 1e-6  # a share of a column that counts as none
_PRECISION = 1e-7  # of the dearest drive
_PENALTY = 2.0  # dearest drives, for a row that no tour covers
_MARK_UP, _MARK_UP_OTHER_RIDES = 4.0, 1.5
_NEAR = 0.01  # penalties, by which a column may fail to gain and still be priced at every pivot


class Mix(NamedTuple):
    """A solution of the linear program. `unused` has a share for each spot."""

    tours: list[Tour]
    unused: Floats


def _rides(model: Model, longest: float) -> tuple[list[list[int]], Floats]:
    """Each pick and drop that begin and end a ride to or from a relay point, and the price of going there and back."""
    terms, events = model.terms, model.limits.events
    rides = np.column_stack(np.divmod(np.unique(model.hops["pick"] * len(events) + model.hops["drop"]), len(events)))
    rides = rides[rides.max(axis=1) >= 2 * len(model.parcels)]
    start, end = events["place"][rides.T]
    there, back = terms.distance[start, end], terms.distance[end, start].clip(0, longest)
    return rides.tolist(), terms.loaded_rate * there + terms.empty_rate * back


class Master:
    """Besides true tours the program has stand-ins, which are made dearer whenever a mix relies on them.

    The identity makes it solvable from the start. Under free rules, rides by nobody, at the price of going there and
    back, keep the prizes of neighbouring spots close. Rings and faulty tours move the prizes to where few bars need be
    critical. No stand-in can harm a bound, since that is worked out from the prizes alone.
    """

    def __init__(self, model: Model, flag: Flag, *, in_order: bool) -> None:
        self.model, self.columns, self._flag = model, Columns(model, flag), flag
        terms, parcels, carriers = model.terms, len(model.parcels), len(model.limits.carriers)
        self._events = 2 * model.spots
        self._height = height = self._events + carriers + 1
        self.longest = longest = terms.distance[terms.distance < np.inf].max()
        dearest = float(max(max(terms.empty_rate, terms.loaded_rate) * longest, model.income.max())) or 1.0
        self.tolerance, self._penalty = _PRECISION * dearest, _PENALTY * dearest
        self._noise = self.tolerance / (2 * carriers + 200)

        rides, fares = _rides(model, longest) if not in_order else ([], np.empty(0))
        self._prices = np.concatenate((np.full(height, self._penalty), fares.clip(0, self._penalty) + 1e-3 * dearest))
        stand_ins = [[row] for row in range(height)] + rides
        self._stand_ins = self.columns.append(stand_ins, [0.0] * len(stand_ins))
        unused = [[2 * spot, 2 * spot + 1, *[height - 1] * (spot < parcels)] for spot in range(model.spots)]
        self._spots = self.columns.append(unused, model.income.tolist() + [0.0] * (model.spots - parcels))
        self._first_tour = self.columns.size
        self._basis = Basis(np.empty(height, np.int32), np.empty((height, height)), *np.empty((3, height)))

    def enter(self, limits: Limits, missed: int | None, basis: Ints | None) -> None:
        """Turn to a branch in which exactly `missed` parcels stay undelivered, or any number if that is None."""
        self._limits, self._counted = limits, missed is not None
        self._demand = np.ones(self._height)
        self._demand[-1] = len(self.model.parcels) if missed is None else missed
        free = np.concatenate((self._spots[limits.optional], self.columns.suiting(limits, self._first_tour)))
        self._usable = np.concatenate((self._stand_ins, free))
        self._surcharge = np.full(self.columns.size, self._penalty)
        self._surcharge[self._stand_ins], self._surcharge[free] = self._prices, 0.0
        self._surcharge[self._height - 1] *= self._counted  # or else the count's stand-in is a mere slack
        self._start = self._stand_ins[: self._height] if basis is None else basis

    @property
    def basis(self) -> Ints:
        return np.sort(self._basis.columns)

    def relax(self, cutoff: float, *, thorough: bool) -> tuple[float, float]:
        """A lower bound on the branch, and the value of the best mix found.

        The exact search for tours is dear, so unless `thorough` it is made only when the bound might reach `cutoff`.
        """
        bound = -math.inf
        while True:
            value = self._optimise()
            if self._flag[0]:
                return bound, value
            if self._generate(exact=False) or (value < cutoff and self._evict()):
                continue
            if value < cutoff and not thorough:
                return bound, value
            found = self._generate(exact=True)
            bound = max(bound, self._bound())
            if bound >= cutoff or not found:
                return bound, value

    def mix(self) -> Mix:
        columns, shares = self._basis.columns, self._basis.values
        is_tour = (columns >= self._first_tour) & (shares > WHOLE)
        is_spot = (columns >= self._spots[0]) & (columns < self._first_tour)
        unused = np.zeros(self.model.spots)
        unused[columns[is_spot] - self._spots[0]] = shares[is_spot]
        return Mix(self.columns.read(self._limits, columns[is_tour], shares[is_tour]), unused)

    def _optimise(self) -> float:
        pool = self.columns.pool
        program = Program(pool.first, pool.rows, pool.cost[: self.columns.size] + self._surcharge, self._demand)
        optimise(program, self._basis, self._start, self._usable, self._noise / 2, _NEAR * self._penalty, self._flag)
        self._start = self._start[:0]
        return float(self._basis.duals @ self._demand)

    def _generate(self, *, exact: bool) -> bool:
        new = self.columns.generate(self._limits, self._basis.duals, self._noise, exact=exact)
        self._usable = np.concatenate((self._usable, new))
        self._surcharge = np.concatenate((self._surcharge, np.zeros(len(new))))
        return len(new) > 0

    def _bound(self) -> float:
        """The Lagrangian bound, which holds for any prizes: every carrier and every spot does what pays it best."""
        prizes, count = self._basis.duals[: self._events], self._basis.duals[-1] * self._counted
        unused = self.columns.pool.cost[self._spots] - prizes[::2] - prizes[1::2]
        unused[: len(self.model.parcels)] -= count
        choices = np.minimum(unused[self._limits.optional], 0).sum() + self.columns.least.sum()
        return float(prizes.sum() + count * self._demand[-1] + choices)

    def _evict(self) -> bool:
        """Make the stand-ins in the mix dearer, and the faults in it critical. False if it has neither."""
        used = self._basis.columns[self._basis.values > WHOLE]
        faults = self.columns.pool.fault[used[self._surcharge[used] == 0]]
        if (faults >= 0).any():
            self.columns.heed(faults[faults >= 0])
            outlawed = self.columns.outlawed()
            self._surcharge[outlawed] = np.maximum(self._surcharge[outlawed], self._penalty)
            self._usable = self._usable[~outlawed[self._usable]]
            return True
        used = used[self._surcharge[used] > 0]
        if (used < self._height).any():
            used = np.union1d(used, self._stand_ins[: self._height])
        if ((used >= self._height) & (used < len(self._stand_ins))).any():
            self._surcharge[self._height : len(self._stand_ins)] *= _MARK_UP_OTHER_RIDES
        self._surcharge[used] *= _MARK_UP
        return len(used) > 0
