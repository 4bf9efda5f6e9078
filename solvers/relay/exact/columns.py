"""The column pool as Python sees it: what it starts with, how pricing grows it, and how its routes are read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.relay.exact.labels import CYCLES_PER_CARRIER, ROUTES_PER_CARRIER, make_workspace
from wayshare.solvers.relay.exact.model import Bools, Event, Model, Restrictions, is_drop, set_bit
from wayshare.solvers.relay.exact.pool import Pool, screen
from wayshare.solvers.relay.exact.pricing import price
from wayshare.solvers.relay.rules import CarrierRules, drive_cost, drop_cost, pickup_cost

_GROWTH = 3  # a full pool grows to this many times what is needed
_ROWS_PER_COLUMN = 40  # room made for each column that pricing may add; few are found, so longer ones fit too


class Route(NamedTuple):
    """A column with its value in a fractional solution. `starts_call` and `times` are as in the pool."""

    carrier: int
    value: float
    events: list[int]
    starts_call: list[bool]
    times: list[float]


class Columns:
    """Every column of one proof. None is ever removed, so a column's number and a basis hold at every node."""

    def __init__(self, model: Model, flag: Flag) -> None:
        self._model = model
        self._flag = flag
        self._events = 2 * model.pairs
        self.size = 0
        self.pool = Pool(np.zeros(1, np.int32), *(np.empty(0, kind) for kind in ("f8", "i4", "i4", "?", "f8")))
        self.cheapest = np.empty(len(model.root.carriers))  # as the last `price` left it
        self._critical = np.zeros(self._events, np.bool_)
        self._space = make_workspace(self._events, model.root.forbids.shape[1])

    def _reserve(self, columns: int, entries: int) -> None:
        columns = self.size + columns + 1
        entries = self.pool.first.item(self.size) + entries
        if columns > len(self.pool.cost) or entries > len(self.pool.rows):
            sizes = (_GROWTH * columns,) * 3 + (_GROWTH * entries,) * 3  # three arrays by column, three by entry
            arrays: list[Records] = list(self.pool)
            grown = Pool._make(np.empty(size, old.dtype) for old, size in zip(arrays, sizes))
            for old, new in zip(arrays, list[Records](grown)):
                new[: len(old)] = old[: len(new)]
            self.pool = grown

    def append(self, columns: Sequence[Sequence[int]], costs: Sequence[float]) -> Ints:
        """Add columns, each given by its rows, and return their numbers."""
        rows = [row for column in columns for row in column]
        self._reserve(len(columns), len(rows))
        start = self.pool.first.item(self.size)
        size = self.size
        self.size = self.size + len(columns)
        self.pool.first[size + 1 : self.size + 1] = start + np.cumsum([len(column) for column in columns])
        self.pool.cost[size : self.size] = costs
        self.pool.violation[size : self.size] = -1
        self.pool.rows[start : start + len(rows)] = rows
        return np.arange(size, self.size, dtype=np.int32)

    def add_routes(self, routes: Sequence[tuple[int, Sequence[int]]]) -> None:
        """Add known routes, each a carrier and its events."""
        root = self._model.root
        distance = self._model.graph.distance
        carriers = CarrierRules.rows(root.carriers)
        costs = []
        starts_call = []
        for number, events in routes:
            carrier = carriers[number]
            here = carrier.home
            cost = 0.0
            aboard = 0
            for position, (index, event) in enumerate(zip(events, Event.rows(root.events[list(events)]))):
                starts_call.append(event.place != here)
                if event.place != here:
                    cost += drive_cost(carrier, distance.item(carrier.table, here, event.place), aboard > 0)
                here = event.place
                if is_drop(index):
                    cost += drop_cost(carrier, event.seconds)
                    aboard -= 1
                else:
                    cost += pickup_cost(carrier, event.seconds, position == 0) + event.fee
                    aboard += 1
            costs.append(cost + drive_cost(carrier, distance.item(carrier.table, here, carrier.home), False))
            starts_call.append(False)  # beside the carrier's row
        start = self.pool.first.item(self.size)
        self.append([[*events, self._events + carrier] for carrier, events in routes], costs)
        self.pool.starts_call[start : start + len(starts_call)] = starts_call

    def generate(self, node: Restrictions, duals: Floats, epsilon: float, *, exact: bool) -> Ints:
        """Add columns of negative reduced cost, and return their numbers."""
        most = (ROUTES_PER_CARRIER + CYCLES_PER_CARRIER) * len(self.cheapest)
        size = self.size
        self._reserve(most, most * min(self._events + 1, _ROWS_PER_COLUMN))
        self.size = price(
            self._model.graph, node, self._space, self.pool, size, duals, self.cheapest, exact, epsilon, self._flag
        )
        return np.arange(size, self.size, dtype=np.int32)

    def make_critical(self, events: Ints) -> None:
        self._critical[events] = True
        for event in events.tolist():
            set_bit(self._space.critical, 0, event)

    def _is_cycle(self, columns: Ints) -> Bools:
        """A route ends with its carrier's row, and a cycle with an event's."""
        return self.pool.rows[self.pool.first[columns + 1] - 1] < self._events

    def ruled_out(self) -> Bools:
        """For each column, whether it is a route whose violation is critical now, or a cycle with a critical event."""
        first = self.pool.first[: self.size + 1]
        violation = self.pool.violation[: self.size]
        critical_row = np.r_[self._critical, np.zeros(len(self.cheapest) + 1, np.bool_)]
        has_critical = np.logical_or.reduceat(critical_row[self.pool.rows[: first[-1]]], first[:-1])
        is_cycle = self._is_cycle(np.arange(self.size, dtype=np.int32))
        return np.asarray((violation >= 0) & np.where(is_cycle, has_critical, self._critical[violation]))

    def usable_at(self, node: Restrictions, start: int) -> Ints:
        """Of the columns from `start` on, the routes that are feasible at a node, and the cycles not yet ruled out."""
        columns = np.arange(start, self.size, dtype=np.int32)
        routes = columns[self.pool.violation[start : self.size] < 0]
        cycles = columns[self._is_cycle(columns)]
        if len(cycles):
            cycles = cycles[~self.ruled_out()[cycles]]
        return np.concatenate((routes[self._screen(node, routes)], cycles))

    def _screen(self, node: Restrictions, routes: Ints) -> Bools:
        feasible = np.empty(len(routes), np.bool_)
        screen(self._model.graph, node, self.pool, routes, feasible)
        return feasible

    def read(self, node: Restrictions, columns: Ints, values: Floats) -> list[Route]:
        self._screen(node, columns)  # for their times at this node
        pool = self.pool
        routes = []
        for column, value in zip(columns.tolist(), values.tolist()):
            span = slice(pool.first.item(column), pool.first.item(column + 1) - 1)
            events, starts_call, times = (part[span].tolist() for part in (pool.rows, pool.starts_call, pool.times))
            routes.append(Route(pool.rows.item(span.stop) - self._events, value, events, starts_call, times))
        return routes
