"""The master problem: a node's linear relaxation, solved by column generation.

It is set partitioning. There is a row for each event and each carrier, which must be covered once, and a last one that
counts the unserved parcels. A column is a route, or leaves a pair unused and so covers both its events. Waiting for
other carriers is left out.
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.columns import Columns, Route
from wayshare.solvers.relay.exact.model import Event, Model, Restrictions
from wayshare.solvers.relay.exact.simplex import LinearProgram, empty_basis, optimise
from wayshare.solvers.relay.rules import CarrierRules, drive_cost, drop_cost, pickup_cost

INTEGER_TOLERANCE = 1e-6  # a value this near to 0 or 1 counts as that

# These three are in units of the dearest drive with its stop and fees, or of the largest income if that is more.
_OPTIMALITY_TOLERANCE = 1e-7  # a solution must be better by this much to count as better
_PENALTY = 2.0  # the first cost of covering a row artificially; a big M would make the first duals wild
_RIDE_PREMIUM = 1e-3  # makes an artificial ride dearer than a real one, and never free

_PENALTY_GROWTH = 4.0  # multiplies the cost of an artificial column that a fractional solution uses
_RIDE_GROWTH = 1.5  # and that of all artificial rides when it uses one, as the next would take its place
_SIFTING_MARGIN = 0.01  # in penalties: the reduced cost below which a column is priced at every pivot
_EPSILON_TERMS = 200  # the tolerance is split among two errors for each carrier and this many more


class FractionalSolution(NamedTuple):
    routes: list[Route]
    unused: Floats  # [pair]


def _artificial_rides(model: Model, longest: float) -> tuple[list[list[int]], Floats]:
    """The pickup and drop of each leg to or from a relay point, and what a carrier asks to drive there and back."""
    events = model.root.events
    legs = model.legs
    legs = legs[np.unique(legs["pickup"] * len(events) + legs["drop"], return_index=True)[1]]
    legs = legs[np.maximum(legs["pickup"], legs["drop"]) >= model.first_transfer_event]
    pickup = Event.columns(events[legs["pickup"]])
    drop = Event.columns(events[legs["drop"]])
    carrier = CarrierRules.columns(model.root.carriers[legs["carrier"]])
    there = model.graph.distance[carrier.table, pickup.place, drop.place]
    back = model.graph.distance[carrier.table, drop.place, pickup.place]
    back = back.clip(0, longest)  # it may have no road
    drives = drive_cost(carrier, there, True) + drive_cost(carrier, back, False)
    stops = pickup_cost(carrier, pickup.seconds, False) + pickup.fee + drop_cost(carrier, drop.seconds)
    rides = np.column_stack((legs["pickup"], legs["drop"]))
    return rides.tolist(), drives + stops


def _dearest_drive(model: Model, longest: float) -> float:
    carriers = CarrierRules.columns(model.root.carriers)
    events = model.root.events
    drives = np.maximum(drive_cost(carriers, longest, False), drive_cost(carriers, longest, True))
    return float((drives + pickup_cost(carriers, events["seconds"].max(), True)).max() + events["fee"].max())


class Master:
    """Besides feasible routes it has artificial columns, which get dearer whenever a fractional solution uses them.

    The identity makes it feasible from the start. With `stabilise`, rides by nobody keep the duals of neighbouring
    transfers close. Cycles and routes with violations move the duals to where few events need be critical. None of
    these can harm a lower bound, since that is worked out from the duals alone.

    The pool has the identity first, then the rides, then a column for each unused pair, then routes and cycles.
    """

    def __init__(self, model: Model, flag: Flag, *, stabilise: bool) -> None:
        self.model = model
        self.columns = Columns(model, flag)
        self._flag = flag
        graph = model.graph
        parcels = len(model.parcels)
        carriers = len(model.root.carriers)
        self._events = 2 * model.pairs
        self._rows = rows = self._events + carriers + 1
        self.longest_drive = longest = graph.distance[graph.distance < np.inf].max()
        unit = max(_dearest_drive(model, longest), float(model.income.max())) or 1.0
        self.tolerance = _OPTIMALITY_TOLERANCE * unit
        self._penalty = _PENALTY * unit
        self._epsilon = self.tolerance / (2 * carriers + _EPSILON_TERMS)  # a reduced cost that counts as none

        rides, ride_costs = _artificial_rides(model, longest) if stabilise else ([], np.empty(0))
        ride_costs = ride_costs.clip(0, self._penalty) + _RIDE_PREMIUM * unit
        self._first_penalties = np.concatenate((np.full(rows, self._penalty), ride_costs))
        artificial = [[row] for row in range(rows)] + rides
        self._artificial = self.columns.append(artificial, [0.0] * len(artificial))
        unused = [[2 * pair, 2 * pair + 1, *([rows - 1] if pair < parcels else [])] for pair in range(model.pairs)]
        self._unused = self.columns.append(unused, model.income.tolist() + [0.0] * (model.pairs - parcels))
        self._first_route = self.columns.size
        self._basis = empty_basis(rows)

    def enter(self, node: Restrictions, unserved: int | None, basis: Ints | None) -> None:
        """Turn to a node at which exactly so many parcels are `unserved`, or any number if that is None.

        Columns that the node does not allow get a penalty, so the parent's `basis` is still a feasible start.
        """
        self._node = node
        self._counts_unserved = unserved is not None
        self._rhs = np.ones(self._rows)
        self._rhs[-1] = len(self.model.parcels) if unserved is None else unserved
        real = np.concatenate((self._unused[node.optional], self.columns.usable_at(node, self._first_route)))
        self._usable = np.concatenate((self._artificial, real))
        self._penalties = np.full(self.columns.size, self._penalty)
        self._penalties[self._artificial] = self._first_penalties
        self._penalties[real] = 0.0
        self._penalties[self._rows - 1] *= self._counts_unserved  # or else the last row's artificial is a mere slack
        self._start = self._artificial[: self._rows] if basis is None else basis

    @property
    def basis(self) -> Ints:
        return np.sort(self._basis.columns)

    def solve(self, cutoff: float, *, need_bound: bool) -> tuple[float, float]:
        """A lower bound on the node, and the objective of the best fractional solution found.

        Only exact pricing gives a bound, and it is dear. A node whose objective is below `cutoff` must be branched
        anyway, so there it is skipped unless the caller has need of the bound.
        """
        lower_bound = -math.inf
        while True:
            objective = self._optimise()
            if self._flag[0]:
                return lower_bound, objective
            if self._generate(exact=False) or (objective < cutoff and self._drive_out_artificials()):
                continue
            if objective < cutoff and not need_bound:
                return lower_bound, objective
            found = self._generate(exact=True)
            lower_bound = max(lower_bound, self._lagrangian_bound())
            if lower_bound >= cutoff or not found:
                return lower_bound, objective

    def fractional_solution(self) -> FractionalSolution:
        columns = self._basis.columns
        values = self._basis.values
        is_route = (columns >= self._first_route) & (values > INTEGER_TOLERANCE)
        is_unused = (columns >= self._unused[0]) & (columns < self._first_route)
        unused = np.zeros(self.model.pairs)
        unused[columns[is_unused] - self._unused[0]] = values[is_unused]
        return FractionalSolution(self.columns.read(self._node, columns[is_route], values[is_route]), unused)

    def _optimise(self) -> float:
        pool = self.columns.pool
        margin = _SIFTING_MARGIN * self._penalty
        program = LinearProgram(pool.first, pool.rows, pool.cost[: self.columns.size] + self._penalties, self._rhs)
        optimise(program, self._basis, self._start, self._usable, self._epsilon / 2, margin, self._flag)
        self._start = self._start[:0]  # from now on, go on from the present basis
        return float(self._basis.duals @ self._rhs)

    def _generate(self, *, exact: bool) -> bool:
        new = self.columns.generate(self._node, self._basis.duals, self._epsilon, exact=exact)
        self._usable = np.concatenate((self._usable, new))
        self._penalties = np.concatenate((self._penalties, np.zeros(len(new))))
        return len(new) > 0

    def _lagrangian_bound(self) -> float:
        """With the rows of events and the count priced out, each carrier and pair does what is cheapest for it.

        That is a lower bound whatever the duals are.
        """
        duals = self._basis.duals[: self._events]
        count_dual = self._basis.duals[-1] * self._counts_unserved
        unused = self.columns.pool.cost[self._unused] - duals[::2] - duals[1::2]
        unused[: len(self.model.parcels)] -= count_dual
        choices = np.minimum(unused[self._node.optional], 0).sum() + self.columns.cheapest.sum()
        return float(duals.sum() + count_dual * self._rhs[-1] + choices)

    def _drive_out_artificials(self) -> bool:
        """Make the solution's violations critical, or else its artificial columns dearer. False if it has neither."""
        used = self._basis.columns[self._basis.values > INTEGER_TOLERANCE]
        violations = self.columns.pool.violation[used[self._penalties[used] == 0]]
        if (violations >= 0).any():
            self.columns.make_critical(violations[violations >= 0])
            ruled_out = self.columns.ruled_out()
            self._penalties[ruled_out] = np.maximum(self._penalties[ruled_out], self._penalty)
            self._usable = self._usable[~ruled_out[self._usable]]
            return True
        used = used[self._penalties[used] > 0]
        if (used < self._rows).any():  # the whole identity at once, or the shortfall would only move to another row
            used = np.union1d(used, self._artificial[: self._rows])
        if ((used >= self._rows) & (used < len(self._artificial))).any():
            self._penalties[self._rows : len(self._artificial)] *= _RIDE_GROWTH
        self._penalties[used] *= _PENALTY_GROWTH
        return len(used) > 0
